package mm

import (
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// Trigger is a set of reasons for a tracking area or registration update that
// have to be remembered. The others can be seen at any time: a TAI outside the
// list, an update status other than updated, InterSystem.
type Trigger uint32

// The triggers that both systems have (TS 24.301 5.5.3.2.2, TS 24.501 5.5.1.3.2).
const (
	PeriodicTimerExpired Trigger = 1 << iota
	ConnectionFailed
	RadioCapabilityChanged
	// RadioCapabilityIDChanged is a change of the applicable ID with the same
	// radio configuration.
	RadioCapabilityIDChanged
	CoreCapabilityChanged
	// ParametersChanged is a new wish for power saving, eDRX or the paging cycle.
	ParametersChanged
	// SessionsReleased is a local release that the network has to learn of.
	SessionsReleased
	// ConfigurationUpdated goes with the trigger of a registration that a
	// CONFIGURATION UPDATE COMMAND has asked for (TS 24.501 5.5.1.3.2 c).
	ConfigurationUpdated
	// FirstOwnTrigger is the lowest bit that a machine may define for itself.
	FirstOwnTrigger
)

// triggerBoth notes a change that whichever system updates next has to report.
func (c *Context) triggerBoth(t Trigger) {
	if c.Registered || InProcedure(c.Current().state) {
		c.Systems[nas.EPS].Changed(t)
		c.Systems[nas.FiveGS].Changed(t)
	}
}

// Changed notes a change that an update has to report. A request that is under
// way tells of the state before it, so its accept does not settle the trigger.
func (s *System) Changed(t Trigger) {
	s.Pending |= t
	s.Attempt.Serves &^= t
}

// Accepted does what every attach, update and registration accept has in common
// (TS 24.301 5.5.1.2.4, 5.5.3.2.4, TS 24.501 5.5.1.2.4, 5.5.1.3.4, 5.1.4.2).
// An empty taiList keeps the old one.
func (s *System) Accepted(taiList nas.TAIList, equivalents nas.PLMNList) {
	s.StopGuard()
	s.ForgetChallenge()
	s.ResetAttempts()
	s.Pending &^= s.Attempt.Serves
	s.EmergencyOnly = s.EmergencyOnly || s.Attempt.EmergencyOnly
	peer := s.Peer()
	peer.ResetAttempts()
	peer.StopRetrying()
	peer.Pending = 0
	s.Forbidden.Waived, peer.Forbidden.Waived = false, false
	peer.Keys.KeepNative() // TS 24.501 4.4.2.1.1

	if s.PLMN() != s.Files.RPLMN {
		s.Stop(s.timers().noService) // TS 24.301 5.6.1.6 c, TS 24.501 5.6.1.7 a
	}
	s.Registered, s.RegisteredIn, s.Visited = true, s.ID, true
	s.SetTAIList(taiList)
	stored := s.Stored()
	stored.Status, stored.LastTAI = storage.Updated, s.Camp.TAI
	s.Files.RPLMN, s.Files.RAT = s.PLMN(), s.RAT()
	s.setEquivalents(equivalents)
	if !s.EmergencyOnly {
		s.acceptedBy(s.PLMN())
	}
	s.Search |= Reselect
	s.Enter(RegisteredNormal)
}

// SetTAIList replaces the TAI list, unless the new one is empty. Its areas are
// no longer forbidden (TS 24.301 5.3.2, TS 24.501 5.3.13).
func (s *System) SetTAIList(list nas.TAIList) {
	if len(list) == 0 {
		return
	}
	s.TAIList, s.WholePLMN = list, nas.PLMN{}
	if !s.EmergencyOnly {
		s.Forbidden.allowAreas(list)
	}
}

// setEquivalents stores the network's list, without forbidden PLMNs and with
// the registered one (TS 24.301 5.3.4, TS 24.501 5.3.14).
func (s *System) setEquivalents(list nas.PLMNList) {
	var kept []nas.PLMN
	for _, plmn := range list {
		if (!s.forbidden(plmn) || s.InEmergency()) && !slices.Contains(kept, plmn) {
			kept = append(kept, plmn)
		}
	}
	if len(list) > 0 && !slices.Contains(kept, s.PLMN()) {
		kept = append(kept, s.PLMN())
	}
	s.Equipment.EquivalentPLMNs, s.emergencyEquivalents = kept, s.InEmergency()
}

func (s *System) forbidden(plmn nas.PLMN) bool {
	return slices.Contains(s.Files.ForbiddenPLMNs, plmn) || slices.Contains(s.Forbidden.PLMNs, plmn)
}

// reviewEquivalents takes the forbidden PLMNs off the list once the emergency is
// over (TS 24.301 5.5.3.2.4, TS 24.501 5.5.1.3.4).
func (s *System) reviewEquivalents() {
	if s.emergencyEquivalents && !s.InEmergency() {
		s.Equipment.EquivalentPLMNs, s.emergencyEquivalents = without(s.Equipment.EquivalentPLMNs, s.forbidden), false
	}
}

// periodicExpired handles T3412 and T3512 (TS 24.301 5.3.5, TS 24.501 5.3.7).
func (s *System) periodicExpired() {
	s.Asleep = false
	if !s.EmergencyOnly {
		s.Pending |= PeriodicTimerExpired
		return
	}
	s.Decide(s.Cite("TS 24.301 5.3.5", "TS 24.501 5.3.7"), "an emergency registration is not updated periodically: detach locally")
	s.Current().DeregisterLocally()
}

// DeregisterLocally ends the registration and any procedure, with no signalling.
func (s *System) DeregisterLocally() {
	s.StopGuard()
	switch s.Camp.Service {
	case NormalService:
		s.Enter(DeregisteredNormal)
	case LimitedService:
		s.Enter(DeregisteredLimited)
	case NoService:
		s.Enter(DeregisteredNoCell)
	}
}
