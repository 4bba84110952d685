package nas_test

import (
	"encoding"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/nas"
)

func TestPLMNCoding(t *testing.T) {
	// TS 24.008 10.5.1.13.
	for text, octets := range map[string][3]byte{
		"001-01": {0x00, 0xf1, 0x10}, "310-410": {0x13, 0x00, 0x14}, "001-001": {0x00, 0x11, 0x00}, "hex-00f13c": {0x00, 0xf1, 0x3c},
	} {
		assert.Equal(t, octets, nas.MustPLMN(text).Octets())
		assert.Equal(t, text, nas.PLMNFromOctets(octets).String())
	}
}

func survivesItsText[T encoding.TextMarshaler, P interface {
	*T
	encoding.TextUnmarshaler
}](t *rapid.T, value T) {
	text, err := value.MarshalText()
	require.NoError(t, err)
	var again T
	require.NoError(t, P(&again).UnmarshalText(text), "%s", text)
	require.Equal(t, value, again, "%s", text)
}

// Stores and traces hold identities as text, whatever a network has put into them.
func TestAnyIdentitySurvivesItsText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		octet := rapid.SampledFrom([]byte{0xff, 0x10, 0x3c})
		plmn := nas.PLMNFromOctets([3]byte{octet.Draw(t, "1"), octet.Draw(t, "2"), octet.Draw(t, "3")})
		n := rapid.Uint32().Draw(t, "n")
		survivesItsText(t, plmn)
		survivesItsText(t, nas.TAI{PLMN: plmn, TAC: nas.TAC(n >> 8)})
		survivesItsText(t, nas.LAI{PLMN: plmn, LAC: uint16(n)})
		survivesItsText(t, nas.CAGList{{PLMN: plmn, Allowed: []nas.CAGID{nas.CAGID(n)}}})
		guti := nas.GUTI{PLMN: plmn, MMEGroupID: uint16(n), MMECode: uint8(n), MTMSI: nas.TMSI(n)}
		survivesItsText(t, guti)
		survivesItsText(t, guti.To5G())
	})
}
