package security_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/crypto/vectors"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

func octets(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(text)
	require.NoError(t, err)
	return b
}

// No test sets are published for these, so the input S is spelled out from TS 33.501 annex A.
func TestDerivationsWithoutPublishedSets(t *testing.T) {
	kdf := func(s string) [32]byte {
		h := hmac.New(sha256.New, rootKey.Bytes())
		h.Write(octets(t, s))
		return [32]byte(h.Sum(nil))
	}
	low := func(sum [32]byte) [16]byte { return [16]byte(sum[16:]) }

	old := security.State{System: nas.FiveGS, Key: rootKey, Uplink: 0x104, Downlink: 9}
	next := old.Horizontal(0x103)
	assert.Equal(t, kdf("72"+"000001"+"000001030004"), [32]byte(next.Key.Bytes()))
	assert.Zero(t, next.Uplink+next.Downlink)
	assert.Equal(t, low(kdf("77"+"0e0001"+"01020002"+"00f11000800005")), security.SoRMACAUSF(rootKey, 0x0e, 0x102, octets(t, "00f1100080")))
	assert.Equal(t, low(kdf("77"+"080001"+"00010002")), security.SoRMACAUSF(rootKey, 0x08, 1, nil))
	assert.Equal(t, low(kdf("78"+"010001"+"01020002")), security.SoRMACUE(rootKey, 0x102))
	assert.Equal(t, low(sha256.Sum256(append(make([]byte, 31), 1))), security.HRESStar([16]byte{}, [16]byte{15: 1}))
}

func TestServingNetworkName(t *testing.T) {
	assert.Equal(t, "5G:mnc015.mcc234.3gppnetwork.org", security.ServingNetworkName(nas.MustPLMN("234-15")))
	assert.Equal(t, "5G:mnc410.mcc310.3gppnetwork.org", security.ServingNetworkName(nas.MustPLMN("310-410")))
}

func TestSUCI(t *testing.T) {
	vectors.Each(t, "suci", func(s vectors.Set) {
		scheme := map[string]security.Scheme{"A": security.ProfileA, "B": security.ProfileB}[s.Row["profile"]]
		for _, public := range [][]byte{s.Hex("hn_public"), nil} {
			output, err := scheme.Conceal(nil, s.Hex("plaintext"), public, [32]byte(s.Hex("eph_private")))
			require.NoError(s, err)
			s.Expect("scheme_output", output)
		}
		for _, private := range []security.Key{security.MustKey(s.Row["hn_private"]), {}} {
			input, err := scheme.Reveal(s.Hex("scheme_output"), private)
			require.NoError(s, err)
			s.Expect("plaintext", input)
		}

		for i := range s.Hex("scheme_output") {
			spoiled := s.Hex("scheme_output")
			_, err := scheme.Reveal(spoiled[:i], security.Key{})
			require.ErrorIs(s, err, security.ErrSchemeOutput)
			spoiled[i] ^= 1
			_, err = scheme.Reveal(spoiled, security.Key{})
			require.ErrorIs(s, err, security.ErrSchemeOutput)
		}
		_, err := scheme.Conceal(nil, s.Hex("plaintext"), nil, [32]byte{})
		require.NoError(s, err, "any random octets will do")
		_, err = scheme.Conceal(nil, s.Hex("plaintext"), []byte{1, 2}, [32]byte{1})
		require.ErrorContains(s, err, "public key")
	})
}
