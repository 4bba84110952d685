package fivegmm

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// The form is that of TS 23.003 28.7.3, and the scheme outputs are those of TS 33.501 C.4.
func TestNAI(t *testing.T) {
	const realm = "@5gc.mnc015.mcc234.3gppnetwork.org"
	suci := fivegs.NullSUCI(nas.MustIMSI("234150999999999"), 2)
	suci.RoutingIndicator = "678"
	assert.Equal(t, "type0.rid678.schid0.userid0999999999"+realm, nai(&suci))

	for _, c := range []struct {
		scheme               security.Scheme
		id, key, cipher, mac string
	}{
		{security.ProfileA, "1", "b2e92f836055a255837debf850b528997ce0201cb82adfe4be1f587d07d8457d", "cb02352410", "cddd9e730ef3fa87"},
		{security.ProfileB, "2", "039aab8376597021e855679a9778ea0b67396e68c66df32c0f41e9acca2da9b9d1", "46a33fc271", "6ac7dae96aa30a4d"},
	} {
		output, err := hex.DecodeString(c.key + c.cipher + c.mac)
		require.NoError(t, err)
		suci.Scheme, suci.KeyID, suci.Output = c.scheme, 27, output
		assert.Equal(t, "type0.rid678.schid"+c.id+".hnkey27.ecckey"+c.key+".cip"+c.cipher+".mac"+c.mac+realm, nai(&suci))
	}
}
