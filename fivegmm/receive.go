package fivegmm

import (
	"errors"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// Receive checks a downlink message and hands it to its procedure.
func (m *machine) Receive(pdu []byte) {
	in, ok := m.Open(pdu)
	if !ok {
		return
	}
	msg, err := fivegs.Decode(nas.Downlink, in.Plain)
	switch {
	case err != nil:
		m.onMalformed(err, in.Protected)
	case !m.Admit(in, msg, need(msg)):
	case !m.dispatch(msg, in):
		m.Decidef("TS 24.501 7.4", "the %s does not fit the state", msg.Name())
		if in.Protected {
			m.Send(&fivegs.MMStatus{Cause: nas.MessageTypeNotCompatible})
		}
	}
}

// need is the list of TS 24.501 4.4.4.2.
func need(msg nas.Message) mm.Need {
	plain := false
	switch msg := msg.(type) {
	case *fivegs.SecurityModeCommand:
		return mm.NeedsNewContext
	case *fivegs.AuthenticationRequest, *fivegs.AuthenticationResult, *fivegs.AuthenticationReject, *fivegs.DeregistrationAccept:
		plain = true
	case *fivegs.IdentityRequest:
		plain = msg.IdentityType == fivegs.IdentitySUCI
	case *fivegs.RegistrationReject:
		plain = mayBePlain(msg.Cause)
	case *fivegs.ServiceReject:
		plain = mayBePlain(msg.Cause)
	}
	if plain {
		return mm.NeedsNothing
	}
	return mm.NeedsIntegrity
}

func mayBePlain(cause nas.Cause) bool {
	return cause != nas.NotAuthorizedForCAG && cause != nas.PLMNNotAllowedAtUELocation
}

// dispatch returns false for a message that does not fit the state.
func (m *machine) dispatch(msg nas.Message, in mm.Inbound) bool {
	switch msg := msg.(type) {
	case *fivegs.RegistrationAccept:
		return m.onRegistrationAccept(msg)
	case *fivegs.RegistrationReject:
		return m.onRegistrationReject(msg, in.Protected)
	case *fivegs.ServiceAccept:
		return m.onServiceAccept(msg)
	case *fivegs.ServiceReject:
		return m.onServiceReject(msg, in.Protected)
	case *fivegs.DeregistrationAccept:
		return m.onDeregistrationAccept()
	case *fivegs.NetworkDeregistrationRequest:
		return m.onDeregistrationRequest(msg)
	case *fivegs.AuthenticationReject:
		m.onAuthenticationReject(in.Protected)
	case *fivegs.MMStatus:
		m.Decide("TS 24.501 5.4.6.2", "the network reports an error: no action follows")
	default:
		return m.dispatchCommon(msg, in)
	}
	return true
}

// keepConnection ends the wait for a release after an accept (TS 24.501 5.3.1.3).
func (m *machine) keepConnection() {
	calm := m.State() == mm.RegisteredNormal || m.State() == mm.RegisteredNonAllowed
	if calm && !m.Attempt.Leave && m.Pending == 0 && !m.BackingOff() {
		m.Stop(mm.T3540)
	}
}

// dispatchCommon takes the network's common procedures, which keep the
// connection. A SECURITY MODE COMMAND has yet to pass its check.
func (m *machine) dispatchCommon(msg nas.Message, in mm.Inbound) bool {
	if in.Header != security.NewContext {
		m.keepConnection()
	}
	switch msg := msg.(type) {
	case *fivegs.AuthenticationRequest:
		m.onAuthenticationRequest(msg, in.Protected)
	case *fivegs.AuthenticationResult:
		m.onEAPResult(msg.EAPMessage, msg.ABBA)
	case *fivegs.SecurityModeCommand:
		m.onSecurityModeCommand(msg, in.PDU)
	case *fivegs.IdentityRequest:
		m.onIdentityRequest(msg)
	case *fivegs.ConfigurationUpdateCommand:
		return m.onConfigurationUpdate(msg)
	case *fivegs.DLNASTransport:
		return m.onTransport(msg)
	case *fivegs.Notification:
		m.Decide("TS 24.501 5.6.3.2", "ignore the notification: the UE has no non-3GPP access")
	default:
		m.Decidef("TS 24.501 7.4", "the UE does not implement the %s", msg.Name())
		m.Send(&fivegs.MMStatus{Cause: nas.MessageTypeNonExistent})
	}
	return true
}

// onMalformed answers octets that are no message, if they were protected
// (TS 24.501 7.2 to 7.5).
func (m *machine) onMalformed(err error, protected bool) {
	fault := new(nas.DecodeError)
	errors.As(err, &fault)
	if cause, answered := fault.Cause(); answered && protected && !fault.Session {
		if unimplemented(fault.Partial) {
			cause = nas.MessageTypeNonExistent // 7.4 goes before 7.5 (TS 24.501 7.1)
		}
		m.Decidef("TS 24.501 7.5.1", "the message cannot be used: %v", err)
		m.Send(&fivegs.MMStatus{Cause: cause})
		return
	}
	m.Decidef("TS 24.501 7.2.1", "discard the message: %v", err)
}

// unimplemented picks the messages that the codec knows and the UE does not.
func unimplemented(msg nas.Message) bool {
	switch msg.(type) {
	case *fivegs.NetworkSliceSpecificAuthenticationCommand, *fivegs.NetworkSliceSpecificAuthenticationResult,
		*fivegs.RelayKeyAccept, *fivegs.RelayKeyReject, *fivegs.RelayAuthenticationRequest:
		return true
	}
	return false
}

// onTransport is TS 24.501 5.4.5.3.3.
func (m *machine) onTransport(msg *fivegs.DLNASTransport) bool {
	m.Stop(mm.T3346)
	switch {
	case m.State() == mm.DeregisteredInitiated:
		m.Decide(m.AbnormalCases(), "ignore the transport, and go on")
	case !m.Registered:
		return false
	case msg.PayloadContainerType == fivegs.PayloadN1SM && !msg.PDUSessionID.Present:
		m.Decide("TS 24.501 7.7.2", "ignore the 5GSM message: its transport has no PDU session ID")
		m.Send(&fivegs.MMStatus{Cause: nas.ConditionalIEError})
	case msg.PayloadContainerType == fivegs.PayloadN1SM:
		m.sm().Receive(msg)
		if msg.Cause.Value == nas.RestrictedServiceArea {
			m.refusedArea = m.Camp.TAI
			m.Pending |= requested
		}
	case msg.PayloadContainerType == fivegs.PayloadSOR:
		m.onSteeringTransport(msg.PayloadContainer)
	default:
		m.Decide("TS 24.501 5.4.5.3.3", "hand the container to the upper layers")
	}
	return true
}
