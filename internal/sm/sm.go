// Package sm is session management: ESM (TS 24.301 6) and 5GSM (TS 24.501 6).
// The two share the sessions, the transactions and the back-offs.
package sm

import (
	"cmp"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
)

// procedure describes one of the UE's own procedures.
type procedure struct {
	timer *timer.Timer
	value time.Duration
	// start and abnormal are its clauses.
	start, abnormal mm.Clause
}

var t3581 = timer.Define("T3581", timer.FiveGS)

// procedures are by system and kind of transaction (TS 24.301 10.3, TS 24.501 10.3).
var procedures = [2][4]procedure{{
	mm.Establishment: {timer.Define("T3482", timer.EPS), 8 * time.Second, "TS 24.301 6.5.1.2", "TS 24.301 6.5.1.5"},
	mm.Disconnection: {timer.Define("T3492", timer.EPS), 6 * time.Second, "TS 24.301 6.5.2.2", "TS 24.301 6.5.2.5"},
	mm.Modification:  {timer.Define("T3481", timer.EPS), 8 * time.Second, "TS 24.301 6.5.4.2", "TS 24.301 6.5.4.5"},
	mm.Allocation:    {timer.Define("T3480", timer.EPS), 8 * time.Second, "TS 24.301 6.5.3.2", "TS 24.301 6.5.3.5"},
}, {
	mm.Establishment: {timer.Define("T3580", timer.FiveGS), 16 * time.Second, "TS 24.501 6.4.1.2", "TS 24.501 6.4.1.6"},
	mm.Disconnection: {timer.Define("T3582", timer.FiveGS), 16 * time.Second, "TS 24.501 6.4.3.2", "TS 24.501 6.4.3.5"},
	mm.Modification:  {t3581, 16 * time.Second, "TS 24.501 6.4.2.2", "TS 24.501 6.4.2.5"},
	mm.Allocation:    {t3581, 16 * time.Second, "TS 24.501 6.4.2.2", "TS 24.501 6.4.2.5"},
}}

const (
	maxTransmissions = 5
	// maxOpen keeps the procedure transaction identities from running out.
	maxOpen         = 32
	lastPTI nas.PTI = 254
)

// entity is what ESM and 5GSM do alike.
type entity struct{ *mm.System }

// Review drops the transactions that have lost their registration, and opens one
// for each wish.
func (e entity) Review() {
	for i := len(e.SM.Open) - 1; i >= 0; i-- {
		t := &e.SM.Open[i]
		attaching := t.WithAttach && e.State() == mm.RegisteredInitiated && e.ID == nas.EPS
		moved := t.Sent > 0 && t.System != e.ID
		orphaned := !e.Registered && !attaching && (t.Sent > 0 || t.Kind != mm.Establishment || e.Wishes.Detached)
		if moved || orphaned {
			e.close(t.PTI)
		}
	}
	if !e.Registered {
		return
	}
	wishes := e.Wishes.Sessions
	e.Wishes.Sessions = nil
	for _, wish := range wishes {
		e.admit(wish)
	}
	if e.Wishes.Emergency && !slices.ContainsFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Session.Emergency }) {
		e.Wishes.Emergency = !slices.ContainsFunc(e.Sessions, func(s mm.Session) bool { return s.Emergency }) &&
			e.establish(mm.Session{Emergency: true}) != nil
	}
}

func (e entity) admit(wish request.Request) {
	switch r := wish.(type) {
	case request.PDN:
		e.establish(mm.Session{APN: r.APN, Type: r.Type, NormalPriority: mm.AsksNormalPriority(r) && e.Settings.LowPriorityOverride})
	case request.PDUSession:
		e.establish(mm.Session{APN: r.DNN, Type: r.Type, SNSSAI: r.SNSSAI})
	case request.Disconnect:
		e.concern(mm.Disconnection, r.Session)
	case request.Modify:
		e.concern(mm.Modification, r.Session)
	case request.Bearer:
		e.concern(mm.Allocation, r.Session)
	}
}

func (e entity) refuse(kind mm.TransactionKind, why string) {
	e.Decidef(procedures[e.ID][kind].start, "refuse the request: %s", why)
}

// establish opens the transaction for a new session, or returns nil.
func (e entity) establish(s mm.Session) *mm.Transaction {
	s.Type, s.PSI = cmp.Or(s.Type, nas.IPv4), cmp.Or(s.PSI, e.freePSI())
	switch {
	case e.EmergencyOnly && !s.Emergency:
		e.refuse(mm.Establishment, "the UE is registered for emergency services only")
	case e.banned(&s):
		e.refuse(mm.Establishment, "a back-off holds for this APN")
	case s.PSI == 0:
		e.refuse(mm.Establishment, "all session identities are in use")
	default:
		return e.open(mm.Establishment, s)
	}
	return nil
}

func (e entity) freePSI() uint8 {
	var reserved uint16
	for _, t := range e.SM.Open {
		reserved |= 1 << t.Session.PSI
	}
	return e.Sessions.FreePSI(reserved)
}

func (e entity) concern(kind mm.TransactionKind, which request.Session) {
	switch s := e.Sessions.Pick(e.ID, which); {
	case s == nil:
		e.refuse(kind, "there is no such session")
	case kind == mm.Disconnection && e.ID == nas.EPS && len(e.Sessions) == 1:
		e.refuse(kind, "the last PDN connection ends only with a detach")
	case kind != mm.Disconnection && e.banned(s):
		e.refuse(kind, "a back-off holds for this APN")
	default:
		e.open(kind, *s)
	}
}

func (e entity) open(kind mm.TransactionKind, s mm.Session) *mm.Transaction {
	if len(e.SM.Open) >= maxOpen {
		e.refuse(kind, "too many requests have no answer yet")
		return nil
	}
	return e.add(kind, s)
}

func (e entity) add(kind mm.TransactionKind, s mm.Session) *mm.Transaction {
	for ok := false; !ok; ok = e.find(e.SM.LastPTI) == nil {
		e.SM.LastPTI = e.SM.LastPTI%lastPTI + 1
	}
	e.SM.Open = append(e.SM.Open, mm.Transaction{Kind: kind, PTI: e.SM.LastPTI, Due: true, Session: s})
	return &e.SM.Open[len(e.SM.Open)-1]
}

// Transfer turns the sessions into requests to carry them over, as a change of
// system without N26 needs (TS 24.501 4.8.2.3.1).
func (e entity) Transfer() {
	sessions := e.Sessions
	e.Sessions = nil
	for _, s := range sessions {
		s.EBI, s.Dedicated, s.PSI = 0, 0, cmp.Or(s.PSI, sessions.FreePSI(0))
		e.add(mm.Establishment, s).Transfer = true
	}
}

func (e entity) find(pti nas.PTI) *mm.Transaction {
	if i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.PTI == pti }); i >= 0 {
		return &e.SM.Open[i]
	}
	return nil
}

// take ends the transaction that a message answers, if it is of one of some kinds.
func (e entity) take(pti nas.PTI, kinds ...mm.TransactionKind) (mm.Transaction, bool) {
	found := e.find(pti)
	if found == nil || found.Sent == 0 || !slices.Contains(kinds, found.Kind) {
		return mm.Transaction{}, false
	}
	t := *found
	e.close(pti)
	if t.Kind == mm.Establishment && t.Session.Emergency {
		e.Wishes.Emergency = false
	}
	return t, true
}

func (e entity) close(pti nas.PTI) {
	t := e.find(pti)
	e.StopInstance(procedures[t.System][t.Kind].timer, uint8(pti))
	e.SM.Open = slices.DeleteFunc(e.SM.Open, func(t mm.Transaction) bool { return t.PTI == pti })
}

// flush sends the requests that are due, or only those for an emergency.
func (e entity) flush(emergencyOnly bool, send func(*mm.Transaction)) {
	for i := range e.SM.Open {
		if t := &e.SM.Open[i]; t.Due && (t.Session.Emergency || !emergencyOnly) {
			p := &procedures[e.ID][t.Kind]
			e.Decide(p.start, "send the request of the upper layers")
			t.Due, t.System = false, e.ID
			t.Sent++
			send(t)
			e.StartInstance(p.timer, uint8(t.PTI), p.value)
		}
	}
}

// Expired handles a timer, if it is that of a transaction.
func (e entity) Expired(expired *timer.Timer, instance uint8) {
	t := e.find(nas.PTI(instance))
	if t == nil || procedures[e.ID][t.Kind].timer != expired {
		return
	}
	clause := procedures[e.ID][t.Kind].abnormal
	if t.Sent < maxTransmissions && (!t.Session.Emergency || t.Kind != mm.Establishment) {
		e.Decide(clause, "the request has no answer: send it again")
		t.Due = true
		return
	}
	e.Decide(clause, "the request has no answer: give it up")
	if ended, _ := e.take(t.PTI, t.Kind); ended.Kind == mm.Disconnection {
		e.release(ended.Session.ID(e.ID))
		e.Pending |= mm.SessionsReleased
	}
}

// release ends a session locally, with the transactions that concern it.
func (e entity) release(id uint8) {
	e.Sessions.Remove(func(s mm.Session) bool { return s.ID(e.ID) == id })
	for i := len(e.SM.Open) - 1; i >= 0; i-- {
		if t := &e.SM.Open[i]; t.Kind != mm.Establishment && t.Session.ID(e.ID) == id {
			e.close(t.PTI)
		}
	}
}

// reactivate asks anew for a session that the network ended with cause #39
// (TS 24.301 6.4.4.3, TS 24.501 6.3.3.3).
func (e entity) reactivate(s mm.Session) {
	e.liftBans(s.APN)
	e.establish(mm.Session{APN: s.APN, Type: s.Type, SNSSAI: s.SNSSAI, NormalPriority: s.NormalPriority})
}

// rejected handles the reject of a request of one of some kinds.
func (e entity) rejected(pti nas.PTI, cause nas.SMCause, backOff nas.Opt[nas.GPRSTimer3], kinds ...mm.TransactionKind) {
	t, found := e.take(pti, kinds...)
	if !found {
		e.Decide(e.Cite("TS 24.301 7.3.1", "TS 24.501 7.3.1"), "ignore the reject: its PTI is not that of such a request")
		return
	}
	e.Decidef(procedures[e.ID][t.Kind].start, "the request is rejected with cause #%d (%s)", uint8(cause), cause)
	if t.Kind != mm.Establishment && cause == nas.SMInvalidIdentity {
		e.release(t.Session.ID(e.ID))
	}
	if t.Kind != mm.Disconnection {
		e.backOff(&t.Session, cause, backOff)
	}
}

// onStatus handles an ESM STATUS or 5GSM STATUS (TS 24.301 6.7, TS 24.501 6.5.3).
func (e entity) onStatus(id uint8, pti nas.PTI, cause nas.SMCause) {
	e.Decidef(e.Cite("TS 24.301 6.7", "TS 24.501 6.5.3"), "the network reports cause #%d (%s)", uint8(cause), cause)
	switch cause {
	case nas.SMInvalidIdentity:
		e.release(id)
	case nas.SMInvalidPTI, nas.SMPTIMismatch, nas.SMMessageTypeNonExistent:
		e.take(pti, mm.Establishment, mm.Disconnection, mm.Modification, mm.Allocation)
	}
}

// checkPTI returns what is wrong with the PTI in a request of the network that
// may answer one of some kinds, or 0, and ends that one (clause 7.3.1).
func (e entity) checkPTI(pti nas.PTI, kinds ...mm.TransactionKind) nas.SMCause {
	if pti > lastPTI {
		return nas.SMInvalidPTI
	}
	if _, found := e.take(pti, kinds...); pti != 0 && !found {
		return nas.SMPTIMismatch
	}
	return 0
}
