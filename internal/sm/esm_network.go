package sm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// This file has ESM's answers to the network (TS 24.301 6.4, 6.6, 7).

// firstBearer is the lowest identity for a UE with up to eight bearers (TS 24.301 9.3.2).
const firstBearer nas.EBI = 5

// Answer acts on a message and returns the answer, which may be nil. It reports
// whether the message is one of ESM.
func (e ESM) Answer(msg nas.Message) (answer nas.Message, known bool) {
	switch msg := msg.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest:
		answer = e.activateDefault(msg, 0)
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		answer = e.activateDedicated(msg, 0)
	case *eps.ModifyEPSBearerContextRequest:
		answer = e.modify(msg, 0)
	case *eps.DeactivateEPSBearerContextRequest:
		answer = e.deactivate(msg)
	case *eps.ESMInformationRequest:
		answer = e.inform(msg)
	case *eps.PDNConnectivityReject:
		e.ConnectivityRejected(msg, true)
	case *eps.PDNDisconnectReject:
		e.onReject(msg.EBI, msg.PTI, mm.Disconnection, rejection{cause: msg.Cause})
	case *eps.BearerResourceAllocationReject:
		e.onReject(msg.EBI, msg.PTI, mm.Allocation, rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, reattempt: msg.ReattemptIndicator.Value})
	case *eps.BearerResourceModificationReject:
		e.onReject(msg.EBI, msg.PTI, mm.Modification, rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, reattempt: msg.ReattemptIndicator.Value})
	case *eps.ESMStatus:
		if !e.stray(msg.PTI) {
			e.onStatus(header{uint8(msg.EBI), msg.PTI}, msg.Cause)
		}
	case *eps.Notification:
		answer = e.notified(msg)
	case *eps.ESMDataTransport:
		answer = e.onUserData(msg)
	case *eps.ESMDummyMessage:
		e.ignore("TS 24.301 8.3.12A", "it is a dummy")
	case *eps.RemoteUEReportResponse:
		answer = e.status("TS 24.301 7.4", msg.EBI, msg.PTI, nas.SMMessageTypeNonExistent)
	default:
		return nil, false
	}
	return answer, true
}

// Malformed returns the answer to octets that are no ESM message (TS 24.301 7.4,
// 7.5.3). The checks of the header come first (7.1).
func (e ESM) Malformed(err *nas.DecodeError, cause nas.SMCause) nas.Message {
	awaited := true
	switch err.Partial.(type) {
	case *eps.PDNConnectivityReject:
		awaited = e.awaitsReject(err.EBI, err.PTI, mm.Establishment)
	case *eps.PDNDisconnectReject:
		awaited = e.awaitsReject(err.EBI, err.PTI, mm.Disconnection)
	case *eps.BearerResourceAllocationReject:
		awaited = e.awaitsReject(err.EBI, err.PTI, mm.Allocation)
	case *eps.BearerResourceModificationReject:
		awaited = e.awaitsReject(err.EBI, err.PTI, mm.Modification)
	case *eps.ESMStatus, *eps.ESMDataTransport:
		awaited = !e.stray(err.PTI)
	case *eps.ActivateDefaultEPSBearerContextRequest:
		return e.activateDefault(&eps.ActivateDefaultEPSBearerContextRequest{EBI: err.EBI, PTI: err.PTI}, cause)
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		return e.activateDedicated(&eps.ActivateDedicatedEPSBearerContextRequest{EBI: err.EBI, PTI: err.PTI}, cause)
	case *eps.ModifyEPSBearerContextRequest:
		return e.modify(&eps.ModifyEPSBearerContextRequest{EBI: err.EBI, PTI: err.PTI}, cause)
	case *eps.DeactivateEPSBearerContextRequest:
		return e.deactivate(&eps.DeactivateEPSBearerContextRequest{EBI: err.EBI, PTI: err.PTI})
	}
	if !awaited {
		return nil
	}
	return &eps.ESMStatus{EBI: err.EBI, PTI: err.PTI, Cause: cause}
}

func (e ESM) status(clause mm.Clause, id nas.EBI, pti nas.PTI, cause nas.SMCause) nas.Message {
	e.Decidef(clause, "answer with cause #%d (%s)", uint8(cause), cause)
	return &eps.ESMStatus{EBI: id, PTI: pti, Cause: cause}
}

func (e ESM) refusal(clause mm.Clause, cause nas.SMCause) nas.SMCause {
	e.Decidef(clause, "refuse the bearer with cause #%d (%s)", uint8(cause), cause)
	return cause
}

// ptiFault returns what is wrong with the PTI in a request of the network, which
// may have none or answer one of some kinds (TS 24.301 7.3.1).
func (e ESM) ptiFault(pti nas.PTI, kinds ...mm.TransactionKind) nas.SMCause {
	switch {
	case pti > lastPTI:
		return nas.SMInvalidPTI
	case pti != 0 && !e.pending(pti, kinds...):
		return nas.SMPTIMismatch
	}
	return 0
}

// stray reports whether a message with no rule of its own is to be ignored for its
// PTI (TS 24.301 7.3.1 n).
func (e ESM) stray(pti nas.PTI) bool {
	if pti == 0 || e.find(pti) != nil {
		return false
	}
	e.ignore("TS 24.301 7.3.1", "its PTI is not in use")
	return true
}

// bearerFault is TS 24.301 7.3.2.
func bearerFault(valid bool) nas.SMCause {
	if valid {
		return 0
	}
	return nas.SMInvalidIdentity
}

// ConnectivityRejected is TS 24.301 6.5.1.4. Only in an ATTACH REJECT can the
// message be without integrity protection.
func (e ESM) ConnectivityRejected(msg *eps.PDNConnectivityReject, protected bool) {
	e.onReject(msg.EBI, msg.PTI, mm.Establishment,
		rejection{cause: msg.Cause, timer: msg.BackOffTimerValue, reattempt: msg.ReattemptIndicator.Value, plain: !protected})
}

func (e ESM) onReject(id nas.EBI, pti nas.PTI, kind mm.TransactionKind, r rejection) {
	if e.awaitsReject(id, pti, kind) {
		e.rejected(pti, r)
	}
}

// awaitsReject checks the header of a reject.
func (e ESM) awaitsReject(id nas.EBI, pti nas.PTI, kind mm.TransactionKind) bool {
	switch {
	case !e.pending(pti, kind):
		e.ignore("TS 24.301 7.3.1", "its PTI is not that of such a request")
	case id != 0:
		e.ignore("TS 24.301 7.3.2", "a reject names no bearer")
	default:
		return true
	}
	return false
}

// activateDefault is TS 24.301 6.4.1. Like the next two, it takes the cause of a
// request that is malformed.
func (e ESM) activateDefault(msg *eps.ActivateDefaultEPSBearerContextRequest, malformed nas.SMCause) nas.Message {
	h := header{uint8(msg.EBI), msg.PTI}
	if answer := e.repeated(h, msg); answer != nil {
		return answer
	}
	cause := cmp.Or(e.ptiFault(msg.PTI, mm.Establishment), bearerFault(msg.EBI >= firstBearer), malformed)
	if msg.PTI == 0 {
		cause = nas.SMInvalidPTI
	}
	t := e.take(msg.PTI, mm.Establishment)
	if cause != 0 {
		return &eps.ActivateDefaultEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal("TS 24.301 6.4.1.4", cause)}
	}
	e.Decide("TS 24.301 6.4.1.3", "activate the default bearer")
	e.dropBearer(msg.EBI) // TS 24.301 6.4.1.5
	e.relieve(&t.Session)
	if _, restricted := onlyTypes[msg.Cause.Value]; restricted {
		e.backOff(&t, rejection{cause: msg.Cause.Value}) // TS 24.301 6.5.1.3
	}
	s := t.Session
	s.EBI, s.APN, s.Type = uint8(msg.EBI), msg.APN, msg.PDNAddress.Type
	options := slices.Concat(msg.PCO, msg.EPCO)
	e.adoptSlice(&s, options)
	if _, mapped := options.Find(nas.PCOQoSRules); !mapped && !e.Equipment.EPS.WithoutN26 {
		s.PSI = 0 // TS 24.501 6.1.4.1: no interworking with 5GS
	}
	e.Sessions = append(e.Sessions, s)
	return e.remember(h, msg, &eps.ActivateDefaultEPSBearerContextAccept{EBI: msg.EBI})
}

// activateDedicated is TS 24.301 6.4.2.
func (e ESM) activateDedicated(msg *eps.ActivateDedicatedEPSBearerContextRequest, malformed nas.SMCause) nas.Message {
	h, linked := header{uint8(msg.EBI), msg.PTI}, uint8(msg.LinkedEPSBearerIdentity)
	if answer := e.repeated(h, msg); answer != nil {
		return answer
	}
	s := e.Sessions.Find(nas.EPS, linked)
	cause := cmp.Or(e.ptiFault(msg.PTI, mm.Allocation, mm.Modification), bearerFault(msg.EBI >= firstBearer), malformed, bearerFault(s != nil && h.id != linked))
	if cause == 0 && e.releasing(s) {
		return e.ignore("TS 24.301 6.5.2.5", "the UE is ending this PDN connection")
	}
	e.take(msg.PTI, mm.Allocation, mm.Modification)
	var filters, displaced []mm.PacketFilter
	if cause == 0 {
		e.relieve(s)
		e.lift(func(b *mm.SessionBan) bool { return e.atLimit(b, s) }) // TS 24.301 6.4.2.5 d
		if cause = nas.SMSemanticErrorInTFT; msg.TFT[0]>>5 == createTFT {
			filters, displaced, cause = applyTFT(s, msg.EBI, msg.TFT)
		}
	}
	if cause != 0 {
		return &eps.ActivateDedicatedEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal("TS 24.301 6.4.2.4", cause)}
	}
	e.Decide("TS 24.301 6.4.2.3", "activate the dedicated bearer")
	e.dropBearer(msg.EBI) // TS 24.301 6.4.2.5, which may move the sessions
	s = e.Sessions.Find(nas.EPS, linked)
	s.Dedicated, s.Filters = s.Dedicated|1<<msg.EBI, filters
	e.deleteDisplaced(s, displaced)
	return e.remember(h, msg, &eps.ActivateDedicatedEPSBearerContextAccept{EBI: msg.EBI})
}

// modify is TS 24.301 6.4.3.
func (e ESM) modify(msg *eps.ModifyEPSBearerContextRequest, malformed nas.SMCause) nas.Message {
	h := header{uint8(msg.EBI), msg.PTI}
	if answer := e.repeated(h, msg); answer != nil {
		return answer
	}
	s := e.Sessions.WithBearer(msg.EBI)
	cause := cmp.Or(e.ptiFault(msg.PTI, mm.Allocation, mm.Modification), bearerFault(s != nil), malformed)
	if cause == 0 && e.releasing(s) {
		return e.ignore("TS 24.301 6.5.2.5", "the UE is ending this PDN connection")
	}
	e.take(msg.PTI, mm.Allocation, mm.Modification)
	var filters, displaced []mm.PacketFilter
	if cause == 0 {
		e.relieve(s)
		filters, displaced, cause = applyTFT(s, msg.EBI, msg.TFT)
	}
	if cause != 0 {
		return &eps.ModifyEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal("TS 24.301 6.4.3.4", cause)}
	}
	e.Decide("TS 24.301 6.4.3.3", "modify the bearer")
	if msg.PTI == 0 { // TS 24.301 6.4.3.5
		e.abort(func(t *mm.Transaction) bool { return t.Kind == mm.Modification && t.Bearer == msg.EBI })
	}
	s.Filters = filters
	e.deleteDisplaced(s, displaced)
	return e.remember(h, msg, &eps.ModifyEPSBearerContextAccept{EBI: msg.EBI})
}

// deactivate is TS 24.301 6.4.4. An unknown bearer is accepted too (7.3.2).
func (e ESM) deactivate(msg *eps.DeactivateEPSBearerContextRequest) nas.Message {
	h := header{uint8(msg.EBI), msg.PTI}
	if answer := e.repeated(h, msg); answer != nil {
		return answer
	}
	if e.ptiFault(msg.PTI, mm.Disconnection, mm.Modification) != 0 {
		return e.status("TS 24.301 7.3.1", msg.EBI, msg.PTI, nas.SMPTIMismatch)
	}
	e.take(msg.PTI, mm.Disconnection, mm.Modification)
	e.Decide("TS 24.301 6.4.4.3", "deactivate the bearer")
	if found := e.Sessions.WithBearer(msg.EBI); found != nil {
		s, unwanted := *found, e.releasing(found)
		e.dropBearer(msg.EBI)
		switch {
		case msg.Cause == nas.SMReactivationRequested && s.EBI == h.id && !unwanted:
			if e.relieve(&s); len(e.Sessions) > 0 || s.Asked.APN != e.Settings.EPS.APN {
				e.reactivate(&s) // else the next attach brings it back
			}
		case msg.Cause == nas.SMInsufficientResources:
			e.backOff(&mm.Transaction{Session: s}, rejection{cause: msg.Cause, timer: msg.T3396Value})
		}
	}
	return e.remember(h, msg, &eps.DeactivateEPSBearerContextAccept{EBI: msg.EBI})
}

// inform is TS 24.301 6.6.1.2.
func (e ESM) inform(msg *eps.ESMInformationRequest) nas.Message {
	t := e.find(msg.PTI)
	switch {
	case msg.PTI == 0 || msg.PTI > lastPTI:
		return e.ignore("TS 24.301 7.3.1", "it has no valid PTI")
	case t == nil || !withholdsAPN(t):
		return e.status("TS 24.301 7.3.1", msg.EBI, msg.PTI, nas.SMPTIMismatch)
	case msg.EBI != 0:
		return e.status("TS 24.301 7.3.2", msg.EBI, msg.PTI, nas.SMInvalidIdentity)
	}
	e.Decide("TS 24.301 6.6.1.2.3", "name the APN, now that ciphering is on")
	return &eps.ESMInformationResponse{PTI: msg.PTI, APN: nas.Some(t.Session.APN)}
}

// notified is TS 24.301 6.6.2.3. The message is for a bearer or for a transaction.
func (e ESM) notified(msg *eps.Notification) nas.Message {
	if cause := e.ptiFault(msg.PTI, mm.Establishment, mm.Disconnection, mm.Modification, mm.Allocation); cause != 0 {
		return e.status("TS 24.301 7.3.1", msg.EBI, msg.PTI, cause)
	}
	if msg.PTI != 0 && msg.EBI == 0 {
		e.Decide("TS 24.301 6.6.2.3", "hand the notification to the upper layers")
		return nil
	}
	return e.deliver(msg.EBI, msg.PTI)
}

// onUserData is TS 24.301 6.6.4.3.
func (e ESM) onUserData(msg *eps.ESMDataTransport) nas.Message {
	if e.stray(msg.PTI) {
		return nil
	}
	if s := e.Sessions.WithBearer(msg.EBI); s != nil {
		e.relieve(s)
	}
	return e.deliver(msg.EBI, msg.PTI)
}

// deliver takes a message for the upper layers of a bearer.
func (e ESM) deliver(id nas.EBI, pti nas.PTI) nas.Message {
	if e.Sessions.WithBearer(id) == nil {
		return e.status("TS 24.301 7.3.2", id, pti, nas.SMInvalidIdentity)
	}
	e.Decide("TS 24.301 6.6", "hand the contents to the upper layers")
	return nil
}

// Status returns the bearers that are active.
func (e ESM) Status() (active nas.IDSet) {
	for i := range e.Sessions {
		active |= e.Sessions[i].Bearers()
	}
	return active
}

// Synchronise deactivates the bearers that the network does not have
// (TS 24.301 5.5.3.2.4).
func (e ESM) Synchronise(status nas.Opt[nas.IDSet]) {
	lost := e.Status() &^ status.Value
	if !status.Present || lost == 0 {
		return
	}
	e.Decide("TS 24.301 6.4.4.6", "deactivate locally the bearers that the network does not have")
	for id := range nas.EBI(16) {
		if lost.HasBearer(id) {
			e.dropBearer(id)
		}
	}
}
