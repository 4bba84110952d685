package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// wholeDetach returns the type that detaches from all that the UE has or is
// asking for.
func (m *machine) wholeDetach() eps.DetachTypeValue {
	if m.nonEPS.attached || m.combined() && !m.nonEPS.refused {
		return eps.CombinedDetach
	}
	return eps.EPSDetach
}

// mayDetach reports whether a detach can start on the connection that there is.
func (m *machine) mayDetach() bool {
	state := m.State()
	return m.Updated() && (state == mm.RegisteredNormal || state == mm.RegisteredAttemptingMM || state == mm.ServiceRequestInitiated)
}

// detachType returns the type of the detach that is due or under way.
func (m *machine) detachType() eps.DetachTypeValue {
	if m.State() == mm.IMSIDetachInitiated || m.State() != mm.DeregisteredInitiated && !m.Wishes.Detached && !m.reattach {
		return eps.IMSIDetach
	}
	return m.wholeDetach()
}

// detach starts a detach that is not for a switch-off (TS 24.301 5.5.2.2.1).
func (m *machine) detach(kind eps.DetachTypeValue) {
	m.Decide("TS 24.301 5.5.2.2.1", "detach")
	state := mm.DeregisteredInitiated
	if kind == eps.IMSIDetach {
		state = mm.IMSIDetachInitiated
	}
	m.Begin(state, mm.Attempt{Access: mm.Access{Exempt: true}})
	m.sendDetachRequest(kind, false)
}

// PowerOff is TS 24.301 5.5.2.2.1 with "switch off".
func (m *machine) PowerOff() {
	if m.SignalsSwitchOff() {
		m.sendDetachRequest(m.wholeDetach(), true)
	}
}

func (m *machine) sendDetachRequest(kind eps.DetachTypeValue, switchOff bool) {
	identity := m.identity()
	if attach, ok := m.request.(*eps.AttachRequest); ok && !m.Registered {
		identity = attach.EPSMobileIdentity // TS 24.301 5.5.1.2.6 f
	}
	m.Send(&eps.DetachRequest{DetachType: eps.DetachType{SwitchOff: switchOff, Value: kind}, KSI: m.Keys.KSI(), EPSMobileIdentity: identity})
}

// onDetachAccept is TS 24.301 5.5.2.2.2 and 5.5.2.2.3.
func (m *machine) onDetachAccept() {
	partly := m.State() == mm.IMSIDetachInitiated
	m.Decide("TS 24.301 5.5.2.2.2", "the detach is accepted")
	m.Deregistered()
	if !partly || !m.Link.UserPlane {
		m.AwaitRelease() // TS 24.301 5.3.1.2.1 c, l
	}
}

// onDetachRequest is the network's detach (TS 24.301 5.5.2.3.2), with the
// collisions of 5.5.1.2.6 g and 5.5.3.2.6 f.
func (m *machine) onDetachRequest(msg *eps.NetworkDetachRequest) {
	const clause = "TS 24.301 5.5.2.3.2"
	state := m.State()
	// Any other type counts as "re-attach not required" (TS 24.301 9.9.3.7).
	notRequired := msg.DetachType != eps.ReattachRequired && msg.DetachType != eps.NetworkIMSIDetach
	unknownIMSI := notRequired && msg.Cause.Value == nas.IMSIUnknownInHSS
	nonEPSOnly := msg.DetachType == eps.NetworkIMSIDetach || unknownIMSI
	if nonEPSOnly && (state == mm.RegisteredInitiated || state == mm.UpdateInitiated) {
		m.Decide(m.AbnormalCases(), "ignore the detach from non-EPS services, and go on")
		return
	}
	m.Stop(mm.T3440)
	accept := &eps.DetachAccept{}
	m.Send(accept)
	o := causes[msg.Cause.Value][networkDetach]
	switch {
	case nonEPSOnly:
		m.Decide(clause, "the network detaches the UE from non-EPS services")
		m.detachedFromNonEPS()
		m.NonEPSInvalid = m.NonEPSInvalid || unknownIMSI
	case msg.DetachType == eps.ReattachRequired:
		m.esm().LiftAllBans()
		m.OrderedToRegisterAgain(clause)
	case o == abnormal:
		m.DeregisteredAbnormally("TS 24.301 5.5.2.3.4")
	default:
		m.act(networkDetach, rejection{cause: msg.Cause.Value, protected: true}, o)
	}
	if m.Link.Up {
		m.Link.Last = accept // it outlasts the procedure that was aborted (TS 24.301 5.5.2.3.4 a)
	}
}
