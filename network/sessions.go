package network

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/nas"
)

// session is a PDN connection or a PDU session. With both identities it can
// move between the systems (TS 24.501 6.1.4.1).
type session struct {
	id        nas.PDUSessionID
	bearer    nas.EBI
	dedicated nas.IDSet

	apn       nas.APN
	pdnType   nas.PDNType
	snssai    nas.Opt[nas.SNSSAI]
	emergency bool
	// lowPriority stays with the default bearer (TS 24.301 4.2A).
	lowPriority bool
}

// The subscription's defaults.
const (
	defaultAPN   nas.APN = "internet"
	emergencyAPN nas.APN = "sos"
)

var defaultSlice = nas.SNSSAI{SST: 1}

func (s *session) name() nas.APN {
	if s.emergency {
		return emergencyAPN
	}
	return cmp.Or(s.apn, defaultAPN)
}

// address gives the session an address that its identity makes unique.
func (s *session) address(identity uint8) nas.PDNAddress {
	a := nas.PDNAddress{Type: cmp.Or(s.pdnType, nas.IPv4)}
	if a.Type == nas.IPv4 || a.Type == nas.IPv4v6 {
		a.IPv4 = [4]byte{10, 45, 0, identity}
	}
	if a.Type == nas.IPv6 || a.Type == nas.IPv4v6 {
		a.InterfaceID[7] = identity
	}
	return a
}

func (s *session) bearers() nas.IDSet {
	if s.bearer == 0 {
		return 0
	}
	return s.dedicated.WithBearer(s.bearer)
}

// sessions are those of one UE, oldest first.
type sessions []session

// withBearer returns the session that has a bearer, or nil.
func (l sessions) withBearer(bearer nas.EBI) *session {
	return l.find(func(s session) bool { return s.bearers().HasBearer(bearer) })
}

// withID returns the session that has a PDU session identity, or nil.
func (l sessions) withID(id nas.PDUSessionID) *session {
	return l.find(func(s session) bool { return id != 0 && s.id == id })
}

func (l sessions) find(match func(session) bool) *session {
	if i := slices.IndexFunc(l, match); i >= 0 {
		return &l[i]
	}
	return nil
}

// newest returns the session that a message concerns when nothing else says
// which. Without any, it is one with the first identities.
func (l sessions) newest() session {
	if len(l) == 0 {
		return session{id: 1, bearer: firstBearer}
	}
	return l[len(l)-1]
}

func (l sessions) emergencyOnly() bool {
	return len(l) > 0 && l.find(func(s session) bool { return !s.emergency }) == nil
}

func (l sessions) bearers() (set nas.IDSet) {
	for i := range l {
		set |= l[i].bearers()
	}
	return set
}

func (l sessions) ids() (set nas.IDSet) {
	for _, s := range l {
		if s.id != 0 {
			set = set.WithSession(s.id)
		}
	}
	return set
}

const firstBearer, lastBearer nas.EBI = 5, 15

// freeBearer returns the lowest identity that is not in use, or 0.
func (l sessions) freeBearer() nas.EBI {
	used := l.bearers()
	for bearer := firstBearer; bearer <= lastBearer; bearer++ {
		if !used.HasBearer(bearer) {
			return bearer
		}
	}
	return 0
}

// keepBearers drops the other bearers, and a session with its default bearer.
func (l *sessions) keepBearers(keep nas.IDSet) {
	*l = slices.DeleteFunc(*l, func(s session) bool { return s.bearer == 0 || !keep.HasBearer(s.bearer) })
	for i := range *l {
		(*l)[i].dedicated &= keep
	}
}

// keepIDs drops the other PDU sessions.
func (l *sessions) keepIDs(keep nas.IDSet) {
	*l = slices.DeleteFunc(*l, func(s session) bool { return s.id == 0 || !keep.HasSession(s.id) })
}

func (l *sessions) dropBearer(bearer nas.EBI)  { l.keepBearers(^nas.IDSet(0).WithBearer(bearer)) }
func (l *sessions) dropID(id nas.PDUSessionID) { l.keepIDs(^nas.IDSet(0).WithSession(id)) }

// everyID is the status of a UE that has not sent one.
const everyID = ^nas.IDSet(0)

// transaction is a session management request that has no answer yet.
type transaction struct {
	kind transactionKind
	pti  nas.PTI
	// session is the one that is asked for or concerned, and bearer the bearer
	// that a modification concerns.
	session session
	bearer  nas.EBI
	// refusal is the cause of the reject, if the request is to get one.
	refusal nas.SMCause
	// request is the 5GSM message, to return if it cannot be forwarded.
	request []byte
}

type transactionKind uint8

const (
	connecting transactionKind = iota
	disconnecting
	allocating
	modifying
	// releasingBearer is a modification that gives up a dedicated bearer.
	releasingBearer
)

// open notes a request, in place of an earlier transmission of it.
func (c *connection) open(t transaction) {
	c.close(t.pti)
	c.transactions = append(c.transactions, t)
}

// close ends a transaction and returns it.
func (c *connection) close(pti nas.PTI) (t transaction, found bool) {
	i := slices.IndexFunc(c.transactions, func(t transaction) bool { return t.pti == pti })
	if i < 0 {
		return t, false
	}
	t = c.transactions[i]
	c.transactions = slices.Delete(c.transactions, i, i+1)
	c.done(stepSession)
	return t, true
}

// oldest returns the transaction that a message answers: the oldest of one of
// its kinds. Without any, the network acts by itself on the newest session.
func (s *Subscriber) oldest(kinds ...transactionKind) transaction {
	for _, t := range s.conn.transactions {
		if slices.Contains(kinds, t.kind) {
			return t
		}
	}
	newest := s.sessions.newest()
	return transaction{session: newest, bearer: newest.bearer}
}

// cause returns the cause for a reject, also of a request that would be accepted.
func (t *transaction) cause() nas.SMCause { return cmp.Or(t.refusal, nas.SMRequestRejected) }
