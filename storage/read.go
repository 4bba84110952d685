package storage

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"
)

// reader fills Go values from JSON whose syntax is known to be right. It
// refuses whatever it would otherwise have to drop or guess.
type reader struct{ *json.Decoder }

func (r reader) read(v reflect.Value) error {
	switch f := formOf(v.Type()); f {
	case pointerForm:
		v.Set(reflect.New(v.Type().Elem()))
		return r.read(v.Elem())
	case optionalForm:
		v.Field(optPresent).SetBool(true)
		return r.read(v.Field(optValue))
	case objectForm:
		return r.readObject(v)
	case listForm:
		return r.readList(v)
	case literalForm:
		return r.readLiteral(v)
	default:
		token, _ := r.Token()
		text, ok := token.(string)
		if !ok {
			return errors.New("want a string")
		}
		return setText(v, f, text)
	}
}

func (r reader) readObject(v reflect.Value) error {
	if token, _ := r.Token(); token != json.Delim('{') {
		return errors.New("want an object")
	}
	fields := fieldsOf(v)
	seen := make([]bool, len(fields))
	for r.More() {
		key, _ := r.Token()
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
		switch {
		case i < 0:
			return fmt.Errorf("unknown key %.40q", key)
		case seen[i]:
			return fmt.Errorf("%s is there twice", key)
		}
		seen[i] = true
		if err := r.read(fields[i].value); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	_, err := r.Token()
	return err
}

func (r reader) readList(v reflect.Value) error {
	if token, _ := r.Token(); token != json.Delim('[') {
		return errors.New("want a list")
	}
	for n := 0; r.More(); n++ {
		if n == maxEntries {
			return fmt.Errorf("the limit is %d entries", maxEntries)
		}
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		if err := r.read(v.Index(n)); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}

func (r reader) readLiteral(v reflect.Value) error {
	var raw json.RawMessage
	if err := r.Decode(&raw); err != nil {
		return err
	}
	if string(raw) == "null" || json.Unmarshal(raw, v.Addr().Interface()) != nil {
		return fmt.Errorf("%.40q does not fit the type %s", raw, v.Kind())
	}
	return nil
}

func setText(v reflect.Value, f form, text string) error {
	if f != durationForm {
		return v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text))
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return fmt.Errorf("%.40q is not a duration", text)
	}
	v.SetInt(int64(d))
	return nil
}
