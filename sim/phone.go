package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/ue"
)

// phone is one device on the bench.
type phone struct {
	bench *Bench
	index int
	model *ue.UE
	slots []UE
}

// AddUE puts a device on the bench, switched off, and returns its first slot.
// The network knows the keys of its USIMs. Leave config.Clock nil: the UE runs
// on the bench's.
func (b *Bench) AddUE(config ue.Config) (*UE, error) {
	if config.Clock != nil {
		return nil, errors.New("a UE on a bench runs on the bench's clock: leave Clock nil")
	}
	config.Clock = &b.clock
	model, err := ue.New(config)
	if err != nil {
		return nil, err
	}
	cards := config.USIMs
	if len(cards) == 0 {
		cards = []device.USIM{{}}
	}
	for i := range cards {
		if err := b.checkUnused(&cards[i], nil); err != nil {
			return nil, err
		}
	}
	p := &phone{bench: b, index: len(b.phones), model: model, slots: make([]UE, len(cards))}
	for i := range cards {
		p.slots[i] = UE{phone: p, slot: i}
		if err := p.slots[i].subscribe(&cards[i]); err != nil {
			return nil, err
		}
	}
	b.phones = append(b.phones, p)
	if !b.anyCellOn() {
		return &p.slots[0], nil
	}
	return &p.slots[0], p.handle(ue.Cells{Cells: b.cells})
}

// checkUnused refuses a card whose IMSI is in a slot other than its own.
func (b *Bench) checkUnused(card *device.USIM, own *UE) error {
	imsi := card.WithDefaults().IMSI
	for u := range b.ues {
		if u != own && u.imsi == imsi {
			return fmt.Errorf("IMSI %v is on the bench already: give each USIM its own", imsi)
		}
	}
	return nil
}

func (p *phone) handle(event ue.Event) error { return p.handleRecorded(Record{Input: event}) }

func (p *phone) handleRecorded(input Record) error {
	p.record(input)
	return p.route(p.model.Handle(input.Input))
}

func (p *phone) deadline() (time.Duration, bool) {
	at, ok := p.model.Deadline()
	return at.Sub(epoch), ok
}

func (p *phone) tick() error { return p.route(p.model.Advance()) }

func (p *phone) record(r Record) {
	if observe := p.bench.observer; observe != nil {
		stamped := r // only this copy escapes, and only when somebody looks
		stamped.At, stamped.UE = p.bench.Now(), p.index
		observe(&stamped)
	}
}

// route passes on the outputs that the lower layers act on.
func (p *phone) route(outputs []ue.Output, err error) error {
	for i := range outputs {
		out := &outputs[i]
		p.record(Record{Output: out})
		if routeErr := p.slots[out.USIM].route(out); err == nil {
			err = routeErr
		}
	}
	return err
}

func (u *UE) route(out *ue.Output) error {
	if out.Kind == ue.Connect {
		cell, err := u.bench().cell(out.Cell())
		if err != nil {
			return err
		}
		u.open = &connection{ue: u, subscriber: u.subscriber, cell: *cell, setup: out.Setup()}
	}
	if u.open == nil {
		return nil
	}
	switch out.Kind {
	case ue.Uplink:
		return u.enqueue(out)
	case ue.Capability:
		u.open.capability.Value, u.open.capability.Present = out.Capability(), true
	case ue.Disconnect:
		u.open.left = true
	}
	return nil
}
