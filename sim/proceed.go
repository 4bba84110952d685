package sim

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
)

// Proceed lets the network answer every UE by itself until nothing is left to
// do now, and then release the connections. No time passes.
func (b *Bench) Proceed() error {
	_, err := b.serve(nil, "")
	return err
}

// ProceedFor is Proceed, again and again while d passes.
func (b *Bench) ProceedFor(d time.Duration) error {
	_, err := b.run(d, func() (bool, error) { return false, b.Proceed() })
	return err
}

// ProceedUntil is [Bench.Proceed], but stops just before a message is sent to
// this UE or taken from it. The name is that of [nas.Message], and may be of a
// session management message that another carries.
func (u *UE) ProceedUntil(name string) error {
	reached, err := u.bench().serve(u, name)
	if err == nil && !reached {
		return fmt.Errorf("%w, and no %s came", ErrNotReached, name)
	}
	return err
}

// serve gives each UE one step in turn, so that none waits for another's
// whole procedure. It reports whether it stopped at the watched UE's message.
func (b *Bench) serve(watched *UE, name string) (bool, error) {
	for range maxStepsAtOnce + b.backlog() {
		progress, err := b.round(watched, name)
		if progress == network.Halted || err != nil {
			return err == nil, err
		}
		if progress == network.Moved {
			continue
		}
		if released, err := b.releaseAll(); !released || err != nil {
			return false, err
		}
	}
	return false, ErrRunaway
}

// backlog is the length of the longest queue.
func (b *Bench) backlog() (longest int) {
	for u := range b.ues {
		longest = max(longest, len(u.queue))
	}
	return longest
}

func (b *Bench) round(watched *UE, name string) (network.Progress, error) {
	overall := network.Idle
	for u := range b.ues {
		stop := ""
		if u == watched {
			stop = name
		}
		progress, err := u.step(stop)
		if progress == network.Halted || err != nil {
			return progress, err
		}
		overall = max(overall, progress)
	}
	return overall, nil
}

// step takes one queued message or, once all are in, has the network send one.
func (u *UE) step(stop string) (network.Progress, error) {
	if len(u.queue) > 0 {
		if stop != "" && network.Holds(u.queue[0].Message, stop) {
			return network.Halted, nil
		}
		_, err := u.take()
		return network.Moved, err
	}
	if !u.served.alive() {
		return network.Idle, nil
	}
	return u.served.subscriber.Answer(stop)
}

func (b *Bench) releaseAll() (released bool, err error) {
	for u := range b.ues {
		if !u.open.alive() || len(u.queue) > 0 {
			continue
		}
		if err := u.Release(radio.Release{}); err != nil {
			return false, err
		}
		released = true
	}
	return released, nil
}

// ues yields every USIM slot of every device.
func (b *Bench) ues(yield func(*UE) bool) {
	for _, p := range b.phones {
		for i := range p.slots {
			if !yield(&p.slots[i]) {
				return
			}
		}
	}
}
