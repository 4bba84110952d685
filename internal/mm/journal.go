package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// EntryKind says what an Entry records.
type EntryKind uint8

// The kinds of entry, in the order of ue.Kind.
const (
	Sent EntryKind = iota
	Connected
	Disconnected
	CapabilitySent
	Received
	Camped
	StateChanged
	TimerStarted
	TimerStopped
	TimerExpired
	Decided
)

// Clause names a specification and a clause of it, as in "TS 24.301 5.5.1.2.2".
type Clause string

// Entry is one output of the UE. Nothing in it is formatted until it is read.
type Entry struct {
	Kind     EntryKind
	Slot     uint8
	System   nas.System
	From, To State
	Service  selection.Service
	TAI      nas.TAI
	At       time.Duration
	Length   time.Duration
	Cell     *radio.Cell
	Clause   Clause
	// Text is a timer's name, or a decision's format for the []any in Detail.
	Text    string
	PDU     []byte
	Message nas.Message
	// Detail is a *radio.Setup, a *radio.Capability or a decision's arguments.
	Detail any
}

// Journal collects the outputs of one event.
type Journal struct {
	Entries []Entry
	// Err is the first fault of the model itself, such as an illegal transition.
	Err error
	// plain is scratch space for encoding.
	plain []byte
}

func (c *Context) record(kind EntryKind) *Entry {
	j := c.Journal
	j.Entries = append(j.Entries, Entry{Kind: kind, Slot: c.Slot, System: c.Active, At: c.Now, Cell: c.Camp.Cell})
	return &j.Entries[len(j.Entries)-1]
}

// Decide records what the UE does and the clause that makes it.
func (c *Context) Decide(clause Clause, text string) {
	e := c.record(Decided)
	e.Clause, e.Text = clause, text
}

// Decidef is Decide with arguments for fmt. They are formatted later, so they
// must not change, and they cost allocations: keep them off the usual paths.
func (c *Context) Decidef(clause Clause, format string, args ...any) {
	e := c.record(Decided)
	e.Clause, e.Text, e.Detail = clause, format, args
}

// Cite picks this system's clause for a rule that both specifications have.
func (s *System) Cite(eps, fiveGS Clause) Clause { return [2]Clause{eps, fiveGS}[s.ID] }

// CiteServing is Cite for the serving system.
func (c *Context) CiteServing(eps, fiveGS Clause) Clause { return [2]Clause{eps, fiveGS}[c.Active] }

// Fail reports a fault of the model, which the UE returns as an error.
func (c *Context) Fail(err error) {
	if c.Journal.Err == nil {
		c.Journal.Err = err
	}
}
