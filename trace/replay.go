package trace

import (
	"bytes"
	"errors"
	"io"
	"time"

	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/ue"
)

// Step is one call of the UE in a replay. It is valid only while the observer runs.
type Step struct {
	// Trace counts the traces of the file from 0, and Name is that of its header.
	Trace int
	Name  string
	// Start is the time at which the trace starts, and At the time since.
	Start time.Time
	At    time.Duration
	// Input is nil when a timer runs out.
	Input   ue.Event
	Outputs []ue.Output
	// Recorded is false as long as the trace has shown nothing but inputs.
	Recorded bool
}

// Result is the outcome of a replay.
type Result struct {
	// Inputs counts those that were given, and Compared the outputs that agreed.
	Inputs, Compared int
	// Elapsed is the simulated time of all traces in the file.
	Elapsed time.Duration
	// CutOff is the number of a last line that is incomplete, or 0.
	CutOff int
	// Divergence is the first difference, at which the replay has stopped, or nil.
	Divergence *Divergence
}

// Replay gives the inputs of a trace to a new UE with no network, and compares
// what a network would see of its outputs with those in the trace, if it has any.
// It streams, in constant memory. The observer may be nil. A fault in the trace
// is a [LineError].
func Replay(r io.Reader, observer func(*Step)) (*Result, error) {
	run := replay{lines: newReader(r), observer: observer, step: Step{Trace: -1}}
	// Each line is played once the next is known, which tells Step.Recorded.
	current, next := new(entry), new(entry)
	more, err := run.read(current)
	for more && err == nil && run.Divergence == nil {
		more, err = run.read(next)
		if err := run.play(current, more && next.role >= outputLine); err != nil {
			return nil, &LineError{current.line, err}
		}
		current, next = next, current
	}
	switch {
	case run.Divergence != nil:
	case err != nil:
		return nil, err
	case run.player == nil && run.CutOff == 0:
		return nil, &LineError{1, errors.New("the trace is empty")}
	case run.CutOff == 0:
		run.judgeExtra(run.lines.Line())
	}
	if run.player != nil {
		run.Elapsed += run.player.clock.Elapsed
	}
	return &run.Result, nil
}

type replay struct {
	Result
	lines    *reader
	observer func(*Step)
	player   *player
	step     Step

	// waiting are the visible outputs that no line has been compared with yet.
	waiting   []ue.Output
	decisions transcript.Decisions
	// comparing says that the trace has outputs. Until it is known to, unmatched
	// keeps the first that it lacks.
	comparing bool
	unmatched *Divergence
}

func (r *replay) read(e *entry) (ok bool, err error) {
	if !r.lines.next() {
		if err := r.lines.Err(); err != nil {
			return false, r.lines.fault(err)
		}
		return false, nil
	}
	err = r.lines.parse(e)
	e.line = r.lines.Line()
	if err == nil {
		return true, nil
	}
	if _, broken := errors.AsType[syntaxError](err); broken && !r.lines.Ended() && bytes.HasPrefix(bytes.TrimSpace(r.lines.Bytes()), []byte("{")) {
		r.CutOff = e.line
		return false, nil
	}
	return false, r.lines.fault(err)
}

func (r *replay) play(e *entry, recorded bool) error {
	if e.role == noteLine {
		return nil
	}
	if e.role == headerLine {
		if r.judgeExtra(e.line); r.Divergence != nil {
			return nil
		}
		return r.begin(e.header)
	}
	if r.player == nil {
		if err := r.begin(defaultHeader()); err != nil {
			return err
		}
	}
	at, err := r.player.timeOf(e.at)
	if err != nil {
		return err
	}
	r.step.Recorded = r.step.Recorded || recorded
	if e.role == outputLine {
		e.output.at = at
		return r.compare(e)
	}
	err = r.player.advance(at, func() bool {
		r.judgeExtra(e.line)
		return r.Divergence != nil
	})
	if err != nil || r.Divergence != nil {
		return err
	}
	if e.event != nil {
		r.Inputs++
	}
	return r.player.handle(e.event)
}

func (r *replay) begin(h *header) (err error) {
	if r.player != nil {
		r.Elapsed += r.player.clock.Elapsed
	}
	r.step = Step{Trace: r.step.Trace + 1, Name: h.name, Start: h.start}
	r.comparing, r.unmatched, r.decisions = false, nil, transcript.Decisions{}
	r.player, err = newPlayer(h, r.take)
	return err
}

func (r *replay) take(event ue.Event, outputs []ue.Output) {
	for i := range outputs {
		if r.decisions.Add(&outputs[i]); isVisible(outputs[i].Kind) {
			r.waiting = append(r.waiting, outputs[i])
		}
	}
	if r.observer != nil {
		r.step.At, r.step.Input, r.step.Outputs = r.player.clock.Elapsed, event, outputs
		r.observer(&r.step)
	}
}

// judgeExtra deals with outputs that the trace lacks before a line.
func (r *replay) judgeExtra(line int) {
	switch {
	case len(r.waiting) == 0:
	case r.comparing:
		r.Divergence = r.diverge(line, nil, &r.waiting[0])
	case r.unmatched == nil:
		r.unmatched = r.diverge(line, nil, &r.waiting[0])
	}
	r.waiting = r.waiting[:0]
}

func (r *replay) compare(e *entry) error {
	if r.comparing, r.step.Recorded = true, true; r.unmatched != nil {
		r.Divergence = r.unmatched
		return nil
	}
	if err := r.player.advance(e.output.at, func() bool { return len(r.waiting) > 0 }); err != nil {
		return err
	}
	if len(r.waiting) == 0 {
		_, err := r.player.ue.Advance() // nothing is due, but the timers that it shows have run on
		r.Divergence = r.diverge(e.line, &e.output, nil)
		return err
	}
	if actual := outputOf(&r.waiting[0], r.step.Start); !actual.equal(&e.output) {
		r.Divergence = r.diverge(e.line, &e.output, &r.waiting[0])
		return nil
	}
	r.Compared++
	r.waiting = r.waiting[:copy(r.waiting, r.waiting[1:])]
	return nil
}
