package snow3g

import (
	"encoding/binary"
	"testing"

	"github.com/uesim/uesim/internal/crypto/vectors"
)

func TestKeystream(t *testing.T) {
	words := func(b []byte) (w [4]uint32) {
		for i := range w {
			w[i] = binary.BigEndian.Uint32(b[4*i:])
		}
		return w
	}
	vectors.Each(t, "snow3g", func(s vectors.Set) {
		var g generator
		g.init(words(s.Hex("key")), words(s.Hex("iv")))
		s.ExpectWords("first_keystream_words", g.next)
	})
}
