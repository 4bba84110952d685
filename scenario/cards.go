package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/ue"
)

// card is a USIM with its name: that of its line, or else its number.
type card struct {
	name string
	usim device.USIM
}

func (c card) imsi() nas.IMSI { return c.usim.WithDefaults().IMSI }

// slot is a place for a card in the device.
type slot struct {
	// card is the one that is in it, or was there last, and first the one that
	// it starts with.
	card  card
	first device.USIM
	empty bool
	// implied marks the card of a scenario that declares none.
	implied bool
	// imsiOffset is asked for before the UE exists.
	imsiOffset nas.Opt[uint16]
}

// phone is the device as the set-up lines describe it.
type phone struct {
	settings device.Settings
	slots    []slot
}

func (p *parser) phone() *phone { return &phone{p.settings, slices.Clone(p.slots)} }

// known returns the cards that lines can name.
func (p *parser) known() []card {
	if p.slots[0].implied {
		return append(slices.Clip(p.cards), card{name: impliedName})
	}
	return p.cards
}

// impliedName is the name of the card of a scenario that declares none.
const impliedName = "default"

func (p *parser) cardNames() []string {
	return namesOf(p.known(), func(c card) string { return c.name })
}

func (p *parser) card(name string) (card, error) {
	for _, c := range p.known() {
		if strings.EqualFold(c.name, name) {
			return c, nil
		}
	}
	return card{}, p.unknown("USIM", name, p.cardNames())
}

type cardKeys struct {
	USIM     device.USIM `key:",inline"`
	Inserted bool        `key:"inserted"`
}

func (p *parser) parseUSIM(a *arguments) (action, error) {
	name, err := a.next("NAME")
	if err != nil {
		name = strconv.Itoa(len(p.cards) + 1)
	}
	keys := cardKeys{Inserted: true}
	err = cmp.Or(checkName(name), a.bind(&keys))
	c := card{name, keys.USIM}
	if err := cmp.Or(err, c.usim.Validate(), p.checkNewCard(c, keys.Inserted)); err != nil {
		p.spoil("USIM", name)
		return nil, err
	}
	p.cards = append(p.cards, c)
	switch {
	case keys.Inserted && p.slots[0].implied:
		p.slots[0] = slot{card: c, first: c.usim, imsiOffset: p.slots[0].imsiOffset}
	case keys.Inserted:
		p.slots = append(p.slots, slot{card: c, first: c.usim})
	}
	return nil, nil
}

func (p *parser) checkNewCard(c card, inserted bool) error {
	switch {
	case slices.ContainsFunc(p.cards, func(o card) bool { return strings.EqualFold(o.name, c.name) }):
		return fmt.Errorf("USIM %s is declared already", c.name)
	case len(p.cards) == maxCards:
		return fmt.Errorf("more USIMs than the limit of %d", maxCards)
	case !inserted, p.slots[0].implied && !p.started:
		return nil
	case p.started:
		return errors.New("the UE is in use already: move this line up, or add inserted=no and insert the card")
	case len(p.slots) == ue.MaxUSIMs:
		return fmt.Errorf("more inserted USIMs than the limit of %d", ue.MaxUSIMs)
	}
	return p.checkOnlyOnce(c, -1)
}

// checkOnlyOnce reports a card whose IMSI is in another slot than the given one.
func (p *parser) checkOnlyOnce(c card, own int) error {
	for i, s := range p.slots {
		if i != own && !s.empty && s.card.imsi() == c.imsi() {
			return fmt.Errorf("IMSI %s is in the device already, on USIM %s", c.imsi(), s.card.name)
		}
	}
	return nil
}

func (p *parser) parseUse(a *arguments) (action, error) {
	name, err := a.next("USIM")
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	c, err := p.card(name)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(p.slots, func(s slot) bool { return s.card.name == c.name && !s.empty })
	if i < 0 {
		i = slices.IndexFunc(p.slots, func(s slot) bool { return s.card.name == c.name })
	}
	if i < 0 {
		return nil, fmt.Errorf("USIM %s is in no slot; insert it first", c.name)
	}
	p.slot = i
	return nil, nil
}

func (p *parser) parseRemove(a *arguments) (action, error) {
	_, err := a.oneOf("word", "usim")
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	if p.slots[p.slot].empty {
		return nil, errors.New("the slot is empty already")
	}
	p.slots[p.slot].empty = true
	return func(r *runner) error { return r.ue.RemoveUSIM() }, nil
}

func (p *parser) parseInsert(a *arguments) (action, error) {
	name, err := a.next("USIM")
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	c := p.slots[p.slot].card
	if !strings.EqualFold(name, "usim") {
		c, err = p.card(name)
	}
	if err := cmp.Or(err, p.checkOnlyOnce(c, p.slot)); err != nil {
		return nil, err
	}
	p.slots[p.slot].card, p.slots[p.slot].empty = c, false
	return func(r *runner) error { return r.ue.InsertUSIM(r.personalise(c.usim)) }, nil
}
