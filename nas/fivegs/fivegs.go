// Package fivegs holds the plain messages of 5GMM and 5GSM (TS 24.501 clause 8).
//
// A message is a struct with a field for each element that the model reads. An
// optional element is a [nas.Opt], or a slice that is nil when it is absent.
// A decoded message also remembers the elements that have no field, so that it
// is encoded to the same octets again.
package fivegs

import (
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
)

// Decode returns the plain message in b, whose memory it shares. The error is a
// [nas.DecodeError]. An optional element that is unknown, repeated, out of
// sequence or malformed counts as absent (TS 24.501 7.6, 7.7.1).
func Decode(dir nas.Direction, b []byte) (nas.Message, error) {
	return codec.Decode(nas.FiveGS, dir, b)
}
