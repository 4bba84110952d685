package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// Receive checks a downlink message and hands it to its procedure.
func (m *machine) Receive(pdu []byte) {
	in, ok := m.Open(pdu)
	if !ok {
		return
	}
	msg, err := eps.Decode(nas.Downlink, in.Plain)
	switch {
	case err != nil:
		m.onMalformed(err, in)
	case !m.Admit(in, msg, need(msg)):
	case !m.fits(msg):
		m.outOfTurn(msg, in)
	case hasReservedValue(msg):
		m.Decidef("TS 24.301 7.5.1", "the %s has a reserved value in a mandatory element", msg.Name())
		m.report(nas.InvalidMandatoryInformation, in)
	default:
		m.dispatch(msg, in)
	}
}

// need is the list of TS 24.301 4.4.4.2.
func need(msg nas.Message) mm.Need {
	plain := false
	switch msg := msg.(type) {
	case *eps.SecurityModeCommand:
		return mm.NeedsNewContext
	case *eps.AuthenticationRequest, *eps.AuthenticationReject, *eps.DetachAccept:
		plain = true
	case *eps.IdentityRequest:
		plain = msg.IdentityType == eps.IdentityIMSI
	case *eps.AttachReject:
		plain = mayBePlain(msg.Cause)
	case *eps.TAUReject:
		plain = mayBePlain(msg.Cause)
	case *eps.ServiceReject:
		plain = mayBePlain(msg.Cause)
	}
	if plain {
		return mm.NeedsNothing
	}
	return mm.NeedsIntegrity
}

func mayBePlain(cause nas.Cause) bool {
	return cause != nas.NotAuthorizedForCSG && cause != nas.PLMNNotAllowedAtUELocation
}

// fits reports whether a message is compatible with the state (TS 24.301 7.4).
func (m *machine) fits(msg nas.Message) bool {
	state := m.State()
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		return state == mm.RegisteredInitiated || repeats[*eps.AttachComplete](m, msg.GUTI)
	case *eps.AttachReject:
		return state == mm.RegisteredInitiated
	case *eps.TAUAccept:
		return state == mm.UpdateInitiated || repeats[*eps.TAUComplete](m, msg.GUTI)
	case *eps.TAUReject:
		return state == mm.UpdateInitiated
	case *eps.ServiceAccept:
		if state == mm.ServiceRequestInitiated {
			return m.Attempt.Leave || m.controlPlane()
		}
		return m.controlPlane() && mm.IsRegistered(state)
	case *eps.ServiceReject:
		return state == mm.ServiceRequestInitiated
	case *eps.DetachAccept:
		return state == mm.DeregisteredInitiated || state == mm.IMSIDetachInitiated
	case *eps.NetworkDetachRequest:
		return !mm.IsDeregistered(state)
	case *eps.GUTIReallocationCommand:
		return m.Registered || state == mm.DeregisteredInitiated
	}
	return true
}

// repeats reports whether the network sends an accept again, because the complete
// did not reach it (TS 24.301 5.5.1.2.7 c, 5.5.3.2.7 c).
func repeats[Complete nas.Message](m *machine, guti nas.Opt[nas.GUTI]) bool {
	_, completed := m.Link.Last.(Complete)
	return completed && m.Registered && guti.Or(m.Files.EPS.GUTI) == m.Files.EPS.GUTI
}

func (m *machine) repeatComplete(clause mm.Clause) {
	m.Decide(clause, "the network repeats its accept: complete it again")
	m.Send(m.Link.Last)
}

// dispatch hands on a message that fits the state.
func (m *machine) dispatch(msg nas.Message, in mm.Inbound) {
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		m.onAttachAccept(msg)
	case *eps.AttachReject:
		m.onAttachReject(msg, in.Protected)
	case *eps.TAUAccept:
		m.onTAUAccept(msg)
	case *eps.TAUReject: // TS 24.301 5.5.3.2.5, 5.5.3.3.5
		m.rejected(updateReject, rejection{msg.Cause, msg.T3346Value, msg.ExtendedEMMCause, in.Protected})
	case *eps.ServiceAccept:
		m.onServiceAccept(msg)
	case *eps.ServiceReject: // TS 24.301 5.6.1.5
		m.rejected(serviceReject, rejection{cause: msg.Cause, t3346: msg.T3346Value, protected: in.Protected})
	case *eps.DetachAccept:
		m.onDetachAccept()
	case *eps.NetworkDetachRequest:
		m.onDetachRequest(msg)
	case *eps.GUTIReallocationCommand:
		m.onGUTIReallocation(msg)
	case *eps.AuthenticationRequest:
		m.onAuthenticationRequest(msg)
	case *eps.AuthenticationReject:
		m.AuthenticationRejected(in.Protected)
	case *eps.SecurityModeCommand:
		m.onSecurityModeCommand(msg, in.PDU)
	case *eps.IdentityRequest:
		m.onIdentityRequest(msg)
	case *eps.EMMInformation:
		m.onInformation(msg)
	case *eps.EMMStatus:
		m.Decide("TS 24.301 5.7", "the network reports an error: no action follows")
	case *eps.DownlinkNASTransport, *eps.DownlinkGenericNASTransport:
		m.Decide("TS 24.301 5.6.3.3", "hand the container to the upper layers")
		m.answeredOnControlPlane()
		m.keepConnection()
	case *eps.CSServiceNotification:
		m.Decide("TS 24.301 5.6.2.3.1", "ignore the notification: the UE has no CS fallback")
	default:
		m.onSessionMessage(msg, in)
	}
}

// onSessionMessage hands a message to ESM, and sends the answer.
func (m *machine) onSessionMessage(msg nas.Message, in mm.Inbound) {
	if mm.IsDeregistered(m.State()) {
		m.Decidef("TS 24.301 6.1.1", "ignore the %s: there is no EMM context", msg.Name())
		return
	}
	m.answeredOnControlPlane()
	switch msg.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest, *eps.ModifyEPSBearerContextRequest, *eps.DeactivateEPSBearerContextRequest:
		m.keepConnection()
	}
	answer, known := m.esm().Answer(msg)
	if !known {
		m.outOfTurn(msg, in)
	}
	m.sendSessionAnswer(answer)
}

// sendSessionAnswer sends ESM's answer, if any. A request that has cost the UE its
// last PDN connection brings a detach, which for a deactivation is the whole answer
// (TS 24.301 6.4.2.4, 6.4.3.4, 6.4.4.4).
func (m *machine) sendSessionAnswer(answer nas.Message) {
	if answer == nil {
		return
	}
	detach := len(m.Sessions) == 0 && m.mayDetach()
	if _, deactivated := answer.(*eps.DeactivateEPSBearerContextAccept); !deactivated || !detach {
		m.Send(answer)
	}
	if detach {
		m.Decide("TS 24.301 6.4.4.4", "the last PDN connection has ended: detach, and attach again")
		m.detach(m.wholeDetach())
	}
}
