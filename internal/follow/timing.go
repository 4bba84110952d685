package follow

import (
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/ue"
)

const (
	// patience is how long an answer may take. It is just short of the timers
	// after which a network asks again.
	patience = 5 * time.Second
	// absence is the silence after which a UE may have been switched off and on,
	// or have been in a network that the capture does not show.
	absence = 30 * time.Second
)

func (t *track) wasAway(m *message) bool { return m.restarted || t.now()-t.heard >= absence }

// mayRepeat reports whether the lower layers may have told the UE that its last
// message was lost (TS 24.301 5.5.3.2.6 i to k): at a handover, or out of a log's sight.
func (t *track) mayRepeat() bool { return t.log || t.moved }

// tolerance is how far off a UE's timer may be.
func tolerance(length time.Duration) time.Duration { return max(length/10, time.Second) }

// window is when the recorded UE's run of a timer may expire.
type window struct {
	name             string
	earliest, latest time.Duration
}

// The lower ends of the ranges from which a UE draws after an unprotected reject
// (TS 24.301 5.5.1.2.5, 5.3.7b).
const (
	shortestRandomT3346 = 15 * time.Minute
	shortestT3247       = 30 * time.Minute
)

func (d *model) startWindow(o *ue.Output) {
	name, length := o.Timer()
	start := o.At.Sub(d.start)
	w := window{name, choose(d.unsure, min(d.heard, start), start), start + length + tolerance(length)}
	if name == mm.T3247.Name {
		length = shortestT3247
	}
	if detaching := name == mm.T3421.Name || name == mm.T3521.Name; !d.log || !d.unsure || isPeriodic(name) || detaching {
		// Of the other timers, a log does not show what has stopped them.
		w.earliest += length - tolerance(length)
	}
	if old := d.window(name); old != nil {
		*old = w
	} else {
		d.windows = append(d.windows, w)
	}
}

func (d *model) window(name string) *window {
	if i := slices.IndexFunc(d.windows, func(w window) bool { return w.name == name }); i >= 0 {
		return &d.windows[i]
	}
	return nil
}

// hasten lets those of some timers expire that may have run out in the recorded UE.
func (d *model) hasten(which func(timer.Key) bool) {
	for d.model == d && d.started == nil {
		var ripe *timer.Key
		for e := range d.nas.Queue.All() {
			if w := d.window(e.Timer.Name); w != nil && w.earliest <= d.now() && which(e.Key) {
				ripe, w.earliest = new(e.Key), w.latest
				break
			}
		}
		if ripe == nil {
			return
		}
		d.unsure = true
		d.steer(func(n *mm.Context) { n.Expire(*ripe) })
		d.unsure = false
	}
}

func isPeriodic(name string) bool { return name == mm.T3412.Name || name == mm.T3512.Name }

// holdsBack reports whether a timer keeps a UE from starting a procedure.
func holdsBack(k timer.Key) bool {
	switch k.Timer {
	case mm.T3410, mm.T3411, mm.T3402, mm.T3430, mm.T3417, mm.T3421, mm.T3325,
		mm.T3510, mm.T3511, mm.T3502, mm.T3517, mm.T3521, mm.T3525, mm.T3346, mm.T3247:
		return true
	}
	return false
}

// periodicOverdue reports whether the recorded UE's periodic timer must have expired.
func (d *model) periodicOverdue() bool {
	w := d.window([...]*timer.Timer{mm.T3412, mm.T3512}[d.nas.RegisteredIn].Name)
	return w != nil && d.now() > w.latest
}
