package mm

import (
	"slices"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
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
	// AlwaysOn marks a PDU session that asks for its user plane on every connection.
	AlwaysOn bool
	// QoS is nil until 5GSM has seen any. What it points to never changes.
	QoS *QoS
	// Target is what the network has given, and Asked what the UE named, which
	// is what a back-off goes by.
	Target
	Asked Target
	// Filters are those of the traffic flow templates of all its EPS bearers.
	Filters []PacketFilter
}

// QoS holds the QoS rules and QoS flow descriptions of a PDU session.
type QoS struct {
	Rules fivegs.QoSRules
	Flows fivegs.QoSFlows
	// Complete says that there are no others: the session has never been in EPS.
	Complete bool
}

// Repair holds the operations that delete what is faulty in a PDU session.
type Repair struct {
	Rules   fivegs.QoSRules
	Flows   fivegs.QoSFlows
	Bearers fivegs.MappedBearers
}

// Target is the network that a session leads to. Either part may be missing.
type Target struct {
	APN    nas.APN
	SNSSAI nas.Opt[nas.SNSSAI]
}

// SameAPN compares two names, whose letter case means nothing (TS 23.003 9.1).
func SameAPN(a, b nas.APN) bool { return strings.EqualFold(string(a), string(b)) }

// PacketFilter is what ESM has to know of one (TS 24.008 10.5.6.12).
type PacketFilter struct {
	Bearer         nas.EBI
	ID, Precedence uint8
	Uplink         bool
}

// Bearers returns the session's EPS bearers.
func (s *Session) Bearers() nas.IDSet {
	if s.EBI == 0 {
		return 0
	}
	return nas.IDSet(s.Dedicated).WithBearer(nas.EBI(s.EBI))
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

// WithBearer returns the session that has a default or dedicated EPS bearer, or nil.
func (l Sessions) WithBearer(id nas.EBI) *Session {
	if i := slices.IndexFunc(l, func(s Session) bool { return s.Bearers().HasBearer(id) }); i >= 0 {
		return &l[i]
	}
	return nil
}

// Pick returns the session that a request means, or nil.
func (l Sessions) Pick(system nas.System, r request.Session) *Session {
	switch {
	case r.ID != 0 && system == nas.EPS:
		return l.WithBearer(nas.EBI(r.ID))
	case r.ID != 0:
		return l.Find(system, r.ID)
	}
	for i := len(l) - 1; i >= 0; i-- {
		if r.APN == "" || SameAPN(l[i].APN, r.APN) {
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
	// Answered are the latest ended transactions, whose PTIs are not released yet.
	Answered []Answered
	// Bans are the back-offs. An entry's index is the instance of its timer.
	Bans []SessionBan
}

// Answered is the UE's answer to the request that ended a transaction, which it
// gives again if the network repeats that (TS 24.301 7.3.1, TS 24.501 7.3.1).
type Answered struct {
	PTI nas.PTI
	// ID is the bearer or session in the request's header, and Request its name.
	ID      uint8
	Request string
	Answer  nas.Message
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
	// Bearer is the EPS bearer that a modification concerns.
	Bearer nas.EBI
	// Deletes are the packet filters that a modification gives up in EPS, and
	// Repair is what it gives up in 5GS.
	Deletes []uint8
	Repair  *Repair
	// Cause says why, for those and for the release of a PDU session.
	Cause nas.SMCause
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

// SessionBan keeps the UE from some session management requests.
type SessionBan struct {
	Kind BanKind
	// Target is what it is for, as far as ByAPN and BySlice say.
	Target
	ByAPN, BySlice bool
	// PLMNs are where it holds, or none for everywhere.
	PLMNs nas.PLMNList
	// System is where it began. Unless BothSystems is set, it holds only there.
	System      nas.System
	BothSystems bool
	// Lasting is a ban without a timer: it holds until switch-off.
	Lasting     bool
	LowPriority bool

	// Procedure is that of a BackOff, Type that of an OnlyType, and Limit the
	// number of bearers or PDU sessions of an AtLimit.
	Procedure TransactionKind
	Type      nas.PDNType
	Limit     uint8
}

// BanKind is the reason for a SessionBan.
type BanKind uint8

// The reasons. The first three are congestion.
const (
	APNCongested BanKind = iota
	SliceAndDNNCongested
	SliceCongested
	BackOff
	OnlyType
	AtLimit
)

// BanTimers are the timers of the reasons that have one (TS 24.301 6.3.5, 6.3.6,
// TS 24.501 6.2.7, 6.2.8, 6.2.12).
var BanTimers = [...]*timer.Timer{
	APNCongested:         timer.Define("T3396", timer.Common),
	SliceAndDNNCongested: timer.Define("T3584", timer.Common),
	SliceCongested:       timer.Define("T3585", timer.Common),
	BackOff:              timer.Define("session-back-off", timer.Common),
}

// maxBans is the number of instances that a timer can have.
const maxBans = 256

// BanLeft returns the time that ban i has left, and whether it holds.
func (c *Context) BanLeft(i int) (time.Duration, bool) {
	ban := &c.SM.Bans[i]
	if ban.Lasting || ban.Kind > BackOff {
		return 0, ban.Lasting
	}
	return c.Remaining(BanTimers[ban.Kind], uint8(i))
}

// Ban starts a ban, in the place of one that is over.
func (c *Context) Ban(ban SessionBan, d time.Duration) {
	i := 0
	for ; i < len(c.SM.Bans); i++ {
		if _, holds := c.BanLeft(i); !holds || i == maxBans-1 {
			c.LiftBan(i)
			break
		}
	}
	c.SM.Bans = slices.Replace(c.SM.Bans, i, min(i+1, len(c.SM.Bans)), ban)
	if !ban.Lasting {
		c.StartInstance(BanTimers[ban.Kind], uint8(i), d)
	}
}

// LiftBan ends ban i.
func (c *Context) LiftBan(i int) {
	ban := &c.SM.Bans[i]
	if ban.Lasting = false; ban.Kind <= BackOff {
		c.StopInstance(BanTimers[ban.Kind], uint8(i))
	}
}

// SignallingDue reports whether session management has something to send.
func (c *Context) SignallingDue() bool {
	return slices.ContainsFunc(c.SM.Open, func(t Transaction) bool { return t.Due })
}
