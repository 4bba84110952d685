package sm

import (
	"errors"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file has 5GSM's answers to the network (TS 24.501 6.3, 7).

// Receive acts on a 5GSM message in a DL NAS TRANSPORT.
func (e FiveGSM) Receive(transport *fivegs.DLNASTransport) {
	if transport.Cause.Present {
		e.notForwarded(transport)
		return
	}
	id := transport.PDUSessionID.Value
	msg, err := fivegs.Decode(nas.Downlink, transport.PayloadContainer)
	var answer nas.Message
	if fault := new(nas.DecodeError); errors.As(err, &fault) {
		e.Decidef("TS 24.501 7.5.1", "the 5GSM message is malformed: %v", err)
		if cause, answered := fault.Cause(); answered && fault.Session {
			answer = &fivegs.SMStatus{PDUSessionID: fault.PDUSessionID, PTI: fault.PTI, Cause: nas.SMCause(cause)}
		}
	} else {
		answer = e.answer(id, msg)
	}
	if answer != nil {
		e.Send(e.transport(id, answer))
	}
}

func (e FiveGSM) answer(id nas.PDUSessionID, msg nas.Message) nas.Message {
	switch msg := msg.(type) {
	case *fivegs.PDUSessionEstablishmentAccept:
		return e.established(msg)
	case *fivegs.PDUSessionModificationCommand:
		return e.modify(msg)
	case *fivegs.PDUSessionReleaseCommand:
		return e.releaseCommanded(msg)
	case *fivegs.PDUSessionEstablishmentReject:
		return e.onReject(msg.PDUSessionID, msg.PTI, msg.Cause, msg.BackOffTimerValue, mm.Establishment)
	case *fivegs.PDUSessionModificationReject:
		return e.onReject(msg.PDUSessionID, msg.PTI, msg.Cause, msg.BackOffTimerValue, mm.Modification, mm.Allocation)
	case *fivegs.PDUSessionReleaseReject:
		return e.onReject(msg.PDUSessionID, msg.PTI, msg.Cause, nas.Opt[nas.GPRSTimer3]{}, mm.Disconnection)
	case *fivegs.SMStatus:
		e.onStatus(uint8(msg.PDUSessionID), msg.PTI, msg.Cause)
		return nil
	}
	return e.status("TS 24.501 7.4", id, 0, nas.SMMessageTypeNonExistent)
}

func (e FiveGSM) status(clause mm.Clause, id nas.PDUSessionID, pti nas.PTI, cause nas.SMCause) nas.Message {
	e.Decidef(clause, "answer with cause #%d (%s)", uint8(cause), cause)
	return &fivegs.SMStatus{PDUSessionID: id, PTI: pti, Cause: cause}
}

func (e FiveGSM) onReject(id nas.PDUSessionID, pti nas.PTI, cause nas.SMCause, backOff nas.Opt[nas.GPRSTimer3], kinds ...mm.TransactionKind) nas.Message {
	if e.find(pti) == nil {
		return e.status("TS 24.501 7.3.1", id, pti, nas.SMPTIMismatch)
	}
	e.rejected(pti, cause, backOff, kinds...)
	return nil
}

// established is TS 24.501 6.4.1.3.
func (e FiveGSM) established(msg *fivegs.PDUSessionEstablishmentAccept) nas.Message {
	if t := e.find(msg.PTI); t != nil && t.Session.PSI != uint8(msg.PDUSessionID) {
		return e.status("TS 24.501 7.3.2", msg.PDUSessionID, msg.PTI, nas.SMInvalidIdentity)
	}
	t, asked := e.take(msg.PTI, mm.Establishment)
	if !asked {
		return e.status("TS 24.501 7.3.1", msg.PDUSessionID, msg.PTI, nas.SMPTIMismatch)
	}
	e.Decide("TS 24.501 6.4.1.3", "the PDU session is established")
	s := t.Session
	s.Type, s.APN, s.SNSSAI, s.PTI = msg.SelectedPDUSessionType, msg.DNN.Or(s.APN), msg.SNSSAI, msg.PTI
	mapBearers(&s, msg.MappedEPSBearerContexts)
	e.Sessions = append(e.Sessions, s)
	if !slices.ContainsFunc(msg.AuthorizedQoSRules, func(r fivegs.QoSRule) bool { return r.Default }) {
		e.Decide("TS 24.501 6.4.1.3", "the session has no default QoS rule: release it")
		e.open(mm.Disconnection, s)
	}
	return nil
}

// mapBearers keeps the EPS bearers that a session would become. The first is
// the default one (TS 24.501 6.1.4.1).
func mapBearers(s *mm.Session, bearers fivegs.MappedBearers) {
	for _, b := range bearers {
		switch {
		case b.EBI < firstBearer:
		case b.Operation == fivegs.Delete && uint8(b.EBI) == s.EBI:
			s.EBI, s.Dedicated = 0, 0
		case b.Operation == fivegs.Delete:
			s.Dedicated &^= 1 << b.EBI
		case s.EBI == 0:
			s.EBI = uint8(b.EBI)
		case s.EBI != uint8(b.EBI):
			s.Dedicated |= 1 << b.EBI
		}
	}
}

// modify is TS 24.501 6.3.2.
func (e FiveGSM) modify(msg *fivegs.PDUSessionModificationCommand) nas.Message {
	id := msg.PDUSessionID
	if cause := e.checkPTI(msg.PTI, mm.Modification, mm.Allocation); cause != 0 {
		return e.status("TS 24.501 7.3.1", id, msg.PTI, cause)
	}
	s := e.Sessions.Find(nas.FiveGS, uint8(id))
	if s == nil {
		return e.status("TS 24.501 6.3.2.6", id, msg.PTI, nas.SMInvalidIdentity)
	}
	e.Decide("TS 24.501 6.3.2.3", "modify the PDU session")
	e.liftBans(s.APN)
	mapBearers(s, msg.MappedEPSBearerContexts)
	return &fivegs.PDUSessionModificationComplete{PDUSessionID: id, PTI: msg.PTI}
}

// releaseCommanded is TS 24.501 6.3.3.
func (e FiveGSM) releaseCommanded(msg *fivegs.PDUSessionReleaseCommand) nas.Message {
	id := msg.PDUSessionID
	if cause := e.checkPTI(msg.PTI, mm.Disconnection, mm.Modification, mm.Allocation); cause != 0 {
		return e.status("TS 24.501 7.3.1", id, msg.PTI, cause)
	}
	found := e.Sessions.Find(nas.FiveGS, uint8(id))
	if found == nil {
		return e.status("TS 24.501 6.3.3.6", id, msg.PTI, nas.SMInvalidIdentity)
	}
	e.Decide("TS 24.501 6.3.3.3", "release the PDU session")
	s := *found
	e.release(s.PSI)
	if msg.Cause == nas.SMReactivationRequested {
		e.reactivate(s)
	} else if msg.BackOffTimerValue.Present {
		e.backOff(&s, msg.Cause, msg.BackOffTimerValue)
	}
	return &fivegs.PDUSessionReleaseComplete{PDUSessionID: id, PTI: msg.PTI}
}

// notForwarded handles a request that the AMF has sent back (TS 24.501 5.4.5.3.3).
func (e FiveGSM) notForwarded(transport *fivegs.DLNASTransport) {
	cause := transport.Cause.Value
	e.Decidef("TS 24.501 5.4.5.3.3", "the request was not forwarded: cause #%d (%s)", uint8(cause), cause)
	i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Sent > 0 && t.Session.PSI == uint8(transport.PDUSessionID.Value) })
	if i < 0 {
		return
	}
	t, _ := e.take(e.SM.Open[i].PTI, e.SM.Open[i].Kind)
	switch cause {
	case nas.Congestion, nas.InsufficientResourcesForSlice, nas.InsufficientResourcesForSliceAndDNN:
		e.backOff(&t.Session, nas.SMInsufficientResources, transport.BackOffTimerValue)
	case nas.DNNNotSupportedInSlice:
		e.backOff(&t.Session, nas.SMRequestRejected, transport.BackOffTimerValue)
	}
}

// Status returns the PDU sessions that are not inactive, or only those for an emergency.
func (e FiveGSM) Status(emergencyOnly bool) (active nas.IDSet) {
	for _, s := range e.Sessions {
		if s.PSI != 0 && (s.Emergency || !emergencyOnly) {
			active = active.WithSession(nas.PDUSessionID(s.PSI))
		}
	}
	return active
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
