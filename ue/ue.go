// Package ue is a phone's NAS layer: its USIMs, network selection, EMM, 5GMM and
// session management.
//
// A UE takes one Event at a time and returns what it did as Outputs. It starts
// no goroutine and never sleeps. It reads the time from its clock, and
// UE.Deadline tells when it next has something to do. The same configuration,
// events and times always give the same outputs.
package ue

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/benbjohnson/clock"
	"go.uber.org/zap"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
)

// MaxUSIMs is the most slots that a device can have.
const MaxUSIMs = 8

// Config describes a UE. The zero value is a phone with one test USIM on the
// real clock.
type Config struct {
	Settings device.Settings
	// USIMs has a card for each slot. Empty is one default card.
	USIMs []device.USIM
	// Seed drives every random choice.
	Seed uint64
	// Clock is the source of time, such as clock.NewMock(). Nil is clock.New().
	Clock clock.Clock
	// Store is the non-volatile memory. Nil is a new one in memory.
	Store *storage.Store
	// Logger gets each output, stamped with the UE's time. Nil logs nothing.
	Logger *zap.Logger
}

// UE is one device, switched off at first. It is not safe for concurrent use.
type UE struct {
	device mm.Device
	clock  clock.Clock
	store  *storage.Store
	logger *zap.Logger
	on     bool
	// cells is replaced, never changed, because outputs point into it.
	cells []radio.Cell
	slots []slot
	first [1]slot // saves the usual device an allocation
}

var kinds = [2]mm.Kind{nas.EPS: emm.Kind(), nas.FiveGS: fivegmm.Kind()}

// New returns a UE, or what is wrong with its configuration.
func New(config Config) (*UE, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	u := &UE{clock: config.Clock, store: config.Store, logger: config.Logger}
	if u.clock == nil {
		u.clock = clock.New()
	}
	if u.store == nil {
		u.store = storage.NewMemory()
	}
	u.device.Epoch, u.device.Settings, u.device.Kinds = u.clock.Now(), config.Settings, &kinds
	u.device.Rand.Seed(config.Seed, seedStream)

	u.slots = u.first[:]
	if len(config.USIMs) > 1 {
		u.slots = make([]slot, len(config.USIMs))
	}
	u.device.Cards = len(u.slots)
	for i := range u.slots {
		s := &u.slots[i]
		if i < len(config.USIMs) {
			s.card = config.USIMs[i]
		}
		s.Device, s.Slot, s.card, s.inserted = &u.device, uint8(i), s.card.WithDefaults(), true
	}
	return u, nil
}

// seedStream keeps the generator away from the all-zero state.
const seedStream = 0x9e3779b97f4a7c15

func (c *Config) validate() error {
	if len(c.USIMs) > MaxUSIMs {
		return fmt.Errorf("%d USIMs are more than the limit of %d", len(c.USIMs), MaxUSIMs)
	}
	for i := range c.USIMs {
		if err := c.USIMs[i].Validate(); err != nil {
			return fmt.Errorf("USIM %d: %w", i, err)
		}
		imsi := c.USIMs[i].WithDefaults().IMSI
		if slices.ContainsFunc(c.USIMs[:i], func(o device.USIM) bool { return o.WithDefaults().IMSI == imsi }) {
			return fmt.Errorf("USIM %d: another has IMSI %s", i, imsi)
		}
	}
	return c.Settings.Validate()
}

// Handle first does what has fallen due by the clock, as Advance does, and then
// takes the event.
//
// An error is an event that makes no sense, such as one for a slot that does not
// exist, or a failed write to the store. Whatever a network may send is no error:
// the UE deals with it as the specification says. The outputs are valid even with
// an error, and they are the caller's to keep.
func (u *UE) Handle(event Event) ([]Output, error) {
	if event == nil {
		return nil, errors.New("the event is nil")
	}
	return u.step(event)
}

// Advance does what has fallen due by the clock, in order and each at its own
// instant. Call it after moving a mock clock, or at the Deadline of a real one.
func (u *UE) Advance() ([]Output, error) { return u.step(nil) }

// Deadline returns when the next timer runs out, if any is running.
func (u *UE) Deadline() (time.Time, bool) {
	next, running := u.device.Queue.Next()
	if !running {
		return time.Time{}, false
	}
	return u.device.Epoch.Add(next.Due), true
}

// journals spares an idle UE the memory for collecting outputs.
var journals = sync.Pool{New: func() any { return new(mm.Journal) }}

func (u *UE) step(event Event) ([]Output, error) {
	journal, _ := journals.Get().(*mm.Journal)
	u.device.Journal = journal
	u.runUntil(u.clock.Now().Sub(u.device.Epoch))
	var refused error
	if event != nil {
		if refused = u.dispatch(event); refused == nil {
			u.settle()
		}
	}
	outputs := u.collect(journal.Entries)
	err := errors.Join(refused, journal.Err, u.store.Commit())

	clear(journal.Entries)
	journal.Entries, journal.Err, u.device.Journal = journal.Entries[:0], nil, nil
	journals.Put(journal)
	if u.logger != nil {
		u.log(outputs)
	}
	return outputs, err
}

// runUntil fires the timers that are due by now. Time never goes back.
func (u *UE) runUntil(now time.Duration) {
	for {
		next, running := u.device.Queue.Next()
		if !running || next.Due > max(now, u.device.Now) {
			break
		}
		u.device.Now = next.Due
		s := &u.slots[next.Slot]
		s.Expire(next.Key)
		if next.Timer.Owner == timer.Camping {
			s.campingExpired(next.Timer)
		}
		s.settle(u.cells)
	}
	u.device.Now = max(now, u.device.Now)
}

func (u *UE) settle() {
	if u.on {
		for i := range u.slots {
			u.slots[i].settle(u.cells)
		}
	}
}

// Settings returns the settings in force. A manual selection changes the mode in them.
func (u *UE) Settings() device.Settings { return u.device.Settings }
