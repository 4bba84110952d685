package mm

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/chart"
	"github.com/uesim/uesim/nas"
)

// State is a state or substate of TS 24.301 5.1.3.2 or TS 24.501 5.1.3.2.1.
// Each chart gives those that it has their names.
type State = chart.State

// The states.
const (
	Null State = iota

	DeregisteredPLMNSearch
	DeregisteredNoCell
	DeregisteredLimited
	DeregisteredNoIdentity // NO-IMSI, NO-SUPI
	DeregisteredNormal
	DeregisteredAttempting
	DeregisteredNeeded // ATTACH-NEEDED, INITIAL-REGISTRATION-NEEDED

	RegisteredPLMNSearch
	RegisteredNoCell
	RegisteredLimited
	RegisteredNormal
	RegisteredAttempting
	RegisteredUpdateNeeded
	RegisteredAttemptingMM // EPS only
	RegisteredNonAllowed   // 5GS only

	RegisteredInitiated
	UpdateInitiated     // EPS only
	IMSIDetachInitiated // EPS only
	ServiceRequestInitiated
	DeregisteredInitiated

	// NumStates is the length of a table by state.
	NumStates
)

// IsDeregistered reports whether s is a substate of DEREGISTERED.
func IsDeregistered(s State) bool { return s >= DeregisteredPLMNSearch && s <= DeregisteredNeeded }

// IsRegistered reports whether s is a substate of REGISTERED with no procedure under way.
func IsRegistered(s State) bool { return s >= RegisteredPLMNSearch && s <= RegisteredNonAllowed }

// InProcedure reports whether s waits for the network's answer.
func InProcedure(s State) bool { return s >= RegisteredInitiated }

// State returns the machine's state.
func (s *System) State() State { return s.state }

// Chart returns the machine's chart.
func (s *System) Chart() *chart.Chart { return s.Kinds[s.ID].Chart }

// Enter changes the state. Entering DEREGISTERED on the serving system ends the
// registration in both (TS 24.501 5.1.4.2).
func (s *System) Enter(to State) {
	if to == s.state {
		return
	}
	c := s.Chart()
	if _, ok := c.Edge(s.state, to); !ok {
		s.Fail(fmt.Errorf("the chart has no edge from %s to %s", c.Name(s.state), c.Name(to)))
	}
	e := s.record(StateChanged)
	e.System, e.From, e.To = s.ID, s.state, to
	if InProcedure(s.state) {
		s.Link.Last = nil // nothing of a procedure that has ended is sent again
	}
	s.state = to
	if IsDeregistered(to) && s.Serving() {
		s.deregister()
	}
}

// deregister ends what lasts only as long as a registration.
func (s *System) deregister() {
	s.ForgetChallenge()
	s.returnToStore()
	if !s.Registered {
		return
	}
	if s.EmergencyOnly {
		s.Equipment.EquivalentPLMNs = nil // TS 24.301 5.3.4, TS 24.501 5.3.14
	}
	s.Registered, s.EmergencyOnly = false, false
	s.Sessions = s.Sessions[:0]
	s.Paging, s.Asleep = Paging{}, false
	s.Wishes.registrationEnded()
	for i := range s.Systems {
		side := &s.Systems[i]
		side.KeepNativeKeys()
		side.Stop(side.timers().periodic)
		side.ActiveTime = nas.Opt[time.Duration]{}
		side.Visited, side.Pending, side.UpdateAttempts, side.ServiceAttempts = false, 0, 0, 0
	}
}

// Rest puts a machine that is in no procedure into the substate that the lack
// of a USIM, a cell or normal service calls for (TS 24.301 5.2.2.2, 5.2.3.1).
// If nothing is lacking it changes nothing and returns true: the machine then
// picks among the substates of normal service.
func (s *System) Rest() (normalService bool) {
	switch {
	case !s.Settings.Supports(s.RAT()):
		s.Enter(Null)
	case !s.Registered && !s.USIMValid():
		s.Enter(DeregisteredNoIdentity)
	case !s.Serving() || s.Camp.Service == NoService:
		s.Enter(s.substate(DeregisteredNoCell, RegisteredNoCell))
	case s.Search&Leave != 0:
		// The substate that the reject named holds until selection has run.
	case s.Camp.Service == LimitedService && !s.EmergencyOnly:
		s.Enter(s.substate(DeregisteredLimited, RegisteredLimited))
	default:
		return true
	}
	return false
}

// substate picks by whether the UE is registered.
func (s *System) substate(deregistered, registered State) State {
	if s.Registered {
		return registered
	}
	return deregistered
}
