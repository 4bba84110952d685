package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// backOff says why T3346 runs (TS 24.301 5.3.9, TS 24.501 5.3.9).
type backOff struct {
	plmn nas.PLMN
	// lowPriority says that the refused request had the low priority indicator.
	lowPriority bool
}

// BackOff starts T3346 after cause #22 or an extended wait time. The value of a
// message without integrity protection is replaced by one from the default range.
func (s *System) BackOff(d time.Duration, protected, lowPriority bool) {
	clause := s.Cite("TS 24.301 5.3.9", "TS 24.501 5.3.9")
	if protected {
		s.Decide(clause, "the network is congested: back off")
	} else {
		s.Decide(clause, "the back-off time has no integrity protection: take a random one")
		d = s.RandomDuration(15*time.Minute, 30*time.Minute)
	}
	s.backOff = backOff{s.PLMN(), lowPriority}
	s.Start(T3346, d)
}

// BackingOff reports whether T3346 runs for the selected PLMN.
func (c *Context) BackingOff() bool {
	return c.Running(T3346) && c.Equivalent(c.PLMN(), c.backOff.plmn)
}

// backOffHolds reports whether T3346 keeps the UE from an access.
func (c *Context) backOffHolds(a Access) bool {
	dualPriority := c.backOff.lowPriority && !a.LowPriority && c.Settings.LowPriorityOverride
	return c.BackingOff() && !a.Emergency && !a.Paged && !a.Exempt && !c.HighPriority() && !dualPriority
}

func (c *Context) saveBackOff() {
	c.saveCongestion()
	if left, running := c.Remaining(T3346, 0); running {
		c.Equipment.T3346 = storage.BackOff{
			Remaining: left, PLMN: c.backOff.plmn, LowPriority: c.backOff.lowPriority, SwitchedOff: c.Epoch.Add(c.Now).UTC(),
		}
	}
}

// restoreBackOff restarts T3346 with what the time switched off has left of it.
// A clock that went back cannot tell that time, so then all of it is left.
func (c *Context) restoreBackOff() {
	c.restoreCongestion()
	saved := c.Equipment.T3346
	if saved.Remaining == 0 {
		return
	}
	c.Equipment.T3346 = storage.BackOff{}
	if left := saved.Remaining - max(0, c.Epoch.Add(c.Now).Sub(saved.SwitchedOff)); left > 0 {
		c.Decide(c.CiteServing("TS 24.301 5.3.9", "TS 24.501 5.3.9"), "T3346 was running at switch-off: go on with it")
		c.backOff = backOff{saved.PLMN, saved.LowPriority}
		c.Start(T3346, left)
	}
}
