package radio_test

import (
	"encoding"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/radio"
)

func TestSpellingsOfTheSpecifications(t *testing.T) {
	for text, c := range map[string]struct {
		got  encoding.TextUnmarshaler
		want any
	}{
		"NG-RAN":                    {new(radio.RAT), new(radio.NR)},
		"E-UTRA":                    {new(radio.NR), new(radio.EUTRA)},
		"highPriorityAccess":        {new(radio.EstablishmentCause), new(radio.HighPriorityAccess)},
		"delayTolerantAccess-v1020": {new(radio.EstablishmentCause), new(radio.DelayTolerantAccess)},
		"MO data":                   {new(radio.EstablishmentCause), new(radio.MOData)},
		"loadBalancingTAUrequired":  {new(radio.ReleaseCause), new(radio.LoadBalancing)},
		"oneEighthT":                {new(radio.NB), new(radio.OneEighthT)},
		"T/2":                       {new(radio.NB), new(radio.HalfT)},
		"2T":                        {new(radio.NB), new(radio.TwoT)},
	} {
		require.NoError(t, c.got.UnmarshalText([]byte(text)))
		assert.Equal(t, c.want, c.got, text)
	}
	assert.ErrorContains(t, new(radio.NB).UnmarshalText([]byte("3T")), "is not one of 1, 1/2")
}
