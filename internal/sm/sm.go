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
		moved := t.System != e.ID && (t.Sent > 0 || t.Kind != mm.Establishment)
		orphaned := !e.Registered && !attaching && (t.Sent > 0 || t.Kind != mm.Establishment || e.Wishes.Detached)
		if moved || orphaned {
			e.abandon(t)
		}
	}
	if !e.Registered {
		e.SM.Answered = e.SM.Answered[:0]
		return
	}
	e.lift(func(b *mm.SessionBan) bool { return b.Kind == mm.OnlyType && !b.PLMNs.Contains(e.Files.RPLMN) })
	if e.ID == nas.EPS && !e.EmergencyOnly && len(e.Sessions) == 1 && e.Sessions[0].Emergency {
		e.Decide("TS 24.301 6.4.4.3", "only the emergency PDN connection is left: the UE is attached for emergency services")
		e.EmergencyOnly = true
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

// abandon ends a transaction whose registration is gone. A session that a failed
// attach was to transfer waits for the next one.
func (e entity) abandon(t *mm.Transaction) {
	if t.WithAttach && t.Transfer && !e.Wishes.Detached {
		t.WithAttach, t.Due, t.Sent = false, true, 0
		return
	}
	e.close(t.PTI)
}

func (e entity) admit(wish request.Request) {
	switch r := wish.(type) {
	case request.PDN:
		e.establish(mm.Session{Asked: mm.Target{APN: r.APN}, Type: r.Type, NormalPriority: mm.AsksNormalPriority(r) && e.Settings.LowPriorityOverride})
	case request.PDUSession:
		e.establish(mm.Session{Asked: mm.Target{APN: r.DNN, SNSSAI: r.SNSSAI}, Type: r.Type})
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

// complete fills in what the upper layers have left open of a new session.
func (e entity) complete(s mm.Session) mm.Session {
	s.Target, s.PSI = s.Asked, e.freePSI()
	s.Type = cmp.Or(s.Type, e.allowedType(&s), nas.IPv4)
	return s
}

// establish opens the transaction for a new session, or returns nil.
func (e entity) establish(s mm.Session) *mm.Transaction {
	switch s = e.complete(s); {
	case e.EmergencyOnly && !s.Emergency:
		e.refuse(mm.Establishment, "the UE is registered for emergency services only")
	case s.PSI == 0:
		e.refuse(mm.Establishment, "all session identities are in use")
	default:
		return e.open(mm.Transaction{Kind: mm.Establishment, Session: s})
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

// concern opens the transaction for a request about an existing session.
func (e entity) concern(kind mm.TransactionKind, which request.Session) {
	s := e.Sessions.Pick(e.ID, which)
	if s == nil {
		e.refuse(kind, "there is no such session")
		return
	}
	t := mm.Transaction{Kind: kind, Session: *s, Bearer: nas.EBI(s.EBI)}
	if e.ID == nas.EPS && which.ID != 0 {
		t.Bearer = nas.EBI(which.ID)
	}
	switch dedicated := t.Bearer != nas.EBI(s.EBI); {
	case e.releasing(s):
		e.refuse(kind, "the session is being released")
	case s.Emergency && kind != mm.Disconnection:
		e.refuse(kind, "an emergency session is not modified")
	case kind != mm.Disconnection:
		e.open(t)
	case dedicated:
		t.Kind, t.Cause, t.Deletes = mm.Modification, nas.SMRegularDeactivation, filterIDs(s.Filters, t.Bearer)
		if len(t.Deletes) == 0 {
			e.refuse(t.Kind, "the bearer has no packet filter to give up")
			return
		}
		e.open(t)
	case e.ID == nas.EPS && !slices.ContainsFunc(e.Sessions, func(o mm.Session) bool { return o.EBI != s.EBI && !e.releasing(&o) }):
		e.refuse(kind, "the last PDN connection ends only with a detach")
	default:
		e.disconnect(s, nas.SMRegularDeactivation)
	}
}

func (e entity) disconnect(s *mm.Session, cause nas.SMCause) {
	e.open(mm.Transaction{Kind: mm.Disconnection, Session: *s, Cause: cause})
}

// releasing reports whether the UE has asked to end a session.
func (e entity) releasing(s *mm.Session) bool {
	return slices.ContainsFunc(e.SM.Open, func(t mm.Transaction) bool {
		return t.Kind == mm.Disconnection && t.Session.ID(e.ID) == s.ID(e.ID)
	})
}

// open starts a transaction that nothing forbids, or returns nil.
func (e entity) open(t mm.Transaction) *mm.Transaction {
	why := e.banned(&t)
	if len(e.SM.Open) >= maxOpen {
		why = "too many requests have no answer yet"
	}
	if why != "" {
		e.refuse(t.Kind, why)
		return nil
	}
	return e.add(t)
}

func (e entity) add(t mm.Transaction) *mm.Transaction {
	for ok := false; !ok; ok = e.find(e.SM.LastPTI) == nil {
		e.SM.LastPTI = e.SM.LastPTI%lastPTI + 1
	}
	t.PTI, t.Due, t.System = e.SM.LastPTI, true, e.ID
	e.SM.Open = append(e.SM.Open, t)
	return &e.SM.Open[len(e.SM.Open)-1]
}

// Transfer turns the sessions into requests to carry them over, as a change of
// system without N26 needs (TS 24.501 4.8.2.3.1).
func (e entity) Transfer() {
	sessions := e.Sessions
	e.Sessions = nil
	for i := range sessions {
		s := &sessions[i]
		s.EBI, s.Dedicated, s.Filters, s.PSI = 0, 0, nil, cmp.Or(s.PSI, sessions.FreePSI(0))
		e.add(mm.Transaction{Kind: mm.Establishment, Session: *s, Transfer: true})
	}
}

func (e entity) find(pti nas.PTI) *mm.Transaction {
	if i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.PTI == pti }); i >= 0 {
		return &e.SM.Open[i]
	}
	return nil
}

// take ends and returns the transaction that a message answers, if it is of one
// of some kinds.
func (e entity) take(pti nas.PTI, kinds ...mm.TransactionKind) (t mm.Transaction) {
	if e.pending(pti, kinds...) {
		t = *e.find(pti)
		e.abort(func(t *mm.Transaction) bool { return t.PTI == pti })
	}
	return t
}

func (e entity) close(pti nas.PTI) {
	t := e.find(pti)
	e.StopInstance(procedures[t.System][t.Kind].timer, uint8(pti))
	e.SM.Open = slices.DeleteFunc(e.SM.Open, func(t mm.Transaction) bool { return t.PTI == pti })
}

// abort ends the transactions that match.
func (e entity) abort(match func(*mm.Transaction) bool) {
	for i := len(e.SM.Open) - 1; i >= 0; i-- {
		if t := &e.SM.Open[i]; match(t) {
			e.Wishes.Emergency = e.Wishes.Emergency && (t.Kind != mm.Establishment || !t.Session.Emergency)
			e.close(t.PTI)
		}
	}
}

// flush sends the requests that are due, or only those for an emergency.
func (e entity) flush(emergencyOnly bool, send func(*mm.Transaction)) {
	e.abort(func(t *mm.Transaction) bool {
		why := ""
		if t.Due {
			why = e.banned(t) // a back-off may have begun while it waited
		}
		if why != "" {
			e.refuse(t.Kind, why)
		}
		return why != ""
	})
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
	if ended := e.take(t.PTI, t.Kind); e.endLocally(&ended) {
		e.Pending |= mm.SessionsReleased
	}
}

// endLocally releases the session or the bearer that a failed transaction was to
// end, and reports whether it was such a one.
func (e entity) endLocally(t *mm.Transaction) bool {
	switch {
	case t.Kind == mm.Disconnection:
		e.release(t.Session.ID(e.ID))
	case t.Cause == nas.SMRegularDeactivation:
		e.dropBearer(t.Bearer)
	default:
		return false
	}
	return true
}

// release ends a session locally, with the transactions that concern it.
func (e entity) release(id uint8) {
	if id == 0 {
		return
	}
	e.Sessions.Remove(func(s mm.Session) bool { return s.ID(e.ID) == id })
	e.abort(func(t *mm.Transaction) bool { return t.Kind != mm.Establishment && t.Session.ID(e.ID) == id })
	e.forgetAnswers(id)
}

// dropBearer deactivates an EPS bearer locally, and with a default one its session.
func (e entity) dropBearer(id nas.EBI) {
	e.release(uint8(id))
	e.abort(func(t *mm.Transaction) bool { return t.Kind == mm.Modification && t.Bearer == id })
	if s := e.Sessions.WithBearer(id); s != nil {
		s.Dedicated &^= 1 << id
		s.Filters = withoutBearer(s.Filters, id)
	}
}

// reactivate asks anew for a session that has ended with cause #39 or could not
// be transferred (TS 24.301 6.4.4.3, 6.5.1.4.3, TS 24.501 6.3.3.3, 6.4.1.4.1).
func (e entity) reactivate(s *mm.Session) {
	e.relieve(s)
	e.establish(mm.Session{Asked: s.Asked, Type: s.Type, NormalPriority: s.NormalPriority, Emergency: s.Emergency})
}
