package sm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
)

// t3396 stands for every session back-off timer (TS 24.301 6.3.5, 6.3.6,
// TS 24.501 6.2.7, 6.2.12).
var t3396 = timer.Define("T3396", timer.Common)

const (
	// defaultBackOff is SM_RetryWaitTime (TS 24.301 6.5.1.4.3, TS 24.501 6.4.1.4.3).
	defaultBackOff = 12 * time.Minute
	// maxBans is the number of instances that a timer can have.
	maxBans = 256
)

// lowPriority returns the indicator for a session's messages (TS 24.301 4.2A).
func (e entity) lowPriority(s *mm.Session) bool {
	return e.Settings.LowPriority && !s.NormalPriority && !s.Emergency && !e.HighPriority()
}

func (e entity) holds(i int) bool {
	_, running := e.Remaining(t3396, uint8(i))
	return running || e.SM.Bans[i].Lasting
}

// banned reports whether a back-off keeps the UE from signalling for a session.
func (e entity) banned(s *mm.Session) bool {
	for i, ban := range e.SM.Bans {
		congestion := ban.PLMN.IsZero()
		exempt := s.Emergency || congestion && (e.HighPriority() || ban.LowPriority && s.NormalPriority)
		if ban.APN == s.APN && (congestion || ban.PLMN == e.PLMN()) && e.holds(i) && !exempt {
			return true
		}
	}
	return false
}

// backOff applies the back-off timer value of a reject or a release
// (TS 24.301 6.5.1.4.2, 6.5.1.4.3, TS 24.501 6.4.1.4.2, 6.4.1.4.3).
func (e entity) backOff(s *mm.Session, cause nas.SMCause, value nas.Opt[nas.GPRSTimer3]) {
	ban := mm.SessionBan{APN: s.APN, PLMN: e.PLMN(), Lasting: value.Present && value.Value.Deactivated(), LowPriority: e.lowPriority(s)}
	wait := value.Value.Duration()
	switch cause {
	case nas.SMInsufficientResources, nas.SMInsufficientResourcesForSlice, nas.SMInsufficientResourcesForSliceAndDNN:
		ban.PLMN = nas.PLMN{}
	case nas.SMOperatorDeterminedBarring, nas.SMUnknownAPN, nas.SMServiceOptionNotSupported, nas.SMServiceOptionNotSubscribed, nas.SMUnknownDNNInSlice:
		if !value.Present {
			value.Present, wait = true, defaultBackOff
		}
	case nas.SMUnknownPDNType, nas.SMIPv4OnlyAllowed, nas.SMIPv6OnlyAllowed, nas.SMSessionDoesNotExist:
		return
	}
	if !value.Present || s.Emergency {
		return
	}
	e.liftBans(s.APN)
	if wait == 0 && !ban.Lasting {
		return
	}
	i := 0
	for i < len(e.SM.Bans) && i < maxBans-1 && e.holds(i) {
		i++
	}
	e.SM.Bans = slices.Replace(e.SM.Bans, i, min(i+1, len(e.SM.Bans)), ban)
	e.Decide(e.Cite("TS 24.301 6.5.1.4", "TS 24.501 6.4.1.4"), "back off from this APN")
	if !ban.Lasting {
		e.StartInstance(t3396, uint8(i), wait)
	}
}

// liftBans ends the back-offs for an APN in this PLMN.
func (e entity) liftBans(apn nas.APN) {
	for i, ban := range e.SM.Bans {
		if ban.APN == apn && (ban.PLMN.IsZero() || ban.PLMN == e.PLMN()) {
			e.lift(i)
		}
	}
}

// LiftAllBans follows the network's order to register again (TS 24.301 5.5.2.3.2).
func (e entity) LiftAllBans() {
	for i := range e.SM.Bans {
		e.lift(i)
	}
}

func (e entity) lift(i int) {
	e.SM.Bans[i].Lasting = false
	e.StopInstance(t3396, uint8(i))
}
