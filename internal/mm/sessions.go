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
	// UserPlane says that it has user-plane resources (5GS).
	UserPlane bool
	SNSSAI    nas.Opt[nas.SNSSAI]
	APN       nas.APN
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
	return c.Wishes.NormalPriority || slices.ContainsFunc(c.Wishes.Sessions, AsksNormalPriority) ||
		slices.ContainsFunc(c.Sessions, func(s Session) bool { return s.NormalPriority })
}

// AsksNormalPriority reports whether a request overrides low priority.
func AsksNormalPriority(r request.Request) bool {
	pdn, ok := r.(request.PDN)
	return ok && pdn.LowPriority == nas.Some(false)
}
