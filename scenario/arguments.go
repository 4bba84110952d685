package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/words"
)

// arguments are the words after a verb. Parsing takes them out, and any that is
// left over is a mistake.
type arguments struct {
	verb        *verb
	bare, keyed []word
}

func newArguments(v *verb, rest []word) (*arguments, error) {
	a := &arguments{verb: v}
	given := make(map[string]bool, len(rest))
	for _, w := range rest {
		key := words.Name(w.Key)
		switch {
		case w.Op == words.Bare:
			a.bare = append(a.bare, w)
			continue
		case w.Op == words.Differ && !v.compares:
			return nil, w.errorf("%s!=: only check and --> compare", w.Key)
		case w.Op == words.Equal && given[key] && key != codec.UnknownElement:
			return nil, w.errorf("%s is given twice", suggest.Quote(w.Key))
		}
		given[key] = given[key] || w.Op == words.Equal
		a.keyed = append(a.keyed, w)
	}
	return a, nil
}

// next takes the next bare word, which the usage calls what.
func (a *arguments) next(what string) (string, error) {
	if len(a.bare) == 0 {
		return "", fmt.Errorf("%s is missing; the line is: %s", what, a.verb.usage)
	}
	value := a.bare[0].Value
	a.bare = a.bare[1:]
	return value, nil
}

// oneOf takes the next bare word, which must be among some names.
func (a *arguments) oneOf(kind string, names ...string) (string, error) {
	name, err := a.next(suggest.Or(names))
	if err == nil && !slices.Contains(names, words.Name(name)) {
		err = suggest.Unknown(kind, name, names)
	}
	return words.Name(name), err
}

func (a *arguments) duration() (time.Duration, error) {
	text, err := a.next("DURATION")
	if err != nil {
		return 0, err
	}
	return words.Duration(text)
}

// take takes the keyed words that pick accepts.
func (a *arguments) take(pick func(key string) bool) []word {
	var taken []word
	a.keyed = slices.DeleteFunc(a.keyed, func(w word) bool {
		picked := pick(words.Name(w.Key))
		if picked {
			taken = append(taken, w)
		}
		return picked
	})
	return taken
}

func (a *arguments) takeAll() []word {
	all := a.keyed
	a.keyed = nil
	return all
}

// bindSome takes the words that are keys of a struct, and sets them in it.
func (a *arguments) bindSome(ptr any) error {
	schema := kv.Of(ptr)
	for _, w := range a.take(func(key string) bool { return schema.Find(key) != nil }) {
		if w.Op == words.Differ {
			return w.errorf("%s takes =, not !=", w.Key)
		}
		if err := schema.Find(words.Name(w.Key)).Set(ptr, w.Value); err != nil {
			return at(w.line, err)
		}
	}
	return nil
}

// bind takes all keyed words, each of which must be a key of one of the structs.
func (a *arguments) bind(ptrs ...any) error {
	for _, ptr := range ptrs {
		if err := a.bindSome(ptr); err != nil {
			return err
		}
	}
	if len(a.keyed) == 0 {
		return a.finish()
	}
	if keys := keysOf(ptrs...); len(keys) > 0 {
		return at(a.keyed[0].line, suggest.Unknown("key", a.keyed[0].Key, keys))
	}
	return a.finish()
}

func keysOf(structs ...any) []string {
	var keys []string
	for _, s := range structs {
		keys = append(keys, kv.Of(s).Keys()...)
	}
	return keys
}

// finish reports a word that nothing has taken.
func (a *arguments) finish() error {
	left := slices.Concat(a.bare, a.keyed)
	if len(left) == 0 {
		return nil
	}
	w := left[0]
	hint := "the line is: " + a.verb.usage
	if w.Op == words.Bare && strings.Contains(a.verb.usage, "=") {
		hint = "write KEY=VALUE, and a value with spaces in quotes"
	}
	return w.errorf("unexpected %s; %s", suggest.Quote(w.Key+w.Op.String()+w.Value), hint)
}

// needKeys reports a line that has nothing but KEY=VALUE words to give, and lacks them.
func (a *arguments) needKeys() error {
	if err := (&arguments{verb: a.verb, bare: a.bare}).finish(); err != nil || len(a.keyed) > 0 {
		return err
	}
	return fmt.Errorf("KEY=VALUE is missing; the line is: %s", a.verb.usage)
}
