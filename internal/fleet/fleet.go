// Package fleet runs one scenario for many UEs, and adds up their verdicts and
// their signalling.
//
// Each UE has a bench of its own, which is dropped when its run ends. All that
// is kept is a sum or a minimum, so the order of the runs does not matter.
package fleet

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

const (
	// MaxUEs is the number of values of the longest MSIN (TS 23.003 2.2).
	MaxUEs = 10_000_000_000
	// MaxSpread leaves room in a time.Duration for the longest run of a bench.
	MaxSpread = 3660 * 24 * time.Hour
)

// Fleet is a scenario and the UEs that play it. They are numbered from 0.
type Fleet struct {
	Scenario *scenario.Scenario
	// UEs is from 1 to MaxUEs.
	UEs uint64
	// Seed is that of UE 0.
	Seed uint64
	// Spread is the time over which the UEs start, from 0 to MaxSpread.
	Spread time.Duration

	// next is the first UE that has not been started.
	next atomic.Uint64
}

// Options returns those with which the scenario plays one UE.
func (f *Fleet) Options(index uint64) scenario.Options {
	return scenario.Options{Seed: f.Seed + index, IMSIShift: index}
}

// start returns the time at which a UE's scenario begins.
func (f *Fleet) start(index uint64) time.Duration {
	high, low := bits.Mul64(uint64(f.Spread), index)
	at, _ := bits.Div64(high, low, f.UEs)
	return time.Duration(at)
}

// CheckRoom reports a card whose MSIN cannot be another for each UE. It plays
// UE 0 to see the cards.
func (f *Fleet) CheckRoom() (err error) {
	check := func(card device.USIM) {
		card = card.WithDefaults()
		const mccDigits = 3
		room := uint64(1)
		for range card.IMSI.Len() - mccDigits - card.MNCDigits {
			room *= 10
		}
		if err == nil && f.UEs > room {
			err = fmt.Errorf("the MSIN of IMSI %v has room for %d UEs, not %d", card.IMSI, room, f.UEs)
		}
	}
	options := f.Options(0)
	options.Observers = []scenario.Observer{{
		Device: func(config ue.Config) {
			for _, card := range config.USIMs {
				check(card)
			}
		},
		Record: func(r *sim.Record) {
			if insert, ok := r.Input.(ue.InsertUSIM); ok {
				check(insert.Card)
			}
		},
	}}
	_, _ = f.Scenario.Run(options) // Fleet.Run reports how it ends
	return err
}

// Started returns the number of UEs that Run has started. It may be called
// while that runs.
func (f *Fleet) Started() uint64 { return min(f.next.Load(), f.UEs) }

// Error says that the run of a UE could not go on.
type Error struct {
	UE  uint64
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%v (UE %d)", e.Err, e.UE) }
func (e *Error) Unwrap() error { return e.Err }

// Run plays the UEs on all cores. Once ctx is done it starts no more, and the
// result is that of the first so many. An error is the *Error of the lowest UE.
func (f *Fleet) Run(ctx context.Context) (*Result, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	f.next.Store(0)
	cores := runtime.GOMAXPROCS(0)
	parts, errs := make([]*Result, cores), make([]*Error, cores)
	var workers sync.WaitGroup
	for i := range cores {
		workers.Go(func() {
			if parts[i], errs[i] = f.work(ctx); errs[i] != nil {
				stop()
			}
		})
	}
	workers.Wait()

	var first *Error
	for _, err := range errs {
		if err != nil && (first == nil || err.UE < first.UE) {
			first = err
		}
	}
	if first != nil {
		return nil, first
	}
	total := sum(parts)
	for i := 0; i < len(total.Failures) && ctx.Err() == nil; i++ {
		total.Failures[i].NeedsOwnIMSI = f.needsOwnIMSI(&total.Failures[i])
	}
	return total, nil
}

// work plays the next UE until none is left.
func (f *Fleet) work(ctx context.Context) (*Result, *Error) {
	var (
		part  Result
		start time.Duration
		place place
	)
	observers := []scenario.Observer{{Record: func(r *sim.Record) {
		if message, at, ok := messageOf(r); ok {
			part.Load.add(message, start+at, place)
			place.message++
		}
	}}}
	for ctx.Err() == nil {
		index := f.next.Add(1) - 1
		if index >= f.UEs {
			break
		}
		start, place.ue, place.message = f.start(index), index, 0
		options := f.Options(index)
		options.Observers = observers
		result, err := f.Scenario.Run(options)
		if err != nil {
			return nil, &Error{UE: index, Err: err}
		}
		part.add(index, result)
		part.Load.reach(start + result.Elapsed)
	}
	return &part, nil
}

// needsOwnIMSI plays the first UE of a failure again with the scenario's IMSI,
// and reports whether it then gets past the line.
func (f *Fleet) needsOwnIMSI(failure *Failure) bool {
	options := f.Options(failure.UEs[0])
	options.IMSIShift = 0
	result, err := f.Scenario.Run(options)
	return err == nil && (result.Failure == nil || result.Failure.Line.Number > failure.line())
}

// place says where a message stands among all those of a fleet.
type place struct{ ue, message uint64 }

func (p place) compare(q place) int {
	return cmp.Or(cmp.Compare(p.ue, q.ue), cmp.Compare(p.message, q.message))
}
