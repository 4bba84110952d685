// Package eps holds the plain messages of EMM and ESM (TS 24.301 clause 8).
//
// A message is a struct with a field for each element that the model reads. An
// optional element is a [nas.Opt], or a slice that is nil when it is absent.
// A decoded message also remembers the elements that have no field, so that it
// is encoded to the same octets again.
package eps

import (
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
)

// Decode returns the plain message in b, whose memory it shares. The error is a
// [nas.DecodeError]. An optional element that is unknown, repeated, out of
// sequence or malformed counts as absent (TS 24.301 7.6, 7.7.1).
func Decode(dir nas.Direction, b []byte) (nas.Message, error) { return codec.Decode(nas.EPS, dir, b) }

// QoS is the EPS quality of service (TS 24.301 9.9.4.3).
type QoS struct {
	QCI uint8
	// BitRates are the octets that follow the QCI.
	BitRates []byte
}

func decodeQoS(v []byte) (q QoS, ok bool) {
	if len(v) > 1 {
		q.BitRates = v[1:]
	}
	if len(v) > 0 {
		q.QCI = v[0]
	}
	return q, len(v) > 0
}

func appendQoS(b []byte, q QoS) ([]byte, bool) { return append(append(b, q.QCI), q.BitRates...), true }

var formQoS = &codec.Form{
	Name:  "QoS",
	Main:  codec.NumberPart(codec.Code(decodeQoS, appendQoS), 8, func(q *QoS) *uint8 { return &q.QCI }),
	Parts: []codec.Part{codec.OctetsPart(1, 0, "bit-rates")},
}

// GEA returns the GPRS encryption algorithms, as a network replays them.
func (c MSNetworkCapability) GEA() (set nas.AlgorithmSet) {
	for i, has := range [...]bool{c.GEA1, c.GEA2, c.GEA3, c.GEA4, c.GEA5, c.GEA6, c.GEA7} {
		if has {
			set = set.With(uint8(i + 1))
		}
	}
	return set
}
