package properties

import (
	"slices"
	"strings"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/trace"
)

// checkRecovery is the property that a UE which is switched off and on registers
// with a good network. It may wait for a back-off that outlasts the switch-off.
func (r *run) checkRecovery() {
	r.source.Seed(r.seed, 0)
	r.switchOff()
	for slot := range r.watches {
		r.use(slot)
		r.takeAll()
		if r.removed {
			r.changeCard()
		}
	}
	old := r.phone.Device().Settings()
	settings := old
	settings.RATs, settings.Selection = nil, device.Selection{}
	r.do(func() error { return r.phone.Configure(settings) }, "ue no-voice=no %v", changes{old, settings})

	good := pick(r, cells[:2]...)
	if now, _ := r.bench.Cell(good.Name); now.BarredAccess != nil {
		good.Level = now.Level
		r.broadcast(good)
	}
	levels := make([]radio.Level, len(cells))
	levels[good.RAT] = -85
	r.power(levels)
	r.do(r.phone.SwitchOn, "switch on")

	// A hostile network may have spoiled its own keys, which costs five attempts.
	const patience = 24
	for range patience {
		if r.proceed(); !slices.ContainsFunc(r.watches, (*watch).unregistered) {
			return
		}
		next, running := r.phone.Device().Deadline()
		if running {
			d := next.Sub(transcript.Epoch) - r.bench.Now()
			r.do(func() error { return r.bench.Wait(d) }, "wait %v", d)
		}
	}
	r.fail("the UE does not register with a good network")
}

func (w *watch) unregistered() bool {
	served := strings.HasSuffix(w.status.State(), "-REGISTERED.NORMAL-SERVICE") || w.status.Asleep
	return !served || w.status.Emergency
}

// checkReplay is the property that a run's trace gives the same run again.
func (r *run) checkReplay() {
	r.must(r.tracer.Close(r.bench.Now()))
	result, err := trace.Replay(&r.trace, nil)
	switch r.must(err); {
	case result.Divergence != nil:
		r.fail("the replay diverges: %v", result.Divergence)
	case result.Compared != r.visible:
		r.fail("the replay has compared %d outputs of %d", result.Compared, r.visible)
	}
}
