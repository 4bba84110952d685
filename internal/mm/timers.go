package mm

import (
	"time"

	"github.com/uesim/uesim/internal/timer"
)

// The timers that common code starts or stops (TS 24.301 10.2, TS 24.501 10.2).
// Each machine defines its others.
var (
	T3402 = timer.Define("T3402", timer.EPS)
	T3410 = timer.Define("T3410", timer.EPS)
	T3411 = timer.Define("T3411", timer.EPS)
	T3412 = timer.Define("T3412", timer.EPS)
	T3416 = timer.Define("T3416", timer.EPS)
	T3417 = timer.Define("T3417", timer.EPS)
	T3418 = timer.Define("T3418", timer.EPS)
	T3420 = timer.Define("T3420", timer.EPS)
	T3421 = timer.Define("T3421", timer.EPS)
	T3430 = timer.Define("T3430", timer.EPS)
	T3440 = timer.Define("T3440", timer.EPS)
	T3325 = timer.Define("T3325", timer.EPS)

	T3502 = timer.Define("T3502", timer.FiveGS)
	T3510 = timer.Define("T3510", timer.FiveGS)
	T3511 = timer.Define("T3511", timer.FiveGS)
	T3512 = timer.Define("T3512", timer.FiveGS)
	T3516 = timer.Define("T3516", timer.FiveGS)
	T3517 = timer.Define("T3517", timer.FiveGS)
	T3520 = timer.Define("T3520", timer.FiveGS)
	T3521 = timer.Define("T3521", timer.FiveGS)
	T3525 = timer.Define("T3525", timer.FiveGS)
	T3540 = timer.Define("T3540", timer.FiveGS)

	T3247 = timer.Define("T3247", timer.Common)
	T3324 = timer.Define("T3324", timer.Common)
	T3346 = timer.Define("T3346", timer.Common)
	// T302 is the wait after a rejected connection request (TS 36.331 7.3).
	T302 = timer.Define("T302", timer.Common)

	forbiddenTimer = timer.Define("forbidden-areas", timer.Common)
	cellBarTimer   = timer.Define("barred-cell", timer.Common)
)

// roles names a system's timers by what they do.
type roles struct {
	retry, longRetry, periodic, release, noService *timer.Timer
	// response keeps RAND and RES; macFailure and synchFailure wait for a new challenge.
	response, macFailure, synchFailure *timer.Timer
}

var rolesBySystem = [2]roles{
	{T3411, T3402, T3412, T3440, T3325, T3416, T3418, T3420},
	{T3511, T3502, T3512, T3540, T3525, T3516, T3520, T3520},
}

func (s *System) timers() *roles { return &rolesBySystem[s.ID] }

// procedureTimers guard the states that wait for the network, with their values.
var procedureTimers = [2][NumStates]struct {
	timer *timer.Timer
	value time.Duration
}{{
	RegisteredInitiated:     {T3410, 15 * time.Second},
	UpdateInitiated:         {T3430, 15 * time.Second},
	ServiceRequestInitiated: {T3417, 5 * time.Second},
	DeregisteredInitiated:   {T3421, 15 * time.Second},
	IMSIDetachInitiated:     {T3421, 15 * time.Second},
}, {
	RegisteredInitiated:     {T3510, 15 * time.Second},
	ServiceRequestInitiated: {T3517, 15 * time.Second},
	DeregisteredInitiated:   {T3521, 15 * time.Second},
}}

// StartGuard starts or restarts the timer of the procedure under way, if any.
func (s *System) StartGuard() {
	if guard := procedureTimers[s.ID][s.state]; guard.timer != nil {
		s.Start(guard.timer, guard.value)
	}
}

// StopGuard stops the timer of the procedure under way, if any.
func (s *System) StopGuard() {
	if guard := procedureTimers[s.ID][s.state]; guard.timer != nil {
		s.Stop(guard.timer)
	}
}

// Start starts or restarts a timer.
func (c *Context) Start(t *timer.Timer, d time.Duration) { c.StartInstance(t, 0, d) }

// Stop stops a timer and reports whether it was running.
func (c *Context) Stop(t *timer.Timer) bool { return c.StopInstance(t, 0) }

// Running reports whether a timer runs.
func (c *Context) Running(t *timer.Timer) bool {
	_, running := c.Remaining(t, 0)
	return running
}

// StartInstance is Start for a timer that has a run for each transaction or session.
func (c *Context) StartInstance(t *timer.Timer, instance uint8, d time.Duration) {
	c.Queue.Start(c.key(t, instance), c.Now+d)
	e := c.record(TimerStarted)
	e.Text, e.Length = t.Name, d
}

// StopInstance is Stop for one run of such a timer.
func (c *Context) StopInstance(t *timer.Timer, instance uint8) bool {
	running := c.Queue.Stop(c.key(t, instance))
	if running {
		c.record(TimerStopped).Text = t.Name
	}
	return running
}

// Remaining returns the time left of one run of a timer, if it runs.
func (c *Context) Remaining(t *timer.Timer, instance uint8) (time.Duration, bool) {
	due, running := c.Queue.Due(c.key(t, instance))
	return due - c.Now, running
}

func (c *Context) key(t *timer.Timer, instance uint8) timer.Key {
	return timer.Key{Timer: t, Slot: c.Slot, Instance: instance}
}

// Expire takes a timer off the queue and hands it to its owner, unless that is
// network selection.
func (c *Context) Expire(k timer.Key) {
	c.Queue.Stop(k)
	c.record(TimerExpired).Text = k.Timer.Name
	switch k.Timer.Owner {
	case timer.EPS, timer.FiveGS:
		s := &c.Systems[k.Timer.Owner]
		s.expired(k.Timer)
		s.Machine().Expired(k.Timer, k.Instance)
	case timer.Common:
		c.commonExpired(k.Timer)
	}
}

func (s *System) expired(t *timer.Timer) {
	switch r := s.timers(); t {
	case r.periodic:
		s.periodicExpired()
	case r.longRetry:
		s.longRetryExpired()
	case r.release:
		s.ReleaseLocally(s.Cite("TS 24.301 5.3.1.2.1", "TS 24.501 5.3.1.3"), "the network did not release the connection in time")
	case r.response:
		s.ForgetChallenge()
	case r.macFailure, r.synchFailure:
		s.NetworkFailedCheck()
	case procedureTimers[s.ID][s.state].timer:
		s.timedOut()
	}
}

// commonExpired has nothing to do for the timers that only hold procedures back.
func (c *Context) commonExpired(t *timer.Timer) {
	switch t {
	case T3324:
		c.Current().sleep()
	case T3247:
		c.liftUnprotectedBans()
	case forbiddenTimer:
		c.eraseForbiddenAreas()
	case cellBarTimer:
		c.Camp.BarredCells = c.Camp.BarredCells[1:]
		c.Search |= Reselect
	}
}
