package scenario

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/ue"
)

func (p *parser) parseSwitch(a *arguments) (action, error) {
	position, err := a.oneOf("position", "on", "off")
	if err != nil {
		return nil, err
	}
	if position == "on" {
		return func(r *runner) error { return r.ue.SwitchOn() }, a.finish()
	}
	var off ue.SwitchOff
	if err := a.bind(&off); err != nil {
		return nil, err
	}
	if off.Abrupt {
		return func(r *runner) error { return r.ue.CutPower() }, nil
	}
	return func(r *runner) error { return r.ue.SwitchOff() }, nil
}

var requestNames = namesOf(request.All(), request.Request.Name)

// findRequest returns the zero value of a request, or nil.
func findRequest(name string) request.Request {
	if i := slices.Index(requestNames, words.Name(name)); i >= 0 {
		return request.All()[i]
	}
	return nil
}

func (p *parser) parseRequest(a *arguments) (action, error) {
	name, err := a.oneOf("request", requestNames...)
	if err != nil {
		return nil, err
	}
	ptr := reflect.New(reflect.TypeOf(findRequest(name)))
	if err := a.bind(ptr.Interface()); err != nil {
		return nil, err
	}
	what := ptr.Elem().Interface().(request.Request)
	return func(r *runner) error { return r.ue.Request(what) }, request.Validate(what)
}

func (p *parser) parseRelease(a *arguments) (action, error) {
	var release radio.Release
	if err := a.bind(&release); err != nil {
		return nil, err
	}
	if release.Cause == radio.Rejected {
		return nil, errors.New("cause: a connection is refused with reject-connection")
	}
	return func(r *runner) error { return r.ue.Release(release) }, nil
}

type handoverKeys struct {
	Lost bool `key:"lost"`
}

func (p *parser) parseHandover(a *arguments) (action, error) {
	var keys handoverKeys
	name, err := a.next("CELL")
	if err := cmp.Or(err, a.bind(&keys), p.resolveCell(&name)); err != nil {
		return nil, err
	}
	return func(r *runner) error { return r.ue.Handover(name, keys.Lost) }, nil
}

func (p *parser) parseBearers(a *arguments) (action, error) {
	return func(r *runner) error { return r.ue.Bearers() }, a.finish()
}

func (p *parser) parsePage(a *arguments) (action, error) {
	var paging network.Paging
	if err := cmp.Or(a.bind(&paging), p.resolveCell(&paging.Cell)); err != nil {
		return nil, err
	}
	return func(r *runner) error { return r.ue.Page(paging) }, nil
}

func (p *parser) parseWait(a *arguments) (action, error) {
	d, err := a.duration()
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	return func(r *runner) error { return r.bench.Wait(d) }, p.spend(d)
}

func (p *parser) parseProceed(a *arguments) (action, error) {
	if len(a.bare) == 0 {
		return func(r *runner) error { return r.bench.Proceed() }, a.finish()
	}
	switch how, err := a.oneOf("word", "until", "for"); {
	case err != nil:
		return nil, err
	case how == "until":
		name, err := parseMessageName(a)
		return func(r *runner) error { return r.ue.ProceedUntil(name) }, cmp.Or(err, a.finish())
	}
	d, err := a.duration()
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	return func(r *runner) error { return r.bench.ProceedFor(d) }, p.spend(d)
}
