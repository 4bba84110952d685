// Package transcript tells people what a UE did, in the same words wherever
// that is shown.
package transcript

import (
	"fmt"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/ue"
)

// Arrow returns the arrow that starts the line of a message.
func Arrow(dir nas.Direction) string {
	if dir == nas.Uplink {
		return words.Uplink
	}
	return words.Downlink
}

// Message returns a message as a scenario line.
func Message(dir nas.Direction, msg nas.Message) string {
	draft, err := codec.DraftOf(dir, msg)
	if err != nil {
		return fmt.Sprintf("%s %s # %v", Arrow(dir), msg.Name(), err)
	}
	return Arrow(dir) + " " + draft.String()
}

// Octets returns the octets of a message as a scenario line.
func Octets(dir nas.Direction, octets []byte) string {
	draft, err := codec.Split(dir, octets)
	if err != nil {
		return Raw(dir, octets) + " # " + err.Error()
	}
	return Arrow(dir) + " " + draft.String()
}

// Raw returns the line that sends some octets as they are.
func Raw(dir nas.Direction, octets []byte) string {
	return fmt.Sprintf("%s raw 0x%x", Arrow(dir), octets)
}

// Clock returns a simulated time as hours, minutes and seconds.
func Clock(at time.Duration) string {
	text := fmt.Sprintf("%02d:%02d:%02d", at/time.Hour, at%time.Hour/time.Minute, at%time.Minute/time.Second)
	if fraction := at % time.Second; fraction != 0 {
		text += fmt.Sprintf(".%03d", fraction/time.Millisecond)
	}
	return text
}

// State sums up where a UE stands.
func State(s *ue.Status) string {
	switch {
	case !s.On:
		return "switched off"
	case s.Cell == "":
		return s.State() + ", no cell"
	}
	return fmt.Sprintf("%s, %s on cell %s (%s)", s.State(), s.Mode, s.Cell, s.TAI)
}

// Timers lists the running timers with what is left of them.
func Timers(s *ue.Status) string {
	if len(s.Timers) == 0 {
		return "none"
	}
	all := make([]string, len(s.Timers))
	for i, t := range s.Timers {
		all[i] = t.Name + " " + words.FormatDuration(t.Left)
	}
	return strings.Join(all, ", ")
}

// Decision returns a decision with its time on a clock that started at start.
func Decision(o *ue.Output, start time.Time) string {
	return Clock(o.At.Sub(start)) + "  " + o.String()
}

// Epoch is when a bench starts.
var Epoch = time.Unix(0, 0)

// Decisions keeps a UE's latest decisions.
type Decisions struct {
	ring  [8]ue.Output
	count int
}

// Add keeps an output if it is a decision.
func (d *Decisions) Add(o *ue.Output) {
	if o.Kind == ue.Decision {
		d.ring[d.count%len(d.ring)] = *o
		d.count++
	}
}

// Last returns them, oldest first.
func (d *Decisions) Last() []ue.Output {
	var last []ue.Output
	for i := max(0, d.count-len(d.ring)); i < d.count; i++ {
		last = append(last, d.ring[i%len(d.ring)])
	}
	return last
}

// Rows builds the indented block that explains a failure.
type Rows struct{ strings.Builder }

// Add adds a row.
func (r *Rows) Add(label, text string) { fmt.Fprintf(r, "\n    %-10s %s", label, text) }

// Situation adds a UE's state, timers and last decisions.
func (r *Rows) Situation(at time.Duration, status *ue.Status, decisions []ue.Output, start time.Time) {
	r.Add("time", Clock(at))
	r.Add("state", State(status))
	r.Add("timers", Timers(status))
	label := "decisions"
	for i := range decisions {
		r.Add(label, Decision(&decisions[i], start))
		label = ""
	}
}
