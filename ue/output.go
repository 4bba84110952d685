package ue

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// Kind says what an Output is.
type Kind uint8

// The first four kinds are what a network sees. The others tell what went on
// inside. Later releases may add kinds.
const (
	// Uplink is a NAS message: see PDU and Message.
	Uplink = Kind(mm.Sent)
	// Connect opens a connection, for the Uplink that follows: see Output.Setup.
	Connect = Kind(mm.Connected)
	// Disconnect is the UE dropping or losing the connection.
	Disconnect = Kind(mm.Disconnected)
	// Capability answers a CapabilityEnquiry: see Output.Capability.
	Capability = Kind(mm.CapabilitySent)

	// Received is a downlink message that passed the security checks.
	Received = Kind(mm.Received)
	// Camp is a new serving cell, PLMN or level of service: see Output.Camp.
	Camp = Kind(mm.Camped)
	// StateChange is a transition of EMM or 5GMM: see Output.States.
	StateChange = Kind(mm.StateChanged)
	// TimerStart, TimerStop and TimerExpiry: see Output.Timer.
	TimerStart  = Kind(mm.TimerStarted)
	TimerStop   = Kind(mm.TimerStopped)
	TimerExpiry = Kind(mm.TimerExpired)
	// Decision says why the UE acts as it does: see Output.Decision.
	Decision = Kind(mm.Decided)
)

var kindNames = enum.Names[Kind]{"uplink", "connect", "disconnect", "capability", "received", "camp", "state", "timer-start", "timer-stop", "timer-expiry", "decision"}

func (k Kind) String() string { return kindNames.Name(k) }

// MarshalText returns the name that scenarios use.
func (k Kind) MarshalText() ([]byte, error) { return kindNames.Marshal(k) }

// UnmarshalText reads the name that scenarios use.
func (k *Kind) UnmarshalText(text []byte) error { return kindNames.Unmarshal(k, text) }

// Output is one thing that the UE did. The methods that belong to another kind
// return zero values.
type Output struct {
	Kind Kind
	// System is that of the serving cell, or of the machine in a StateChange.
	System nas.System

	from, to mm.State
	service  selection.Service
	tai      nas.TAI

	// USIM is the index of the slot.
	USIM int
	At   time.Time
	// PDU is the message of an Uplink or Received as it is on the air, and
	// Message is the same without its protection. Do not change either.
	PDU     []byte
	Message nas.Message

	length time.Duration
	cell   *radio.Cell
	clause mm.Clause
	text   string
	detail any
}

func (u *UE) collect(entries []mm.Entry) []Output {
	if len(entries) == 0 {
		return nil
	}
	outputs := make([]Output, len(entries))
	elapsed, at := time.Duration(0), u.device.Epoch
	for i := range entries {
		// Field by field: a literal would be built on the stack and then copied.
		e, o := &entries[i], &outputs[i]
		if e.At != elapsed {
			elapsed, at = e.At, u.device.Epoch.Add(e.At)
		}
		o.Kind, o.System, o.USIM, o.At = Kind(e.Kind), e.System, int(e.Slot), at
		o.PDU, o.Message = e.PDU, e.Message
		o.from, o.to, o.service, o.tai, o.length = e.From, e.To, e.Service, e.TAI, e.Length
		o.cell, o.clause, o.text, o.detail = e.Cell, e.Clause, e.Text, e.Detail
	}
	return outputs
}

// Cell returns the name of the serving cell, or "" if there is none.
func (o Output) Cell() string {
	if o.cell == nil {
		return ""
	}
	return o.cell.Name
}

// Setup returns what a Connect tells the base station.
func (o Output) Setup() radio.Setup {
	if setup, ok := o.detail.(*radio.Setup); ok {
		return *setup
	}
	return radio.Setup{}
}

// Capability returns the radio capability that the UE sends.
func (o Output) Capability() radio.Capability {
	if capability, ok := o.detail.(*radio.Capability); ok {
		return *capability
	}
	return radio.Capability{}
}

// Camp returns the new tracking area and the service that the UE has there.
func (o Output) Camp() (nas.TAI, selection.Service) { return o.tai, o.service }

// States returns the specification's names of the old and the new state.
func (o Output) States() (from, to string) {
	if o.Kind != StateChange {
		return "", ""
	}
	chart := kinds[o.System].Chart
	return chart.Name(o.from), chart.Name(o.to)
}

// Timer returns the timer's name and, for a TimerStart, its value.
func (o Output) Timer() (name string, value time.Duration) {
	if o.Kind != TimerStart && o.Kind != TimerStop && o.Kind != TimerExpiry {
		return "", 0
	}
	return o.text, o.length
}

// Decision returns the reason in words, and the clause that gives it, such as
// "TS 24.301 5.5.1.2.2".
func (o Output) Decision() (reason, clause string) {
	if o.Kind != Decision {
		return "", ""
	}
	if args, ok := o.detail.([]any); ok {
		return fmt.Sprintf(o.text, args...), string(o.clause)
	}
	return o.text, string(o.clause)
}

// String describes the output in one line, without its time and USIM.
func (o Output) String() string {
	switch o.Kind {
	case Uplink:
		return fmt.Sprintf("--> %v", o.Message)
	case Received:
		return fmt.Sprintf("<-- %v", o.Message)
	case Connect:
		return fmt.Sprintf("connect on cell %s for %s", o.Cell(), o.Setup().Cause)
	case Disconnect:
		return "disconnect"
	case Capability:
		return "send the radio capability"
	case Camp:
		if o.cell == nil {
			return "no cell"
		}
		return fmt.Sprintf("camp on cell %s (%s, %s), %s service", o.cell.Name, o.cell.RAT, o.tai, o.service)
	case StateChange:
		from, to := o.States()
		return from + " -> " + to
	case TimerStart:
		return fmt.Sprintf("start %s for %s", o.text, words.FormatDuration(o.length))
	case TimerStop:
		return "stop " + o.text
	case TimerExpiry:
		return o.text + " expires"
	default:
		reason, clause := o.Decision()
		return reason + " [" + clause + "]"
	}
}
