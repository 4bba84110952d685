package lex

import (
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/suggest"
)

// Name is what a coded value is called. The first of the texts is printed; all are read.
type Name struct {
	Value uint8
	Texts []string
}

// Names is the named values of a code.
type Names []Name

// Text returns the name of v, or its number if it has none.
func (n Names) Text(v uint8) string {
	for _, name := range n {
		if name.Value == v {
			return name.Texts[0]
		}
	}
	return Decimal(v)
}

// List returns the printed name of each value.
func (n Names) List() []string {
	list := make([]string, len(n))
	for i, name := range n {
		list[i] = name.Texts[0]
	}
	return list
}

// Parse reads a name, or a number that fits into the given bits.
func (n Names) Parse(s string, bits int) (uint64, error) {
	if v, err := Number("a valid value", s, bits); err == nil || len(n) == 0 || IsDigits(s) {
		return v, err
	}
	key := Key(s)
	for _, name := range n {
		if Is(key, name.Texts...) {
			return uint64(name.Value), nil
		}
	}
	const fewEnoughToList = 8
	if len(n) <= fewEnoughToList {
		return 0, Bad(Shorten(s), "a valid value", "a number or one of "+strings.Join(n.List(), ", "))
	}
	return 0, fmt.Errorf("%q is neither a number nor the name of a value%s", Shorten(s), Nearest(s, n.List()))
}

// SetNamed stores what [Names.Parse] reads.
func SetNamed[T ~uint8](dst *T, n Names, s string, bits int) error {
	v, err := n.Parse(s, bits)
	if err == nil {
		*dst = T(v)
	}
	return err
}

// Is reports whether key, a result of [Key], is that of one of the names.
// The names are in lower case with hyphens.
func Is(key string, names ...string) bool {
	for _, name := range names {
		if equalWithoutHyphens(key, name) {
			return true
		}
	}
	return false
}

func equalWithoutHyphens(key, name string) bool {
	for i := range len(name) {
		if name[i] == '-' {
			continue
		}
		if key == "" || key[0] != name[i] {
			return false
		}
		key = key[1:]
	}
	return key == "" && name != ""
}

// Nearest returns the end of an error message that names the valid name nearest to s.
func Nearest(s string, valid []string) string { return suggest.Hint(s, valid) }
