package nas

import (
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// RadioCapabilityID is a UE radio capability ID (TS 23.003 29) as its
// hexadecimal digits, in lower case.
type RadioCapabilityID string

// NetworkAssigned reports whether the type field says that a network, not the
// manufacturer, assigned the ID (TS 23.003 29.2).
func (id RadioCapabilityID) NetworkAssigned() bool { return id != "" && id[0] == '1' }

// String returns the digits.
func (id RadioCapabilityID) String() string { return lex.OrNone(string(id)) }

// MarshalText implements [encoding.TextMarshaler].
func (id RadioCapabilityID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *RadioCapabilityID) UnmarshalText(text []byte) error {
	return lex.SetParsed(id, text, parseRadioCapabilityID)
}

func parseRadioCapabilityID(s string) (RadioCapabilityID, error) {
	id := strings.ToLower(s)
	if id == "" || strings.Trim(id, hexDigits) != "" {
		return "", lex.Bad(s, "a radio capability ID", "its digits, as in 10000000000001")
	}
	return RadioCapabilityID(id), nil
}
