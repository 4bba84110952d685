package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/sim"
)

// window says when a message has to come, counted from the line before.
type window struct {
	Within nas.Opt[time.Duration] `key:"within"`
	After  time.Duration          `key:"after"`
}

// limit is a minute unless the line says otherwise.
func (w window) limit() time.Duration { return w.Within.Or(w.After + time.Minute) }

// carrier is how a message reached the network.
type carrier struct {
	Cell       string             `key:"on"`
	Setup      radio.Setup        `key:"rrc"`
	Protection network.Protection `key:"protection"`
}

// arrival is what a line expects of a message, apart from its contents.
type arrival struct {
	window
	conditions []condition
}

func (p *parser) parseArrival(a *arguments) (arrival, error) {
	var expected arrival
	if err := a.bindSome(&expected.window); err != nil {
		return expected, err
	}
	if expected.After > expected.limit() {
		return expected, errors.New("after is later than within")
	}
	schema := kv.For[carrier]()
	for _, w := range a.take(func(key string) bool { return schema.Find(key) != nil || len(key) > 4 && key[:4] == "rrc." }) {
		field, err := schema.Lookup(words.Name(w.Key))
		if err == nil && field.Key == "on" {
			err = p.resolveCell(&w.Value)
		}
		if err != nil {
			return expected, at(w.line, err)
		}
		c, err := newCondition(field, w)
		if err != nil {
			return expected, err
		}
		expected.conditions = append(expected.conditions, c)
	}
	return expected, nil
}

// differences compares a message that came while a line ran from start.
func (e *arrival) differences(up *sim.Uplink, start time.Duration) (found []Difference) {
	if took := max(0, up.At-start); took < e.After {
		found = append(found, Difference{"after=" + words.FormatDuration(e.After), "after " + words.FormatDuration(took)})
	}
	for _, c := range e.conditions {
		found = c.check(found, &carrier{up.Cell, up.Setup, up.Protection})
	}
	return found
}

func (p *parser) parseUplink(a *arguments) (action, error) {
	name, err := a.next("MESSAGE")
	if err != nil {
		return nil, err
	}
	tables, err := p.findTables(name, nas.Uplink)
	if err != nil {
		return nil, err
	}
	expected, err := p.parseArrival(a)
	fields := a.takeAll()
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	if tables, err = fitting(tables, fields, checkUplinkFields); err != nil {
		return nil, err
	}
	return func(r *runner) error { return r.expect(tables, fields, &expected) }, p.spend(expected.limit())
}

// checkUplinkFields lets the line of a 5GSM message name the fields of its transport too.
func checkUplinkFields(t *codec.Table, fields []word) (int, error) {
	for i, w := range fields {
		err := t.Check(nas.Uplink, w.field())
		if err != nil && (t.Protocol != codec.FiveGSM || codec.Named("ul-nas-transport")[0].Check(nas.Uplink, w.field()) != nil) {
			return i, err
		}
	}
	return len(fields), nil
}

func (r *runner) expect(tables []*codec.Table, fields []word, expected *arrival) error {
	start, name := r.bench.Now(), tables[0].Name
	up, err := r.ue.Take(expected.limit())
	if errors.Is(err, sim.ErrSilent) {
		return silence(name, expected.limit())
	} else if _, faulty := errors.AsType[*network.Fault](err); faulty {
		return &Failure{Problem: "the network refuses the " + err.Error(), Message: up.Message}
	} else if err != nil {
		return err
	}
	t := tableFor(tables, up.Message.System())
	if t == nil || !network.Holds(up.Message, name) {
		return unexpected("the UE sent another message", name, &up)
	}
	differences := expected.differences(&up, start)
	if len(fields) > 0 {
		whole, err := codec.DraftOf(nas.Uplink, up.Message)
		if err != nil {
			return err
		}
		differences = append(differences, compareFields(whole, t, fields)...)
	}
	if len(differences) > 0 {
		return &Failure{Problem: "the " + name + " is not as expected", Differences: differences, Message: up.Message}
	}
	return nil
}

func compareFields(whole *codec.Draft, t *codec.Table, fields []word) (found []Difference) {
	named := cmp.Or(whole.Holds(t), whole)
	for _, w := range fields {
		draft := named
		if named != whole && t.Check(nas.Uplink, w.field()) != nil {
			draft = whole
		}
		if actual, matches := draft.Match(w.field()); matches == (w.Op == words.Differ) {
			found = append(found, Difference{w.String(), w.Key + "=" + words.Quote(actual)})
		}
	}
	return found
}

func silence(expected string, limit time.Duration) error {
	return &Failure{Problem: "the UE sent nothing", Differences: []Difference{{expected, "nothing within " + words.FormatDuration(limit)}}}
}

func unexpected(problem, expected string, up *sim.Uplink) error {
	actual := fmt.Sprintf("%s on cell %s at %s", up.Message.Name(), up.Cell, transcript.Clock(up.At))
	return &Failure{Problem: problem, Differences: []Difference{{expected, actual}}, Message: up.Message}
}

type waitTimes struct {
	WaitTime         time.Duration `key:"wait-time"`
	ExtendedWaitTime time.Duration `key:"extended-wait-time"`
}

func (p *parser) parseRejectConnection(a *arguments) (action, error) {
	var times waitTimes
	expected, err := p.parseArrival(a)
	if err := cmp.Or(err, a.bindSome(&times)); err != nil {
		return nil, err
	}
	if len(a.keyed) > 0 {
		return nil, at(a.keyed[0].line, suggest.Unknown("key", a.keyed[0].Key, keysOf(&times, &window{}, &carrier{})))
	}
	return func(r *runner) error {
		start := r.bench.Now()
		up, err := r.ue.RejectConnection(expected.limit(), radio.Release{WaitTime: times.WaitTime, ExtendedWaitTime: times.ExtendedWaitTime})
		if errors.Is(err, sim.ErrSilent) {
			return silence("a connection request", expected.limit())
		}
		if differences := expected.differences(&up, start); err == nil && len(differences) > 0 {
			return &Failure{Problem: "the connection request is not as expected", Differences: differences, Message: up.Message}
		}
		return err
	}, cmp.Or(a.finish(), p.spend(expected.limit()))
}

type silentKeys struct {
	Cell string `key:"on"`
}

func (p *parser) parseSilent(a *arguments) (action, error) {
	var keys silentKeys
	d, err := a.duration()
	if err := cmp.Or(err, a.bind(&keys), p.resolveCell(&keys.Cell)); err != nil {
		return nil, err
	}
	return func(r *runner) error {
		err := r.ue.Silent(d, keys.Cell)
		if spoke, ok := errors.AsType[*sim.UnexpectedError](err); ok {
			return unexpected("the UE was not silent", "silence for "+words.FormatDuration(d), &spoke.Uplink)
		}
		return err
	}, p.spend(d)
}
