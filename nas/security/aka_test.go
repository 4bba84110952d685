package security_test

import (
	"crypto/subtle"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/internal/crypto/vectors"
	"github.com/uesim/uesim/nas/security"
)

var (
	milenage = security.Credentials{
		K: security.MustKey("465b5ce8b199b49faa5f0a2ee238a6bc"), OPc: security.MustKey("cd63cb71954a9f4e48a5994e37a02baf"),
	}
	tuak = security.Credentials{Set: security.TUAK, K: rootKey, OP: rootKey}
)

func challengeOf(s vectors.Set) (rand [16]byte, sqn security.SQN, amf uint16) {
	sqn = security.SQN(binary.BigEndian.Uint64(append([]byte{0, 0}, s.Hex("sqn")...)))
	return [16]byte(s.Hex("rand")), sqn, binary.BigEndian.Uint16(s.Hex("amf"))
}

func hidden(s vectors.Set, column string) []byte {
	out := make([]byte, 6)
	subtle.XORBytes(out, s.Hex("sqn"), s.Hex(column))
	return out
}

func TestMilenageVectors(t *testing.T) {
	vectors.Each(t, "milenage", func(s vectors.Set) {
		k := security.MustKey(s.Row["k"])
		for _, c := range []security.Credentials{{K: k, OPc: security.MustKey(s.Row["opc"])}, {K: k, OP: security.MustKey(s.Row["op"])}} {
			rand, sqn, amf := challengeOf(s)
			v, auts := c.Vector(rand, sqn, amf), c.AUTS(rand, sqn)
			assert.Equal(s, slices.Concat(hidden(s, "f5"), s.Hex("amf"), s.Hex("f1")), v.AUTN[:])
			assert.Equal(s, slices.Concat(s.Hex("f3"), s.Hex("f4")), v.CKIK.Bytes())
			assert.Equal(s, hidden(s, "f5star"), auts[:6])
			s.Expect("f2", v.RES[:])
		}
	})
}

func TestTUAKVectors(t *testing.T) {
	compared := 0
	vectors.Each(t, "tuak", func(s vectors.Set) {
		if len(s.Hex("f1")) != 8 { // AUTN has room for no other size
			return
		}
		c := security.Credentials{Set: security.TUAK, K: security.MustKey(s.Row["k"]), OP: security.MustKey(s.Row["top"])}
		v := c.Vector(challengeOf(s))
		s.Expect("f1", v.AUTN[8:])
		compared++
	})
	assert.Equal(t, 2, compared)
}

func TestAuthenticate(t *testing.T) {
	for _, c := range []security.Credentials{milenage, tuak} {
		t.Run(c.Set.String(), func(t *testing.T) {
			require.NoError(t, c.Validate())
			var card security.SQNState
			rand := [16]byte{1, 2, 3}
			home := c.Vector(rand, 64, security.SeparationBit)

			spoiled := home.AUTN
			spoiled[15] ^= 1
			_, err := c.Authenticate(rand, spoiled, &card)
			require.ErrorIs(t, err, security.ErrMACFailure)
			_, err = c.Authenticate(rand, c.Vector(rand, 64, 0).AUTN, &card)
			require.ErrorIs(t, err, security.ErrSeparation)
			require.Zero(t, card, "a refused challenge uses up no number")

			usim, err := c.Authenticate(rand, home.AUTN, &card)
			require.NoError(t, err)
			assert.Equal(t, home, usim)
			_, err = c.Authenticate(rand, home.AUTN, &card)
			require.ErrorIs(t, err, security.ErrSynchFailure)

			auts := c.AUTS(rand, card.Highest())
			sqn, err := c.Resynchronise(rand, auts)
			require.NoError(t, err)
			assert.EqualValues(t, 64, sqn)
			_, err = c.Authenticate(rand, c.Vector(rand, sqn.Next(), security.SeparationBit).AUTN, &card)
			require.NoError(t, err)
			auts[0] ^= 1
			_, err = c.Resynchronise(rand, auts)
			assert.ErrorIs(t, err, security.ErrMACFailure)
		})
	}
}

func TestValidate(t *testing.T) {
	for want, c := range map[string]security.Credentials{
		"K is missing":     {OPc: milenage.OPc},
		"OP is missing":    {K: milenage.K},
		"with Milenage":    {K: rootKey, OPc: milenage.OPc},
		"with TUAK":        {Set: security.TUAK, K: milenage.K, OPc: milenage.OPc},
		"neither Milenage": {Set: 2},
	} {
		assert.ErrorContains(t, c.Validate(), want)
	}
}

// The model is the array of TS 33.102 C.2.2, written out.
func TestSQNStateIsTheArrayOfAnnexC(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var state security.SQNState
		array, top := map[int]int{}, 0
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 32*rapid.SampledFrom([]int{2, 20, 700}).Draw(t, "range")), 1, 200).Draw(t, "numbers") {
			seq, ind := n/32, n%32
			last, used := array[ind]
			fresh := n != 0 && (!used || seq > last) && top-seq < 255
			require.Equal(t, fresh, state.Accept(security.SQN(n)), "SQN %d", n)
			if fresh {
				array[ind], top = seq, max(top, seq)
			}
		}
		var back security.SQNState
		text, err := json.Marshal(state)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &back))
		require.Equal(t, state, back)
	})
}

func TestSQNStateText(t *testing.T) {
	var s security.SQNState
	require.NoError(t, s.UnmarshalText([]byte("0x40")))
	assert.Equal(t, security.SQNStateAt(64), s)
	assert.False(t, s.Accept(65))
	for _, bad := range []string{"", "-1", "281474976710656", "1/", "1/00", "1/zz"} {
		assert.Error(t, s.UnmarshalText([]byte(bad)), bad)
	}
}

func TestKeysAreNeverPrinted(t *testing.T) {
	c := newContext(0, security.AES)
	_, err := c.Protect(nil, 0, security.Ciphered, []byte{7, 0x4a})
	require.NoError(t, err)
	for _, value := range []any{rootKey, tuak, c, &c, c.State, security.Vector{CKIK: rootKey}} {
		for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%x", "%d"} {
			assert.NotRegexp(t, `(?i)abab|171,? 171|0xab, 0xab`, fmt.Sprintf(verb, value), "%T with %s", value, verb)
		}
	}
	for _, bad := range []string{"abab", "abababababababababababababababaz", "abababababababababababababababa"} {
		_, err := security.ParseKey(bad)
		require.Error(t, err)
		assert.NotContains(t, err.Error(), "abab")
	}
}
