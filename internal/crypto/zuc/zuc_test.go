package zuc

import (
	"testing"

	"github.com/uesim/uesim/internal/crypto/vectors"
)

func TestKeystream(t *testing.T) {
	vectors.Each(t, "zuc", func(s vectors.Set) {
		var g generator
		g.init((*[16]byte)(s.Hex("key")), (*[16]byte)(s.Hex("iv")))
		s.ExpectWords("first_keystream_words", g.next)
	})
}
