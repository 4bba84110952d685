package mm

import (
	"errors"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/request"
)

// challenge is the state of authentication on one connection.
type challenge struct {
	// last is the vector of the last good challenge, while T3416 or T3516 runs.
	last nas.Opt[security.Vector]
	// failures counts consecutive challenges that failed.
	failures uint8
}

// Answer is the UE's verdict on an AKA challenge.
type Answer struct {
	// Cause is zero if the challenge is genuine.
	Cause nas.Cause
	// AUTS goes with nas.SynchFailure.
	AUTS   [14]byte
	Vector security.Vector
}

// Challenge has the USIM check RAND and AUTN (TS 24.301 5.4.2.3, 5.4.2.6,
// TS 24.501 5.4.1.3.3). It returns false if no answer is to be sent.
func (s *System) Challenge(rand, autn [16]byte) (Answer, bool) {
	clause := s.Cite("TS 24.301 5.4.2.3", "TS 24.501 5.4.1.3.3")
	if s.Card == nil {
		s.Decide(clause, "ignore the challenge: there is no USIM")
		return Answer{}, false
	}
	if last, ok := s.challenge.last.Get(); ok && last.RAND == rand {
		s.Decide(clause, "the same RAND again: repeat the stored response")
		s.ChallengePassed()
		return Answer{Vector: last}, true
	}
	vector, err := s.Card.Authenticate(rand, autn, &s.Files.SQN)
	if err == nil {
		s.Decide(clause, "the network is authentic: respond")
		s.ChallengePassed()
		s.challenge.last = nas.Some(vector)
		s.Start(s.timers().response, 30*time.Second)
		return Answer{Vector: vector}, true
	}
	s.Decidef(s.Cite("TS 24.301 5.4.2.6", "TS 24.501 5.4.1.3.6"), "refuse the challenge: %v", err)
	answer := Answer{Cause: nas.MACFailure}
	if errors.Is(err, security.ErrSeparation) {
		answer.Cause = nas.AuthenticationUnacceptable
	} else if errors.Is(err, security.ErrSynchFailure) {
		answer.Cause, answer.AUTS = nas.SynchFailure, s.Card.AUTS(rand, s.Files.SQN.Highest())
	}
	return answer, s.ChallengeFailed(answer.Cause)
}

// ChallengePassed lets the procedure that a failed challenge held up go on.
func (s *System) ChallengePassed() {
	s.challenge.failures = 0
	s.resumeAfterChallenge()
}

// ChallengeFailed waits for a better challenge, with the procedure's own timer
// stopped (TS 24.301 5.4.2.7, TS 24.501 5.4.1.3.7). At the third failure in a row
// it gives the network up and returns false.
func (s *System) ChallengeFailed(cause nas.Cause) (report bool) {
	if !s.stopFailureTimers() {
		s.challenge.failures = 0
	}
	s.ForgetChallenge()
	if s.challenge.failures++; s.challenge.failures >= 3 && !s.InEmergency() {
		s.NetworkFailedCheck()
		return false
	}
	s.StopGuard()
	switch {
	case cause == nas.SynchFailure:
		s.Start(s.timers().synchFailure, 15*time.Second)
	case s.ID == nas.EPS:
		s.Start(T3418, 20*time.Second)
	default:
		s.Start(T3520, 15*time.Second)
	}
	return true
}

// NetworkFailedCheck leaves a cell whose network could not prove itself, unless
// an emergency session depends on it.
func (s *System) NetworkFailedCheck() {
	clause := s.Cite("TS 24.301 5.4.2.7", "TS 24.501 5.4.1.3.7")
	s.StartGuard()
	if s.InEmergency() {
		s.Decide(clause, "authentication failed: go on for emergency services only")
		s.EmergencyOnly = s.Registered
		s.endOrdinarySessions()
		return
	}
	s.ReleaseLocally(clause, "the network failed the authentication check, so its cell is barred")
	s.BarServingCell()
}

// endOrdinarySessions asks for the release of all but the emergency session.
func (s *System) endOrdinarySessions() {
	for _, session := range s.Sessions {
		if id := session.ID(s.ID); !session.Emergency && id != 0 {
			s.Wishes.Sessions = append(s.Wishes.Sessions, request.Disconnect{Session: request.Session{ID: id}})
		}
	}
}

// AuthenticationRejected handles an AUTHENTICATION REJECT (TS 24.301 5.4.2.5,
// TS 24.501 5.4.1.3.5). It returns false if the message is to be discarded.
func (s *System) AuthenticationRejected(protected bool) bool {
	clause := s.Cite("TS 24.301 5.4.2.5", "TS 24.501 5.4.1.3.5")
	if awaited := s.stopFailureTimers() || s.Running(s.timers().response); !protected && !awaited {
		s.Decide(clause, "discard the reject: it has no integrity protection and follows no challenge")
		return false
	}
	const ban = Expel | ResetAttempts | InvalidateUSIM
	s.Decide(clause, "the network does not accept the USIM")
	s.end(nas.IllegalUE, Outcome{Do: ban | DeleteEquivalents | InvalidateNonEPS, Peer: ban, State: DeregisteredNoIdentity}, protected)
	s.AwaitRelease()
	return true
}

// ForgetChallenge deletes the stored RAND and response.
func (s *System) ForgetChallenge() {
	s.challenge.last = nas.Opt[security.Vector]{}
	s.Stop(s.timers().response)
}

func (s *System) stopFailureTimers() (wereRunning bool) {
	mac, synch := s.Stop(s.timers().macFailure), s.Stop(s.timers().synchFailure)
	return mac || synch
}

func (s *System) resumeAfterChallenge() {
	if s.stopFailureTimers() {
		s.StartGuard()
	}
}
