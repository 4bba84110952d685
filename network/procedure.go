package network

import (
	"cmp"
	"fmt"

	"github.com/uesim/uesim/nas"
)

// procedure is what the network still owes the UE on a connection. Keeping the
// steps that are due, rather than a next message, lets it carry on from
// wherever a test has led it.
type procedure struct {
	kind      procedureKind
	emergency bool
	due       step
	// wholly marks a detach that is not from non-EPS services only.
	wholly bool
	// refusal is the cause for stepReject.
	refusal nas.Cause
	// last is the step that the network last took by itself, and repeats counts
	// how often it has since taken it again.
	last    step
	repeats int
	// scripted says that a test, not the network, sent the last message.
	scripted bool
}

type procedureKind uint8

const (
	noProcedure procedureKind = iota
	attaching                 // also an initial registration
	updating
	serving
	detaching
)

// step is a set of things to do. The lowest bit comes first.
type step uint16

const (
	stepRefuseAuthentication step = 1 << iota
	stepReject
	stepIdentify
	stepAuthenticate
	stepSecure
	stepAskESMInformation
	stepLearnCapability
	stepAccept
	stepSetUpBearers
	// stepSession is due while a session management request has no answer.
	stepSession
)

// maxRetransmissions is how often an unanswered request is sent again before
// the procedure is aborted, as for T3450, T3460 and T3470.
const maxRetransmissions = 4

func (c *connection) next() step {
	due := c.due
	if len(c.transactions) > 0 {
		due |= stepSession
	}
	return due & -due
}

func (p *procedure) done(steps step) {
	p.due &^= steps
	if p.last&steps != 0 {
		p.last = 0
	}
}

// abort gives up everything that is under way.
func (c *connection) abort() { c.procedure, c.transactions = procedure{}, nil }

// beginRegistration starts an attach, a registration or an update.
func (s *Subscriber) beginRegistration(kind procedureKind, identified, emergency bool) {
	c := &s.conn
	c.procedure = procedure{kind: kind, emergency: emergency, due: stepLearnCapability | stepAccept}
	if !identified {
		c.due |= stepIdentify
	}
	always := kind == attaching && s.settings().Authenticate == Always
	if always || !identified || !c.verified && !c.authenticated || s.node().keys.current.NearWrap() {
		c.due |= stepAuthenticate | stepSecure
	}
	if emergency && kind == attaching && !s.settings().emergency() {
		c.refuse(nas.NoSuitableCellsInTrackingArea)
	}
}

// beginUnsubscribed starts the attach or registration of a UE that names only
// its equipment (TS 24.301 5.5.1.2.3, TS 24.501 5.5.1.2.3).
func (s *Subscriber) beginUnsubscribed(emergency bool) {
	s.conn.procedure = procedure{kind: attaching, emergency: emergency, due: stepSecure | stepAccept}
	if !s.conn.verified { // a UE that repeats its request goes on with the context that it has
		s.node().keys = keyring{}
	}
	if !emergency || !s.settings().emergency() {
		s.conn.refuse(nas.IMEINotAccepted)
	}
}

// beginService starts a service request, which is answered by steps.
func (s *Subscriber) beginService(identified bool, steps step) {
	c := &s.conn
	c.procedure = procedure{kind: serving, due: steps}
	switch {
	case !identified || !c.verified:
		c.refuse(nas.UEIdentityCannotBeDerived)
	case !s.node().registered:
		c.refuse(nas.ImplicitlyDetached)
	}
}

// beginDetach starts the UE's detach. It takes effect with the accept, so that a
// test can treat the request as lost. A switch-off has no accept.
func (s *Subscriber) beginDetach(switchOff, wholly bool) {
	s.conn.procedure = procedure{kind: detaching, due: stepAccept, wholly: wholly}
	if switchOff {
		s.detachAnswered()
	}
}

func (p *procedure) refuse(cause nas.Cause) { p.due, p.refusal = stepReject, cause }

// cause returns the cause for a reject, also of a request that would be accepted.
func (p *procedure) cause() nas.Cause { return cmp.Or(p.refusal, nas.NetworkFailure) }

// byKind picks the message for an attach, an update or a service request.
func byKind(kind procedureKind, attach, update, service nas.Message) nas.Message {
	switch kind {
	case attaching:
		return attach
	case updating:
		return update
	}
	return service
}

// detachAnswered notes that the accept of the UE's detach has gone out.
func (s *Subscriber) detachAnswered() {
	if s.conn.kind != detaching {
		return
	}
	if s.conn.wholly {
		s.deregister()
	}
	s.conn.procedure = procedure{}
}

// detachAccepted takes the UE's accept of the network's detach.
func (s *Subscriber) detachAccepted() {
	if s.conn.detaches {
		s.deregister()
		s.conn.abort()
	}
	s.conn.detaches = false
}

// accepted notes that the accept has gone out, whichever steps a test has
// skipped. It stays due while the UE owes an acknowledgement.
func (p *procedure) accepted(acknowledge bool) {
	p.due &= stepSetUpBearers
	if acknowledge {
		p.due |= stepAccept
	} else {
		p.kind = noProcedure
	}
}

// completed takes an ATTACH COMPLETE or its like.
func (s *Subscriber) completed() {
	s.node().acknowledged()
	if c := &s.conn; (c.kind == attaching || c.kind == updating) && c.due&^stepSetUpBearers == stepAccept {
		c.done(stepAccept)
		c.kind = noProcedure
	}
}

// rejected notes that a reject has gone out.
func (s *Subscriber) rejected(kind procedureKind, cause nas.Cause) {
	if s.conn.kind != kind {
		return
	}
	if kind == attaching || endsRegistration(cause) {
		s.deregister()
	}
	s.conn.abort()
}

// Progress is the outcome of [Subscriber.Answer].
type Progress uint8

// The outcomes.
const (
	// Idle says that the network has nothing to do.
	Idle Progress = iota
	// Moved says that it took a step.
	Moved
	// Halted says that its next step is the message that it was to stop at.
	Halted
)

// Answer takes the next step that the network would take by itself, unless that
// sends the message named by stop (see [Holds]).
//
// A UE answers at once or not at all. So call Answer only when every uplink
// message is in: it sends a request that is still open again.
func (s *Subscriber) Answer(stop string) (Progress, error) {
	c := &s.conn
	next := c.next()
	if next == 0 {
		return Idle, nil
	}
	if next == c.last && c.repeats == maxRetransmissions {
		c.abort()
		return Moved, nil
	}
	core := s.core()
	msg := core.answer(next)
	if msg == nil {
		return Moved, s.actBelowNAS(next)
	}
	if err := core.fill(msg); err != nil {
		return Idle, fmt.Errorf("%s: %w", msg.Name(), err)
	}
	msg, err := core.seal(msg, Genuine)
	if err != nil {
		return Idle, err
	}
	if stop != "" && Holds(msg, stop) {
		return Halted, nil
	}
	if c.repeats++; next != c.last {
		c.last, c.repeats = next, 0
	}
	c.scripted = false
	return Moved, s.send(msg)
}
