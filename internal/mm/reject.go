package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// Effect is a set of the actions that the clauses list under a reject cause.
type Effect uint32

// The effects.
const (
	SetNotUpdated Effect = 1 << iota
	SetRoamingNotAllowed
	// DeleteIdentity deletes the GUTI, last visited registered TAI, TAI list and KSI.
	DeleteIdentity
	DeleteEquivalents
	// DeleteUnfinishedKeys deletes any mapped or partial native security context.
	DeleteUnfinishedKeys
	ResetAttempts
	// InvalidateUSIM is for this system's services, InvalidateNonEPS for non-EPS services.
	InvalidateUSIM
	InvalidateNonEPS
	ForbidPLMN
	// ForbidSystemInPLMN adds to Forbidden.PLMNs.
	ForbidSystemInPLMN
	ForbidAreaForRoaming
	ForbidAreaForRegionalService
	// DisableMode and EnableMode act on this system's E-UTRA or N1 mode capability.
	DisableMode
	EnableMode
	SearchPLMN
	SearchOtherArea
	SearchOtherRAT

	// Expel is the opening that most causes share.
	Expel = SetRoamingNotAllowed | DeleteIdentity
)

// Outcome is one row of a table of reject causes.
type Outcome struct {
	Do Effect
	// Peer is done to the other system's parameters in single-registration mode.
	Peer  Effect
	State State
}

// Reject ends the procedure under way with the outcome that a clause gives a
// cause. Without integrity protection, the outcome is limited as
// TS 24.301 5.3.7b and TS 24.501 5.3.20.2 say.
func (s *System) Reject(clause Clause, cause nas.Cause, o Outcome, protected bool) {
	s.Decidef(clause, "act on cause #%d (%s)", uint8(cause), cause)
	s.end(cause, o, protected)
	s.AwaitRelease()
}

func (s *System) end(cause nas.Cause, o Outcome, protected bool) {
	s.stopFailureTimers()
	s.StopGuard()
	s.ForgetChallenge()
	s.ServiceAttempts = 0
	s.Forbidden.Waived = s.Forbidden.Waived && cause == nas.Congestion
	if s.Attempt.EmergencyOnly {
		s.Wishes.Emergency = false
	}
	if protected {
		s.trust(o)
	} else {
		o = s.distrust(cause, o)
	}
	s.Apply(o, protected)
}

// Apply carries out an outcome as it stands.
func (s *System) Apply(o Outcome, protected bool) {
	s.apply(o.Do, protected)
	s.Peer().apply(o.Peer, protected)
	s.Enter(o.State)
}

func (s *System) apply(e Effect, protected bool) {
	if e&InvalidateNonEPS != 0 {
		s.nonEPSDoubted = !protected && (s.nonEPSDoubted || !s.NonEPSInvalid)
		s.NonEPSInvalid = true
	}
	s.applyToRegistration(e)
	s.applyToSelection(e, protected)
}

func (s *System) applyToRegistration(e Effect) {
	switch stored := s.Stored(); {
	case e&SetNotUpdated != 0:
		stored.Status = storage.NotUpdated
	case e&SetRoamingNotAllowed != 0:
		stored.Status = storage.RoamingNotAllowed
	}
	if e&DeleteIdentity != 0 {
		s.deleteIdentity()
	}
	if e&DeleteUnfinishedKeys != 0 {
		s.KeepNativeKeys()
	}
	if e&ResetAttempts != 0 {
		s.ResetAttempts()
	}
	s.USIMInvalid = s.USIMInvalid || e&InvalidateUSIM != 0
}

func (s *System) applyToSelection(e Effect, protected bool) {
	if e&DeleteEquivalents != 0 {
		s.Equipment.EquivalentPLMNs = nil
	}
	if e&ForbidPLMN != 0 {
		s.forbidPLMN()
	}
	if e&ForbidSystemInPLMN != 0 {
		s.forbidSystem()
	}
	if e&ForbidAreaForRoaming != 0 {
		s.ForbidArea(&s.Forbidden.Roaming, s.Camp.TAI, protected)
	}
	if e&ForbidAreaForRegionalService != 0 {
		s.ForbidArea(&s.Forbidden.Regional, s.Camp.TAI, protected)
	}
	if e&(DisableMode|EnableMode) != 0 {
		s.SetDisabled(e&DisableMode != 0)
	}
	for _, search := range [...]struct {
		effect Effect
		search Search
	}{{SearchPLMN, SelectPLMN}, {SearchOtherArea, OtherArea}, {SearchOtherRAT, OtherRAT}} {
		if e&search.effect != 0 {
			s.Search |= search.search
		}
	}
	s.Search |= Reselect
}

func (s *System) deleteIdentity() {
	if s.ID == nas.EPS {
		s.Files.EPS.GUTI = nas.GUTI{}
	} else {
		s.Files.FiveGS.GUTI = nas.GUTI5G{}
	}
	s.Stored().LastTAI = nas.TAI{}
	s.TAIList, s.WholePLMN = nil, nas.PLMN{}
	s.DeleteKeys()
}

// SetDisabled disables or re-enables the E-UTRA or N1 mode capability, which the
// other system has to report (TS 24.301 4.5, TS 24.501 4.9.2).
func (s *System) SetDisabled(disabled bool) {
	if s.Disabled == disabled {
		return
	}
	s.Disabled = disabled
	s.Search |= Reselect
	s.triggerBoth(CoreCapabilityChanged)
	text := "enable this mode again"
	if disabled {
		text = "disable this mode"
	}
	s.Decide(s.Cite("TS 24.301 4.5", "TS 24.501 4.9.2"), text)
}

// AwaitRelease starts T3440 or T3540, after which the UE releases the connection
// itself (TS 24.301 5.3.1.2.1, TS 24.501 5.3.1.3).
func (s *System) AwaitRelease() {
	if s.Link.Up {
		s.Start(s.timers().release, 10*time.Second)
	}
}
