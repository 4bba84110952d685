package nas

import (
	"encoding"
	"fmt"
	"strconv"
	"strings"
)

// none is the text of an empty list and of an identity that is not set.
const none = "none"

func isNone(s string) bool { return strings.EqualFold(s, none) || strings.EqualFold(s, "absent") }

// parseNumber reads a decimal or 0x number that fits into the given bits.
func parseNumber(what, s string, bits int) (uint64, error) {
	digits, base := s, 10
	if rest, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		digits, base = rest, 16
	}
	n, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, fmt.Errorf("%q is not %s: want a number from 0 to %d", s, what, uint64(1)<<bits-1)
	}
	return n, nil
}

// setNumber is UnmarshalText for a plain number.
func setNumber[T ~uint8 | ~uint16 | ~uint32](dst *T, what, s string, bits int) error {
	n, err := parseNumber(what, s, bits)
	if err == nil {
		*dst = T(n)
	}
	return err
}

// setParsed is UnmarshalText for an identity whose zero value is "none".
func setParsed[T any](dst *T, text []byte, parse func(string) (T, error)) (err error) {
	var v T
	if s := string(text); !isNone(s) {
		if v, err = parse(s); err != nil {
			return err
		}
	}
	*dst = v
	return nil
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func formatList[T fmt.Stringer](list []T, separator string) string {
	if len(list) == 0 {
		return none
	}
	items := make([]string, len(list))
	for i, v := range list {
		items[i] = v.String()
	}
	return strings.Join(items, separator)
}

// textPointer is a pointer to a T that parses itself.
type textPointer[T any] interface {
	*T
	encoding.TextUnmarshaler
}

// setList is UnmarshalText for a list.
func setList[L ~[]T, T any, P textPointer[T]](dst *L, s, separator string) error {
	var list L
	if isNone(s) {
		*dst = list
		return nil
	}
	for item := range strings.SplitSeq(s, separator) {
		if item = strings.TrimSpace(item); isNone(item) {
			return fmt.Errorf("%q cannot be an item of the list %q", item, s)
		}
		var v T
		if err := P(&v).UnmarshalText([]byte(item)); err != nil {
			return err
		}
		list = append(list, v)
	}
	*dst = list
	return nil
}

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

func orNone(s string) string {
	if s == "" {
		return none
	}
	return s
}
