package codec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// BitField is a run of bits in a value, counted from bit 8 of its first octet.
type BitField struct {
	Names         []string
	Offset, Width int
	Values        lex.Names
	Main          bool
	Flag          bool // printed as a number even if its values have names
}

var yesNo = lex.Names{{Value: 0, Texts: []string{"no"}}, {Value: 1, Texts: []string{"yes"}}}

func (f BitField) get(v []byte) (n uint32) {
	for i := f.Offset; i < f.Offset+f.Width; i++ {
		n <<= 1
		if i/8 < len(v) {
			n |= uint32(v[i/8] >> (7 - i%8) & 1)
		}
	}
	return n
}

func (f BitField) text(v []byte) string {
	if f.Flag || len(f.Values) == 0 {
		return lex.Decimal(f.get(v))
	}
	return f.Values.Text(uint8(f.get(v)))
}

func (f BitField) set(v []byte, lengths Lengths, text string) ([]byte, error) {
	names := f.Values
	if f.Flag || f.Width == 1 && len(names) == 0 {
		names = slices.Concat(names, yesNo)
	}
	if f.Width == 1 && len(f.Values) == 0 {
		text = f.support(text)
	}
	n, err := names.Parse(text, f.Width)
	if err != nil {
		return nil, err
	}
	if n != 0 {
		v = grow(v, lengths.AtLeast((f.Offset+f.Width+7)/8))
	}
	for i := f.Offset + f.Width - 1; i >= f.Offset; i, n = i-1, n>>1 {
		if shift := 7 - i%8; i/8 < len(v) {
			v[i/8] = v[i/8]&^(1<<shift) | byte(n&1)<<shift
		}
	}
	return v, nil
}

// support turns a capability's wording, such as "RACS not supported", into its bit.
func (f BitField) support(text string) string {
	rest, worded := strings.CutSuffix(lex.Key(text), "supported")
	name, negated := strings.CutSuffix(rest, "not")
	if !worded || name != "" && !lex.Is(name, f.Names...) {
		return text
	}
	return lex.Decimal(Bit(!negated))
}

// Part returns the field as a part of a value that may have the given lengths.
// Bits beyond the end of a value read as 0.
func (f BitField) Part(lengths Lengths) Part {
	return Part{
		Names:  f.Names,
		Syntax: numberSyntax(f.Width),
		Values: f.Values,
		Get:    func(v []byte) (string, bool) { return f.text(v), len(v) >= lengths.AtLeast(0) },
		Set: func(v []byte, text string) ([]byte, error) {
			return f.set(grow(v, lengths.AtLeast(0)), lengths, text)
		},
	}
}

// Bits returns the form of a value that is made of bit fields. Without a main
// field, its main value is the list of the fields that are not 0. A mandatory
// element that a line leaves out has the value deflt; it must be given if that
// is negative.
func Bits(name string, lengths Lengths, deflt int, fields ...BitField) *Form {
	form := &Form{Name: name, Blank: make([]byte, lengths.AtLeast(0))}
	if deflt >= 0 {
		form.Blank[len(form.Blank)-1] = byte(deflt)
		form.Default = form.Blank
	}
	form.Main = bitList{lengths, fields}.part()
	form.ByParts = !slices.ContainsFunc(fields, func(f BitField) bool { return f.Main || f.Width == 1 })
	for _, f := range fields {
		part := f.Part(lengths)
		if f.Main {
			form.Main = part
		}
		if f.Flag {
			form.Present = []byte{1}
		}
		if len(f.Names) > 0 {
			form.Parts = append(form.Parts, part)
		}
	}
	return form
}

// bitList is the text "racs,n1-mode,cs-lcs:2".
type bitList struct {
	lengths Lengths
	fields  []BitField
}

func (l bitList) part() Part {
	return Part{Syntax: "the parts that are not 0, as in `a,b,c:2`", Get: l.get, Set: l.set}
}

func (l bitList) get(v []byte) (string, bool) {
	var items []string
	for _, f := range l.fields {
		switch {
		case f.get(v) == 0:
		case f.Width == 1:
			items = append(items, f.Names[0])
		default:
			items = append(items, f.Names[0]+":"+f.text(v))
		}
	}
	return lex.OrNone(strings.Join(items, ",")), len(v) >= l.lengths.AtLeast(0)
}

func (l bitList) set(_ []byte, text string) (v []byte, err error) {
	v = make([]byte, l.lengths.AtLeast(0))
	switch {
	case lex.IsNone(text):
		return v, nil
	case lex.IsDigits(text) && l.lengths == 1<<1:
		return v, lex.SetNumber(&v[0], "a valid value", text, 8)
	}
	for item := range strings.SplitSeq(text, ",") {
		if v, err = l.setItem(v, item); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (l bitList) setItem(v []byte, item string) ([]byte, error) {
	name, value, hasValue := strings.Cut(item, ":")
	key, valid := lex.Key(name), make([]string, 0, len(l.fields))
	for _, f := range l.fields {
		switch valid = append(valid, f.Names[0]); {
		case !lex.Is(key, f.Names...):
		case hasValue:
			return f.set(v, l.lengths, value)
		case f.Width == 1:
			return f.set(v, l.lengths, "1")
		default:
			return nil, fmt.Errorf("%s needs a value, as in %[1]s:1", f.Names[0])
		}
	}
	return nil, fmt.Errorf("%q is not a part of this element%s", lex.Shorten(name), lex.Nearest(name, valid))
}
