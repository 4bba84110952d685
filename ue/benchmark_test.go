package ue_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

func benchWith(tb testing.TB, rat radio.RAT, observer func(*sim.Record)) *sim.Bench {
	tb.Helper()
	cell := radio.Cell{Name: "A", RAT: rat, Level: rat.Serving(), PLMNs: []nas.PLMN{nas.MustPLMN("001-01")}, TACs: []nas.TAC{1}}
	bench, err := sim.New(sim.Config{Cells: []radio.Cell{cell}, Observer: observer})
	require.NoError(tb, err)
	phone, err := bench.AddUE(ue.Config{})
	require.NoError(tb, err)
	require.NoError(tb, phone.SwitchOn())
	require.NoError(tb, bench.Proceed())
	return bench
}

// recordRegistration returns what a UE gets from the first cell to the release.
func recordRegistration(tb testing.TB, rat radio.RAT) (events []ue.Event) {
	tb.Helper()
	benchWith(tb, rat, func(r *sim.Record) {
		if r.Input != nil {
			events = append(events, r.Input)
		}
	})
	return events
}

// upToAccept drops what follows the last downlink message.
func upToAccept(events []ue.Event) []ue.Event {
	for {
		if _, ok := events[len(events)-1].(ue.Downlink); ok {
			return events
		}
		events = events[:len(events)-1]
	}
}

func play(tb testing.TB, clock *timer.Clock, events []ue.Event) *ue.UE {
	u, err := ue.New(ue.Config{Clock: clock})
	for i := 0; i < len(events) && err == nil; i++ {
		_, err = u.Handle(events[i])
	}
	if err != nil {
		tb.Fatal(err)
	}
	return u
}

func benchmarkProcedure(b *testing.B, rat radio.RAT, registered string, work cryptography) {
	events, clock := upToAccept(recordRegistration(b, rat)), new(timer.Clock)
	require.Equal(b, registered, play(b, clock, events).Status(0).State())
	b.Run("ue", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			play(b, clock, events)
		}
	})
	b.Run("floor", work.benchmark)
}

// BenchmarkRegistration creates a UE, selects a cell and registers in 5GS, with
// the null scheme, 5G AKA and AES. The floor is its cryptography alone.
func BenchmarkRegistration(b *testing.B) {
	benchmarkProcedure(b, radio.NR, "5GMM-REGISTERED.NORMAL-SERVICE", cryptography{derivations: 6, macs: 4, ciphered: 3})
}

// BenchmarkAttach is the same in EPS, which derives three keys.
func BenchmarkAttach(b *testing.B) {
	benchmarkProcedure(b, radio.EUTRA, "EMM-REGISTERED.NORMAL-SERVICE", cryptography{derivations: 3, macs: 4, ciphered: 3})
}

// BenchmarkIdleUE reports the live heap of registered UEs in idle mode.
func BenchmarkIdleUE(b *testing.B) {
	const count = 100_000
	events, clock := recordRegistration(b, radio.NR), new(timer.Clock)
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	for b.Loop() {
		before, fleet := heap(), make([]*ue.UE, count)
		for i := range fleet {
			fleet[i] = play(b, clock, events)
		}
		b.ReportMetric(float64(heap()-before)/count, "B/UE")
		status := fleet[count-1].Status(0)
		require.True(b, status.Mode == ue.Idle && status.Running("T3512"))
		runtime.KeepAlive(fleet)
	}
}

// BenchmarkYear lets a simulated year pass: with periodic updates, and for a UE
// that has no cell and so nothing due.
func BenchmarkYear(b *testing.B) {
	const year = 365 * 24 * time.Hour
	b.Run("periodic", func(b *testing.B) {
		updates := 0
		for b.Loop() {
			bench := benchWith(b, radio.EUTRA, func(r *sim.Record) {
				if r.Uplink != nil && r.Uplink.Message.Name() == "tracking-area-update-request" {
					updates++
				}
			})
			require.NoError(b, bench.ProceedFor(year))
		}
		b.ReportMetric(float64(updates)/float64(b.N), "updates")
	})
	b.Run("nothing-due", func(b *testing.B) {
		for b.Loop() {
			clock := new(timer.Clock)
			u := play(b, clock, slices.Clip([]ue.Event{ue.SwitchOn{}}))
			clock.Elapsed = year
			if _, err := u.Advance(); err != nil {
				b.Fatal(err)
			}
		}
	})
}
