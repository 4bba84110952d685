package kv

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Test is a prepared comparison of a field with a value. It is safe for
// concurrent use.
type Test struct {
	field *Field
	// want is "present", "absent", or the value as the field would print it.
	want string
}

// Test prepares a comparison with text, which is a value, "present" or
// "absent". A field is absent while it is zero or an empty list.
func (f *Field) Test(text string) (Test, error) {
	if lower := strings.ToLower(text); lower == present || lower == absent {
		return Test{f, lower}, nil
	}
	v := reflect.New(f.form.typ).Elem()
	if err := f.form.parse(v, text); err != nil {
		return Test{}, fmt.Errorf("%s: %w", f.Key, err)
	}
	return Test{f, f.form.format(v)}, nil
}

// Holds reports whether the field of a struct, or of a pointer to one, has the value.
func (t Test) Holds(v any) bool {
	switch t.want {
	case present:
		return !t.field.IsZero(v)
	case absent:
		return t.field.IsZero(v)
	}
	got := t.field.Get(v)
	if t.field.unordered && slices.Equal(members(got), members(t.want)) {
		return true
	}
	return strings.EqualFold(got, t.want) || strings.EqualFold(t.want, none) && (got == absent || got == "")
}

func members(list string) []string { return slices.Sorted(strings.SplitSeq(list, ",")) }
