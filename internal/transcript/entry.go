package transcript

import (
	"fmt"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// Kind sorts the entries of a timeline. It is also their style in a report.
type Kind string

// The kinds.
const (
	Step     Kind = "step"
	Stimulus Kind = "stimulus"
	Uplink   Kind = "uplink"
	Downlink Kind = "downlink"
	Change   Kind = "state"
	Timer    Kind = "timer"
	Reason   Kind = "decision"
	Radio    Kind = "radio"
	Finding  Kind = "finding"
)

// Entry is one line of a timeline.
type Entry struct {
	At   time.Duration
	USIM int
	Kind Kind
	Text string
	// Frame is the frame of a capture that it comes from, or 0.
	Frame int
	// System and State are set for a Change.
	System nas.System
	State  string
	// Cells is set where the cell levels change.
	Cells []radio.Cell
}

// String returns the entry as a line of a transcript.
func (e Entry) String() string {
	text := e.Text
	switch e.Kind {
	case Step, Stimulus, Uplink, Downlink, Finding:
	default:
		text = "    " + text
	}
	if e.USIM > 0 {
		text = fmt.Sprintf("[USIM %d] %s", e.USIM+1, text)
	}
	if e.Frame > 0 {
		text = fmt.Sprintf("#%-5d %s", e.Frame, text)
	}
	return Clock(e.At) + "  " + text
}

// OfOutput returns the entry for an output of a UE that started at start.
func OfOutput(o *ue.Output, start time.Time) Entry {
	e := Entry{At: o.At.Sub(start), USIM: o.USIM, Kind: Radio, System: o.System}
	switch o.Kind {
	case ue.Uplink:
		e.Kind, e.Text = Uplink, Message(nas.Uplink, o.Message)
		return e
	case ue.Received:
		e.Kind, e.Text = Downlink, Message(nas.Downlink, o.Message)
		return e
	case ue.StateChange:
		e.Kind = Change
		_, e.State = o.States()
	case ue.TimerStart, ue.TimerStop, ue.TimerExpiry:
		e.Kind = Timer
	case ue.Decision:
		e.Kind = Reason
	}
	e.Text = o.String()
	return e
}

// OfInput returns the entry for an event. A downlink message has none, because
// only the UE or its network can read it.
func OfInput(at time.Duration, event ue.Event) (Entry, bool) {
	e := Entry{At: at, Kind: Stimulus}
	switch event := event.(type) {
	case ue.SwitchOn:
		e.Text = "switch on"
	case ue.SwitchOff:
		e.Text = line("switch off", event)
	case ue.Cells:
		e.Text, e.Cells = "power", append([]radio.Cell{}, event.Cells...)
		for _, cell := range event.Cells {
			e.Text += " " + cell.Name + "=" + Level(cell.Level)
		}
	case ue.Page:
		e.Text = line("page", event)
	case ue.Release:
		e.USIM, e.Text = event.USIM, line("release", event.Release)
	case ue.Handover:
		e.USIM, e.Text = event.USIM, "handover "+event.Cell
	case ue.Bearers:
		e.USIM, e.Text = event.USIM, "bearers"
	case ue.CapabilityEnquiry:
		e.USIM, e.Kind, e.Text = event.USIM, Radio, "the base station asks for the radio capability"
	case ue.Request:
		e.USIM, e.Text = event.USIM, line("request "+event.What.Name(), event.What)
	case ue.Configure:
		e.Text = line("ue", event)
	case ue.RemoveUSIM:
		e.USIM, e.Text = event.USIM, "remove usim"
	case ue.InsertUSIM:
		e.USIM, e.Text = event.USIM, "insert usim # IMSI "+event.Card.WithDefaults().IMSI.String()
	default:
		return e, false
	}
	return e, true
}

// Level returns a cell's level as a scenario writes it.
func Level(level radio.Level) string {
	if level == radio.Off {
		return "off"
	}
	return fmt.Sprint(int(level))
}

func line(verb string, keys any) string {
	all := []string{verb}
	for _, pair := range kv.Pairs(keys) {
		all = append(all, pair.Key+"="+words.Quote(pair.Value))
	}
	return strings.Join(all, " ")
}
