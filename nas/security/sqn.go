package security

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// SQN is a sequence number of AKA: 43 bits of SEQ, then 5 of IND (TS 33.102 C.3.2).
type SQN uint64

const (
	sqnBits = 48
	slots   = 32 // the values of IND
)

// Next returns the number that a home network uses after s: SEQ grows by one.
func (s SQN) Next() SQN { return (s + slots) % (1 << sqnBits) }

func (s SQN) seq() uint64 { return uint64(s / slots) }

func (s SQN) octets() [6]byte {
	var b [8]byte
	binary.BigEndian.PutUint64(b[:], uint64(s))
	return [6]byte(b[2:])
}

func sqnOf(octets [6]byte) SQN {
	return SQN(binary.BigEndian.Uint16(octets[:]))<<32 | SQN(binary.BigEndian.Uint32(octets[2:]))
}

// SQNState is a USIM's memory of the sequence numbers it has accepted: the
// array of TS 33.102 C.2.2 with an age limit of 255. It sets no limit on how
// far a number may jump ahead. The zero value, a new card, accepts every
// number but 0.
type SQNState struct {
	highest SQN
	// open counts, for each IND, the values of SEQ up to that of highest that are still fresh.
	open [slots]uint8
}

// SQNStateAt returns the state of a card that accepts only a SEQ above that of highest.
func SQNStateAt(highest SQN) SQNState { return SQNState{highest: highest} }

// Highest returns SQNms, the highest number accepted so far.
func (s SQNState) Highest() SQN { return s.highest }

// Accept reports whether sqn is fresh, and remembers it if so.
func (s *SQNState) Accept(sqn SQN) bool {
	top, seq := s.highest.seq(), sqn.seq()
	ahead := seq - min(seq, top)
	switch {
	case sqn == 0:
		return false
	case s.highest == 0:
		ahead++ // a new card has not used SEQ 0 either
	case seq+uint64(s.open[sqn%slots]) <= top:
		return false
	}
	for i, open := range s.open {
		s.open[i] = uint8(min(uint64(open)+ahead, math.MaxUint8))
	}
	s.highest = max(s.highest, sqn)
	s.open[sqn%slots] = uint8(s.highest.seq() - seq)
	return true
}

// String returns the highest number.
func (s SQNState) String() string { return strconv.FormatUint(uint64(s.highest), 10) }

// MarshalText returns the highest number, followed by a slash and an octet for
// each IND if lower numbers are still fresh.
func (s SQNState) MarshalText() ([]byte, error) {
	text := []byte(s.String())
	if s.open == [slots]uint8{} {
		return text, nil
	}
	return hex.AppendEncode(append(text, '/'), s.open[:]), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *SQNState) UnmarshalText(text []byte) error {
	number, array, hasArray := strings.Cut(string(text), "/")
	base := 10
	if digits, isHex := strings.CutPrefix(number, "0x"); isHex {
		number, base = digits, 16
	}
	highest, err := strconv.ParseUint(number, base, sqnBits)
	if err != nil {
		return fmt.Errorf("%q is not a sequence number of at most %d bits", text, sqnBits)
	}
	open, err := hex.DecodeString(array)
	if err != nil || hasArray && len(open) != slots {
		return fmt.Errorf("%q does not have %d octets in hexadecimal after the slash", text, slots)
	}
	*s = SQNStateAt(SQN(highest))
	copy(s.open[:], open)
	return nil
}
