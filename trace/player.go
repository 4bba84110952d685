package trace

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/ue"
)

// player drives the UE of one trace.
type player struct {
	ue    *ue.UE
	clock timer.Clock
	// emit gets each call of the UE: the event, or nil for a timer, and its outputs.
	emit func(ue.Event, []ue.Output)
}

func newPlayer(h *header, emit func(ue.Event, []ue.Output)) (p *player, err error) {
	p = &player{clock: timer.Clock{Start: h.start}, emit: emit}
	h.config.Clock = &p.clock
	p.ue, err = ue.New(h.config)
	return p, err
}

// timeOf returns the time of a line.
func (p *player) timeOf(at nas.Opt[time.Duration]) (time.Duration, error) {
	if at.Present && at.Value < p.clock.Elapsed {
		return 0, fmt.Errorf(`"t" goes back from %s to %s`, appendSeconds(nil, p.clock.Elapsed), appendSeconds(nil, at.Value))
	}
	return at.Or(p.clock.Elapsed), nil
}

// advance lets the timers run out up to a time, or until stop says so.
func (p *player) advance(to time.Duration, stop func() bool) error {
	for fired := 0; !stop(); fired++ {
		next, running := p.ue.Deadline()
		if !running || next.Sub(p.clock.Start) > to {
			p.clock.Elapsed = to
			break
		}
		if fired == maxQuiet {
			return fmt.Errorf("more timers run out before this line than the limit of %d", maxQuiet)
		}
		p.clock.Elapsed = next.Sub(p.clock.Start)
		outputs, err := p.ue.Advance()
		if p.emit(nil, outputs); err != nil {
			return err
		}
	}
	return nil
}

// handle gives the UE an event. Nil is a wait.
func (p *player) handle(event ue.Event) error {
	if event == nil {
		return nil
	}
	outputs, err := p.ue.Handle(event)
	if err == nil || len(outputs) > 0 {
		p.emit(event, outputs)
	}
	return err
}
