// Package nas holds what the non-access stratum of EPS (TS 24.301) and of 5GS
// (TS 24.501) have in common: identities, causes, timer values and the
// information elements that both code alike. The messages themselves are in
// the packages eps and fivegs.
//
// The zero value of an identity means "none". Identities print, and are
// parsed, as the scenario language writes them.
package nas

//go:generate go run ../internal/codec/gen ..

import (
	"fmt"
	"strings"
)

// Message is a plain NAS message: a pointer to one of the message structs of
// the packages eps and fivegs.
type Message interface {
	// Name is the message's name in clause 8, in lower case with hyphens.
	Name() string
	// System tells which specification defines the message.
	System() System
	// Append appends the plain message's octets to b.
	Append(b []byte) ([]byte, error)
}

// System is EPS or 5GS.
type System uint8

// The systems.
const (
	EPS System = iota
	FiveGS
)

// String returns "eps" or "5gs".
func (s System) String() string {
	if s == FiveGS {
		return "5gs"
	}
	return "eps"
}

// MarshalText implements [encoding.TextMarshaler].
func (s System) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *System) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "eps":
		*s = EPS
	case "5gs":
		*s = FiveGS
	default:
		return fmt.Errorf("%q is not a system: want eps or 5gs", text)
	}
	return nil
}

// Direction tells who sends a message.
type Direction uint8

// The directions, with the values of the DIRECTION bit of the security
// algorithms (TS 33.401 B.1.1).
const (
	Uplink Direction = iota
	Downlink
)

// String returns "uplink" or "downlink".
func (d Direction) String() string {
	if d == Downlink {
		return "downlink"
	}
	return "uplink"
}

// MarshalText implements [encoding.TextMarshaler].
func (d Direction) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler]. It also takes "ul" and "dl".
func (d *Direction) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "uplink", "ul":
		*d = Uplink
	case "downlink", "dl":
		*d = Downlink
	default:
		return fmt.Errorf("%q is not a direction: want uplink or downlink", text)
	}
	return nil
}

// Opt is a value that may be absent. The zero value is absent.
type Opt[T any] struct {
	Value   T
	Present bool
}

// Some returns v as a value that is present.
func Some[T any](v T) Opt[T] { return Opt[T]{Value: v, Present: true} }

// Get returns the value and whether it is present.
func (o Opt[T]) Get() (T, bool) { return o.Value, o.Present }

// Or returns the value, or fallback if it is absent.
func (o Opt[T]) Or(fallback T) T {
	if o.Present {
		return o.Value
	}
	return fallback
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
