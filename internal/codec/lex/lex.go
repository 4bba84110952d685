// Package lex reads and writes the words that the values of NAS elements are
// made of in text: numbers, octets, durations, lists and names.
package lex

import (
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// None is the text of an empty list and of an identity that is not set.
const None = "none"

// IsNone reports whether s says that there is no value.
func IsNone(s string) bool { return strings.EqualFold(s, None) || strings.EqualFold(s, "absent") }

// OrNone returns s, or None if it is empty.
func OrNone(s string) string {
	if s == "" {
		return None
	}
	return s
}

// Bad is the error for a text s that is not what it should be. It keeps no
// reference to s, so that a caller's s can stay on the stack.
func Bad(s, what, want string) error {
	return errors.New(strconv.Quote(s) + " is not " + what + ": want " + want)
}

// Key reduces a name to its letters and digits in lower case, so that every
// natural spelling of it compares equal.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= 'A' && r <= 'Z':
			return r | 0x20
		case strings.ContainsRune(" -_'\"()/,&", r):
			return -1
		}
		return r
	}, name)
}

// CutHexPrefix returns s without its "0x", and whether it had one.
func CutHexPrefix(s string) (string, bool) {
	if len(s) >= 2 && s[0] == '0' && s[1]|0x20 == 'x' {
		return s[2:], true
	}
	return s, false
}

// Number reads a decimal or 0x number that fits into the given bits.
func Number(what, s string, bits int) (uint64, error) {
	base := 10
	digits, isHex := CutHexPrefix(s)
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, Bad(s, what, fmt.Sprintf("a number from 0 to %d", uint64(1)<<bits-1))
	}
	return n, nil
}

// Unsigned is the types of coded numbers.
type Unsigned interface{ ~uint8 | ~uint16 | ~uint32 }

// SetNumber stores what [Number] reads.
func SetNumber[T Unsigned](dst *T, what, s string, bits int) error {
	n, err := Number(what, s, bits)
	if err == nil {
		*dst = T(n)
	}
	return err
}

// Decimal returns the text of a number.
func Decimal[T Unsigned](n T) string { return strconv.FormatUint(uint64(n), 10) }

// IsDigits reports whether s is one or more decimal digits.
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// Octets reads hexadecimal octets. Spaces, colons and "0x" may stand between them.
func Octets(s string) ([]byte, error) {
	octets := make([]byte, 0, len(s)/2)
	for _, group := range strings.FieldsFunc(s, func(r rune) bool { return r == ' ' || r == '\t' || r == ':' }) {
		digits, _ := CutHexPrefix(group)
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); errors.Is(err, hex.ErrLength) {
			return nil, fmt.Errorf("%q has an odd number of hexadecimal digits", Shorten(group))
		} else if err != nil {
			return nil, Bad(Shorten(group), "hexadecimal", "the digits 0 to 9 and a to f")
		}
	}
	return octets, nil
}

// Hex returns the form "0x0102".
func Hex(octets []byte) string { return "0x" + hex.EncodeToString(octets) }

// Shorten cuts a text down to what an error message can quote.
func Shorten(s string) string {
	const most = 60
	if len(s) > most {
		return strings.ToValidUTF8(s[:most], "") + "…"
	}
	return s
}

// Duration returns the form "90s", "12m" or "2h".
func Duration(d time.Duration) string {
	switch {
	case d == 0 || d%time.Minute != 0:
		return fmt.Sprintf("%ds", d/time.Second)
	case d%time.Hour != 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
	return fmt.Sprintf("%dh", d/time.Hour)
}

// SetParsed stores what parse reads, or the zero value for "none".
func SetParsed[T any](dst *T, text []byte, parse func(string) (T, error)) (err error) {
	var v T
	if s := string(text); !IsNone(s) {
		if v, err = parse(s); err != nil {
			return err
		}
	}
	*dst = v
	return nil
}

// Parser is a pointer to a T that reads its own text.
type Parser[T any] interface {
	*T
	encoding.TextUnmarshaler
}

// Parse reads a T with its UnmarshalText method.
func Parse[T any, P Parser[T]](s string) (v T, err error) {
	err = P(&v).UnmarshalText([]byte(s))
	return v, err
}

// Join returns the text of a list.
func Join[T any](list []T, separator string, format func(T) string) string {
	items := make([]string, len(list))
	for i, v := range list {
		items[i] = format(v)
	}
	return OrNone(strings.Join(items, separator))
}

// Split reads a list; "none" gives nil.
func Split[T any](s, separator string, parse func(string) (T, error)) ([]T, error) {
	if IsNone(s) {
		return nil, nil
	}
	var list []T
	for item := range strings.SplitSeq(s, separator) {
		if item = strings.TrimSpace(item); IsNone(item) {
			return nil, fmt.Errorf("%q cannot be an item of the list %q", item, Shorten(s))
		}
		v, err := parse(item)
		if err != nil {
			return nil, err
		}
		list = append(list, v)
	}
	return list, nil
}

// SetList stores a list of values that read their own text.
func SetList[L ~[]T, T any, P Parser[T]](dst *L, s, separator string) error {
	list, err := Split(s, separator, Parse[T, P])
	if err == nil {
		*dst = list
	}
	return err
}
