package sim

import (
	"cmp"
	"fmt"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/selection"
	"github.com/uesim/uesim/ue"
)

// UE is a device on a bench, addressed by one of its USIM slots. Switching and
// configuring act on the whole device; everything else concerns that slot.
type UE struct {
	phone *phone
	slot  int
	// subscriber is the network's record of the card that is in the slot.
	subscriber *network.Subscriber
	// removed is the record of the card that was taken out, until another is put in.
	removed *network.Subscriber
	imsi    nas.IMSI

	// open is the connection that the UE has now, and served the one that the
	// network has. They differ while messages wait in the queue.
	open, served *connection
	queue        []queued
}

// Slot addresses another slot of the same device, counted from 0. It is nil if
// the device has no such slot.
func (u *UE) Slot(slot int) *UE {
	if slot < 0 || slot >= len(u.phone.slots) {
		return nil
	}
	return &u.phone.slots[slot]
}

// Device returns the model itself, to be read. Its events must come from the bench.
func (u *UE) Device() *ue.UE { return u.phone.model }

// Status returns the UE's state.
func (u *UE) Status() ue.Status { return u.phone.model.Status(u.slot) }

// Candidates returns the cells on the air, best first, with why the UE would take or refuse each.
func (u *UE) Candidates() []selection.Candidate { return u.phone.model.Candidates(u.slot) }

// Context returns what the network holds for the UE.
func (u *UE) Context() network.Context {
	u.settle()
	return u.subscriber.Context()
}

// System returns the system of the UE's connection or, without one, of its cell.
func (u *UE) System() nas.System {
	if u.open != nil && (!u.open.left || u.open.switchedOff) {
		return u.open.cell.RAT.System()
	}
	if cell, ok := u.bench().Cell(u.Status().Cell); ok {
		return cell.RAT.System()
	}
	return u.Context().System
}

// SwitchOn powers the device.
func (u *UE) SwitchOn() error {
	for i := range u.phone.slots {
		if slot := &u.phone.slots[i]; !slot.open.alive() {
			slot.open = nil
		}
	}
	return u.phone.handle(ue.SwitchOn{})
}

// SwitchOff powers the device down. Its detach waits in the queue like any message.
func (u *UE) SwitchOff() error {
	err := u.phone.handle(ue.SwitchOff{})
	for i := range u.phone.slots {
		if slot := &u.phone.slots[i]; len(slot.queue) > 0 && slot.queue[len(slot.queue)-1].connection == slot.open {
			slot.open.switchedOff = true
		}
	}
	return err
}

// CutPower powers the device down with no detach.
func (u *UE) CutPower() error { return u.phone.handle(ue.SwitchOff{Abrupt: true}) }

// Configure replaces the device's settings.
func (u *UE) Configure(settings device.Settings) error {
	return u.phone.handle(ue.Configure{Settings: settings})
}

// Request passes on a request of the user or the upper layers.
func (u *UE) Request(what request.Request) error {
	return u.phone.handle(ue.Request{USIM: u.slot, What: what})
}

// RemoveUSIM takes the card out of the slot.
func (u *UE) RemoveUSIM() error {
	if err := u.phone.handle(ue.RemoveUSIM{USIM: u.slot}); err != nil {
		return err
	}
	u.removed = cmp.Or(u.removed, u.subscriber)
	return u.subscribe(nil)
}

// InsertUSIM puts a card into the slot, in place of any that is there. The
// network knows its keys.
func (u *UE) InsertUSIM(card device.USIM) error {
	if err := card.Validate(); err != nil {
		return err
	}
	if err := u.bench().checkUnused(&card, u); err != nil {
		return err
	}
	// A UE without a card may be registered for an emergency. It leaves as that visitor.
	if !u.imsi.IsZero() || u.open.alive() || u.Status().Emergency {
		if err := u.RemoveUSIM(); err != nil {
			return err
		}
	}
	if err := u.subscribe(&card); err != nil {
		return err
	}
	u.removed = nil
	return u.phone.handle(ue.InsertUSIM{USIM: u.slot, Card: card})
}

func (u *UE) subscribe(card *device.USIM) (err error) {
	if u.imsi = (nas.IMSI{}); card != nil {
		u.imsi = card.WithDefaults().IMSI
	}
	u.subscriber, err = u.bench().network.Subscribe(card)
	return err
}

// Release ends the UE's connection, if it has one. With the cause
// [radio.TransmissionFailure] the connection stays; the last message is lost
// instead, unless it has been taken.
func (u *UE) Release(release radio.Release) error {
	if !u.open.alive() {
		u.open = nil
		return nil
	}
	if release.Cause == radio.TransmissionFailure {
		u.loseLast()
	} else {
		u.open = nil
	}
	return u.phone.handle(ue.Release{USIM: u.slot, Release: release})
}

// Handover moves the connected UE to another cell of the same technology. With
// lost, the UE is told that its last message did not arrive.
func (u *UE) Handover(cell string, lost bool) error {
	target, err := u.bench().cell(cell)
	switch {
	case err != nil:
		return err
	case !u.open.alive():
		return ErrNoConnection
	case target.RAT != u.open.cell.RAT:
		return fmt.Errorf("cell %s is %v and cell %s is %v: the UE changes its system only when idle",
			u.open.cell.Name, u.open.cell.RAT, target.Name, target.RAT)
	case !target.StrongEnough():
		return fmt.Errorf("cell %s is off, or too weak for a handover", target.Name)
	}
	if lost {
		u.loseLast()
	}
	u.open.cell = *target
	if u.served == u.open {
		u.open.subscriber.Handover(target)
	}
	return u.phone.handle(ue.Handover{USIM: u.slot, Cell: target.Name, Lost: lost})
}

// Bearers has the base station set up the user plane, which completes an EPS
// service request.
func (u *UE) Bearers() error {
	subscriber, err := u.serving()
	if err != nil {
		return err
	}
	return subscriber.SetUpBearers()
}

// Page pages the UE, in the cell that it is on unless paging names another.
// With extended DRX, time first runs to the paging time window. A page that the
// UE's paging restriction rules out is not sent.
func (u *UE) Page(paging network.Paging) error {
	if paging.Cell == "" {
		if paging.Cell = u.Status().Cell; paging.Cell == "" {
			return nil // it is on no cell, so none can reach it
		}
	}
	cell, err := u.bench().cell(paging.Cell)
	if err != nil {
		return err
	}
	subscriber := cmp.Or(u.removed, u.subscriber)
	if err := u.bench().Wait(subscriber.PagingDelay(cell, paging, u.bench().clock.Now())); err != nil {
		return err
	}
	page, err := subscriber.Page(cell, paging)
	if err != nil || !page.Present {
		return err
	}
	return u.phone.handle(ue.Page{Page: page.Value})
}

func (u *UE) bench() *Bench { return u.phone.bench }
