package fivegmm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// deregister starts a de-registration that is not for a switch-off (TS 24.501 5.5.2.2.1).
func (m *machine) deregister() {
	m.Decide("TS 24.501 5.5.2.2.1", "de-register")
	m.Begin(mm.DeregisteredInitiated, mm.Attempt{Access: mm.Access{Exempt: true}})
	m.sendDeregistrationRequest(false)
}

// PowerOff is TS 24.501 5.5.2.2.1 with "switch off".
func (m *machine) PowerOff() {
	if m.SignalsSwitchOff() {
		m.sendDeregistrationRequest(true)
	}
}

// sendDeregistrationRequest names the UE as any registration that it aborts did
// (TS 24.501 5.5.1.2.7 f, 5.5.1.3.7 l).
func (m *machine) sendDeregistrationRequest(switchOff bool) {
	msg := &fivegs.DeregistrationRequest{
		DeregistrationType: fivegs.DeregistrationType{SwitchOff: switchOff, AccessType: fivegs.Access3GPP}, KSI: m.Keys.KSI(),
	}
	if aborted, ok := m.initial.(*fivegs.RegistrationRequest); ok && (!m.Registered || m.InterSystem()) {
		msg.MobileIdentity = aborted.MobileIdentity
	} else {
		msg.MobileIdentity = m.identity()
	}
	m.sendInitial(msg, msg, nil)
}

// onDeregistrationAccept is TS 24.501 5.5.2.2.2.
func (m *machine) onDeregistrationAccept() bool {
	if m.State() != mm.DeregisteredInitiated {
		return false
	}
	m.Decide("TS 24.501 5.5.2.2.2", "the de-registration is accepted")
	m.forgetSUCI()
	m.forgetRejected(onlyInArea)
	m.Deregistered()
	m.AwaitRelease()
	return true
}

// onDeregistrationRequest is the network's de-registration (TS 24.501 5.5.2.3.2).
func (m *machine) onDeregistrationRequest(msg *fivegs.NetworkDeregistrationRequest) bool {
	switch {
	case mm.IsDeregistered(m.State()):
		return false
	case msg.DeregistrationType.AccessType == fivegs.AccessNon3GPP:
		m.Decide("TS 24.501 5.5.2.3.2", "ignore the request: it is for non-3GPP access")
		return true
	case m.State() == mm.RegisteredInitiated && (!m.Registered || dependsOnPlace(msg.Cause.Value)):
		m.Decide(m.AbnormalCases(), "ignore the de-registration, and go on")
		return true
	}
	m.Send(&fivegs.NetworkDeregistrationAccept{})
	m.forgetSUCI()
	m.forgetRejected(onlyInArea)
	rejected := rejectedIn(msg.RejectedNSSAI, msg.ExtendedRejectedNSSAI)
	r := rejection{msg.Cause.Value, msg.T3346Value, cagList(msg.CAGInformationList, msg.ExtendedCAGInformationList), rejected, true}
	switch {
	case msg.DeregistrationType.ReregistrationRequired:
		m.sm().LiftAllBans()
		m.rejectSlices(rejected)
		m.OrderedToRegisterAgain("TS 24.501 5.5.2.3.2")
	case !m.act(networkDeregistration, r):
		m.DeregisteredAbnormally("TS 24.501 5.5.2.3.4")
	}
	return true
}

// dependsOnPlace reports whether an update that is under way outranks a
// de-registration with this cause (TS 24.501 5.5.1.3.7 g).
func dependsOnPlace(cause nas.Cause) bool {
	switch cause {
	case nas.PLMNNotAllowed, nas.TrackingAreaNotAllowed, nas.RoamingNotAllowedInTrackingArea,
		nas.NoSuitableCellsInTrackingArea, nas.NoNetworkSlicesAvailable:
		return true
	}
	return false
}
