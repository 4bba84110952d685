package security

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// name returns the name of a value, or its number if it has none.
func name[T ~uint8](names []string, v T) string {
	if int(v) < len(names) && names[v] != "" {
		return names[v]
	}
	return strconv.Itoa(int(v))
}

// parseName reads one of the names, or a number up to most.
func parseName[T ~uint8](v *T, names []string, most T, text []byte) error {
	if i := slices.Index(names, string(text)); i >= 0 {
		*v = T(i)
		return nil
	}
	n, err := strconv.ParseUint(string(text), 10, 8)
	if err != nil || T(n) > most {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
	*v = T(n)
	return nil
}
