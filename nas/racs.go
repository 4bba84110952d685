package nas

import (
	"fmt"
	"strings"
)

// RadioCapabilityID is a UE radio capability ID (TS 23.003 29) as its
// hexadecimal digits, in lower case.
type RadioCapabilityID string

// NetworkAssigned reports whether the type field says that a network, not the
// manufacturer, assigned the ID (TS 23.003 29.2).
func (id RadioCapabilityID) NetworkAssigned() bool { return id != "" && id[0] == '1' }

// String returns the digits.
func (id RadioCapabilityID) String() string { return orNone(string(id)) }

// MarshalText implements [encoding.TextMarshaler].
func (id RadioCapabilityID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *RadioCapabilityID) UnmarshalText(text []byte) error {
	return setParsed(id, text, parseRadioCapabilityID)
}

func parseRadioCapabilityID(s string) (RadioCapabilityID, error) {
	id := strings.ToLower(s)
	if id == "" || strings.Trim(id, hexDigits) != "" {
		return "", fmt.Errorf("%q is not a radio capability ID: want its digits, as in 10000000000001", s)
	}
	return RadioCapabilityID(id), nil
}
