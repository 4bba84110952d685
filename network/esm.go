package network

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// The QoS classes of default, emergency and dedicated bearers.
const (
	defaultQCI   = 9
	emergencyQCI = 5
	dedicatedQCI = 8
)

// receiveESM takes a request or an answer of session management (TS 24.301 6).
func (m *mme) receiveESM(msg nas.Message) {
	switch msg := msg.(type) {
	case *eps.PDNConnectivityRequest:
		m.conn.open(m.connectivity(msg))
	case *eps.ESMInformationResponse:
		m.attachPDN.session.apn = cmp.Or(msg.APN.Value, m.attachPDN.session.apn)
		m.attachPDN.session.id = cmp.Or(sessionID(msg.PCO, msg.EPCO), m.attachPDN.session.id)
		m.conn.done(stepAskESMInformation)
	case *eps.PDNDisconnectRequest:
		t := m.concerning(disconnecting, msg.PTI, msg.LinkedEPSBearerIdentity)
		if t.refusal == 0 && len(m.sessions) == 1 && !m.withoutPDN {
			t.refusal = nas.SMLastPDNDisconnectionNotAllowed
		}
		m.conn.open(t)
	case *eps.BearerResourceAllocationRequest:
		t := m.concerning(allocating, msg.PTI, msg.LinkedEPSBearerIdentity)
		if t.refusal == 0 && m.sessions.freeBearer() == 0 {
			t.refusal = nas.SMMaximumBearersReached
		}
		m.conn.open(t)
	case *eps.BearerResourceModificationRequest:
		t := m.concerning(modifying, msg.PTI, msg.EPSBearerIdentityForPacketFilter)
		if msg.Cause == nas.Some(nas.SMRegularDeactivation) && t.bearer != t.session.bearer {
			t.kind = releasingBearer
		}
		m.conn.open(t)
	case *eps.ActivateDefaultEPSBearerContextReject:
		m.sessions.dropBearer(msg.EBI)
	case *eps.ActivateDedicatedEPSBearerContextReject:
		m.dropDedicated(msg.EBI)
	case *eps.ModifyEPSBearerContextReject:
		m.dropIfInvalid(msg.EBI, msg.Cause)
	case *eps.ESMStatus:
		m.dropIfInvalid(msg.EBI, msg.Cause)
	}
}

func (m *mme) dropDedicated(bearer nas.EBI) {
	if s := m.sessions.withBearer(bearer); s != nil && s.bearer != bearer {
		m.sessions.dropBearer(bearer)
	}
}

func (m *mme) dropIfInvalid(bearer nas.EBI, cause nas.SMCause) {
	if cause == nas.SMInvalidIdentity {
		m.sessions.dropBearer(bearer)
	}
}

func (m *mme) connectivity(msg *eps.PDNConnectivityRequest) transaction {
	t := transaction{kind: connecting, pti: msg.PTI, session: session{
		id: sessionID(msg.PCO, msg.EPCO), apn: msg.APN.Value, pdnType: msg.PDNType,
		emergency:   msg.RequestType == eps.Emergency || msg.RequestType == eps.EmergencyHandover,
		lowPriority: msg.DeviceProperties.Value,
	}}
	switch {
	case t.session.emergency && !m.settings().emergency():
		t.refusal = nas.SMServiceOptionNotSupported
	case m.sessions.freeBearer() == 0:
		t.refusal = nas.SMMaximumBearersReached
	}
	return t
}

// sessionID returns the PDU session identity that the UE gives a PDN connection.
func sessionID(pco, extended nas.PCO) nas.PDUSessionID {
	if id, _ := slices.Concat(pco, extended).Find(nas.PCOPDUSessionID); len(id) == 1 {
		return nas.PDUSessionID(id[0])
	}
	return 0
}

func (m *mme) concerning(kind transactionKind, pti nas.PTI, bearer nas.EBI) transaction {
	t := transaction{kind: kind, pti: pti, bearer: bearer, refusal: nas.SMInvalidIdentity}
	if s := m.sessions.withBearer(bearer); s != nil {
		t.session, t.refusal = *s, 0
	}
	return t
}

// answerESM returns an empty message of the type that answers a request.
func answerESM(t *transaction) nas.Message {
	accept := t.refusal == 0
	switch {
	case t.kind == connecting && accept:
		return new(eps.ActivateDefaultEPSBearerContextRequest)
	case t.kind == connecting:
		return new(eps.PDNConnectivityReject)
	case (t.kind == disconnecting || t.kind == releasingBearer) && accept:
		return new(eps.DeactivateEPSBearerContextRequest)
	case t.kind == disconnecting:
		return new(eps.PDNDisconnectReject)
	case t.kind == allocating && accept:
		return new(eps.ActivateDedicatedEPSBearerContextRequest)
	case t.kind == allocating:
		return new(eps.BearerResourceAllocationReject)
	case accept:
		return new(eps.ModifyEPSBearerContextRequest)
	}
	return new(eps.BearerResourceModificationReject)
}

// connectionRequest returns the request for a PDN connection that is to be answered.
func (m *mme) connectionRequest() transaction {
	if m.conn.kind == attaching {
		return m.attachPDN
	}
	if t := m.oldest(connecting); t.pti != 0 {
		return t
	}
	return transaction{}
}

func (m *mme) fillESM(msg nas.Message) {
	switch msg := msg.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest:
		m.fillDefaultBearer(msg)
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		t := m.oldest(allocating, modifying)
		msg.PTI, msg.EBI, msg.LinkedEPSBearerIdentity = t.pti, m.sessions.freeBearer(), t.session.bearer
		msg.EPSQoS, msg.TFT = eps.QoS{QCI: dedicatedQCI}, trafficFlowTemplate(msg.EBI)
	case *eps.ModifyEPSBearerContextRequest:
		t := m.oldest(modifying, allocating)
		msg.PTI, msg.EBI, msg.NewEPSQoS = t.pti, t.bearer, nas.Some(eps.QoS{QCI: dedicatedQCI})
	case *eps.DeactivateEPSBearerContextRequest:
		t := m.oldest(disconnecting, releasingBearer)
		msg.PTI, msg.EBI, msg.Cause = t.pti, t.bearer, nas.SMRegularDeactivation
	case *eps.ESMInformationRequest:
		msg.PTI = m.connectionRequest().pti
	case *eps.PDNConnectivityReject:
		t := m.connectionRequest()
		msg.PTI, msg.Cause = t.pti, t.cause()
	case *eps.PDNDisconnectReject:
		t := m.oldest(disconnecting)
		msg.PTI, msg.Cause = t.pti, t.cause()
	case *eps.BearerResourceAllocationReject:
		t := m.oldest(allocating)
		msg.PTI, msg.Cause = t.pti, t.cause()
	case *eps.BearerResourceModificationReject:
		t := m.oldest(modifying, releasingBearer)
		msg.PTI, msg.Cause = t.pti, t.cause()
	case *eps.ESMStatus:
		msg.EBI, msg.Cause = m.sessions.newest().bearer, nas.SMProtocolError
	case *eps.Notification:
		const srvccCancelled = 1 // the only value of TS 24.301 9.9.4.7A
		msg.EBI, msg.NotificationIndicator = m.sessions.newest().bearer, srvccCancelled
	case *eps.ESMDataTransport:
		msg.EBI, msg.UserDataContainer = m.sessions.newest().bearer, []byte{0}
	}
}

func (m *mme) fillDefaultBearer(msg *eps.ActivateDefaultEPSBearerContextRequest) {
	t := m.connectionRequest()
	s := &t.session
	if s.bearer = m.sessions.freeBearer(); m.conn.kind == attaching {
		s.bearer = firstBearer // also when the accept is sent again
	}
	msg.PTI, msg.EBI = t.pti, s.bearer
	msg.EPSQoS, msg.APN, msg.PDNAddress = eps.QoS{QCI: s.qci()}, s.name(), s.address(uint8(s.bearer))
	if m.controlPlane {
		msg.ControlPlaneOnlyIndication = nas.Some(true)
	}
	switch {
	case s.id == 0:
	case m.settings().n26():
		msg.PCO = mappedSession(s, m.conn.tai.PLMN)
	default:
		msg.PCO = nas.PCO{sliceOption(m.conn.tai.PLMN)} // TS 24.501 6.1.4.2
	}
}

func (s *session) qci() uint8 {
	if s.emergency {
		return emergencyQCI
	}
	return defaultQCI
}

// trafficFlowTemplate creates one bidirectional packet filter, on a remote port
// that the bearer's identity makes unique (TS 24.008 10.5.6.12).
func trafficFlowTemplate(bearer nas.EBI) []byte {
	const createOneFilter, bidirectional, remotePort = 0x21, 0x30, 0x50
	return []byte{createOneFilter, bidirectional | 1, byte(bearer), 3, remotePort, 0x13, byte(bearer)}
}

func (m *mme) adoptESM(msg nas.Message) {
	switch msg := msg.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest:
		m.activate(msg)
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		m.conn.close(msg.PTI)
		m.dropDedicated(msg.EBI)
		if s := m.sessions.withBearer(msg.LinkedEPSBearerIdentity); s != nil && m.sessions.withBearer(msg.EBI) == nil {
			s.dedicated = s.dedicated.WithBearer(msg.EBI)
		}
	case *eps.DeactivateEPSBearerContextRequest:
		m.conn.close(msg.PTI)
		m.sessions.dropBearer(msg.EBI)
	case *eps.ModifyEPSBearerContextRequest:
		m.conn.close(msg.PTI)
	case *eps.ESMStatus:
		if msg.Cause == nas.SMInvalidIdentity || msg.Cause == nas.SMInvalidPTI || msg.Cause == nas.SMMessageTypeNonExistent {
			// The UE aborts these (TS 24.301 6.7), so they get no answer.
			for _, t := range slices.Clone(m.conn.transactions) {
				if t.pti == msg.PTI || msg.Cause != nas.SMInvalidPTI && msg.EBI != 0 && t.bearer == msg.EBI {
					m.conn.close(t.pti)
				}
			}
		}
		m.dropIfInvalid(msg.EBI, msg.Cause)
	case *eps.PDNConnectivityReject:
		m.conn.close(msg.PTI)
	case *eps.PDNDisconnectReject:
		m.conn.close(msg.PTI)
	case *eps.BearerResourceAllocationReject:
		m.conn.close(msg.PTI)
	case *eps.BearerResourceModificationReject:
		m.conn.close(msg.PTI)
	}
}

// activate makes a PDN connection of the request that a default bearer answers.
func (m *mme) activate(msg *eps.ActivateDefaultEPSBearerContextRequest) {
	t, asked := m.conn.close(msg.PTI)
	if m.conn.kind == attaching {
		t, asked = m.attachPDN, msg.PTI == m.attachPDN.pti
	}
	if !asked || msg.EBI == 0 {
		return
	}
	t.session.bearer, t.session.apn, t.session.pdnType = msg.EBI, msg.APN, msg.PDNAddress.Type
	m.sessions.dropBearer(msg.EBI)
	m.sessions = append(m.sessions, t.session)
}
