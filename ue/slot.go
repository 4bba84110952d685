package ue

import (
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
)

// slot is one USIM slot with its whole NAS (TS 23.401 4.3.33.1).
type slot struct {
	mm.Context
	card     device.USIM
	inserted bool
	camping  camping
	// steered leaves the start of procedures to the caller: see steering.
	steered bool
}

// powerOn starts the slot's NAS from nothing but the card and the store.
func (s *slot) powerOn(store *storage.Store) {
	s.bind(store)
	s.PowerOn()
}

// bind gives the slot its card's data. An empty slot gets data that nobody keeps.
func (s *slot) bind(store *storage.Store) {
	if !s.inserted {
		s.Card, s.Files, s.Equipment = nil, new(storage.Files), new(storage.Equipment)
		return
	}
	s.Card = &s.card
	s.Files, s.Equipment = store.Bind(int(s.Slot), s.Card)
}

// powerOff ends the slot's NAS. The wish for an IMSI offset is the user's, and stays.
func (s *slot) powerOff(abrupt bool) {
	s.PowerOff(abrupt)
	s.Context = mm.Context{Device: s.Device, Slot: s.Slot, Wishes: mm.Wishes{IMSIOffset: s.Wishes.IMSIOffset}}
	s.camping = camping{}
}

// maxRounds bounds how often selection and the machines may hand over to each
// other in one instant. Three is the most that they need.
const maxRounds = 16

// settle runs selection and the machines until neither has more to do.
func (s *slot) settle(cells []radio.Cell) {
	for range maxRounds {
		if s.mustSelect() {
			s.camp(cells)
		}
		if !s.steered {
			s.Evaluate()
		}
		s.ReviewEmergency()
		if !s.mustSelect() {
			return
		}
	}
	s.Fail(errors.New("network selection does not come to rest"))
}

func (s *slot) mustSelect() bool { return s.Search != 0 && !s.Link.Up && !s.Asleep }

// cellsChanged notes new cells. A connection lasts as long as its cell is strong enough.
func (s *slot) cellsChanged(cells []radio.Cell) {
	s.Search |= mm.Reselect
	if s.Camp.Cell == nil {
		return
	}
	serving := findCell(cells, s.Camp.Cell.Name)
	switch {
	case serving != nil && serving.RAT == s.Camp.Cell.RAT && serving.StrongEnough():
		s.Camp.Cell = serving
		// A connected UE reads a new tracking area code too (TS 38.331 5.2.2.4.2).
		if tai := serving.TAI(s.PLMN()); s.Link.Up && !tai.IsZero() && tai != s.Camp.TAI {
			s.handOver(cells, serving, false)
		}
		if s.Link.Up || s.Asleep {
			s.planSearch(cells) // an attempt that falls due now is put off, not lost
		}
	case s.Link.Up:
		s.Decide(s.CiteServing("TS 36.331 5.3.11", "TS 38.331 5.3.10"), "the serving cell is lost: radio link failure")
		s.LoseConnection()
	}
}

func findCell(cells []radio.Cell, name string) *radio.Cell {
	if i := slices.IndexFunc(cells, func(c radio.Cell) bool { return c.Name == name }); i >= 0 {
		return &cells[i]
	}
	return nil
}

// changeCard takes any card out and puts another in, or none if card is nil.
func (u *UE) changeCard(s *slot, card *device.USIM) error {
	if card != nil {
		if err := u.checkNewCard(s, card); err != nil {
			return err
		}
	}
	if u.on {
		s.powerOff(false)
	}
	wasMUSIM := u.device.IsMUSIM()
	if s.inserted {
		// The counters go with the card (TS 24.501 5.3.20.2).
		_, equipment := u.store.Bind(int(s.Slot), &s.card)
		equipment.Counters = storage.Counters{}
		u.device.Cards--
	}
	if s.inserted = card != nil; s.inserted {
		s.card = card.WithDefaults()
		u.device.Cards++
	}
	if u.on {
		s.powerOn(u.store)
	}
	if u.device.IsMUSIM() != wasMUSIM {
		for i := range u.slots {
			u.slots[i].MUSIMChanged()
		}
	}
	return nil
}

func (u *UE) checkNewCard(s *slot, card *device.USIM) error {
	imsi := card.WithDefaults().IMSI
	for i := range u.slots {
		if other := &u.slots[i]; other != s && other.inserted && other.card.IMSI == imsi {
			return fmt.Errorf("the card with IMSI %s is in slot %d", imsi, i)
		}
	}
	return card.Validate()
}
