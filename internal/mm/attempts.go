package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

const (
	// MaxAttempts is the limit of the attempt counters.
	MaxAttempts = 5

	retryDelay       = 10 * time.Second // T3411, T3511
	defaultLongRetry = 12 * time.Minute // T3402, T3502
)

// updateCounter returns the counter of failed updates.
func (s *System) updateCounter() *uint8 {
	if s.ID == nas.EPS {
		return &s.UpdateAttempts
	}
	return &s.Attempts
}

// ResetAttempts resets the attach, update and service request attempt counters.
func (s *System) ResetAttempts() { s.Attempts, s.UpdateAttempts, s.ServiceAttempts = 0, 0, 0 }

// ExhaustAttempts makes the next failure the last, as some causes do.
func (s *System) ExhaustAttempts() { s.Attempts, s.UpdateAttempts = MaxAttempts, MaxAttempts }

// Retrying reports whether the UE waits for T3411, T3402, T3511 or T3502.
func (s *System) Retrying() bool {
	return s.Running(s.timers().retry) || s.Running(s.timers().longRetry)
}

// StopRetrying stops those timers, as every attach, update and registration does.
func (s *System) StopRetrying() {
	s.Stop(s.timers().retry)
	s.Stop(s.timers().longRetry)
}

// restartAttempts lets the UE try at once in a new tracking area, with a fresh
// count if it was attempting (TS 24.301 5.5.1.1, 5.5.3.1, TS 24.501 5.5.1.1).
func (s *System) restartAttempts(newPLMN bool) {
	if newPLMN && !s.Equivalent(s.PLMN(), s.lastArea.PLMN) {
		s.LongRetry = nas.Opt[time.Duration]{}
		s.ResetAttempts()
	}
	if s.Registered && s.InRegisteredArea() && s.Stored().Status == storage.Updated {
		if s.state == RegisteredAttemptingMM {
			s.UpdateAttempts = 0
		}
		return
	}
	if !InProcedure(s.state) {
		s.Attempts, s.UpdateAttempts = 0, 0
	}
	s.StopRetrying()
}

// RegistrationFailed ends an attach or initial registration in an abnormal case
// (TS 24.301 5.5.1.2.6, TS 24.501 5.5.1.2.7).
func (s *System) RegistrationFailed() {
	clause := s.Cite("TS 24.301 5.5.1.2.6", "TS 24.501 5.5.1.2.7")
	s.StopGuard()
	s.Enter(DeregisteredAttempting)
	if s.Attempt.EmergencyOnly {
		s.Decide(clause, "tell the upper layers that the emergency request has failed")
		s.Wishes.Emergency = false
		return
	}
	if s.CountFailure(&s.Attempts, clause) {
		s.apply(DeleteIdentity|DeleteEquivalents|SetNotUpdated, true)
		s.Peer().apply(DeleteIdentity|SetNotUpdated, true)
		s.tryOtherSystem()
	}
}

// UpdateFailed ends a tracking area or registration update in an abnormal case
// (TS 24.301 5.5.3.2.6, TS 24.501 5.5.1.3.7). The UE stays updated only if the
// network is not missing anything that the update had to tell it.
func (s *System) UpdateFailed() {
	const news = RadioCapabilityChanged | CoreCapabilityChanged | ConfigurationUpdated
	networkMisses := s.Attempt.Serves&news != 0
	clause := s.Cite("TS 24.301 5.5.3.2.6", "TS 24.501 5.5.1.3.7")
	s.StopGuard()
	last := s.CountFailure(s.updateCounter(), clause)
	if !last && !networkMisses && s.Updated() {
		s.Enter(RegisteredNormal)
		return
	}
	s.apply(SetNotUpdated, true)
	s.Peer().apply(SetNotUpdated, true)
	s.Enter(RegisteredAttempting)
	if last {
		s.apply(DeleteEquivalents, true)
		s.tryOtherSystem()
	}
}

// CountFailure increments a counter and starts the short or, at the limit, the
// long wait. It reports whether the limit was reached.
func (s *System) CountFailure(counter *uint8, clause Clause) (last bool) {
	*counter = min(*counter+1, MaxAttempts)
	if *counter < MaxAttempts {
		s.Decidef(clause, "attempt %d of 5 failed: try again soon", *counter)
		s.Start(s.timers().retry, retryDelay)
		return false
	}
	s.Decide(clause, "the attempt counter is at 5: wait before the next attempt")
	s.startLongRetry()
	return true
}

// startLongRetry starts T3402 or T3502, unless the network has made it zero
// (TS 24.301 5.5.1.2.6, TS 24.501 5.5.1.2.7).
func (s *System) startLongRetry() {
	if d := s.LongRetry.Or(defaultLongRetry); d > 0 {
		s.Start(s.timers().longRetry, d)
	}
}

// beginAttempt prepares an attach, an update or a registration. A long wait of
// zero counts as having expired.
func (s *System) beginAttempt() {
	s.StopRetrying()
	if s.LongRetry.Or(defaultLongRetry) == 0 && max(s.Attempts, s.UpdateAttempts) == MaxAttempts {
		s.longRetryExpired()
	}
}

func (s *System) longRetryExpired() { s.Attempts, s.UpdateAttempts = 0, 0 }

// tryOtherSystem prefers the other technology after the last attempt, unless the
// UE has given up there too: it would only go to and fro.
func (s *System) tryOtherSystem() {
	if peer := s.Peer(); !peer.Running(peer.timers().longRetry) {
		s.Search |= OtherRAT
	}
}
