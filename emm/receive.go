package emm

import (
	"errors"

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
		m.onMalformed(err, in.Protected)
	case !m.Admit(in, msg, need(msg)):
	case !m.dispatch(msg, in):
		m.Decidef("TS 24.301 7.4", "the %s does not fit the state", msg.Name())
		if in.Protected {
			m.Send(&eps.EMMStatus{Cause: nas.MessageTypeNotCompatible})
		}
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

// dispatch returns false for a message that does not fit the state.
func (m *machine) dispatch(msg nas.Message, in mm.Inbound) bool {
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		return m.onAttachAccept(msg)
	case *eps.AttachReject:
		return m.onAttachReject(msg, in.Protected)
	case *eps.TAUAccept:
		return m.onTAUAccept(msg)
	case *eps.TAUReject:
		return m.onTAUReject(msg, in.Protected)
	case *eps.ServiceAccept:
		return m.onServiceAccept(msg)
	case *eps.ServiceReject:
		return m.onServiceReject(msg, in.Protected)
	case *eps.DetachAccept:
		return m.onDetachAccept()
	case *eps.NetworkDetachRequest:
		return m.onDetachRequest(msg)
	case *eps.GUTIReallocationCommand:
		return m.onGUTIReallocation(msg)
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
	case *eps.CSServiceNotification:
		m.Decide("TS 24.301 5.6.2.3.1", "ignore the notification: the UE has no CS fallback")
	default:
		if mm.IsDeregistered(m.State()) {
			m.Decidef("TS 24.301 6.1.1", "ignore the %s: there is no EMM context", msg.Name())
			return true
		}
		answer, known := m.esm().Answer(msg)
		if answer != nil {
			m.Send(answer)
		}
		return known
	}
	return true
}

// onMalformed answers octets that are no message, if they were protected
// (TS 24.301 7.2 to 7.5).
func (m *machine) onMalformed(err error, protected bool) {
	fault := new(nas.DecodeError)
	errors.As(err, &fault)
	cause, answered := fault.Cause()
	switch {
	case !answered || !protected:
		m.Decidef("TS 24.301 7.2", "discard the message: %v", err)
	case fault.Session:
		m.Decidef("TS 24.301 7.5.3", "the ESM message cannot be used: %v", err)
		if answer := m.esm().Malformed(fault, nas.SMCause(cause)); answer != nil {
			m.Send(answer)
		}
	default:
		m.Decidef("TS 24.301 7.5.1", "the message cannot be used: %v", err)
		m.Send(&eps.EMMStatus{Cause: cause})
	}
}
