package sm

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// This file has what ESM and 5GSM do alike with the network's messages.

// header is that of a session management message.
type header struct {
	// id is the EPS bearer or the PDU session.
	id  uint8
	pti nas.PTI
}

func (h header) assigned() bool { return h.pti != 0 && h.pti <= lastPTI }

// maxAnswered is the number of ended transactions whose PTI is not released yet.
const maxAnswered = 8

// remember keeps the answer to a request that has ended a transaction.
func (e entity) remember(h header, request, answer nas.Message) nas.Message {
	if h.assigned() {
		kept := e.SM.Answered[max(0, len(e.SM.Answered)+1-maxAnswered):]
		e.SM.Answered = append(append(e.SM.Answered[:0], kept...), mm.Answered{PTI: h.pti, ID: h.id, Request: request.Name(), Answer: answer})
	}
	return answer
}

// repeated returns the earlier answer to a request that the network sends again, or nil.
func (e entity) repeated(h header, request nas.Message) nas.Message {
	for _, a := range slices.Backward(e.SM.Answered) {
		if a.PTI == h.pti && a.ID == h.id && a.Request == request.Name() && e.find(h.pti) == nil {
			e.Decide(e.Cite("TS 24.301 7.3.1", "TS 24.501 7.3.1"), "the network repeats its request: answer it again")
			return a.Answer
		}
	}
	return nil
}

func (e entity) forgetAnswers(id uint8) {
	e.SM.Answered = slices.DeleteFunc(e.SM.Answered, func(a mm.Answered) bool { return a.ID == id })
}

// pending reports whether a PTI is that of a request of one of some kinds.
func (e entity) pending(pti nas.PTI, kinds ...mm.TransactionKind) bool {
	t := e.find(pti)
	return t != nil && t.Sent > 0 && slices.Contains(kinds, t.Kind)
}

// ignore discards a message, which then has no answer.
func (e entity) ignore(clause mm.Clause, why string) nas.Message {
	e.Decidef(clause, "ignore the message: %s", why)
	return nil
}

// rejected ends a request that the network has rejected.
func (e entity) rejected(pti nas.PTI, r rejection) {
	t := e.take(pti, e.find(pti).Kind)
	e.Decidef(procedures[e.ID][t.Kind].start, "the request is rejected with cause #%d (%s)", uint8(r.cause), r.cause)
	switch {
	case t.Kind == mm.Disconnection:
		// TS 24.301 6.5.2.4, TS 24.501 6.4.3.4
		if r.cause != nas.SMLastPDNDisconnectionNotAllowed || e.ID == nas.FiveGS {
			e.endLocally(&t)
		}
	case t.Kind == mm.Establishment && t.Transfer && (r.cause == nas.SMSessionDoesNotExist || r.cause == nas.SMReactivationRequested):
		e.reactivate(&t.Session)
	case t.Kind == mm.Modification && r.cause == nas.SMInvalidIdentity && e.ID == nas.EPS:
		e.dropBearer(t.Bearer) // TS 24.301 6.5.4.5 b
	case t.Kind != mm.Establishment && r.cause == nas.SMInvalidIdentity:
		e.release(t.Session.ID(e.ID)) // TS 24.301 6.5.3.5 b, TS 24.501 6.4.2.5 b
	default:
		if r.cause == nas.SMRequestRejected && e.endLocally(&t) {
			e.Pending |= mm.SessionsReleased // TS 24.301 6.5.4.5 d
		}
		e.backOff(&t, r)
	}
}

// onStatus handles an ESM STATUS or 5GSM STATUS (TS 24.301 6.7, TS 24.501 6.5.2).
func (e entity) onStatus(h header, cause nas.SMCause) {
	e.Decidef(e.Cite("TS 24.301 6.7", "TS 24.501 6.5.2"), "the network reports cause #%d (%s)", uint8(cause), cause)
	switch {
	case cause == nas.SMInvalidIdentity && e.ID == nas.EPS:
		e.dropBearer(nas.EBI(h.id))
	case cause == nas.SMInvalidPTI, cause == nas.SMPTIMismatch && e.ID == nas.FiveGS:
		e.abort(func(t *mm.Transaction) bool { return t.PTI == h.pti })
	case cause == nas.SMMessageTypeNonExistent:
		e.abort(func(t *mm.Transaction) bool {
			return t.PTI == h.pti || h.id != 0 && (t.Session.ID(e.ID) == h.id || e.ID == nas.EPS && uint8(t.Bearer) == h.id)
		})
	}
}
