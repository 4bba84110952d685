package kv

import (
	"encoding"
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/words"
)

// Kind is a sort of value. That of a nas.Opt is the kind of what it holds.
type Kind uint8

// The kinds.
const (
	Text     Kind = iota // a string, or a type with a text form of its own
	Bool                 // yes or no
	Number               // decimal, or hex after 0x
	Duration             // 90s
	Octets               // hex
	List                 // items with commas, or none
)

// The words for a value that is there or not, and for an empty list.
const (
	present = "present"
	absent  = "absent"
	none    = "none"
)

// form is the text form of one Go type.
type form struct {
	typ      reflect.Type
	kind     Kind
	optional bool
	item     *form // of a list or a nas.Opt
	parse    func(reflect.Value, string) error
	format   func(reflect.Value) string
	names    func() []string // findNames, which is slow, run once
}

func formOf(t reflect.Type) form {
	f := bareFormOf(t)
	f.typ = t
	f.names = sync.OnceValue(f.findNames)
	return f
}

func bareFormOf(t reflect.Type) form {
	zero := reflect.Zero(t)
	switch kind := t.Kind(); {
	case hasText(t):
		return form{parse: parseText, format: formatText}
	case t == reflect.TypeFor[time.Duration]():
		return form{kind: Duration, parse: parseDuration, format: formatDuration}
	case kind == reflect.Bool:
		return form{kind: Bool, parse: parseBool, format: formatBool}
	case zero.CanInt(), zero.CanUint():
		return form{kind: Number, parse: parseNumber, format: formatNumber}
	case kind == reflect.String:
		return form{parse: parseString, format: reflect.Value.String}
	case (kind == reflect.Slice || kind == reflect.Array) && t.Elem() == reflect.TypeFor[byte]():
		return form{kind: Octets, parse: parseOctets, format: formatOctets}
	case kind == reflect.Slice:
		item := formOf(t.Elem())
		return form{kind: List, item: &item, parse: item.parseList, format: item.formatList}
	case isOpt(t):
		item := formOf(t.Field(optValue).Type)
		return form{kind: item.kind, optional: true, item: &item, parse: item.parseOpt, format: item.formatOpt}
	}
	panic(fmt.Sprintf("kv: %s has no text form", t))
}

func hasText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func isOpt(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && strings.HasPrefix(t.Name(), "Opt[")
}

func (f *form) choices() []string {
	switch {
	case f.optional:
		return append(f.item.choices(), absent)
	case f.kind == List:
		return f.item.choices()
	case f.kind == Bool:
		return []string{"yes", "no"}
	case f.kind != Text || f.typ.Kind() != reflect.Uint8:
		return nil
	}
	return slices.Clone(f.names())
}

// findNames finds the names of a small coded type by trying each of its values.
func (f *form) findNames() []string {
	var names []string
	v := reflect.New(f.typ).Elem()
	for n := range uint64(256) {
		v.SetUint(n)
		name := f.format(v)
		if name != strconv.FormatUint(n, 10) && !slices.Contains(names, name) && f.parse(v, name) == nil {
			names = append(names, name)
		}
	}
	return names
}

func parseText(v reflect.Value, text string) error {
	fresh := reflect.New(v.Type())
	err := fresh.Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text))
	if err == nil {
		v.Set(fresh.Elem())
	}
	return err
}

func formatText(v reflect.Value) string {
	text, err := v.Interface().(encoding.TextMarshaler).MarshalText()
	if err != nil {
		return "(" + err.Error() + ")"
	}
	return string(text)
}

func parseString(v reflect.Value, text string) error {
	v.SetString(text)
	return nil
}

func parseDuration(v reflect.Value, text string) error {
	d, err := words.Duration(text)
	if err == nil {
		v.SetInt(int64(d))
	}
	return err
}

func formatDuration(v reflect.Value) string { return words.FormatDuration(time.Duration(v.Int())) }

func parseBool(v reflect.Value, text string) error {
	b, err := words.Bool(text)
	if err == nil {
		v.SetBool(b)
	}
	return err
}

func formatBool(v reflect.Value) string {
	if v.Bool() {
		return "yes"
	}
	return "no"
}

// parseNumber reads decimal or 0x digits. A leading zero does not mean octal.
func parseNumber(v reflect.Value, text string) error {
	digits, base, bits := text, 10, v.Type().Bits()
	if rest, ok := strings.CutPrefix(strings.ToLower(text), "0x"); ok {
		digits, base = rest, 16
	}
	if v.CanUint() {
		n, err := strconv.ParseUint(digits, base, bits)
		if err != nil {
			return fmt.Errorf("%s is not a number from 0 to %d", suggest.Quote(text), uint64(1)<<bits-1)
		}
		v.SetUint(n)
		return nil
	}
	n, err := strconv.ParseInt(digits, base, bits)
	if err != nil {
		return fmt.Errorf("%s is not a whole number that fits in %d bits", suggest.Quote(text), bits)
	}
	v.SetInt(n)
	return nil
}

func formatNumber(v reflect.Value) string {
	if v.CanUint() {
		return strconv.FormatUint(v.Uint(), 10)
	}
	return strconv.FormatInt(v.Int(), 10)
}

func isNone(text string) bool {
	return strings.EqualFold(text, none) || strings.EqualFold(text, absent)
}

func parseOctets(v reflect.Value, text string) error {
	if isNone(text) {
		v.SetZero()
		return nil
	}
	octets, err := words.Hex(text)
	switch {
	case err != nil:
		return err
	case v.Kind() == reflect.Slice:
		v.SetBytes(octets)
	case len(octets) != v.Len():
		return fmt.Errorf("want %d octets, not %d", v.Len(), len(octets))
	default:
		copy(v.Bytes(), octets)
	}
	return nil
}

func formatOctets(v reflect.Value) string {
	if v.Len() == 0 {
		return none
	}
	octets := make([]byte, v.Len())
	reflect.Copy(reflect.ValueOf(octets), v)
	return "0x" + hex.EncodeToString(octets)
}

func (f *form) parseList(v reflect.Value, text string) error {
	if isNone(text) {
		v.SetZero()
		return nil
	}
	items := strings.Split(text, ",")
	list := reflect.MakeSlice(v.Type(), len(items), len(items))
	for i, item := range items {
		if item = strings.TrimSpace(item); item == "" || isNone(item) {
			return fmt.Errorf("item %d of the list %s is empty", i+1, suggest.Quote(text))
		}
		if err := f.parse(list.Index(i), item); err != nil {
			return err
		}
	}
	v.Set(list)
	return nil
}

func (f *form) formatList(v reflect.Value) string {
	if v.Len() == 0 {
		return none
	}
	items := make([]string, v.Len())
	for i := range items {
		items[i] = f.format(v.Index(i))
	}
	return strings.Join(items, ",")
}

// The fields of nas.Opt.
const (
	optValue = iota
	optPresent
)

func (f *form) parseOpt(v reflect.Value, text string) error {
	if strings.EqualFold(text, absent) {
		v.SetZero()
		return nil
	}
	err := f.parse(v.Field(optValue), text)
	if err == nil {
		v.Field(optPresent).SetBool(true)
	} else if strings.EqualFold(text, none) { // unless that is a value
		v.SetZero()
		return nil
	}
	return err
}

func (f *form) formatOpt(v reflect.Value) string {
	if !v.Field(optPresent).Bool() {
		return absent
	}
	return f.format(v.Field(optValue))
}
