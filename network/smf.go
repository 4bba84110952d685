package network

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file is 5GS session management (TS 24.501 6).

// The session AMBR is 100 times 1 Mbit/s (TS 24.501 9.11.4.14).
const megabits, defaultAMBR = 6, 100

const defaultQFI = 1

// defaultRules has one rule that matches all packets.
func defaultRules() fivegs.QoSRules {
	const matchAll, lastPrecedence = 1, 255
	return fivegs.QoSRules{{
		ID: 1, Operation: fivegs.CreateRule, Default: true,
		Filters: []fivegs.PacketFilter{{ID: 1, Direction: fivegs.FilterBidirectional, Components: []byte{matchAll}}},
		Flow:    nas.Some(fivegs.RuleFlow{Precedence: lastPrecedence, QFI: defaultQFI}),
	}}
}

func defaultFlows(s *session) fivegs.QoSFlows {
	parameters := []fivegs.Parameter{{ID: fivegs.Flow5QI, Contents: []byte{s.qci()}}}
	if s.bearer != 0 {
		parameters = append(parameters, fivegs.Parameter{ID: fivegs.FlowEPSBearer, Contents: []byte{byte(s.bearer) << 4}})
	}
	return fivegs.QoSFlows{{QFI: defaultQFI, Operation: fivegs.Create, Parameters: parameters}}
}

func (a *amf) receiveSM(transport *fivegs.ULNASTransport) error {
	msg, err := fivegs.Decode(nas.Uplink, transport.PayloadContainer)
	if err != nil {
		return a.malformed(err)
	}
	concerning := func(kind transactionKind, pti nas.PTI, id nas.PDUSessionID) {
		t := transaction{kind: kind, pti: pti, session: session{id: id}, refusal: nas.SMInvalidIdentity, request: transport.PayloadContainer}
		if s := a.sessions.withID(id); s != nil {
			t.session, t.refusal = *s, 0
		}
		a.conn.open(t)
	}
	switch msg := msg.(type) {
	case *fivegs.PDUSessionEstablishmentRequest:
		kind := transport.RequestType.Value
		t := transaction{kind: connecting, pti: msg.PTI, request: transport.PayloadContainer, session: session{
			id: msg.PDUSessionID, apn: transport.DNN.Value, pdnType: msg.PDUSessionType.Value, snssai: transport.SNSSAI,
			emergency: kind == fivegs.InitialEmergencyRequest || kind == fivegs.ExistingEmergencyPDUSession,
		}}
		if t.session.emergency && !a.settings().emergency() {
			t.refusal = nas.SMServiceOptionNotSupported
		}
		a.sessions.dropID(msg.PDUSessionID)
		a.conn.open(t)
	case *fivegs.PDUSessionReleaseRequest:
		concerning(disconnecting, msg.PTI, msg.PDUSessionID)
	case *fivegs.PDUSessionModificationRequest:
		concerning(modifying, msg.PTI, msg.PDUSessionID)
	case *fivegs.SMStatus:
		if msg.Cause == nas.SMInvalidIdentity { // TS 24.501 6.5.3
			a.sessions.dropID(msg.PDUSessionID)
		}
	}
	return nil
}

// answerSM returns an empty message of the type that answers a request.
func answerSM(t *transaction) nas.Message {
	switch accept := t.refusal == 0; {
	case t.kind == connecting && accept:
		return new(fivegs.PDUSessionEstablishmentAccept)
	case t.kind == connecting:
		return new(fivegs.PDUSessionEstablishmentReject)
	case t.kind == disconnecting && accept:
		return new(fivegs.PDUSessionReleaseCommand)
	case t.kind == disconnecting:
		return new(fivegs.PDUSessionReleaseReject)
	case accept:
		return new(fivegs.PDUSessionModificationCommand)
	}
	return new(fivegs.PDUSessionModificationReject)
}

func (a *amf) fillSM(msg nas.Message) {
	switch msg := msg.(type) {
	case *fivegs.PDUSessionEstablishmentAccept:
		a.fillEstablishmentAccept(msg)
	case *fivegs.PDUSessionEstablishmentReject:
		t := a.oldest(connecting)
		msg.PDUSessionID, msg.PTI, msg.Cause = t.session.id, t.pti, t.cause()
	case *fivegs.PDUSessionReleaseCommand:
		t := a.oldest(disconnecting)
		msg.PDUSessionID, msg.PTI, msg.Cause = t.session.id, t.pti, nas.SMRegularDeactivation
	case *fivegs.PDUSessionReleaseReject:
		t := a.oldest(disconnecting)
		msg.PDUSessionID, msg.PTI, msg.Cause = t.session.id, t.pti, t.cause()
	case *fivegs.PDUSessionModificationCommand:
		t := a.oldest(modifying)
		msg.PDUSessionID, msg.PTI = t.session.id, t.pti
	case *fivegs.PDUSessionModificationReject:
		t := a.oldest(modifying)
		msg.PDUSessionID, msg.PTI, msg.Cause = t.session.id, t.pti, t.cause()
	case *fivegs.SMStatus:
		t := a.oldest(connecting, disconnecting, modifying)
		msg.PDUSessionID, msg.PTI, msg.Cause = t.session.id, t.pti, nas.SMProtocolError
	}
}

func (a *amf) fillEstablishmentAccept(msg *fivegs.PDUSessionEstablishmentAccept) {
	const sscMode1 = 1
	t := a.oldest(connecting)
	s := &t.session
	if s.bearer = 0; a.settings().n26() && a.mmCapability.S1Mode {
		s.bearer = a.sessions.freeBearer()
	}
	address := s.address(uint8(s.id))
	msg.PDUSessionID, msg.PTI, msg.SelectedPDUSessionType, msg.SelectedSSCMode = s.id, t.pti, address.Type, sscMode1
	msg.AuthorizedQoSRules, msg.AuthorizedQoSFlowDescriptions = defaultRules(), defaultFlows(s)
	if address.Type == nas.NonIP {
		msg.AuthorizedQoSRules[0].Filters = nil // TS 24.501 6.2.5.1.1.2
	}
	msg.SessionAMBR = fivegs.SessionAMBR{DownlinkUnit: megabits, Downlink: defaultAMBR, UplinkUnit: megabits, Uplink: defaultAMBR}
	msg.PDUAddress = nas.Opt[nas.PDNAddress]{Value: address, Present: address.Type <= nas.IPv4v6}
	msg.SNSSAI, msg.DNN = nas.Opt[nas.SNSSAI]{Value: s.snssai.Or(defaultSlice), Present: !s.emergency}, nas.Some(s.name())
	if s.bearer != 0 {
		msg.MappedEPSBearerContexts = fivegs.MappedBearers{{
			EBI: s.bearer, Operation: fivegs.Create, Parameters: []fivegs.Parameter{{ID: fivegs.MappedBearerQoS, Contents: []byte{s.qci()}}},
		}}
	}
}

// fillTransport sends the oldest open request back as not forwarded, or else an SMS.
func (a *amf) fillTransport(msg *fivegs.DLNASTransport) {
	if len(a.conn.transactions) == 0 {
		msg.PayloadContainerType, msg.PayloadContainer = fivegs.PayloadSMS, smsAcknowledgement()
		return
	}
	t := &a.conn.transactions[0]
	msg.PayloadContainerType, msg.PayloadContainer = fivegs.PayloadN1SM, t.request
	msg.PDUSessionID, msg.Cause = nas.Some(t.session.id), nas.Some(nas.PayloadNotForwarded)
}

// The places in the header of a 5GSM message (TS 24.501 9.1.1).
const (
	sessionProtocol     = 0x2e
	sessionIDAt, ptiAt  = 1, 2
	sessionHeaderLength = 4
)

// inTransport puts a 5GSM message into its DL NAS TRANSPORT, and leaves any other.
func inTransport(msg nas.Message) (nas.Message, error) {
	plain, err := encode(msg)
	if err != nil || plain[0] != sessionProtocol {
		return msg, err
	}
	id := nas.PDUSessionID(plain[sessionIDAt])
	return &fivegs.DLNASTransport{PayloadContainerType: fivegs.PayloadN1SM, PayloadContainer: plain, PDUSessionID: nas.Some(id)}, nil
}

func (a *amf) adoptTransport(transport *fivegs.DLNASTransport) {
	payload := transport.PayloadContainer
	if c, ok := fivegs.DecodeSORContainer(payload); ok && transport.PayloadContainerType == fivegs.PayloadSOR {
		a.home.counterSoR = max(a.home.counterSoR, c.Counter)
	}
	if transport.PayloadContainerType != fivegs.PayloadN1SM || len(payload) < sessionHeaderLength {
		return
	}
	t, asked := a.conn.close(nas.PTI(payload[ptiAt]))
	switch msg := sessionMessage(transport).(type) {
	case *fivegs.PDUSessionEstablishmentAccept:
		if s := t.session; asked && t.kind == connecting {
			s.apn, s.pdnType = msg.DNN.Value, msg.SelectedPDUSessionType
			s.mapBearers(msg.MappedEPSBearerContexts)
			a.sessions = append(a.sessions, s)
			a.conn.due |= stepSetUpBearers
		}
	case *fivegs.PDUSessionModificationCommand:
		if s := a.sessions.withID(msg.PDUSessionID); s != nil {
			s.mapBearers(msg.MappedEPSBearerContexts)
		}
	case *fivegs.PDUSessionReleaseCommand:
		a.sessions.dropID(msg.PDUSessionID)
	}
}

// mapBearers notes the bearers that a session has in EPS. The first is the default one.
func (s *session) mapBearers(bearers fivegs.MappedBearers) {
	for _, b := range bearers {
		switch {
		case b.Operation == fivegs.Delete && b.EBI == s.bearer:
			s.bearer, s.dedicated = 0, 0
		case b.Operation == fivegs.Delete:
			s.dedicated &^= nas.IDSet(0).WithBearer(b.EBI)
		case s.bearer == 0:
			s.bearer = b.EBI
		case s.bearer != b.EBI:
			s.dedicated = s.dedicated.WithBearer(b.EBI)
		}
	}
}
