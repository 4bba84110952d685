package nas

import (
	"strconv"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// KSI is a NAS key set identifier, eKSI or ngKSI (TS 24.301 9.9.3.21,
// TS 24.501 9.11.3.32). The zero value is [NoKey].
type KSI struct {
	// The coded half octet, exclusive-or noKey.
	bits uint8
}

const (
	noKey     = 7
	mappedKSI = 8
)

// NoKey is the identifier "no key is available".
var NoKey KSI

// NativeKSI returns the identifier, from 0 to 6, of a native security context.
func NativeKSI(value uint8) KSI { return KSI{value&7 ^ noKey} }

// MappedKSI returns the identifier, from 0 to 6, of a mapped security context.
func MappedKSI(value uint8) KSI { return KSI{value&7 ^ noKey | mappedKSI} }

// Value returns the identifier without the type of context; 7 means no key.
func (k KSI) Value() uint8 { return k.bits&7 ^ noKey }

// Mapped reports whether the context is mapped rather than native.
func (k KSI) Mapped() bool { return k.bits&mappedKSI != 0 }

// IsZero reports whether no key is available.
func (k KSI) IsZero() bool { return k.Value() == noKey }

// String returns "2" for a native context, "2:mapped" for a mapped one, or "no-key".
func (k KSI) String() string {
	s := "no-key"
	if !k.IsZero() {
		s = strconv.Itoa(int(k.Value()))
	}
	if k.Mapped() {
		s += ":mapped"
	}
	return s
}

// MarshalText implements [encoding.TextMarshaler].
func (k KSI) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *KSI) UnmarshalText(text []byte) error { return lex.SetParsed(k, text, parseKSI) }

func parseKSI(s string) (KSI, error) {
	value, kind, hasKind := strings.Cut(strings.ToLower(s), ":")
	if value == "no-key" {
		value = "7"
	}
	n, err := lex.Number("", value, 3)
	switch {
	case err == nil && kind == "mapped":
		return MappedKSI(uint8(n)), nil
	case err == nil && (kind == "native" || !hasKind):
		return NativeKSI(uint8(n)), nil
	}
	return NoKey, lex.Bad(s, "a key set identifier", "0 to 6, with :mapped for a mapped context, or no-key")
}
