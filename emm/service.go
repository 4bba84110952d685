package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
)

// controlPlane reports whether the UE uses the control plane CIoT EPS optimization.
func (m *machine) controlPlane() bool { return m.Settings.EPS.ControlPlaneCIoT && m.features.CPCIoT }

// serve sends what waits, after a service request if need be (TS 24.301 5.6.1.1).
func (m *machine) serve() {
	departure := m.TakeDeparture()
	if !departure.Type.Present && m.Link.Up && !m.Link.Unserved {
		m.useConnection()
		return
	}
	wanted := m.Wishes.Paged || m.SignallingDue() || m.dataDue()
	if !departure.Type.Present && !wanted || m.Keys.Current.IsZero() {
		return
	}
	if a, allowed := m.ServiceAllowed(); allowed {
		a.Leave = departure.Type.Present
		m.requestService(a, departure)
	}
}

// dataDue reports whether user data waits that may go now (TS 24.301 6.6.4.4 a).
func (m *machine) dataDue() bool {
	return m.Wishes.Data && (!m.controlPlane() || !m.esm().HoldsUserData())
}

func (m *machine) useConnection() {
	if !m.Link.Secure {
		return
	}
	m.esm().Flush()
	switch {
	case !m.controlPlane():
		m.Wishes.Data = m.Wishes.Data && !m.Link.UserPlane
	case m.dataDue():
		m.Decide("TS 24.301 6.6.4.2", "send the user data over the control plane")
		m.Send(m.esm().UserData())
		m.Wishes.Data = false
	}
}

// requestService starts a service request (TS 24.301 5.6.1.2).
func (m *machine) requestService(a mm.Attempt, departure mm.Departure) {
	m.Decide("TS 24.301 5.6.1.1", m.ServiceReason(a))
	m.Begin(mm.ServiceRequestInitiated, a)
	switch {
	case m.controlPlane():
		m.requestControlPlaneService(a, departure)
	case a.Leave || m.Settings.LowPriority && m.features.ESRPS:
		m.Send(&eps.ExtendedServiceRequest{
			ServiceType: eps.PacketServices, KSI: m.Keys.KSI(), MTMSI: m.Files.EPS.GUTI.MTMSI,
			EPSBearerContextStatus: nas.Some(m.esm().Status()), DeviceProperties: m.deviceProperties(a.Access),
			UERequestType: departure.Type, PagingRestriction: departure.Restriction,
		})
	default:
		// The message is all security header, so protection makes it.
		pdu := m.Protect(new(eps.ServiceRequest), security.ServiceRequest, &m.Keys.Current)
		if msg, err := eps.Decode(nas.Uplink, pdu); err == nil {
			m.Emit(pdu, msg)
		}
	}
}

// requestControlPlaneService is TS 24.301 5.6.1.2.2. Only the user data in the
// request is ciphered (4.4.5).
func (m *machine) requestControlPlaneService(a mm.Attempt, departure mm.Departure) {
	msg := &eps.ControlPlaneServiceRequest{
		KSI: m.Keys.KSI(), DeviceProperties: m.deviceProperties(a.Access),
		UERequestType: departure.Type, PagingRestriction: departure.Restriction,
	}
	if a.Paged {
		msg.ControlPlaneServiceType.Value = eps.MobileTerminating
	}
	if !m.dataDue() || a.Leave || m.Link.Secure {
		m.Send(msg)
		return
	}
	msg.ESMMessageContainer = append([]byte(nil), m.Encode(m.esm().UserData())...)
	m.SendWithContainer(msg, &msg.ESMMessageContainer, security.PartiallyCiphered)
	m.Attempt.CarriesData = true
}

// bearersUp completes a service request (TS 24.301 5.6.1.4.1), and with it the
// secure exchange of messages is established again (4.4.2.3).
func (m *machine) bearersUp() {
	if m.State() == mm.ServiceRequestInitiated && !m.Attempt.Leave {
		m.Link.Secure = !m.Keys.Current.IsZero()
		m.ServiceAccepted()
	}
}

// answeredOnControlPlane takes a protected message that is not of a common procedure,
// or a SECURITY MODE COMMAND, as the end of a service request (TS 24.301 5.6.1.4.2).
func (m *machine) answeredOnControlPlane() {
	if m.controlPlane() && m.State() == mm.ServiceRequestInitiated && !m.Attempt.Leave {
		m.ServiceAccepted()
	}
}

// keepConnection ends the wait for a release that follows a successful procedure,
// when the network goes on over the control plane (TS 24.301 5.3.1.2.1 b, j, k).
func (m *machine) keepConnection() {
	if m.controlPlane() && m.State() == mm.RegisteredNormal && m.Search&mm.Leave == 0 && !m.BackingOff() {
		m.Stop(mm.T3440)
	}
}

// onServiceAccept is TS 24.301 5.6.1.4.1 and 5.6.1.4.2.
func (m *machine) onServiceAccept(msg *eps.ServiceAccept) {
	if m.State() != mm.ServiceRequestInitiated {
		m.Decide("TS 24.301 5.6.1.4.2", "another message has ended the service request already")
		m.esm().Synchronise(msg.EPSBearerContextStatus)
		return
	}
	m.ServiceAccepted()
	m.esm().Synchronise(msg.EPSBearerContextStatus)
	if a := &m.Attempt; a.Leave || a.Paged && !m.Link.UserPlane {
		m.AwaitRelease() // TS 24.301 5.3.1.2.1 j, k
	}
}

// pagedByIMSI is the recovery of TS 24.301 5.6.2.2.2.
func (m *machine) pagedByIMSI() {
	if !m.Registered && !mm.InProcedure(m.State()) {
		m.Decide("TS 24.301 5.6.2.2.2", "ignore the page: the UE is not attached")
		return
	}
	m.Decide("TS 24.301 5.6.2.2.2", "a page by IMSI says that the network has lost the context: attach anew")
	m.StopGuard()
	m.StopRetrying()
	m.esm().EndCongestion()
	m.Forbidden.Waived = true
	m.Apply(mm.Unknown, true)
}
