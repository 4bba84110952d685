package sm

import (
	"errors"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file has 5GSM's answers to the network (TS 24.501 6.3, 7).

const lastPDUSession = 15

// Receive acts on a 5GSM message in a DL NAS TRANSPORT.
func (e FiveGSM) Receive(transport *fivegs.DLNASTransport) {
	if transport.Cause.Present {
		e.notForwarded(transport)
		return
	}
	const protocol, headerLength = 0x2e, 4 // TS 24.501 9.1.1
	payload := transport.PayloadContainer
	if len(payload) < headerLength || payload[0] != protocol {
		e.ignore("TS 24.501 7.2.1", "it has no 5GSM header")
		return
	}
	h := header{payload[1], nas.PTI(payload[2])}
	msg, err := fivegs.Decode(nas.Downlink, payload)
	var malformed nas.SMCause
	if fault := new(nas.DecodeError); errors.As(err, &fault) {
		e.Decidef("TS 24.501 7.5.1", "the 5GSM message cannot be used: %v", err)
		cause, _ := fault.Cause()
		msg, malformed = fault.Partial, nas.SMCause(cause)
	}
	if answer := e.answer(h, msg, malformed); answer != nil {
		e.Send(e.transport(nas.PDUSessionID(h.id), answer))
	}
}

// answeredKinds returns the kinds of request that a message can answer, and
// whether the network can also send it by itself.
func answeredKinds(msg nas.Message) (kinds []mm.TransactionKind, unasked bool) {
	switch msg.(type) {
	case *fivegs.PDUSessionEstablishmentAccept, *fivegs.PDUSessionEstablishmentReject:
		return []mm.TransactionKind{mm.Establishment}, false
	case *fivegs.PDUSessionModificationCommand:
		return []mm.TransactionKind{mm.Modification, mm.Allocation}, true
	case *fivegs.PDUSessionModificationReject:
		return []mm.TransactionKind{mm.Modification, mm.Allocation}, false
	case *fivegs.PDUSessionReleaseCommand:
		return []mm.TransactionKind{mm.Disconnection, mm.Modification, mm.Allocation}, true
	case *fivegs.PDUSessionReleaseReject:
		return []mm.TransactionKind{mm.Disconnection}, false
	}
	return nil, true
}

// answer checks the header, in the order of TS 24.501 7.3, and then acts on the
// message. One that is malformed comes with its cause, and is partial or nil.
func (e FiveGSM) answer(h header, msg nas.Message, malformed nas.SMCause) nas.Message {
	kinds, unasked := answeredKinds(msg)
	if kinds != nil {
		if answer := e.repeated(h, msg); answer != nil {
			return answer
		}
	}
	s := e.Sessions.Find(nas.FiveGS, h.id)
	establishing := slices.ContainsFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Sent > 0 && t.Session.PSI == h.id })
	report, isStatus := msg.(*fivegs.SMStatus)
	switch {
	case h.pti > lastPTI, h.pti == 0 && !unasked:
		return e.ignore("TS 24.501 7.3.1", "it has no valid PTI")
	case kinds != nil && h.pti != 0 && !e.pending(h.pti, kinds...):
		return e.status("TS 24.501 7.3.1", h, nas.SMPTIMismatch)
	case h.id == 0 || h.id > lastPDUSession:
		return e.ignore("TS 24.501 7.3.2", "it has no valid PDU session identity")
	case isStatus && malformed == 0:
		e.onStatus(h, report.Cause)
		return nil
	case s == nil && !establishing:
		return e.status("TS 24.501 7.3.2", h, nas.SMInvalidIdentity)
	case kinds != nil && h.pti != 0 && e.find(h.pti).Session.PSI != h.id:
		return e.status("TS 24.501 7.3.1", h, nas.SMPTIMismatch)
	case kinds != nil && unasked && s == nil:
		return e.ignore("TS 24.501 6.4.1.6", "the UE is establishing this PDU session")
	}
	return e.dispatch(h, s, msg, malformed)
}

func (e FiveGSM) dispatch(h header, s *mm.Session, msg nas.Message, malformed nas.SMCause) nas.Message {
	switch msg := msg.(type) {
	case *fivegs.PDUSessionEstablishmentAccept:
		e.established(h, msg, malformed)
		return nil
	case *fivegs.PDUSessionReleaseCommand:
		return e.releaseCommanded(h, *s, msg, malformed)
	}
	if malformed != 0 {
		return e.status("TS 24.501 7.5.1", h, malformed)
	}
	switch msg := msg.(type) {
	case *fivegs.PDUSessionModificationCommand:
		return e.modify(h, s, msg)
	case *fivegs.PDUSessionEstablishmentReject:
		e.rejected(h.pti, rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, reattempt: msg.ReattemptIndicator.Value, allPLMNs: msg.CongestionReattemptIndicator.Value.ABO})
	case *fivegs.PDUSessionModificationReject:
		e.modificationRejected(h, s, msg)
	case *fivegs.PDUSessionReleaseReject:
		e.rejected(h.pti, rejection{cause: msg.Cause})
	default:
		return e.status("TS 24.501 7.4", h, nas.SMMessageTypeNonExistent)
	}
	return nil
}

func (e FiveGSM) status(clause mm.Clause, h header, cause nas.SMCause) nas.Message {
	e.Decidef(clause, "answer with cause #%d (%s)", uint8(cause), cause)
	return &fivegs.SMStatus{PDUSessionID: nas.PDUSessionID(h.id), PTI: h.pti, Cause: cause}
}

// established is TS 24.501 6.4.1.3.
func (e FiveGSM) established(h header, msg *fivegs.PDUSessionEstablishmentAccept, malformed nas.SMCause) {
	t := e.take(h.pti, mm.Establishment)
	e.Sessions = append(e.Sessions, t.Session)
	s := &e.Sessions[len(e.Sessions)-1]
	if malformed != 0 {
		e.Decide("TS 24.501 7.5.3", "release the PDU session")
		e.disconnect(s, malformed)
		return
	}
	e.Decide("TS 24.501 6.4.1.3", "the PDU session is established")
	e.forgetAnswers(h.id)
	if _, restricted := onlyTypes[msg.Cause.Value]; restricted {
		e.backOff(&t, rejection{cause: msg.Cause.Value})
	}
	s.Type, s.APN, s.SNSSAI, s.AlwaysOn = msg.SelectedPDUSessionType, msg.DNN.Or(s.APN), msg.SNSSAI, msg.AlwaysOnPDUSessionIndication.Value
	e.adopt("TS 24.501 6.4.1.3", s, e.reviewQoS(s, true, msg.AuthorizedQoSRules, msg.AuthorizedQoSFlowDescriptions, msg.MappedEPSBearerContexts))
}

// modify is TS 24.501 6.3.2.
func (e FiveGSM) modify(h header, s *mm.Session, msg *fivegs.PDUSessionModificationCommand) nas.Message {
	if e.releasing(s) {
		return e.ignore("TS 24.501 6.4.3.5", "the UE is releasing this PDU session")
	}
	// A command without a PTI takes the place of the UE's own request (6.3.2.6 b).
	e.abort(func(t *mm.Transaction) bool { return t.PTI == h.pti || h.pti == 0 && t.Session.PSI == h.id })
	e.relieve(s)
	v := e.reviewQoS(s, false, msg.AuthorizedQoSRules, msg.AuthorizedQoSFlowDescriptions, msg.MappedEPSBearerContexts)
	if v.fatal != 0 {
		e.adopt("TS 24.501 6.3.2.4", s, v)
		return nil
	}
	if cause := v.refusal; cause != 0 {
		e.Decidef("TS 24.501 6.3.2.4", "refuse the modification with cause #%d (%s)", uint8(cause), cause)
		return e.remember(h, msg, &fivegs.PDUSessionModificationCommandReject{PDUSessionID: msg.PDUSessionID, PTI: h.pti, Cause: cause})
	}
	e.Decide("TS 24.501 6.3.2.3", "modify the PDU session")
	v.AlwaysOn = msg.AlwaysOnPDUSessionIndication.Or(v.AlwaysOn)
	e.adopt("TS 24.501 6.3.2.4", s, v)
	return e.remember(h, msg, &fivegs.PDUSessionModificationComplete{PDUSessionID: msg.PDUSessionID, PTI: h.pti})
}

// modificationRejected is TS 24.501 6.4.2.4, and 6.4.2.5 i for the deletion of QoS rules.
func (e FiveGSM) modificationRejected(h header, s *mm.Session, msg *fivegs.PDUSessionModificationReject) {
	t := *e.find(h.pti)
	e.rejected(h.pti, rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, reattempt: msg.ReattemptIndicator.Value, allPLMNs: msg.CongestionReattemptIndicator.Value.ABO})
	if msg.Cause == nas.SMRequestRejected && t.Repair != nil && len(t.Repair.Rules) > 0 && s != nil && !e.releasing(s) {
		e.Decide("TS 24.501 6.4.2.5", "the network keeps a faulty QoS rule: release the session")
		e.disconnect(s, t.Cause)
	}
}

// releaseCommanded is TS 24.501 6.3.3, and 7.5.3 c for a malformed command.
func (e FiveGSM) releaseCommanded(h header, s mm.Session, msg *fivegs.PDUSessionReleaseCommand, malformed nas.SMCause) nas.Message {
	e.Decide("TS 24.501 6.3.3.3", "release the PDU session")
	unwanted := e.releasing(&s)
	e.release(s.PSI)
	switch r := (rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, allPLMNs: msg.CongestionReattemptIndicator.Value.ABO}); {
	case malformed != 0:
	case r.cause == nas.SMReactivationRequested && !unwanted:
		e.reactivate(&s)
	case !r.timer.Present:
		e.relieve(&s)
	case r.cause == nas.SMInsufficientResources, r.cause == nas.SMInsufficientResourcesForSliceAndDNN,
		r.cause == nas.SMInsufficientResourcesForSlice, r.cause == nas.SMUserAuthenticationFailed:
		e.backOff(&mm.Transaction{Kind: mm.Establishment, Session: s}, r)
	}
	return e.remember(h, msg, &fivegs.PDUSessionReleaseComplete{
		PDUSessionID: nas.PDUSessionID(h.id), PTI: h.pti, Cause: nas.Opt[nas.SMCause]{Value: malformed, Present: malformed != 0},
	})
}

// sessionCauses are the 5GMM causes that stand for one of session management.
var sessionCauses = map[nas.Cause]nas.SMCause{
	nas.Congestion:                          nas.SMInsufficientResources,
	nas.InsufficientResourcesForSliceAndDNN: nas.SMInsufficientResourcesForSliceAndDNN,
	nas.InsufficientResourcesForSlice:       nas.SMInsufficientResourcesForSlice,
	nas.MaximumPDUSessionsReached:           nas.SMMaximumBearersReached,
	nas.DNNNotSupportedInSlice:              nas.SMUnknownDNNInSlice,
}

// notForwarded handles a request that the AMF has sent back (TS 24.501 5.4.5.3.3).
func (e FiveGSM) notForwarded(transport *fivegs.DLNASTransport) {
	cause := transport.Cause.Value
	e.Decidef("TS 24.501 5.4.5.3.3", "the request was not forwarded: cause #%d (%s)", uint8(cause), cause)
	i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Sent > 0 && t.Session.PSI == uint8(transport.PDUSessionID.Value) })
	if i < 0 {
		return
	}
	t := e.take(e.SM.Open[i].PTI, e.SM.Open[i].Kind)
	r := rejection{cause: sessionCauses[cause], timer: transport.BackOffTimerValue}
	if cause == nas.DNNNotSupportedInSlice && !r.timer.Present {
		r.timer = nas.Some(nas.TimerDeactivated3) // TS 24.501 6.4.1.4.3
	}
	if e.endLocally(&t) {
		e.Pending |= mm.SessionsReleased // TS 24.501 6.4.3.5 d
	} else if r.cause != 0 {
		e.backOff(&t, r)
	}
}

// Synchronise releases the sessions that the network does not have
// (TS 24.501 5.5.1.3.4, 5.6.1.4.1).
func (e FiveGSM) Synchronise(status nas.Opt[nas.IDSet]) {
	if !status.Present || e.Status(false)&^status.Value == 0 {
		return
	}
	e.Decide("TS 24.501 5.6.1.4.1", "release locally the PDU sessions that the network does not have")
	for _, s := range slices.Clone(e.Sessions) {
		if !status.Value.HasSession(nas.PDUSessionID(s.PSI)) {
			e.release(s.PSI)
		}
	}
}

// SynchroniseBearers forgets the mapped EPS bearers that the network does not have
// (TS 24.501 5.5.1.3.4).
func (e FiveGSM) SynchroniseBearers(status nas.Opt[nas.IDSet]) {
	lost := e.Bearers() &^ status.Value
	if !status.Present || lost == 0 {
		return
	}
	e.Decide("TS 24.501 5.5.1.3.4", "forget the mapped EPS bearers that the network does not have")
	for id := range nas.EBI(16) {
		if s := e.Sessions.WithBearer(id); s != nil && lost.HasBearer(id) {
			unmap(s, id)
		}
	}
}
