package mm

import (
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
)

// Session is a PDN connection, a PDU session, or one that can be either
// (TS 24.501 6.1.4.1). It exists once the network has activated it.
type Session struct {
	// PSI is the PDU session identity, or zero if it cannot be a PDU session.
	PSI uint8
	// EBI is the default EPS bearer identity, or zero if it cannot be a PDN connection.
	EBI uint8
	// Dedicated has bit n set for the dedicated EPS bearer with identity n.
	Dedicated uint16
	Type      nas.PDNType
	Emergency bool
	// NormalPriority marks one that was opened by overriding low priority.
	NormalPriority bool
	// PTI is that of the request, by which a repeated answer is known.
	PTI    nas.PTI
	SNSSAI nas.Opt[nas.SNSSAI]
	APN    nas.APN
}

// ID returns the session's identity in a system, or zero if it has none there.
func (s *Session) ID(system nas.System) uint8 {
	if system == nas.EPS {
		return s.EBI
	}
	return s.PSI
}

// Sessions are a USIM's sessions, oldest first.
type Sessions []Session

// Find returns the session with an identity in a system, or nil.
func (l Sessions) Find(system nas.System, id uint8) *Session {
	for i := range l {
		if id != 0 && l[i].ID(system) == id {
			return &l[i]
		}
	}
	return nil
}

// Pick returns the session that a request means, or nil.
func (l Sessions) Pick(system nas.System, r request.Session) *Session {
	if r.ID != 0 {
		return l.Find(system, r.ID)
	}
	for i := len(l) - 1; i >= 0; i-- {
		if r.APN == "" || l[i].APN == r.APN {
			return &l[i]
		}
	}
	return nil
}

// Remove drops the sessions that match.
func (l *Sessions) Remove(match func(Session) bool) { *l = slices.DeleteFunc(*l, match) }

// CanMoveTo reports whether any session has an identity in a system.
func (l Sessions) CanMoveTo(system nas.System) bool {
	return slices.ContainsFunc(l, func(s Session) bool { return s.ID(system) != 0 })
}

// FreePSI returns the lowest unused PDU session identity, or zero if all 15 are
// in use. Bit n of reserved keeps identity n for an establishment under way.
func (l Sessions) FreePSI(reserved uint16) uint8 {
	for psi := uint8(1); psi <= 15; psi++ {
		if reserved&(1<<psi) == 0 && l.Find(nas.FiveGS, psi) == nil {
			return psi
		}
	}
	return 0
}

// DropImmovableSessions releases locally the sessions that cannot exist in this
// system, at an inter-system change (TS 24.501 6.1.4.1).
func (s *System) DropImmovableSessions() {
	before := len(s.Sessions)
	s.Sessions.Remove(func(session Session) bool { return session.ID(s.ID) == 0 })
	if len(s.Sessions) < before {
		s.Decide("TS 24.501 6.1.4.1", "release the sessions that have no interworking")
	}
}

// InEmergency reports whether the UE has or is setting up an emergency session.
func (c *Context) InEmergency() bool {
	return c.EmergencyOnly || c.Wishes.Emergency || slices.ContainsFunc(c.Sessions, func(s Session) bool { return s.Emergency })
}

// normalPriorityAsked reports whether the upper layers have or want a PDN
// connection without the low priority indication.
func (c *Context) normalPriorityAsked() bool {
	return slices.ContainsFunc(c.Wishes.Sessions, AsksNormalPriority) ||
		slices.ContainsFunc(c.SM.Open, func(t Transaction) bool { return t.Session.NormalPriority }) ||
		slices.ContainsFunc(c.Sessions, func(s Session) bool { return s.NormalPriority })
}

// AsksNormalPriority reports whether a request overrides low priority.
func AsksNormalPriority(r request.Request) bool {
	pdn, ok := r.(request.PDN)
	return ok && pdn.LowPriority == nas.Some(false)
}

// SessionManagement is the state of package sm, which both systems share.
type SessionManagement struct {
	Open    []Transaction
	LastPTI nas.PTI
	// Bans are the back-offs. An entry's index is the instance of its timer.
	Bans []SessionBan
}

// Transaction is a session management request of the UE that has no answer yet.
type Transaction struct {
	Kind TransactionKind
	PTI  nas.PTI
	// Due says that the request waits to be sent, or to be sent again.
	Due bool
	// Sent counts the transmissions, which were made in System.
	Sent   uint8
	System nas.System
	// WithAttach marks the request in an ATTACH REQUEST.
	WithAttach bool
	// Transfer marks a session that comes from the other system without N26.
	Transfer bool
	Session  Session
}

// TransactionKind says what a Transaction asks for.
type TransactionKind uint8

// The kinds of transaction.
const (
	Establishment TransactionKind = iota
	Disconnection
	Modification
	Allocation
)

// SessionBan keeps the UE from asking for an APN.
type SessionBan struct {
	APN nas.APN
	// PLMN is where it holds. It is zero for congestion, which holds everywhere.
	PLMN nas.PLMN
	// Lasting is a deactivated timer: the ban holds until switch-off.
	Lasting     bool
	LowPriority bool
}

// SignallingDue reports whether session management has something to send.
func (c *Context) SignallingDue() bool {
	return slices.ContainsFunc(c.SM.Open, func(t Transaction) bool { return t.Due })
}
