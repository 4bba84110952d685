// Package security is the security of the NAS in EPS (TS 33.401) and 5GS
// (TS 33.501), for both ends of the link.
//
// Credentials run AKA as a USIM or as its home network, and give a Vector. A
// Vector gives the root key of a Context, which protects and checks messages.
// Scheme conceals and reveals the subscriber's identity.
package security

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Key is a secret of 128 or 256 bits. The zero value is no key. Package fmt
// never shows a key's value; Bytes and MarshalText do.
type Key struct {
	octets [32]byte
	size   uint8
}

// NewKey returns the key with the given 16 or 32 octets.
func NewKey(octets []byte) (Key, error) {
	if len(octets) != 16 && len(octets) != 32 {
		return Key{}, fmt.Errorf("a key has 16 or 32 octets, not %d", len(octets))
	}
	k := Key{size: uint8(len(octets))}
	copy(k.octets[:], octets)
	return k, nil
}

// ParseKey reads 32 or 64 hexadecimal digits, with or without "0x". Its errors
// do not quote the text.
func ParseKey(text string) (Key, error) {
	text = strings.TrimPrefix(strings.TrimPrefix(text, "0x"), "0X")
	octets, err := hex.DecodeString(text)
	if errors.As(err, new(hex.InvalidByteError)) {
		return Key{}, errors.New("a key has only hexadecimal digits")
	}
	if len(text) != 32 && len(text) != 64 {
		return Key{}, fmt.Errorf("a key has 32 or 64 hexadecimal digits, not %d", len(text))
	}
	return NewKey(octets)
}

// MustKey is ParseKey for constants: it panics on an error.
func MustKey(text string) Key {
	k, err := ParseKey(text)
	if err != nil {
		panic(err)
	}
	return k
}

func longKey(octets [32]byte) Key { return Key{octets, 32} }

// IsZero reports whether k is no key.
func (k Key) IsZero() bool { return k.size == 0 }

// Bytes returns a copy of the key's octets.
func (k Key) Bytes() []byte { return k.octets[:k.size] }

// String returns "secret", or "none" for no key.
func (k Key) String() string {
	if k.IsZero() {
		return "none"
	}
	return "secret"
}

// Format implements fmt.Formatter, so that no verb shows the value.
func (k Key) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, k.String()) }

// MarshalText returns the key in hexadecimal, or "none".
func (k Key) MarshalText() ([]byte, error) {
	if k.IsZero() {
		return []byte("none"), nil
	}
	return hex.AppendEncode(nil, k.Bytes()), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *Key) UnmarshalText(text []byte) (err error) {
	if string(text) == "none" {
		*k = Key{}
		return nil
	}
	*k, err = ParseKey(string(text))
	return err
}
