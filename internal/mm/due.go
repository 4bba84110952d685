package mm

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// This file decides whether a procedure is due and allowed, for the machines'
// Evaluate, and keeps the substate in step (TS 24.301 5.2, TS 24.501 5.2).

// Held reports whether the UE starts nothing for now: it is in a procedure, is
// asleep, or waits for the release of the connection. An emergency ends that
// wait (TS 24.301 5.3.1.2.1, TS 24.501 5.3.1.3).
func (s *System) Held() bool {
	if InProcedure(s.state) || s.Asleep {
		return true
	}
	if !s.Running(s.timers().release) {
		return false
	}
	s.releaseForEmergency()
	return s.Link.Up || s.Search != 0
}

func (s *System) releaseForEmergency() {
	if s.Wishes.Emergency {
		s.ReleaseLocally(s.Cite("TS 24.301 5.3.1.2.1", "TS 24.501 5.3.1.3"), "an emergency cannot wait")
	}
}

// DetachInterrupts reports whether the user's detach aborts the procedure under
// way (TS 24.301 5.5.1.2.6 f, TS 24.501 5.5.1.2.7 f). An update is finished first.
func (s *System) DetachInterrupts() bool {
	return s.Wishes.Detached && (s.state == RegisteredInitiated && !s.Registered || s.state == ServiceRequestInitiated)
}

// Settle picks the substate for the service that the cell offers, and reports
// whether that is normal service. Without it, a detach is local, and so is the
// one before an emergency registration (TS 24.301 5.2.3.2.3, TS 24.501 5.2.3.2.4).
func (s *System) Settle() (normalService bool) {
	if !s.Rest() {
		searching := s.Search&Leave != 0
		if s.Registered && !searching && (s.Wishes.Detached || s.Wishes.Emergency && s.Camp.Service == LimitedService) {
			s.Decide(s.Cite("TS 24.301 5.2.3.2.3", "TS 24.501 5.2.3.2.4"), "there is no normal service: end the registration locally")
			s.DeregisterLocally()
		}
		return false
	}
	switch s.state {
	case Null:
		s.Enter(s.substate(DeregisteredNormal, RegisteredNoCell))
		return s.Settle()
	case DeregisteredPLMNSearch, DeregisteredNoCell, DeregisteredLimited, DeregisteredNoIdentity:
		s.Enter(DeregisteredNormal)
	case RegisteredPLMNSearch, RegisteredNoCell, RegisteredLimited:
		s.Enter(RegisteredNormal)
	}
	return true
}

// RegistrationDue reports whether a deregistered UE attaches or registers now.
func (s *System) RegistrationDue(normalService bool) (Attempt, bool) {
	a := Attempt{Access: Access{Emergency: s.Wishes.Emergency, LowPriority: s.LowPriority()}, Serves: s.Pending}
	switch {
	case a.Emergency && s.Camp.Cell != nil && s.Search&Leave == 0 && s.state != Null:
		a.EmergencyOnly = !normalService || s.Retrying() || s.BackingOff()
	case !normalService:
		return a, false
	case s.Wishes.Detached:
		s.Enter(DeregisteredNormal)
		return a, false
	case s.Retrying():
		s.Enter(DeregisteredAttempting)
		return a, false
	}
	obstacle := s.Obstacle(a.Access)
	if obstacle == Barred && normalService && !s.BackingOff() {
		s.Enter(DeregisteredNeeded)
	}
	return a, obstacle == NoObstacle
}

// Moved reports whether the UE has left the system or the area of its registration.
func (s *System) Moved() bool { return s.InterSystem() || !s.InRegisteredArea() }

// Updated reports whether the network knows where the UE is.
func (s *System) Updated() bool { return !s.Moved() && s.Stored().Status == storage.Updated }

// WantsService reports whether a page, user data or signalling needs a connection.
func (c *Context) WantsService() bool { return c.Wishes.Paged || c.Wishes.Data || c.SignallingDue() }

var triggerReasons = [...]struct {
	trigger Trigger
	reason  string
}{
	{RadioCapabilityChanged, "update: the radio capability has changed"},
	{RadioCapabilityIDChanged, "update: the applicable radio capability ID has changed"},
	{CoreCapabilityChanged, "update: the core network capability has changed"},
	{ParametersChanged, "update: the UE asks for other power saving or paging parameters"},
	{SessionsReleased, "update: a session was released locally"},
	{ConnectionFailed, "update: recover the connection that failed"},
}

// UpdateReason says why an update is due, or "" (TS 24.301 5.5.3.2.2, TS 24.501
// 5.5.1.3.2). own is the machine's own reason, or "".
func (s *System) UpdateReason(own string) (reason string, periodic bool) {
	switch {
	case s.InterSystem():
		return "update: the UE has changed the system", false
	case !s.InRegisteredArea():
		return "update: the tracking area is not in the TAI list", false
	case own != "":
		return own, false
	}
	for _, t := range triggerReasons {
		if s.Pending&t.trigger != 0 {
			return t.reason, false
		}
	}
	switch {
	case s.Stored().Status != storage.Updated:
		return "update: the update status is not UPDATED", false
	case s.Pending&PeriodicTimerExpired != 0:
		return "update: the periodic timer has expired", true
	case s.Keys.Current.IsZero() && s.WantsService():
		return "update: a service request needs a security context", false
	}
	return "", false
}

// UpdateAllowed reports whether an update that is due may start now
// (TS 24.301 5.5.3.2.6 a, l, TS 24.501 5.5.1.3.7 a, b).
func (s *System) UpdateAllowed() (Attempt, bool) {
	a := Attempt{Access: s.access(), Serves: s.Pending}
	forOffset := s.Wishes.UpdateIMSIOffset && s.IsMUSIM() && s.MUSIM.CollisionControl && s.ID == nas.EPS
	a.Exempt = s.Link.Up || forOffset
	if urgent := a.Paged || s.Wishes.Emergency; s.Retrying() && (!urgent || s.Updated()) {
		s.putUpdateOff()
		return a, false
	}
	if s.Pending&RadioCapabilityChanged != 0 && s.Link.Up && !s.InEmergency() {
		s.ReleaseLocally(s.Cite("TS 24.301 5.5.3.2.2", "TS 24.501 5.5.1.3.2"), "a new radio capability is reported from idle mode")
		if a.Exempt = forOffset; s.Search != 0 {
			return a, false
		}
	}
	switch s.Obstacle(a.Access) {
	case BackedOff:
		s.putUpdateOff()
	case Barred:
		s.Enter(RegisteredUpdateNeeded)
	case NoObstacle:
		return a, true
	}
	return a, false
}

func (s *System) putUpdateOff() {
	if !s.Updated() {
		s.Stored().Status = storage.NotUpdated
		s.Enter(RegisteredAttempting)
	}
}

// access describes the access for what the UE wants now.
func (s *System) access() Access {
	paged := s.Wishes.Paged
	return Access{Paged: paged, Emergency: s.InEmergency() && !paged, LowPriority: s.LowPriority() && !paged}
}

// DeregistrationAllowed reports whether a detach may be signalled now. Outside
// the registered area it is local (TS 24.301 5.2.3.2.2, 5.5.2.2.4 a).
func (s *System) DeregistrationAllowed() bool {
	if s.Moved() {
		s.Decide(s.Cite("TS 24.301 5.2.3.2.2", "TS 24.501 5.2.3.2.3"), "the tracking area is not registered: end the registration locally")
		s.DeregisterLocally()
		return false
	}
	return s.Obstacle(Access{Exempt: true}) == NoObstacle
}

// mayUseCell reports whether the UE has a cell with the service that it needs.
func (s *System) mayUseCell() bool {
	return s.Camp.Service == NormalService || s.Camp.Cell != nil && s.InEmergency()
}

// SignalsSwitchOff reports whether a switch-off can be told to the network, and
// if so connects (TS 24.301 5.5.2.2.1, TS 24.501 5.5.2.2.1).
func (s *System) SignalsSwitchOff() bool {
	known := s.Registered || InProcedure(s.state)
	reachable := s.mayUseCell() && (s.InEmergency() || s.state != RegisteredLimited && s.state != RegisteredPLMNSearch)
	a := Access{Exempt: true}
	if !known || !reachable || s.Obstacle(a) != NoObstacle {
		return false
	}
	s.Decide(s.Cite("TS 24.301 5.5.2.2.1", "TS 24.501 5.5.2.2.1"), "tell the network of the switch-off")
	s.Connect(a, false)
	return true
}

// ServiceAllowed reports whether a service request may start now
// (TS 24.301 5.6.1.1, 5.6.1.6, TS 24.501 5.6.1.1, 5.6.1.7).
func (s *System) ServiceAllowed() (Attempt, bool) {
	a := Attempt{Access: s.access(), Serves: s.Pending}
	a.Data = !a.Paged && (s.Wishes.Data || s.ID == nas.EPS)
	a.Exempt = s.Link.Up
	if s.Pending&RadioCapabilityChanged != 0 && !s.Link.Up && s.Search != 0 {
		return a, false // the update comes first, once selection has run
	}
	if s.Running(s.timers().noService) && !s.privileged(a.Access) {
		s.explain(s.Cite("TS 24.301 5.6.1.6", "TS 24.501 5.6.1.7"), "five service requests had no answer: wait")
		return a, false
	}
	return a, s.Obstacle(a.Access) == NoObstacle
}

// privileged reports whether the service request attempt counter spares an access.
func (s *System) privileged(a Access) bool { return a.Paged || a.Emergency || s.HighPriority() }

// ServiceReason says what a service request is for.
func (s *System) ServiceReason(a Attempt) string {
	switch {
	case a.Leave:
		return "request service: ask the network to let the UE go"
	case a.Paged:
		return "request service: answer the page"
	case s.Wishes.Data:
		return "request service: user data waits"
	}
	return "request service: signalling waits"
}
