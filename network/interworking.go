package network

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
)

// This file is N26: what MME and AMF hand to each other when an idle UE changes
// the system (TS 23.502 4.11.1.3, TS 33.501 8).

// recogniseEither reports whether a GUTI is the UE's in the serving system or,
// mapped, in the other one.
func (s *Subscriber) recogniseEither(guti nas.GUTI) bool {
	return s.node().recognise(guti) || s.settings().n26() && s.other().recognise(guti)
}

func (s *Subscriber) other() *node { return s.nodeOf(nas.FiveGS - s.system) }

// beginUpdate starts a tracking area update, or a mobility or periodic registration.
func (s *Subscriber) beginUpdate(known bool) {
	s.beginRegistration(updating, true, s.emergencyOnly || s.sessions.emergencyOnly())
	switch {
	case !known:
		s.conn.refuse(nas.UEIdentityCannotBeDerived)
	case !s.node().registered && !s.other().registered:
		s.conn.refuse(nas.ImplicitlyDetached)
	}
}

// fromN1 reports whether a GUTI is mapped from one that the AMF gave the UE.
func (m *mme) fromN1(guti nas.GUTI) bool { return m.amf.holds(guti) && !m.holds(guti) }

// mayNameOtherKeys reports whether a request's KSI may rightly name other keys than
// the network's: its GUTI is unknown, or the UE is still on its way from N1 mode,
// where each attempt, heard or not, maps the keys anew (TS 33.501 8.6.1).
func (s *Subscriber) mayNameOtherKeys(c claim) bool {
	if c.guti.IsZero() || s.mme.holds(c.guti) {
		return false
	}
	return !s.amf.holds(c.guti) || s.system == nas.EPS && c.ksi.Mapped()
}

// mapFromN1 has the AMF verify an EMM message, and takes the mapped context into
// use if it does (TS 33.501 8.5.2). Without N26 the AMF is out of reach.
func (m *mme) mapFromN1(ksi nas.KSI, pdu []byte) (mapped bool, err error) {
	k := &m.amf.keys
	context := protecting(pdu, func(o nas.KSI) bool { return o.Value() == ksi.Value() }, &k.current, &k.commanded)
	if !m.settings().n26() || context == nil {
		return false, nil
	}
	if _, err := context.Unprotect(nil, nas.Uplink, pdu); err != nil {
		return false, m.fault("with the 5G security context: "+err.Error(), "4.4.2.1", "")
	}
	next, c := security.Context{State: context.MapToEPS(context.Last(nas.Uplink))}, &m.conn
	if next.Algorithms.Integrity == security.Null && context.Algorithms.Integrity != security.Null {
		// The AMF has named no EPS algorithms, so a command has to.
		m.keys.partial, c.authenticated, c.verified, c.secured = next, true, false, false
		return true, nil
	}
	m.keys.use(next)
	c.verified = true
	return true, nil
}

// mapFromS1 has the MME verify the EMM message within a REGISTRATION REQUEST.
// Unless a native 5G context has verified that, the mapped one is then ready
// for a security mode command (TS 33.501 8.2).
func (a *amf) mapFromS1(container []byte) error {
	if len(container) == 0 || !a.settings().n26() {
		return nil
	}
	header, err := security.ParseHeader(container)
	if err != nil {
		return a.malformed(err)
	}
	msg, err := eps.Decode(nas.Uplink, header.Body)
	if err != nil {
		return a.malformed(err)
	}
	claim, _ := a.mme.claim(msg)
	context := a.mme.keys.forRequest(claim.ksi, container)
	if context == nil {
		return nil
	}
	if _, err := context.Unprotect(nil, nas.Uplink, container); err != nil {
		if a.mayNameOtherKeys(claim) {
			return nil
		}
		return a.fault("in the EPS NAS message container: "+err.Error(), "", "4.4.2.5")
	}
	if !a.conn.verified {
		a.keys.partial = security.Context{State: context.MapTo5GS(context.Last(nas.Uplink))}
		a.conn.authenticated = true
	}
	return nil
}

// mappedSession returns the options that let a PDN connection become a PDU
// session (TS 24.501 6.1.4.1).
func mappedSession(s *session, plmn nas.PLMN) nas.PCO {
	rules, _ := defaultRules().Append(nil) // the defaults can be coded
	flows, _ := defaultFlows(s).Append(nil)
	return nas.PCO{
		sliceOption(plmn),
		{ID: nas.PCOQoSRules, Contents: rules},
		{ID: nas.PCOSessionAMBR, Contents: []byte{megabits, 0, defaultAMBR, megabits, 0, defaultAMBR}},
		{ID: nas.PCOQoSFlowDescriptions, Contents: flows},
	}
}

// sliceOption names the slice of a PDN connection, and the PLMN that it is of.
func sliceOption(plmn nas.PLMN) nas.PCOContainer {
	octets := plmn.Octets()
	return nas.PCOContainer{ID: nas.PCOSNSSAI, Contents: append([]byte{defaultSlice.SST}, octets[:]...)}
}
