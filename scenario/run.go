package scenario

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/storage"
	"github.com/uesim/uesim/ue"
)

// Options say how a scenario is run. The zero value is the usual way.
type Options struct {
	// Seed drives every random choice of the UE and the network.
	Seed uint64
	// IMSIShift is added to the MSIN of each USIM, to play another subscriber.
	IMSIShift uint64
	// Store is the UE's non-volatile memory. Nil is a new one in memory.
	Store *storage.Store
	// Logger gets the UE's log. Nil logs nothing.
	Logger    *zap.Logger
	Observers []Observer
}

// Observer follows a run. Any of its functions may be nil.
type Observer struct {
	// Line is called before a line runs, with the simulated time.
	Line func(at time.Duration, line Line)
	// Device is called once, at time zero, before the UE is made from config.
	Device func(config ue.Config)
	// Record is called for each input and output of the UE.
	Record func(*sim.Record)
}

// Run runs the scenario up to its first failed check. An error means that the
// run could not go on, because it met a limit or the store could not be written.
func (s *Scenario) Run(options Options) (*Result, error) {
	r, err := newRunner(s, options)
	if err != nil {
		return nil, err
	}
	for i := range s.program {
		if err := r.run(&s.program[i]); err != nil {
			return r.stopped(i, err)
		}
	}
	if err := r.finish(); err != nil {
		return r.stopped(len(s.program)-1, err)
	}
	return r.result(len(s.program), nil), nil
}

// runner is one run.
type runner struct {
	scenario *Scenario
	options  Options
	bench    *sim.Bench
	// ue is the addressed slot. It is nil until a line needs it.
	ue   *sim.UE
	slot int

	decisions transcript.Decisions
}

func newRunner(s *Scenario, options Options) (r *runner, err error) {
	r = &runner{scenario: s, options: options}
	r.bench, err = sim.New(sim.Config{Seed: options.Seed, Observer: r.record})
	return r, err
}

func (r *runner) record(record *sim.Record) {
	if record.Output != nil {
		r.decisions.Add(record.Output)
	}
	for _, o := range r.options.Observers {
		if o.Record != nil {
			o.Record(record)
		}
	}
}

// run runs a line. The error is a *Failure unless the run cannot go on at all.
func (r *runner) run(in *instruction) error {
	for _, o := range r.options.Observers {
		if o.Line != nil {
			o.Line(r.bench.Now(), in.Line)
		}
	}
	var err error
	if in.phone != nil {
		err = r.addUE(in.phone)
	}
	if r.slot = in.slot; r.ue != nil {
		r.ue = r.ue.Slot(in.slot)
	}
	if in.act != nil && err == nil {
		err = in.act(r)
	}
	return r.blame(in.Line, err)
}

func (r *runner) addUE(p *phone) (err error) {
	config := ue.Config{
		Settings: p.settings, USIMs: make([]device.USIM, len(p.slots)),
		Seed: r.options.Seed, Store: r.options.Store, Logger: r.options.Logger,
	}
	for i := range p.slots {
		config.USIMs[i] = r.personalise(p.slots[i].first)
	}
	for _, o := range r.options.Observers {
		if o.Device != nil {
			o.Device(config)
		}
	}
	if r.ue, err = r.bench.AddUE(config); err != nil {
		return err
	}
	for i := 0; i < len(p.slots) && err == nil; i++ {
		if offset := p.slots[i].imsiOffset; offset.Present {
			err = r.ue.Slot(i).Request(laterOffset(offset))
		}
	}
	return err
}

func (r *runner) personalise(card device.USIM) device.USIM {
	if r.options.IMSIShift != 0 {
		full := card.WithDefaults()
		card.IMSI = full.IMSI.WithOffset(full.MNCDigits, r.options.IMSIShift)
	}
	return card
}

// untaken returns the first slot that has a message waiting, with that message.
func (r *runner) untaken() (slot int, up *sim.Uplink) {
	for ; r.ue != nil && r.ue.Slot(slot) != nil; slot++ {
		if pending := r.ue.Slot(slot).Pending(); len(pending) > 0 {
			return slot, &pending[0]
		}
	}
	return 0, nil
}

// finish fails a scenario that ends with a message that no line took.
func (r *runner) finish() error {
	slot, up := r.untaken()
	if up == nil {
		return nil
	}
	r.slot, r.ue = slot, r.ue.Slot(slot)
	last := r.scenario.program[len(r.scenario.program)-1]
	return r.blame(last.Line, unexpected("the scenario ends with a message that no line took", "no more messages", up))
}

// blame turns what went wrong in a line into a *Failure, or into the error that
// ends the run.
func (r *runner) blame(line Line, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, sim.ErrLimit) || errors.Is(err, storage.ErrWrite) {
		return fmt.Errorf("%s:%d: %w", r.scenario.File, line.Number, err)
	}
	f, ok := errors.AsType[*Failure](err)
	if !ok {
		f = &Failure{Problem: err.Error()}
	}
	f.File, f.Line, f.At, f.Decisions = r.scenario.File, line, r.bench.Now(), r.decisions.Last()
	if r.ue != nil {
		f.Status = r.ue.Status()
	}
	return f
}

// stopped ends a run at the line with an index.
func (r *runner) stopped(index int, err error) (*Result, error) {
	if f, ok := errors.AsType[*Failure](err); ok {
		return r.result(index, f), nil
	}
	return nil, err
}

// result gives the verdicts after a number of lines have passed.
func (r *runner) result(passed int, f *Failure) *Result {
	purposes := slices.Clone(r.scenario.purposes)
	for i := range purposes {
		switch tp := &purposes[i]; {
		case f != nil && slices.Contains(f.Line.Purposes, tp.Number):
			tp.Verdict = Fail
		case tp.last < passed:
			tp.Verdict = Pass
		}
	}
	return &Result{Scenario: r.scenario, Purposes: purposes, Failure: f, Elapsed: r.bench.Now()}
}
