package network

import (
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// node is the part of a UE's context that the MME and the AMF keep alike.
type node struct {
	registered bool
	// guti is the newest one; the AMF keeps it mapped (TS 23.003 2.10.2). The
	// earlier ones stay valid until the UE has shown which it holds (TS 24.301
	// 5.4.1.6).
	guti    nas.GUTI
	earlier []nas.GUTI
	// offered says that no accept without a GUTI has followed the newest one.
	offered bool
	tais    nas.TAIList
	keys    keyring

	capability capabilityStore
	// pagingCycle is the UE's own DRX cycle in radio frames, or 0.
	pagingCycle int
	edrx        radio.EDRX
	restriction nas.Opt[nas.PagingRestriction]
}

// holds reports whether a GUTI is the UE's.
func (n *node) holds(guti nas.GUTI) bool {
	return !guti.IsZero() && (guti == n.guti || slices.Contains(n.earlier, guti))
}

// recognise reports whether a GUTI is the UE's, and forgets the others if so.
func (n *node) recognise(guti nas.GUTI) bool {
	if !n.holds(guti) {
		return false
	}
	n.guti, n.earlier = guti, nil
	return true
}

// recogniseTMSI is recognise for a request that carries only the TMSI.
func (n *node) recogniseTMSI(tmsi nas.TMSI) bool {
	if n.guti.MTMSI == tmsi {
		return n.recognise(n.guti)
	}
	i := slices.IndexFunc(n.earlier, func(g nas.GUTI) bool { return g.MTMSI == tmsi })
	return i >= 0 && n.recognise(n.earlier[i])
}

// acknowledged notes that the UE has taken the newest GUTI, if its answer is to that.
func (n *node) acknowledged() {
	if n.offered {
		n.earlier = nil
	}
}

// newTMSI returns the TMSI for the next GUTI of the system that serves the UE.
func (s *Subscriber) newTMSI() nas.TMSI {
	return s.network.nextTMSI(s.system, s.node().guti.MTMSI)
}

// assign notes a GUTI that has gone to the UE.
func (s *Subscriber) assign(guti nas.GUTI) {
	n := s.node()
	s.network.allocate(s.system, n.guti.MTMSI, guti.MTMSI)
	if !n.guti.IsZero() {
		n.earlier = append(n.earlier, n.guti)
	}
	n.guti, n.offered = guti, true
}

// assignArea notes a TAI list that has gone to the UE, unless it is absent.
func (s *Subscriber) assignArea(tais nas.TAIList) {
	if len(tais) > 0 {
		s.node().tais = tais
	}
}

// assignEDRX notes the extended DRX parameters of an accept, or that it has none.
func (s *Subscriber) assignEDRX(granted nas.Opt[nas.ExtendedDRX]) {
	if s.node().edrx = (radio.EDRX{}); granted.Present {
		s.node().edrx = radio.EDRX{Cycle: granted.Value.Cycle(s.system), Window: granted.Value.Window(s.system)}
	}
}

// equivalentPLMNs returns the list for an accept, or nil.
func (s *Subscriber) equivalentPLMNs() nas.PLMNList {
	return append(nas.PLMNList(nil), s.settings().EquivalentPLMNs...)
}

// register makes the serving system the one where the UE is registered.
func (s *Subscriber) register() {
	s.mme.registered, s.amf.registered = s.system == nas.EPS, s.system == nas.FiveGS
	s.node().offered = false
	s.emergencyOnly = s.emergencyOnly || s.conn.kind == attaching && s.conn.emergency
}

// deregister ends the registration. The GUTI and the keys stay, as they do in
// the UE. Only the AMF forgets the radio capability now (TS 24.501 5.5.2.1).
func (s *Subscriber) deregister() {
	s.mme.registered, s.amf.registered, s.emergencyOnly = false, false, false
	s.amf.capability.delete()
	s.sessions, s.conn.transactions = nil, nil
}

// endsRegistration reports whether a UE counts itself deregistered after any
// reject with this cause (TS 24.301 5.5.3.2.5, TS 24.501 5.5.1.3.5).
func endsRegistration(cause nas.Cause) bool {
	switch cause {
	case nas.IllegalUE, nas.IllegalME, nas.ServicesNotAllowed, nas.EPSAndNonEPSServicesNotAllowed,
		nas.UEIdentityCannotBeDerived, nas.ImplicitlyDetached, nas.PLMNNotAllowed, nas.TrackingAreaNotAllowed,
		nas.EPSServicesNotAllowedInPLMN, nas.NoEPSBearerContextActivated, nas.SevereNetworkFailure:
		return true
	}
	return false
}
