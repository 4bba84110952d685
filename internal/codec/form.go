package codec

import (
	"errors"
	"fmt"

	"github.com/uesim/uesim/internal/codec/lex"
)

// Form is the text form of an element's value octets.
type Form struct {
	Name  string // what the documentation calls it
	Main  Part   // the value that needs no further name
	Parts []Part // those that follow a dot

	Blank   []byte // what parts are set on when the element is absent
	Default []byte // the value of a mandatory element that a line leaves out; nil if it must be given
	Present []byte // the value that "present" gives, if not Default or Blank
	ByParts bool   // print every part rather than the main value
}

// Part is a value within an element.
type Part struct {
	Names  []string // the printed name, then other spellings
	Syntax string   // an example or a description, for the documentation
	Values lex.Names

	// Get returns the text of the part, or false if the octets do not have it.
	// Equal values have equal texts.
	Get func(octets []byte) (string, bool)
	// Set returns the octets with the part changed. It may change those it is given.
	Set func(octets []byte, text string) ([]byte, error)
	// OwnHex reports whether a text that starts with 0x is meant for Set, and
	// is not the element's value octets. It may be nil.
	OwnHex func(text string) bool
}

// Octets is the form of a value that has no structure.
var Octets = &Form{Name: "octets", Main: Part{
	Syntax: "`0x0102`",
	Get:    func(v []byte) (string, bool) { return lex.Hex(v), true },
	Set:    func(_ []byte, text string) ([]byte, error) { return lex.Octets(text) },
}}

// length is the part that every element of variable length has. Setting it
// cuts the value off or fills it up with zeros.
var length = Part{
	Names: []string{"length"},
	Get:   func(v []byte) (string, bool) { return fmt.Sprint(len(v)), true },
	Set: func(v []byte, text string) ([]byte, error) {
		n, err := lex.Number("a length", text, 16)
		return grow(v, int(n))[:n], err
	},
}

// grow fills v up with zeros to at least n octets.
func grow(v []byte, n int) []byte { return append(v, make([]byte, max(n-len(v), 0))...) }

// Coding is the decoder and the encoder of an element. Its methods derive the
// text form from them.
type Coding[T any] struct {
	Decode func([]byte) (T, bool)
	Append func([]byte, T) ([]byte, bool)
}

var errUncodable = errors.New("the element cannot hold this value")

// Part returns a part that get and set find in the decoded value. Where the
// octets are no valid value, set starts from the zero value.
func (c Coding[T]) Part(syntax string, get func(T) (string, bool), set func(*T, string) error, names ...string) Part {
	return Part{
		Names:  names,
		Syntax: syntax,
		Get: func(octets []byte) (string, bool) {
			if v, ok := c.Decode(octets); ok {
				return get(v)
			}
			return "", false
		},
		Set: func(octets []byte, text string) ([]byte, error) {
			v, _ := c.Decode(octets)
			if err := set(&v, text); err != nil {
				return nil, err
			}
			if b, ok := c.Append([]byte{}, v); ok {
				return b, nil
			}
			return nil, errUncodable
		},
	}
}

// Form returns the form whose main value is the whole of T.
func (c Coding[T]) Form(name, syntax string, format func(T) string, parse func(string) (T, error), parts ...Part) *Form {
	get := func(v T) (string, bool) { return format(v), true }
	set := func(v *T, text string) (err error) {
		*v, err = parse(text)
		return err
	}
	return &Form{Name: name, Main: c.Part(syntax, get, set), Parts: parts}
}

// Textual is [Coding.Form] for a type that has its own text form.
func Textual[T fmt.Stringer, P lex.Parser[T]](c Coding[T], name, syntax string, parts ...Part) *Form {
	return c.Form(name, syntax, T.String, lex.Parse[T, P], parts...)
}

// ListForm is [Coding.Form] for a list whose items are separated by commas.
func ListForm[L ~[]T, T any](c Coding[L], name, syntax string, format func(T) string, parse func(string) (T, error)) *Form {
	return c.Form(name, syntax,
		func(list L) string { return lex.Join(list, ",", format) },
		func(text string) (L, error) { return lex.Split(text, ",", parse) })
}

// TextPart returns the part for a field of T that has its own text form.
func TextPart[T any, F fmt.Stringer, P lex.Parser[F]](c Coding[T], syntax string, field func(*T) *F, names ...string) Part {
	return c.Part(syntax,
		func(v T) (string, bool) { return (*field(&v)).String(), true },
		func(v *T, text string) error { return P(field(v)).UnmarshalText([]byte(text)) },
		names...)
}

// NumberPart returns the part for a field of T that is a number.
func NumberPart[T any, F lex.Unsigned](c Coding[T], bits int, field func(*T) *F, names ...string) Part {
	return c.Part(numberSyntax(bits),
		func(v T) (string, bool) { return lex.Decimal(*field(&v)), true },
		func(v *T, text string) error { return lex.SetNumber(field(v), "a valid value", text, bits) },
		names...)
}

func numberSyntax(bits int) string {
	if bits == 1 {
		return "0 or 1"
	}
	return fmt.Sprintf("0 to %d", uint64(1)<<bits-1)
}

// OctetsPart returns the part that is size octets from an offset on, or all of
// them if size is 0.
func OctetsPart(offset, size int, names ...string) Part {
	syntax := "octets"
	if size != 0 {
		syntax = fmt.Sprintf("%d octets", size)
	}
	return Part{
		Names:  names,
		Syntax: syntax,
		Get: func(v []byte) (string, bool) {
			switch {
			case len(v) < offset+max(size, 1):
				return "", false
			case size == 0:
				return lex.Hex(v[offset:]), true
			}
			return lex.Hex(v[offset : offset+size]), true
		},
		Set: func(v []byte, text string) ([]byte, error) {
			octets, err := lex.Octets(text)
			if v = grow(v, offset+size); err != nil || size == 0 {
				return append(v[:offset], octets...), err
			}
			if len(octets) != size {
				return nil, lex.Bad(lex.Shorten(text), "a valid value", syntax)
			}
			copy(v[offset:], octets)
			return v, nil
		},
	}
}

// Code pairs a decoder with its encoder.
func Code[T any](decode func([]byte) (T, bool), encode func([]byte, T) ([]byte, bool)) Coding[T] {
	return Coding[T]{decode, encode}
}

// FlagPart returns the part for a field of T that is 0 or 1.
func FlagPart[T any](c Coding[T], field func(*T) *bool, names ...string) Part {
	return c.Part(numberSyntax(1),
		func(v T) (string, bool) { return lex.Decimal(Bit(*field(&v))), true },
		func(v *T, text string) error {
			n, err := yesNo.Parse(text, 1)
			*field(v) = n == 1
			return err
		},
		names...)
}

// Variant returns the part for a field of T that counts only while T is of a
// kind. Setting it sets the kind.
func Variant[T any, K comparable, F fmt.Stringer, P lex.Parser[F]](c Coding[T], tag func(*T) *K, kind K, syntax string, field func(*T) *F, names ...string) Part {
	return c.Part(syntax,
		func(v T) (string, bool) { return (*field(&v)).String(), *tag(&v) == kind },
		func(v *T, text string) error {
			*tag(v) = kind
			return P(field(v)).UnmarshalText([]byte(text))
		},
		names...)
}

// Either returns the part that is whichever of two the value has. isSecond tells
// their texts apart.
func Either(first, second Part, syntax string, isSecond func(text string) bool) Part {
	return Part{
		Syntax: syntax,
		Get: func(octets []byte) (string, bool) {
			if text, ok := first.Get(octets); ok {
				return text, true
			}
			return second.Get(octets)
		},
		Set: func(octets []byte, text string) ([]byte, error) {
			if isSecond(text) {
				return second.Set(octets, text)
			}
			return first.Set(octets, text)
		},
	}
}
