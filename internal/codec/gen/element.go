package main

import (
	"fmt"
	"slices"
	"strings"
)

// goType returns the element's type as a package writes it.
func (e *element) goType(pkg string) string {
	name := e.name
	if e.as != "" {
		name = e.as
	}
	if e.common && pkg != "nas" && name[0] < 'a' {
		return "nas." + name
	}
	return name
}

// symbol returns the name of the element's decode, append or form in a package.
func (e *element) symbol(pkg, role string) string {
	if !e.common {
		return role + e.name
	}
	name := strings.ToUpper(role[:1]) + role[1:] + e.name
	if pkg != "ie" {
		return "ie." + name
	}
	return name
}

func (e *element) has(word string) bool { return slices.Contains(e.words[2:], word) }

// fallback returns the value of a mandatory element that a line leaves out, or -1.
func (e *element) fallback() int {
	for _, f := range e.fields {
		if f.main && f.enum != nil {
			return max(f.enum.fallback(), 0)
		}
	}
	for _, v := range e.values {
		if slices.Contains(v.texts, "default") {
			return v.number
		}
	}
	if len(e.values) > 0 && e.values[0].number != 0 {
		return -1
	}
	return 0
}

func (e *element) names() string {
	if e == nil || len(e.values) == 0 {
		return "nil"
	}
	names := "lex.Names{\n"
	for _, v := range e.values {
		texts := slices.DeleteFunc(slices.Clone(v.texts), func(t string) bool { return t == "default" })
		names += fmt.Sprintf("{Value: %d, Texts: %#v},\n", v.number, texts)
	}
	return names + "}"
}

func (b *bitField) goType(pkg string) string {
	switch {
	case b.set && pkg == "nas":
		return "AlgorithmSet"
	case b.set:
		return "nas.AlgorithmSet"
	case b.enum != nil:
		return b.enum.goType(pkg)
	case b.width == 1:
		return "bool"
	case b.width == 16:
		return "uint16"
	}
	return "uint8"
}

func (f *file) types(c *catalogue) {
	for _, e := range c.list {
		if e.as != "" {
			continue
		}
		f.line("\n// %s is %s.", e.name, e.doc)
		if e.kind != "bits" {
			f.line("type %s uint8", e.name)
			f.enum(e)
			continue
		}
		f.line("type %s struct {", e.name)
		for _, b := range e.fields {
			f.line("%s %s", b.goName, b.goType(f.pkg))
		}
		if e.has("open") {
			f.line("\n// Unnamed holds the octets, with the bits above cleared, if those alone do not give them.\nUnnamed string")
		}
		f.line("}")
	}
}

func (f *file) enum(e *element) {
	if len(e.values) == 0 {
		return
	}
	f.line("\n// The values of %s.\nconst (", e.name)
	for _, v := range e.values {
		f.line("%s %s = %d", v.goName, e.name, v.number)
	}
	f.line(`)

var names%[1]s = %[2]s

// String returns the value's name, or its number if it has none.
func (v %[1]s) String() string { return names%[1]s.Text(uint8(v)) }

// MarshalText implements [encoding.TextMarshaler].
func (v %[1]s) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads a name or a number.
func (v *%[1]s) UnmarshalText(text []byte) error { return lex.SetNamed(v, names%[1]s, string(text), %[3]d) }`,
		e.name, e.names(), e.bits)
}

func (f *file) codings(c *catalogue) {
	for _, e := range c.list {
		switch e.kind {
		case "coded":
		case "bits":
			f.decodeBits(e)
			f.appendBits(e)
			f.formOfBits(e)
		default:
			f.scalar(e)
		}
	}
}

func (f *file) scalar(e *element) {
	typ, mask, size := e.goType(f.pkg), 1<<e.bits-1, (e.bits+7)/8
	decode, encode := fmt.Sprintf("DecodeNumber[%s](v, %#x)", typ, mask), fmt.Sprintf("AppendNumber(b, x, %#x)", mask)
	extra := ""
	if e.kind == "flag" {
		decode, encode = fmt.Sprintf("DecodeFlag(v, %#x)", mask), "AppendFlag(b, x)"
		extra = fmt.Sprintf(", Flag: true, Names: %#v", strings.Split(e.words[3], "/"))
	} else if size == 2 {
		decode, encode = "DecodeUint16(v)", "AppendUint16(b, x)"
	}
	f.line("\nfunc %s(v []byte) (%s, bool) { return codec.%s }", e.symbol(f.pkg, "decode"), typ, decode)
	f.line("\nfunc %s(b []byte, x %s) ([]byte, bool) { return codec.%s }", e.symbol(f.pkg, "append"), typ, encode)
	f.line("\nvar %s = codec.Bits(%q, %#b, %d, codec.BitField{Offset: %d, Width: %d, Main: true%s, Values: %s})",
		e.symbol(f.pkg, "form"), e.name, 1<<size, e.fallback(), 8*size-e.bits, e.bits, extra, e.names())
}

// lengths returns the set of lengths that the value may have, and the longest.
func (e *element) lengths() (set, longest int) {
	for word := range strings.SplitSeq(e.words[2], ",") {
		longest = number(word)
		set |= 1 << longest
	}
	return set, longest
}

// place returns the octet of a field, its mask there, and how far it is shifted.
// A set of algorithms keeps its bits where they are.
func (b *bitField) place() (octet, mask, shift int) {
	shift = max(8-b.offset%8-b.width, 0)
	octet, mask = b.offset/8, (1<<b.width-1)<<shift
	if b.set {
		shift = 0
	}
	return octet, mask, shift
}

func (f *file) decodeBits(e *element) {
	set, longest := e.lengths()
	named := make([]byte, longest)
	f.line("\nfunc %s(v []byte) (x %s, ok bool) {", e.symbol(f.pkg, "decode"), e.goType(f.pkg))
	f.line("var o [%d]byte\ncopy(o[:], v)", longest)
	for _, b := range e.fields {
		octet, mask, shift := b.place()
		named[octet] |= byte(mask)
		switch typ := b.goType(f.pkg); typ {
		case "bool":
			f.line("x.%s = o[%d]&%#x != 0", b.goName, octet, mask)
		case "uint16":
			f.line("x.%s, _ = codec.DecodeUint16(o[%d:])", b.goName, octet)
		default:
			f.line("x.%s = %s(o[%d] & %#x >> %d)", b.goName, typ, octet, mask, shift)
		}
	}
	if e.has("open") {
		f.line("x.Unnamed = codec.Lengths(%#b).Unnamed(v, %+q)", set, named)
	}
	f.line("return x, true\n}")
}

func (f *file) appendBits(e *element) {
	set, longest := e.lengths()
	f.line("\nfunc %s(b []byte, x %s) ([]byte, bool) {", e.symbol(f.pkg, "append"), e.goType(f.pkg))
	f.line("var o [%d]byte\nok := true", longest)
	for _, b := range e.fields {
		octet, mask, shift := b.place()
		switch b.goType(f.pkg) {
		case "bool":
			f.line("o[%d] |= codec.Bit(x.%s) << %d", octet, b.goName, shift)
		case "uint16":
			f.line("o[%d], o[%d] = byte(x.%s>>8), byte(x.%[3]s)", octet, octet+1, b.goName)
		default:
			f.line("o[%d] |= byte(x.%s) << %d", octet, b.goName, shift)
			if b.width < 8 {
				f.line("ok = ok && x.%s&^%#x == 0", b.goName, mask>>shift)
			}
		}
	}
	if e.has("open") {
		f.line("return codec.AppendOverlaid(b, codec.Lengths(%#b).Trim(o[:]), x.Unnamed), ok\n}", set)
	} else {
		f.line("return append(b, codec.Lengths(%#b).Trim(o[:])...), ok\n}", set)
	}
}

func (f *file) formOfBits(e *element) {
	set, _ := e.lengths()
	f.line("\nvar %s = codec.Bits(%q, %#b, %d,", e.symbol(f.pkg, "form"), e.name, set, e.fallback())
	for _, b := range e.fields {
		if !b.set {
			f.line("codec.BitField{Names: %#v, Offset: %d, Width: %d, Main: %t, Values: %s},", b.names, b.offset, b.width, b.main, b.enum.names())
			continue
		}
		for bit := b.offset; bit < b.offset+b.width; bit++ {
			f.line("codec.BitField{Names: []string{\"%s%d\"}, Offset: %d, Width: 1},", b.names[0], bit%8, bit)
		}
	}
	f.line(")")
}
