package mm

import (
	"strconv"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
)

// This file begins a procedure, and ends it in the abnormal cases that both
// specifications list alike.

// Attempt describes one run of a procedure.
type Attempt struct {
	Access
	// Serves are the triggers that were pending at its start. The accept of an
	// attach or an update settles them.
	Serves Trigger
	// EmergencyOnly marks an emergency attach or registration.
	EmergencyOnly bool
	Periodic      bool
	// FromIdle says that the procedure opened the connection.
	FromIdle bool
	// Stay says that the UE asked to keep the connection, and Leave to lose it.
	Stay, Leave bool
	// CarriesData marks a service request with the user data in it.
	CarriesData bool
	// Anonymous withholds the identity in the connection set-up.
	Anonymous bool
	// OffsetChanged says that another IMSI offset has been wished for since its start.
	OffsetChanged bool
	// timeouts counts the expiries of a detach's timer.
	timeouts uint8
}

// Begin connects, enters the state of a procedure and starts the timer that guards it.
func (s *System) Begin(procedure State, a Attempt) {
	s.StopGuard()
	s.Stop(s.timers().release)
	if procedure == RegisteredInitiated || procedure == UpdateInitiated {
		s.beginAttempt()
		s.toldConfig = s.Settings.RadioConfig.OrDefault()
	}
	if s.Link.Keyless {
		s.ReleaseLocally(s.Cite("TS 24.301 4.4.4.2", "TS 24.501 4.4.4.2"), "its keys are gone")
	}
	a.FromIdle = !s.Link.Up
	s.Attempt = a
	s.Connect(a.Access, a.Anonymous)
	s.Link.Unserved = false
	s.Enter(procedure)
	s.StartGuard()
}

// Abort leaves the procedure under way, which Evaluate starts anew if it is still due.
func (s *System) Abort() {
	if s.Registered {
		s.StopGuard()
		s.Enter(RegisteredNormal)
	} else {
		s.DeregisterLocally()
	}
}

// AbnormalCases returns the clause for the procedure under way.
func (s *System) AbnormalCases() Clause {
	switch {
	case s.state == ServiceRequestInitiated:
		return s.Cite("TS 24.301 5.6.1.6", "TS 24.501 5.6.1.7")
	case s.state == DeregisteredInitiated || s.state == IMSIDetachInitiated:
		return s.Cite("TS 24.301 5.5.2.2.4", "TS 24.501 5.5.2.2.6")
	case s.Registered:
		return s.Cite("TS 24.301 5.5.3.2.6", "TS 24.501 5.5.1.3.7")
	}
	return s.Cite("TS 24.301 5.5.1.2.6", "TS 24.501 5.5.1.2.7")
}

// registering reports whether an attach, an update or a registration is under way.
func (s *System) registering() bool {
	return s.state == RegisteredInitiated || s.state == UpdateInitiated
}

// failed ends the procedure under way without success.
func (s *System) failed() {
	switch {
	case s.registering() && s.Registered:
		s.UpdateFailed()
		if s.Wishes.Emergency {
			s.Decide(s.Cite("TS 24.301 5.5.3.2.5A", "TS 24.501 5.5.1.3.6"), "the update was for an emergency: detach locally, and register for that alone")
			s.DeregisterLocally()
		}
	case s.registering():
		s.RegistrationFailed()
	case s.state == ServiceRequestInitiated:
		s.Abort()
		s.GiveUpService()
	default:
		s.Deregistered()
	}
}

// GiveUpService drops what a failed service request was for. A session request
// that was sent before goes on with its own timer.
func (s *System) GiveUpService() {
	s.Wishes.Data, s.Wishes.Emergency = false, false
	s.SM.Open = without(s.SM.Open, func(t Transaction) bool { return t.Due })
}

// Deregistered ends the UE's own detach, with or without the network's answer.
func (s *System) Deregistered() {
	if s.state == IMSIDetachInitiated {
		s.Abort()
		s.Machine().LowerLayers(NonEPSDetached)
		return
	}
	s.DeregisterLocally()
}

// RejectedAbnormally handles a cause that the procedure's clause does not list.
func (s *System) RejectedAbnormally(cause nas.Cause) {
	s.Decidef(s.AbnormalCases(), "cause #%d (%s) is an abnormal case", uint8(cause), cause)
	s.stopFailureTimers()
	s.ForgetChallenge()
	if s.state == ServiceRequestInitiated {
		s.ServiceAttempts = 0 // TS 24.301 5.6.1.5, TS 24.501 5.6.1.5
	}
	if unnamed := cause.String() == strconv.Itoa(int(cause)); unnamed {
		cause = nas.ProtocolError // TS 24.301 9.9.3.9, TS 24.501 9.11.3.2
	}
	switch cause {
	case nas.SemanticallyIncorrectMessage, nas.InvalidMandatoryInformation, nas.MessageTypeNonExistent, nas.ElementNonExistent, nas.ProtocolError:
		if s.registering() && !s.Attempt.Emergency {
			s.ExhaustAttempts()
		}
	}
	if s.state == ServiceRequestInitiated && s.Attempt.FromIdle {
		s.AwaitRelease()
	}
	s.failed()
}

// Congested handles cause #22 with its value of T3346, and reports whether that
// is a usable one. Without one, the cause is an abnormal case.
func (s *System) Congested(clause Clause, t3346 nas.Opt[nas.GPRSTimer], o Outcome, protected bool) bool {
	if !t3346.Present || t3346.Value.Deactivated() || t3346.Value.Duration() == 0 {
		return false
	}
	if s.Attempt.Emergency && InProcedure(s.state) {
		s.GiveUpService()
	}
	s.Reject(clause, nas.Congestion, o, protected)
	s.backOffFor(t3346.Value.Duration(), protected)
	return true
}

// backOffFor starts T3346 for the refused attempt. A request for an IMSI offset
// may pass that timer, but only once: the next update carries it anyway.
func (s *System) backOffFor(d time.Duration, protected bool) {
	s.Wishes.UpdateIMSIOffset = false
	s.BackOff(d, protected, s.Attempt.LowPriority)
}

// timedOut handles the timer that guards the procedure.
func (s *System) timedOut() {
	clause := s.AbnormalCases()
	switch {
	case s.registering():
		s.ReleaseLocally(clause, "the request has no answer")
		s.failed()
	case s.state == ServiceRequestInitiated:
		s.serviceTimedOut(clause)
	case !s.Link.Up && !s.mayUseCell():
		s.Decide(clause, "no cell can take the request again: finish locally")
		s.Deregistered()
	case s.Attempt.timeouts < MaxAttempts-1:
		s.Attempt.timeouts++
		s.Decide(clause, "the request has no answer: send it again")
		s.Connect(s.Attempt.Access, false)
		s.StartGuard()
	default:
		s.Decide(clause, "five requests had no answer: finish locally")
		s.AwaitRelease()
		s.Deregistered()
	}
}

func (s *System) serviceTimedOut(clause Clause) {
	const noServiceFor = time.Minute // the default of T3325 and T3525
	s.Decide(clause, "the service request has no answer")
	s.Abort()
	if !s.Attempt.FromIdle && !s.Attempt.Leave {
		s.Wishes.Data = s.Wishes.Data && s.ID == nas.FiveGS // TS 24.501 5.6.1.7 a: the data still waits
		return
	}
	s.ReleaseLocally(clause, "the service request is aborted")
	if s.privileged(s.Attempt.Access) || s.Attempt.Leave {
		s.GiveUpService()
	} else if s.ServiceAttempts = min(s.ServiceAttempts+1, MaxAttempts); s.ServiceAttempts == MaxAttempts {
		s.Start(s.timers().noService, noServiceFor)
	}
}

// ServiceAccepted ends a service request (TS 24.301 5.6.1.4, TS 24.501 5.6.1.4).
func (s *System) ServiceAccepted() {
	s.Decide(s.Cite("TS 24.301 5.6.1.4.1", "TS 24.501 5.6.1.4.1"), "the service request has succeeded")
	s.stopFailureTimers()
	s.ForgetChallenge()
	s.ServiceAttempts = 0
	s.Wishes.Data = s.Wishes.Data && !s.Attempt.CarriesData // until now a new request had to carry it again
	s.Pending &^= ConnectionFailed
	s.Abort()
}

// connectionEnded handles a connection that the lower layers released, refused or lost.
func (s *System) connectionEnded(r radio.Release) {
	switch {
	case !InProcedure(s.state):
		if r.Cause == radio.Failure && s.Registered && !s.WantsService() {
			s.Pending |= ConnectionFailed
		}
	case r.ExtendedWaitTime > 0 && s.Attempt.LowPriority && (s.registering() || s.state == ServiceRequestInitiated):
		s.Decide(s.AbnormalCases(), "a request of low priority has met an extended wait time")
		s.StopGuard()
		if s.registering() {
			s.Apply(Outcome{Do: ResetAttempts | SetNotUpdated, State: s.substate(DeregisteredAttempting, RegisteredAttempting)}, true)
		} else {
			s.Abort()
		}
		s.backOffFor(r.ExtendedWaitTime, true)
	case r.Cause == radio.Rejected && r.ExtendedWaitTime == 0:
		s.Decide(s.AbnormalCases(), "the cell has rejected the connection: that counts as no attempt")
		if s.registering() {
			s.StopGuard()
			s.Enter(s.substate(DeregisteredNeeded, RegisteredUpdateNeeded))
		} else {
			s.Abort()
		}
	case s.Attempt.CarriesData && r.Cause != radio.Rejected && r.Cause != radio.Failure:
		s.ServiceAccepted() // TS 24.301 5.6.1.4.2
	default:
		s.Decide(s.AbnormalCases(), "the connection has ended before the answer")
		s.failed()
	}
}

// interrupted handles a change of tracking area, or the loss of the last uplink
// message, or both.
func (s *System) interrupted(newArea, lost bool) {
	outside := s.Registered && !s.InRegisteredArea()
	if lost {
		s.Machine().LowerLayers(MessageLost)
	}
	switch {
	case s.registering() && (newArea || lost):
		s.Decide(s.AbnormalCases(), "the tracking area has changed or a message was lost: start again")
		if s.Registered {
			s.Stored().Status = storage.NotUpdated
		}
		s.stopFailureTimers()
		if s.Abort(); !s.mayUseCell() {
			s.ReleaseLocally(s.AbnormalCases(), "the new cell cannot take the request")
		}
	case InProcedure(s.state) && (outside && newArea || lost):
		s.Decide(s.AbnormalCases(), "the registered area is left or a message was lost: start again")
		s.putOff()
	case outside && newArea && s.state == RegisteredNormal && s.Search&Leave == 0:
		s.Stop(s.timers().release) // TS 24.301 5.3.1.2.1, TS 24.501 5.3.1.3
	case lost && s.Link.Keyless:
		s.Decide(s.Cite("TS 24.301 4.4.4.3", "TS 24.501 4.4.4.3"), "the last message was lost, and the keys are gone: the network would discard it now")
	case lost && s.Link.Last != nil && !completesSecurityMode(s.Link.Last):
		s.Decide(s.AbnormalCases(), "the last message was lost: send it again")
		s.Send(s.Link.Last)
	}
}

// completesSecurityMode picks the message that is not sent again, because its
// header is only for the answer to a command, which the network repeats.
func completesSecurityMode(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.SecurityModeComplete, *fivegs.SecurityModeComplete:
		return true
	}
	return false
}

// putOff aborts a service request or a detach, and keeps what it was for.
func (s *System) putOff() {
	s.Wishes.Paged = s.state == ServiceRequestInitiated && s.Attempt.Paged && !s.Attempt.Leave
	s.stopFailureTimers()
	s.Abort()
	if s.Attempt.Leave {
		s.ReleaseLocally(s.Cite("TS 24.301 5.6.1.6", "TS 24.501 5.6.1.7"), "the UE was leaving")
	}
	s.Link.Unserved = s.Link.Up && s.Attempt.FromIdle
}

// yieldToUpdate aborts a service request for an update that has become due since.
func (s *System) yieldToUpdate() {
	if s.state == ServiceRequestInitiated && s.Pending&^s.Attempt.Serves != 0 {
		s.Decide(s.AbnormalCases(), "an update is due: abort the service request")
		s.putOff()
	}
}

// OrderedToRegisterAgain handles a detach with "re-attach required", or the same in 5GS.
func (s *System) OrderedToRegisterAgain(clause Clause) {
	s.Decide(clause, "the network ends the registration, and wants a new one")
	s.Stop(T3346)
	s.StopRetrying()
	attaching := !s.Registered
	s.DeregisterLocally()
	if attaching {
		s.ReleaseLocally("TS 24.301 5.5.1.2.6", "the attach starts again")
	}
	s.AwaitRelease()
}

// DeregisteredAbnormally handles the network's detach with no cause, or with one
// that its clause does not list.
func (s *System) DeregisteredAbnormally(clause Clause) {
	s.Decide(clause, "the network ends the registration for no listed cause: wait before the next attempt")
	s.StopGuard()
	s.Apply(Unknown.With(DeleteEquivalents).In(DeregisteredAttempting), true)
	s.startLongRetry()
	s.tryOtherSystem()
}
