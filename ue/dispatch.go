package ue

import (
	"fmt"
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
)

// slotEvent is an event for one USIM.
type slotEvent interface{ usim() int }

func (e Downlink) usim() int          { return e.USIM }
func (e Release) usim() int           { return e.USIM }
func (e Handover) usim() int          { return e.USIM }
func (e Bearers) usim() int           { return e.USIM }
func (e CapabilityEnquiry) usim() int { return e.USIM }
func (e Request) usim() int           { return e.USIM }
func (e RemoveUSIM) usim() int        { return e.USIM }
func (e InsertUSIM) usim() int        { return e.USIM }

// steering is an event that only this module can make, for the replay of captures.
// It changes the first slot's NAS directly. From then on the UE answers the network
// and runs its timers, but a recorded UE decides when a procedure starts.
type steering interface{ Steer(*mm.Context) }

// dispatch takes an event. After an error nothing has changed.
func (u *UE) dispatch(event Event) error {
	switch e := event.(type) {
	case SwitchOn:
		u.switchOn()
	case SwitchOff:
		u.switchOff(e.Abrupt)
	case Cells:
		return u.setCells(e.Cells)
	case Configure:
		return u.configure(e.Settings)
	case Page:
		for i := range u.slots {
			u.slots[i].Page(e.Page)
		}
	case steering:
		u.slots[0].steered = true
		e.Steer(&u.slots[0].Context)
	case slotEvent:
		s, err := u.slot(e.usim())
		if err != nil {
			return err
		}
		return u.dispatchTo(s, event)
	default:
		return notAValue(event)
	}
	return nil
}

func notAValue(v any) error { return fmt.Errorf("pass %T as a value, not a pointer", v) }

func (u *UE) slot(index int) (*slot, error) {
	if index < 0 || index >= len(u.slots) {
		return nil, fmt.Errorf("there is no USIM %d: the device has %d, counted from 0", index, len(u.slots))
	}
	return &u.slots[index], nil
}

func (u *UE) dispatchTo(s *slot, event Event) error {
	switch e := event.(type) {
	case RemoveUSIM:
		return u.changeCard(s, nil)
	case InsertUSIM:
		return u.changeCard(s, &e.Card)
	case Request:
		return u.request(s, e.What)
	case Downlink, Release, Handover, Bearers, CapabilityEnquiry:
		if s.Link.Up {
			return u.onConnection(s, event)
		}
		s.Decide(s.CiteServing("TS 24.301 5.3.1.1", "TS 24.501 5.3.1.1"), "ignore the lower layers: there is no connection")
		return nil
	}
	return notAValue(event)
}

func (u *UE) onConnection(s *slot, event Event) error {
	switch e := event.(type) {
	case Downlink:
		if !s.Current().Deaf() {
			// Messages and what the UE keeps of them share these octets.
			s.Current().Machine().Receive(slices.Clone(e.PDU))
		}
	case Release:
		s.Release(e.Release)
	case Bearers:
		s.UserPlaneUp()
	case CapabilityEnquiry:
		s.SendRadioCapability()
	case Handover:
		target := findCell(u.cells, e.Cell)
		if target == nil || !target.StrongEnough() || target.RAT != s.Camp.Cell.RAT {
			return fmt.Errorf("handover to %q: the UE can receive no %s cell of that name", e.Cell, s.Camp.Cell.RAT)
		}
		s.handOver(u.cells, target, e.Lost)
	}
	return nil
}

func (u *UE) switchOn() {
	if u.on {
		return
	}
	u.on = true
	for i := range u.slots {
		u.slots[i].powerOn(u.store)
	}
}

func (u *UE) switchOff(abrupt bool) {
	if !u.on {
		return
	}
	u.on = false
	for i := range u.slots {
		u.slots[i].powerOff(abrupt)
	}
}

func (u *UE) setCells(cells []radio.Cell) error {
	for i := range cells {
		cell := &cells[i]
		if err := cell.Validate(); err != nil {
			return fmt.Errorf("cell %q: %w", cell.Name, err)
		}
		if findCell(cells[:i], cell.Name) != nil {
			return fmt.Errorf("two cells are named %q", cell.Name)
		}
	}
	u.cells = slices.Clone(cells)
	for i := range u.slots {
		u.slots[i].cellsChanged(u.cells)
	}
	return nil
}

func (u *UE) configure(settings device.Settings) error {
	if err := settings.Validate(); err != nil {
		return err
	}
	old := u.device.Settings
	u.device.Settings = settings
	u.device.ManualByChoice = u.device.ManualByChoice && settings.Selection.Mode == device.Manual
	for i := range u.slots {
		s := &u.slots[i]
		if !u.on {
			if s.inserted && settings.Selection.Mode != old.Selection.Mode {
				_, equipment := u.store.Bind(i, &s.card)
				equipment.Manual.Present = equipment.Manual.Present && settings.Selection.Mode == device.Manual
			}
			continue
		}
		s.Reconfigure(&old)
		if settings.Selection.Mode != old.Selection.Mode {
			s.modeChanged()
		}
		if s.Link.Up && settings.Selection.CAG != old.Selection.CAG {
			s.handOver(u.cells, s.Camp.Cell, false) // the cell may offer another service now
		}
	}
	return nil
}

func (u *UE) request(s *slot, what request.Request) error {
	if err := request.Validate(what); err != nil {
		return err
	}
	if r, ok := what.(request.IMSIOffset); ok {
		s.WishIMSIOffset(u.imsiOffset(s, r), r.Later)
		return nil
	}
	if !u.on {
		s.Decide(s.CiteServing("TS 24.301 5.1.3.2.2.1", "TS 24.501 5.1.3.2.1.2.1"), "refuse the request: the UE is switched off")
		return nil
	}
	switch r := what.(type) {
	case request.PLMN:
		s.selectPLMN(r)
	case request.Reselection:
		s.reselect()
	default:
		s.Wish(what)
	}
	return nil
}
