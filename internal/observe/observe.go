// Package observe turns the run of a scenario into a timeline, a trace or a capture.
package observe

import (
	"cmp"
	"io"
	"slices"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/trace"
	"github.com/uesim/uesim/ue"
)

// Timeline returns an observer that describes each step, input and output.
func Timeline(add func(transcript.Entry)) scenario.Observer {
	var running string
	return scenario.Observer{
		Line: func(at time.Duration, line scenario.Line) {
			if running = line.Text; line.StartsStep {
				add(transcript.Entry{At: at, Kind: transcript.Step, Text: line.String()})
			}
		},
		Record: func(r *sim.Record) {
			switch {
			case r.Downlink != nil:
				add(transcript.Entry{At: r.At, USIM: r.USIM, Kind: transcript.Downlink, Text: downlinkLine(r.Downlink.Plain, running)})
			case r.Input != nil:
				if e, ok := transcript.OfInput(r.At, r.Input); ok {
					add(e)
				}
			case r.Output != nil && r.Output.Kind != ue.Received:
				add(transcript.OfOutput(r.Output, transcript.Epoch))
			}
		},
	}
}

// Section returns a run's part of a report.
func Section(result *scenario.Result, timeline report.Timeline) report.Section {
	s := result.Scenario
	section := report.Section{ID: s.ID, Title: s.Title, Omits: s.Omits, Elapsed: result.Elapsed, Timeline: timeline}
	for _, purpose := range result.Purposes {
		section.Verdicts = append(section.Verdicts, report.Verdict{Text: purpose.String(), Outcome: purpose.Verdict.String()})
	}
	if f := result.Failure; f != nil {
		section.Failure = f.Error()
		section.Timeline.Fail(f.At, f.Line.String()+": "+f.Problem)
	}
	return section
}

// Tracer writes the trace of one run.
type Tracer struct {
	To   io.Writer
	Name string

	writer *trace.Writer
	err    error
	// at, event and outputs are the call of the UE that is not written yet.
	at      time.Duration
	event   ue.Event
	outputs []ue.Output
}

// Observer returns the observer to run the scenario with.
func (t *Tracer) Observer() scenario.Observer {
	return scenario.Observer{
		Device: func(config ue.Config) {
			config.Clock = clock.NewMock()
			t.writer, t.err = trace.NewWriter(t.To, t.Name, config)
		},
		Record: func(r *sim.Record) {
			if r.Input != nil || r.At != t.at {
				t.flush()
				t.at, t.event = r.At, r.Input
			}
			if cells, ok := r.Input.(ue.Cells); ok {
				t.event = ue.Cells{Cells: slices.Clone(cells.Cells)} // the bench changes its own
			}
			if r.Output != nil {
				t.outputs = append(t.outputs, *r.Output)
			}
		},
	}
}

func (t *Tracer) flush() {
	if t.writer != nil {
		t.writer.Record(transcript.Epoch.Add(t.at), t.event, t.outputs)
	}
	t.event, t.outputs = nil, t.outputs[:0]
}

// Close ends the trace at the time that the run has reached.
func (t *Tracer) Close(elapsed time.Duration) error {
	if t.writer == nil {
		return t.err
	}
	t.flush()
	t.at = elapsed
	t.flush()
	return t.writer.Close()
}

// Recorder writes the messages of one run into a capture, as the network saw them.
type Recorder struct {
	To *capture.Writer
	// Start is the time at which the run begins in the capture, and FirstUE the
	// number of its UE there.
	Start   time.Time
	FirstUE int
	// Err is the first error in writing.
	Err error

	restarted bool
}

// Observer returns the observer to run the scenario with.
func (c *Recorder) Observer() scenario.Observer {
	return scenario.Observer{Record: func(r *sim.Record) {
		record := capture.Record{Time: c.Start.Add(r.At), UE: c.FirstUE*ue.MaxUSIMs + r.USIM, TAI: r.TAI, System: r.System}
		switch {
		case r.Downlink != nil:
			record.Direction, record.PDU, record.Plain = nas.Downlink, r.Downlink.PDU, r.Downlink.Plain
		case r.Uplink != nil:
			record.Time, record.Initial, record.PDU = c.Start.Add(r.Uplink.At), r.Uplink.Initial, r.Uplink.PDU
			record.Plain, _ = r.Uplink.Message.Append(nil) // with its container deciphered; it was encoded before
			record.Restarted, c.restarted = c.restarted, false
		default:
			c.restarted = c.restarted || restarts(r.Input)
			return
		}
		c.Err = cmp.Or(c.Err, c.To.Write(record))
	}}
}

// restarts reports whether an event lifts the bans that a network has put on the UE.
func restarts(event ue.Event) bool {
	switch e := event.(type) {
	case ue.SwitchOn, ue.InsertUSIM:
		return true
	case ue.Request:
		_, selects := e.What.(request.PLMN)
		return selects
	}
	return false
}
