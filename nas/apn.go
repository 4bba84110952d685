package nas

import (
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// APN is an access point name or a DNN: labels separated by dots (TS 23.003 9.1, 9A).
type APN string

const (
	maxAPNLength   = 99 // 100 octets with the first label's length
	maxLabelLength = 63
)

// String returns the name.
func (a APN) String() string { return lex.OrNone(string(a)) }

// MarshalText implements [encoding.TextMarshaler].
func (a APN) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *APN) UnmarshalText(text []byte) error { return lex.SetParsed(a, text, parseAPN) }

func parseAPN(s string) (APN, error) {
	if !APN(s).Valid() {
		return "", fmt.Errorf("%q is not an APN or DNN: want at most %d letters, digits and hyphens, in labels of 1 to %d with dots between",
			s, maxAPNLength, maxLabelLength)
	}
	return APN(s), nil
}

// Valid reports whether the name can be coded. It is wider than TS 23.003 9.1
// in that it allows "_" and the wildcard, which real networks use.
func (a APN) Valid() bool {
	for label := range strings.SplitSeq(string(a), ".") {
		if label == "" || len(label) > maxLabelLength || strings.ContainsFunc(label, notInLabel) {
			return false
		}
	}
	return len(a) <= maxAPNLength
}

func notInLabel(r rune) bool {
	letter := r|0x20 >= 'a' && r|0x20 <= 'z'
	return !letter && (r < '0' || r > '9') && r != '-' && r != '_' && r != '*'
}
