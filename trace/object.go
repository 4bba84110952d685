package trace

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/suggest"
)

// maxMembers is more than any line has keys.
const maxMembers = 200

// object is a JSON object whose members are taken out as they are understood.
type object []member

type member struct {
	key   string
	value gjson.Result
}

// syntaxError is a line that is not JSON.
type syntaxError struct{ error }

// parseLine appends the members of a line to o.
func parseLine(o object, text string) (object, error) {
	if !gjson.Valid(text) {
		// The standard library is slower, but says what is wrong.
		return nil, syntaxError{fmt.Errorf("this line is not JSON: %w", json.Unmarshal([]byte(text), new(struct{})))}
	}
	return parseObject(o, gjson.Parse(text))
}

func parseObject(o object, value gjson.Result) (object, error) {
	if !value.IsObject() {
		return nil, errors.New("want a JSON object in braces")
	}
	var err error
	value.ForEach(func(key, value gjson.Result) bool {
		name := strings.ToLower(key.Str)
		switch {
		case o.has(name):
			err = fmt.Errorf("the key %s is there twice", suggest.Quote(name))
		case len(o) == maxMembers:
			err = fmt.Errorf("the object has more than the limit of %d keys", maxMembers)
		case value.Type != gjson.Null:
			o = append(o, member{name, value})
		}
		return err == nil
	})
	return o, err
}

func (o object) has(key string) bool {
	return slices.ContainsFunc(o, func(m member) bool { return m.key == key })
}

// take removes a member and returns its value.
func (o *object) take(key string) (gjson.Result, bool) {
	for i := range *o {
		if (*o)[i].key == key {
			value := (*o)[i].value
			*o = slices.Delete(*o, i, i+1)
			return value, true
		}
	}
	return gjson.Result{}, false
}

// bind sets the keys of a struct from all members that are left.
func (o object) bind(ptr any) error {
	schema := kv.Of(ptr)
	for _, m := range o {
		field, err := schema.Lookup(m.key)
		if err != nil {
			return err
		}
		text, err := textOf(m.value, true)
		if err == nil {
			err = field.Set(ptr, text)
		}
		if err != nil {
			return fmt.Errorf("%q: %w", m.key, err)
		}
	}
	return nil
}

// bindLike is bind for a new value of the same type as prototype.
func bindLike[T any](o object, prototype T) (T, error) {
	ptr := reflect.New(reflect.TypeOf(prototype))
	err := o.bind(ptr.Interface())
	value, _ := ptr.Elem().Interface().(T)
	return value, err
}

func bindObject(value gjson.Result, ptr any) error {
	o, err := parseObject(nil, value)
	if err != nil {
		return err
	}
	return o.bind(ptr)
}

func bindList[T any](value gjson.Result) ([]T, error) {
	if !value.IsArray() {
		return nil, errors.New("want a list in square brackets")
	}
	var list []T
	var members object
	var err error
	value.ForEach(func(_, item gjson.Result) bool {
		if len(list) == maxItems {
			err = fmt.Errorf("the list is longer than the limit of %d items", maxItems)
			return false
		}
		list = append(list, *new(T))
		if members, err = parseObject(members[:0], item); err == nil {
			err = members.bind(&list[len(list)-1])
		}
		if err != nil {
			err = fmt.Errorf("item %d: %w", len(list), err)
		}
		return err == nil
	})
	return list, err
}

// textOf turns a JSON value into the text that a scenario would have.
func textOf(value gjson.Result, mayBeList bool) (string, error) {
	switch {
	case value.Type == gjson.String:
		return value.Str, nil
	case value.Type == gjson.True:
		return "yes", nil
	case value.Type == gjson.False:
		return "no", nil
	case value.Type == gjson.Number:
		return value.Raw, nil
	case !value.IsArray() || !mayBeList:
		return "", errors.New("want a string, a number, true, false or a list of these")
	}
	var items []string
	for _, item := range value.Array() {
		text, err := textOf(item, false)
		if err != nil {
			return "", err
		}
		items = append(items, text)
	}
	if len(items) == 0 {
		return "none", nil
	}
	return strings.Join(items, ","), nil
}
