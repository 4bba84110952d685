package storage

import (
	"cmp"
	"encoding"
	"reflect"
	"strings"
	"time"

	"github.com/uesim/uesim/nas/security"
)

// The stored types are written and read by reflection, so that a tagged field
// is all that a new item needs. Package encoding/json would print durations
// as bare numbers, and would pass over a repeated key or a null.

// form is how a Go type appears in the JSON text.
type form uint8

const (
	objectForm   form = iota // a struct, by the key tags of its fields
	listForm                 // a slice
	optionalForm             // a nas.Opt: its value, or nothing
	pointerForm              // what it points to
	textForm                 // a type with a text form of its own
	durationForm             // "1m30s"
	secretForm               // a key, which listings leave out
	literalForm              // a number, true or false
)

func formOf(t reflect.Type) form {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[security.Key]():
		return secretForm
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return textForm
	case t == reflect.TypeFor[time.Duration]():
		return durationForm
	case kind == reflect.Slice:
		return listForm
	case kind == reflect.Pointer:
		return pointerForm
	case kind == reflect.Struct && strings.HasPrefix(t.Name(), "Opt["):
		return optionalForm
	case kind == reflect.Struct:
		return objectForm
	}
	return literalForm
}

// The fields of nas.Opt.
const (
	optValue = iota
	optPresent
)

// field is a member of an object.
type field struct {
	key   string
	value reflect.Value
}

// fieldsOf lists the members of a struct, with those of its inline structs.
// Those of other packages may have a json tag, or none.
func fieldsOf(v reflect.Value) []field {
	var fields []field
	for f, value := range v.Fields() {
		switch key := f.Tag.Get("key"); key {
		case ",inline":
			fields = append(fields, fieldsOf(value)...)
		case "":
			key, _, _ = strings.Cut(cmp.Or(f.Tag.Get("json"), strings.ToLower(f.Name)), ",")
			fields = append(fields, field{strings.ReplaceAll(key, "_", "-"), value})
		default:
			fields = append(fields, field{key, value})
		}
	}
	return fields
}

// isEmpty reports whether a member can be left out, because it reads back as
// the zero value.
func isEmpty(v reflect.Value) bool {
	if v.Kind() == reflect.Slice {
		return v.Len() == 0
	}
	switch formOf(v.Type()) {
	case optionalForm:
		return !v.Field(optPresent).Bool()
	case objectForm:
		for _, value := range v.Fields() {
			if !isEmpty(value) {
				return false
			}
		}
		return true
	default:
		return v.IsZero()
	}
}
