package network

import (
	"cmp"
	"fmt"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// keyring holds the security contexts of one system (clause 4.4.2 of TS 24.301
// and TS 24.501). An absent one is zero.
type keyring struct {
	current security.Context
	// native is the full native context while a mapped one is current.
	native security.Context
	// partial comes from an authentication, or from the other system.
	partial security.Context
	// commanded was named by a SECURITY MODE COMMAND that has no answer yet.
	commanded security.Context
	// challenged is the identifier in the last authentication request, and
	// claimed that in the UE's last request.
	challenged, claimed nas.KSI
	// challengedIn is the serving network of that request, which a handover may
	// change before the response is read.
	challengedIn nas.PLMN
}

// protecting returns the context that the UE has protected a message with, among
// those whose KSI fits, or nil. That is the first, unless only a later one
// verifies it: the SECURITY MODE COMPLETE may have been lost.
func protecting(pdu []byte, fits func(nas.KSI) bool, contexts ...*security.Context) (found *security.Context) {
	for _, c := range contexts {
		switch {
		case c.IsZero() || !fits(c.KSI):
		case found == nil, try(*c, pdu) > try(*found, pdu):
			found = c
		}
	}
	return found
}

// forRequest returns the context of a request that names its key set, or nil.
func (k *keyring) forRequest(ksi nas.KSI, pdu []byte) *security.Context {
	return protecting(pdu, func(o nas.KSI) bool { return o == ksi }, &k.current, &k.native, &k.commanded)
}

// forCiphered returns the context of a ciphered message, which may be zero.
func (k *keyring) forCiphered(t security.HeaderType, pdu []byte) *security.Context {
	if t == security.NewContextCiphered {
		return &k.commanded
	}
	return cmp.Or(protecting(pdu, func(nas.KSI) bool { return true }, &k.current, &k.commanded), &k.current)
}

// evidence is how well a message's MAC speaks for a context, the weakest first.
type evidence uint8

const (
	refuted  evidence = iota
	possible          // null integrity passes anything
	proven
)

// try checks a message with a copy of a context.
func try(context security.Context, pdu []byte) evidence {
	switch _, err := context.Unprotect(nil, nas.Uplink, pdu); {
	case err != nil:
		return refuted
	case context.Algorithms.Integrity == security.Null:
		return possible
	}
	return proven
}

func named(ksi nas.KSI, contexts ...*security.Context) *security.Context {
	for _, c := range contexts {
		if !c.IsZero() && c.KSI == ksi {
			return c
		}
	}
	return nil
}

// use makes a context the current one.
func (k *keyring) use(c security.Context) {
	switch {
	case !c.KSI.Mapped():
		k.native = security.Context{}
	case !k.current.IsZero() && !k.current.KSI.Mapped():
		k.native = k.current
	}
	if k.partial.KSI == c.KSI {
		k.partial = security.Context{}
	}
	k.current, k.commanded = c, security.Context{}
}

// freshKSI returns an identifier that none of the UE's contexts has.
func (k *keyring) freshKSI() nas.KSI {
	const values = 7
	value := uint8(0)
	if !k.challenged.IsZero() {
		value = k.challenged.Value() + 1
	}
	for ; ; value++ {
		ksi := nas.NativeKSI(value % values)
		if ksi != k.claimed && named(ksi, &k.current, &k.native) == nil {
			return ksi
		}
	}
}

// command is what a SECURITY MODE COMMAND asks for.
type command struct {
	ksi        nas.KSI
	algorithms security.Algorithms
	// eps and horizontal are for 5GS only.
	eps        nas.Opt[security.Algorithms]
	horizontal bool
}

// defaultCommand names the newest context. Without any, it is the command for
// an emergency that could not be authenticated (TS 24.301 5.4.3.2).
func (s *Subscriber) defaultCommand() command {
	k := &s.node().keys
	switch {
	case s.conn.authenticated && !k.partial.IsZero():
		return command{ksi: k.partial.KSI, algorithms: s.settings().algorithms()}
	case !k.current.IsZero() && (s.conn.verified || !s.conn.emergency):
		return command{ksi: k.current.KSI, algorithms: s.algorithmsFor(&k.current)}
	}
	return command{ksi: nas.NativeKSI(0)}
}

// algorithmsFor keeps a context that has no real key on the null algorithms.
func (s *Subscriber) algorithmsFor(c *security.Context) security.Algorithms {
	if c.Key == localKey {
		return security.Algorithms{}
	}
	return s.settings().algorithms()
}

// localKey stands for a locally generated root key, which only the null
// algorithms ever see.
var localKey = security.MustKey(fmt.Sprintf("%064x", 1))

// obey returns the context that a command takes into use, and the one that it
// is made from, if there is one.
func (s *Subscriber) obey(cmd command) (commanded security.Context, base *security.Context) {
	k := &s.node().keys
	commanded.State = security.State{System: s.system, Key: localKey}
	if base = named(cmd.ksi, &k.partial, &k.current, &k.native); base != nil {
		commanded = *base
	}
	if cmd.horizontal {
		commanded, base = security.Context{State: commanded.Horizontal(s.amf.requestCount)}, nil
	}
	commanded.KSI, commanded.Algorithms, commanded.EPS = cmd.ksi, cmd.algorithms, cmd.eps.Or(commanded.EPS)
	if !cmd.algorithms.Supported() {
		commanded.Algorithms = s.settings().algorithms() // for the UE to reject
	}
	return commanded, base
}

// authenticated takes a right response, with the root key that goes with it.
func (s *Subscriber) authenticated(root security.Key) {
	k := &s.node().keys
	k.partial = security.Context{State: security.State{System: s.system, KSI: k.challenged, Key: root}}
	s.conn.authenticated = true
	s.conn.done(stepIdentify | stepAuthenticate)
	s.conn.due |= stepSecure
}

// challenged notes that an authentication request has gone out.
func (s *Subscriber) challenged(ksi nas.KSI, challenge, autn [16]byte) {
	s.home.challenged(challenge, autn)
	k := &s.node().keys
	k.challenged, k.challengedIn = ksi, s.conn.tai.PLMN
}

// challengeRefused takes the UE's reason for refusing a challenge (TS 24.301
// 5.4.2.7, TS 24.501 5.4.1.3.7). The network tries again, unless its own
// genuine challenge was at fault in a way that another would be too.
func (s *Subscriber) challengeRefused(cause nas.Cause, auts []byte) error {
	switch {
	case cause == nas.SynchFailure && !s.home.resynchronise(auts):
		s.authenticationFailed()
		return &Fault{Reason: "AUTS is missing or its MAC is wrong", Clause: "TS 33.102 6.3.5"}
	case cause == nas.SynchFailure || cause == nas.NgKSIAlreadyInUse || s.conn.scripted:
		s.conn.due |= stepAuthenticate
	default:
		s.authenticationFailed()
	}
	return nil
}

// wrongResponse takes a response that is not the expected one.
func (s *Subscriber) wrongResponse(reason string) error {
	s.authenticationFailed()
	return s.fault(reason, "5.4.2.4", "5.4.1.3.4")
}

// authenticationFailed rejects the UE, but lets an emergency go on.
func (s *Subscriber) authenticationFailed() {
	if s.conn.emergency {
		s.conn.done(stepIdentify | stepAuthenticate)
		return
	}
	s.conn.due = stepRefuseAuthentication
}

// authenticationRejected notes that an AUTHENTICATION REJECT has gone out.
func (s *Subscriber) authenticationRejected() {
	s.deregister()
	s.conn.abort()
}

// securityModeCompleted takes a SECURITY MODE COMPLETE, whose header has
// already made the commanded context the current one.
func (s *Subscriber) securityModeCompleted() {
	s.conn.secured = true
	s.conn.done(stepIdentify | stepAuthenticate | stepSecure)
}

// securityModeRejected aborts the procedure (TS 24.301 5.4.3.5), unless it was
// a test's command that the UE refused.
func (s *Subscriber) securityModeRejected() {
	s.node().keys.commanded = security.Context{}
	if !s.conn.scripted {
		s.conn.abort()
	}
}
