// Package enum gives small coded values their text form.
package enum

import (
	"fmt"
	"strconv"
	"strings"
)

// Names holds the name of each value of T, by value.
type Names[T ~uint8] []string

// Name returns the name of v, or its number if it has none.
func (n Names[T]) Name(v T) string {
	if int(v) < len(n) && n[v] != "" {
		return n[v]
	}
	return strconv.Itoa(int(v))
}

// Marshal is the body of a MarshalText method.
func (n Names[T]) Marshal(v T) ([]byte, error) { return []byte(n.Name(v)), nil }

// Unmarshal is the body of an UnmarshalText method. Letter case is ignored.
func (n Names[T]) Unmarshal(v *T, text []byte) error {
	valid := make([]string, 0, len(n))
	for i, name := range n {
		if name == "" {
			continue
		}
		if strings.EqualFold(name, string(text)) {
			*v = T(i)
			return nil
		}
		valid = append(valid, name)
	}
	return fmt.Errorf("%q is not one of %s", text, strings.Join(valid, ", "))
}
