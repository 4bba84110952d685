package sim

import (
	"cmp"
	"fmt"
	"time"
)

// epoch is the time at which every bench starts, as for clock.Mock.
var epoch = time.Unix(0, 0).UTC()

// maxTime leaves room for every timer within what a time.Duration holds.
const maxTime = 200 * 365 * 24 * time.Hour

// Wait lets time pass. The network stays silent, and what the UEs send is queued.
func (b *Bench) Wait(d time.Duration) error {
	_, err := b.run(d, func() (bool, error) { return false, nil })
	return err
}

// run lets at most d pass. It calls done now and after each deadline, and
// stops there if that returns true.
func (b *Bench) run(d time.Duration, done func() (bool, error)) (bool, error) {
	if d < 0 {
		return false, fmt.Errorf("%v cannot pass: time runs forwards", d)
	}
	if d > maxTime-b.Now() {
		return false, fmt.Errorf("%w: a bench runs for 200 years at most", ErrLimit)
	}
	start := b.Now()
	stopped, err := b.runTo(start+d, done)
	// Nothing is due, but a UE's status is to show what is left of its timers now.
	for i := 0; i < len(b.phones) && b.Now() > start; i++ {
		err = cmp.Or(err, b.phones[i].tick())
	}
	return stopped, err
}

func (b *Bench) runTo(end time.Duration, done func() (bool, error)) (bool, error) {
	for {
		if stop, err := done(); stop || err != nil {
			return stop, err
		}
		at, due := b.nextDeadline()
		if !due || at > end {
			b.clock.Elapsed = end
			return false, nil
		}
		if err := b.fire(at); err != nil {
			return false, err
		}
	}
}

func (b *Bench) nextDeadline() (next time.Duration, found bool) {
	for _, p := range b.phones {
		if at, ok := p.deadline(); ok && (!found || at < next) {
			next, found = at, true
		}
	}
	return next, found
}

// fire moves to a deadline and lets each UE do what has fallen due.
func (b *Bench) fire(at time.Duration) error {
	b.clock.Elapsed = max(at, b.Now())
	for _, p := range b.phones {
		if due, ok := p.deadline(); ok && due <= at {
			if err := p.tick(); err != nil {
				return err
			}
		}
	}
	return nil
}
