package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
)

func (p *parser) parseCase(a *arguments) (action, error) {
	id, err := a.next("ID")
	title, _ := a.next("title")
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	if p.named {
		return nil, errors.New("a second case line; a file holds one scenario")
	}
	p.scenario.ID, p.scenario.Title, p.named = cmp.Or(id, p.scenario.ID), title, true
	return nil, nil
}

func (p *parser) parseOmits(a *arguments) (action, error) {
	what, err := a.next("what is left out")
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	p.scenario.Omits = append(p.scenario.Omits, what)
	return nil, nil
}

type stepKeys struct {
	Purposes []int `key:"tp"`
}

func (p *parser) parseStep(a *arguments) (action, error) {
	var keys stepKeys
	label, err := a.next("LABEL")
	if err := cmp.Or(err, a.bind(&keys)); err != nil {
		return nil, err
	}
	for _, number := range keys.Purposes {
		if number < 1 || number > maxPurposes {
			return nil, fmt.Errorf("tp: %d is not from 1 to the limit of %d", number, maxPurposes)
		}
	}
	slices.Sort(keys.Purposes)
	p.step = Line{Step: label, Purposes: slices.Compact(keys.Purposes)}
	return nil, nil
}

// offsetKey is the key of the ue line that belongs to the addressed USIM.
type offsetKey struct {
	IMSIOffset nas.Opt[uint16] `key:"imsi-offset"`
}

func (p *parser) parseUE(a *arguments) (action, error) {
	settings, offset, given := p.settings, offsetKey{}, len(a.keyed)
	setsMode := slices.ContainsFunc(a.keyed, func(w word) bool { return strings.EqualFold(w.Key, "selection") })
	if err := cmp.Or(a.needKeys(), a.bind(&settings, &offset)); err != nil {
		return nil, err
	}
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	p.settings = settings
	if !p.started {
		p.slots[p.slot].imsiOffset = cmp.Or(offset.IMSIOffset, p.slots[p.slot].imsiOffset)
		return nil, nil
	}
	return func(r *runner) error {
		if offset.IMSIOffset.Present {
			if err := r.ue.Request(laterOffset(offset.IMSIOffset)); err != nil || given == 1 {
				return err
			}
		}
		changed := settings
		if !setsMode {
			changed.Selection.Mode = r.ue.Device().Settings().Selection.Mode // a manual selection has changed it
		}
		return r.ue.Configure(changed)
	}, nil
}

func laterOffset(offset nas.Opt[uint16]) request.Request {
	return request.IMSIOffset{Value: offset, Later: true}
}

func (p *parser) parseNetwork(a *arguments) (action, error) {
	settings := p.network
	if err := cmp.Or(a.needKeys(), a.bind(&settings)); err != nil {
		return nil, err
	}
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	p.network = settings
	return func(r *runner) error { return r.bench.SetNetwork(settings) }, nil
}

// checkName refuses a name for a cell or a card that other lines would misread.
func checkName(name string) error {
	reserved := []string{"", "none", "absent", "present", "usim"}
	if slices.Contains(reserved, strings.ToLower(name)) || strings.ContainsAny(name, "=,#\"' \t") {
		return fmt.Errorf("%q cannot be a name: it is a word of the language, or has a space, quote, comma, = or #", name)
	}
	return nil
}
