package security

import (
	"fmt"

	"github.com/uesim/uesim/nas"
)

// Count is a NAS COUNT: 16 bits of overflow counter, then the sequence number
// (TS 24.301 4.4.3.1).
type Count uint32

// MaxCount is the last COUNT before the wrap-around.
const MaxCount Count = 1<<24 - 1

// State is the part of a security context that is stored (annex C of TS 24.301
// and TS 24.501). The zero value is no context.
type State struct {
	System     nas.System `json:"system"`
	KSI        nas.KSI    `json:"ksi"`
	Key        Key        `json:"key"` // KASME or KAMF
	Algorithms Algorithms `json:"algorithms"`
	// EPS is, in a 5G context, the algorithms for a context mapped from it.
	EPS Algorithms `json:"eps_algorithms,omitzero"`
	// Uplink and Downlink are the COUNT of the next message: the one to use at
	// its sender, and the lowest to accept at its receiver.
	Uplink   Count `json:"uplink_count"`
	Downlink Count `json:"downlink_count"`
}

// IsZero reports whether there is no context.
func (s State) IsZero() bool { return s.Key.IsZero() && s.KSI.IsZero() }

// String describes the context without its key.
func (s State) String() string {
	if s.IsZero() {
		return "none"
	}
	return fmt.Sprintf("%v ksi=%v ciphering=%v integrity=%v uplink-count=%d downlink-count=%d",
		s.System, s.KSI, s.Algorithms.Ciphering, s.Algorithms.Integrity, s.Uplink, s.Downlink)
}

func (s *State) count(dir nas.Direction) *Count {
	if dir == nas.Uplink {
		return &s.Uplink
	}
	return &s.Downlink
}

// Next returns the COUNT of the next message in a direction.
func (s *State) Next(dir nas.Direction) Count { return *s.count(dir) }

// Last returns the COUNT of the message last protected or accepted in a direction.
func (s *State) Last(dir nas.Direction) Count { return (s.Next(dir) - 1) & MaxCount }

// NearWrap reports whether a COUNT is so close to its wrap-around that the
// network should run a new authentication (TS 24.301 4.4.3.5).
func (s *State) NearWrap() bool {
	return s.Algorithms.Integrity != Null && max(s.Uplink, s.Downlink) > MaxCount-256
}

// advance notes that a COUNT is used up. Only null integrity lets it wrap around.
func (s *State) advance(dir nas.Direction, used Count) {
	next := used + 1
	if s.Algorithms.Integrity == Null {
		next &= MaxCount
	}
	*s.count(dir) = next
}
