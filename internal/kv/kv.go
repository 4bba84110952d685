// Package kv binds KEY=VALUE words to the fields of a struct, by their key
// tags. The tag `key:",inline"` flattens a nested struct, also one within a
// nas.Opt. With any other tag, a nested struct's keys follow that and a dot. A
// field without a tag is not a key. A tag that ends in ",unordered" marks a list
// whose order a Test ignores.
//
// Functions that take a struct as an empty interface want a pointer to it.
package kv

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/uesim/uesim/internal/suggest"
)

// Schema holds the keys of one struct type, in the order of its fields.
type Schema struct {
	Fields []*Field
	byKey  map[string]*Field
}

// Field is one key.
type Field struct {
	Key   string
	index []int
	// guard is the index of Present in the nas.Opt that holds the field, if any.
	guard     []int
	form      form
	unordered bool
}

var schemas sync.Map // of reflect.Type to *Schema

// For returns the keys of T.
func For[T any]() *Schema { return schemaOf(reflect.TypeFor[T]()) }

// Of returns the keys of the struct that v is or points to.
func Of(v any) *Schema {
	t := reflect.TypeOf(v)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return schemaOf(t)
}

func schemaOf(t reflect.Type) *Schema {
	if s, ok := schemas.Load(t); ok {
		return s.(*Schema)
	}
	s := &Schema{byKey: map[string]*Field{}}
	s.add(t, Field{})
	schemas.Store(t, s)
	return s
}

// add adds the keys of a struct. The key, index and guard of outer lead to it.
func (s *Schema) add(t reflect.Type, outer Field) {
	for f := range t.Fields() {
		tag, unordered := strings.CutSuffix(f.Tag.Get("key"), ",unordered")
		field := Field{unordered: unordered, Key: outer.Key + tag, index: slices.Concat(outer.index, f.Index), guard: outer.guard}
		switch {
		case tag == "":
		case tag == ",inline" && isOpt(f.Type):
			s.add(f.Type.Field(optValue).Type, Field{
				Key: outer.Key, index: append(slices.Clip(field.index), optValue), guard: append(field.index, optPresent),
			})
		case tag == ",inline":
			field.Key = outer.Key
			s.add(f.Type, field)
		case f.Type.Kind() == reflect.Struct && !isOpt(f.Type) && !hasText(f.Type):
			field.Key += "."
			s.add(f.Type, field)
		case s.Find(field.Key) != nil:
			panic(fmt.Sprintf("kv: %s repeats the key %q", t, field.Key))
		default:
			field.form = formOf(f.Type)
			s.Fields = append(s.Fields, &field)
			s.byKey[strings.ToLower(field.Key)] = &field
		}
	}
}

// Keys returns the keys.
func (s *Schema) Keys() []string {
	keys := make([]string, len(s.Fields))
	for i, f := range s.Fields {
		keys[i] = f.Key
	}
	return keys
}

// Find returns the field of a key in any letter case, or nil.
func (s *Schema) Find(key string) *Field { return s.byKey[strings.ToLower(key)] }

// Lookup is Find with an error that offers the nearest key.
func (s *Schema) Lookup(key string) (*Field, error) {
	if f := s.Find(key); f != nil {
		return f, nil
	}
	return nil, suggest.Unknown("key", key, s.Keys())
}

// Pair is a key with its value as text.
type Pair struct{ Key, Value string }

// Pairs returns the keys of a struct, or of a pointer to one, that are not zero.
func Pairs(v any) []Pair {
	var pairs []Pair
	for _, f := range Of(v).Fields {
		if !f.IsZero(v) {
			pairs = append(pairs, Pair{f.Key, f.Get(v)})
		}
	}
	return pairs
}

func (f *Field) in(v any) reflect.Value {
	return reflect.Indirect(reflect.ValueOf(v)).FieldByIndex(f.index)
}

// Set sets the field from its text. It leaves the field alone on an error, and
// never writes into a slice that the field held.
func (f *Field) Set(ptr any, text string) error {
	if err := f.form.parse(f.in(ptr), text); err != nil {
		return fmt.Errorf("%s: %w", f.Key, err)
	}
	if f.guard != nil {
		reflect.ValueOf(ptr).Elem().FieldByIndex(f.guard).SetBool(true)
	}
	return nil
}

// Get returns the text of the field of a struct, or of a pointer to one.
func (f *Field) Get(v any) string {
	if f.guard != nil && f.IsZero(v) {
		return absent
	}
	return f.form.format(f.in(v))
}

// IsZero reports whether the field is zero, absent or an empty list.
func (f *Field) IsZero(v any) bool {
	if f.guard != nil {
		return !reflect.Indirect(reflect.ValueOf(v)).FieldByIndex(f.guard).Bool()
	}
	return isZero(f.in(v))
}

// Kind tells what sort of value the field takes.
func (f *Field) Kind() Kind { return f.form.kind }

// Choices returns the field's values if they are a few names, and else nil.
func (f *Field) Choices() []string { return f.form.choices() }

func isZero(v reflect.Value) bool {
	if v.Kind() == reflect.Slice {
		return v.Len() == 0
	}
	return v.IsZero()
}
