package scenario

import (
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/ue"
)

// condition compares a key of a struct with the value of a word.
type condition struct {
	word  word
	field *kv.Field
	test  kv.Test
	// mainState is a state that stands for all its substates, with the dot.
	mainState string
}

func newCondition(field *kv.Field, w word) (condition, error) {
	test, err := field.Test(w.Value)
	c := condition{word: w, field: field, test: test}
	if err != nil {
		c.mainState = strings.ToUpper(w.Value) + "."
		if slices.ContainsFunc(field.Choices(), func(state string) bool { return strings.HasPrefix(state, c.mainState) }) {
			return c, nil
		}
	}
	return c, at(w.line, err)
}

func (c condition) holds(v any) bool {
	if c.mainState != "" {
		return strings.HasPrefix(c.field.Get(v), c.mainState)
	}
	return c.test.Holds(v)
}

// check appends the difference, if there is one.
func (c condition) check(found []Difference, v any) []Difference {
	if c.holds(v) != (c.word.Op == words.Differ) {
		return found
	}
	return append(found, Difference{c.word.String(), c.word.Key + "=" + words.Quote(c.field.Get(v))})
}

// probe checks one word of a check line.
type probe func(found []Difference, r *runner, status *ue.Status) []Difference

const networkPrefix = "network."

var systemPrefixes = [2]string{nas.EPS: "eps.", nas.FiveGS: "5gs."}

func (p *parser) parseCheck(a *arguments) (action, error) {
	if err := a.needKeys(); err != nil {
		return nil, err
	}
	var probes []probe
	for _, w := range a.takeAll() {
		next, err := p.parseProbe(w)
		if err != nil {
			return nil, at(w.line, err)
		}
		probes = append(probes, next)
	}
	return func(r *runner) error {
		var found []Difference
		status := r.ue.Status()
		for _, check := range probes {
			found = check(found, r, &status)
		}
		if len(found) > 0 {
			return &Failure{Problem: "the state is not as expected", Differences: found}
		}
		return nil
	}, nil
}

func (p *parser) parseProbe(w word) (probe, error) {
	key, status := words.Name(w.Key), kv.For[ue.Status]()
	if i := slices.IndexFunc(timer.Names(), func(name string) bool { return strings.EqualFold(name, key) }); i >= 0 {
		return timerProbe(timer.Names()[i], w)
	}
	if name, ok := strings.CutPrefix(key, networkPrefix); ok && kv.For[network.Context]().Find(name) != nil {
		c, err := newCondition(kv.For[network.Context]().Find(name), w)
		return func(found []Difference, r *runner, _ *ue.Status) []Difference { return c.check(found, r.ue.Context()) }, err
	}
	if key == "cell" && !slices.Contains([]string{"absent", "present", "none"}, words.Name(w.Value)) {
		if err := p.resolveCell(&w.Value); err != nil {
			return nil, err
		}
	}
	if field := status.Find(key); field != nil {
		c, err := newCondition(field, w)
		return func(found []Difference, _ *runner, status *ue.Status) []Difference { return c.check(found, status) }, err
	}
	return systemProbe(key, w)
}

// systemProbe reads a key that each system has: in the one whose value this is,
// or else in the serving one.
func systemProbe(key string, w word) (probe, error) {
	var conditions [2]*condition
	var mistake error
	for system, prefix := range systemPrefixes {
		field := kv.For[ue.Status]().Find(prefix + key)
		if field == nil {
			continue
		}
		c, err := newCondition(field, w)
		if err == nil {
			conditions[system] = &c
		} else if mistake == nil || strings.HasPrefix(w.Value, "5") {
			mistake = err
		}
	}
	switch {
	case conditions != [2]*condition{}:
	case mistake != nil:
		return nil, mistake
	default:
		return nil, suggest.Unknown("key", w.Key, checkKeys())
	}
	return func(found []Difference, _ *runner, status *ue.Status) []Difference {
		if c := conditions[status.System]; c != nil {
			return c.check(found, status)
		}
		return conditions[1-status.System].check(found, status)
	}, nil
}

var timerStates = []string{"running", "stopped"}

func timerProbe(name string, w word) (probe, error) {
	wanted := words.Name(w.Value)
	if !slices.Contains(timerStates, wanted) {
		return nil, suggest.Unknown("state of a timer", w.Value, timerStates)
	}
	return func(found []Difference, _ *runner, status *ue.Status) []Difference {
		actual := "stopped"
		if status.Running(name) {
			actual = "running"
		}
		if (actual == wanted) == (w.Op == words.Differ) {
			found = append(found, Difference{w.String(), w.Key + "=" + actual})
		}
		return found
	}, nil
}

// checkKeys returns all keys of the check line, the short forms first.
func checkKeys() []string {
	var short, long []string
	for _, key := range kv.For[ue.Status]().Keys() {
		_, bare, prefixed := strings.Cut(key, ".")
		if !prefixed {
			short = append(short, key)
		} else if long = append(long, key); !slices.Contains(short, bare) {
			short = append(short, bare)
		}
	}
	for _, key := range kv.For[network.Context]().Keys() {
		long = append(long, networkPrefix+key)
	}
	return slices.Concat(short, timer.Names(), long)
}
