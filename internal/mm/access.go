package mm

import (
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Access describes why the UE wants to signal.
type Access struct {
	// Data is for user data or session management rather than mobility management.
	Data      bool
	Paged     bool
	Emergency bool
	// Exempt is for what back-off does not hold up, such as a detach.
	Exempt bool
	// LowPriority is the indicator that the message will carry.
	LowPriority bool
}

// Obstacle is what keeps the UE from an access.
type Obstacle uint8

// The obstacles.
const (
	NoObstacle Obstacle = iota
	BackedOff
	Barred
)

// HighPriority reports whether an access class from 11 to 15 is valid in the
// selected PLMN: 11 and 15 at home, the others in the home country
// (TS 22.011 4.3.1, TS 24.501 4.5.2).
func (c *Context) HighPriority() bool {
	if c.Card == nil {
		return false
	}
	for _, class := range c.Card.AccessClasses {
		if class >= 11 && c.AtHome() || class >= 12 && class <= 14 && c.PLMN().SameCountry(c.Card.HPLMN()) {
			return true
		}
	}
	return false
}

// LowPriority returns the low priority indicator for a mobility management
// procedure (TS 24.301 4.2A). The exception for paging is the caller's.
func (c *Context) LowPriority() bool {
	return c.Settings.LowPriority && !c.HighPriority() && !c.InEmergency() && !c.overridden()
}

// overridden reports whether a dual-priority UE has, or is asked for, a PDN
// connection of normal priority.
func (c *Context) overridden() bool {
	return c.Settings.LowPriorityOverride && c.normalPriorityAsked()
}

// EstablishmentCause maps an access to its cause (TS 24.301 annex D, TS 24.501 4.5.6).
func (s *System) EstablishmentCause(a Access) radio.EstablishmentCause {
	switch {
	case a.Emergency:
		return radio.Emergency
	case s.HighPriority():
		return radio.HighPriorityAccess
	case a.Paged:
		return radio.MTAccess
	case a.LowPriority && s.ID == nas.EPS:
		return radio.DelayTolerantAccess
	case a.Data:
		return radio.MOData
	}
	return radio.MOSignalling
}

// Obstacle says what, if anything, keeps the UE from starting a procedure now.
// Each obstacle ends with an event, after which the machine is evaluated again.
func (s *System) Obstacle(a Access) Obstacle {
	switch {
	case s.backOffHolds(a):
		s.explain(s.Cite("TS 24.301 5.3.9", "TS 24.501 5.3.9"), "T3346 is running: wait")
		return BackedOff
	case !s.Link.Up && s.barred(a):
		return Barred
	}
	s.explained = ""
	if !s.BackingOff() && s.Stop(T3346) {
		s.Decide(s.Cite("TS 24.301 5.3.9", "TS 24.501 5.3.9"), "the back-off was for another PLMN")
	}
	return NoObstacle
}

// explain records a reason for waiting once, however often it is found again.
func (c *Context) explain(clause Clause, text string) {
	if c.explained != text {
		c.explained = text
		c.Decide(clause, text)
	}
}

// barred is the access check of the lower layers (TS 36.331 5.3.3.2,
// TS 38.331 5.3.14). A cell bars a kind of access wholly or not at all, so the
// UE waits for its broadcast to change and needs no barring timer.
func (s *System) barred(a Access) bool {
	cell := s.Camp.Cell
	clause := s.Cite("TS 36.331 5.3.3.2", "TS 24.501 4.5.4.1")
	kind := radio.MOSignalling
	switch {
	case a.Emergency:
		kind = radio.Emergency
	case s.Running(T302):
		s.explain(clause, "the cell rejected the last connection request: wait")
		return true
	case a.Paged:
		return false
	case s.extendedBarring():
		s.explain(s.Cite("TS 24.301 D.1", "TS 24.501 4.5.2"), "extended access barring applies: wait")
		return true
	case a.Data:
		kind = radio.MOData
	}
	if slices.Contains(cell.BarredAccess, kind) && !s.HighPriority() {
		s.explain(clause, "the cell bars this kind of access: wait")
		return true
	}
	return false
}

// extendedBarring reports whether the cell's EAB applies to this UE (TS 22.011 4.3.4).
// In 5GS it is the barring of access category 1, which covers low priority too
// (TS 24.501 4.5.2).
func (s *System) extendedBarring() bool {
	configured := s.Settings.EAB || s.ID == nas.FiveGS && s.Settings.LowPriority
	if !configured || s.HighPriority() || s.Settings.EABOverride && s.normalPriorityAsked() {
		return false
	}
	switch s.Camp.Cell.EAB {
	case radio.EABCategoryA:
		return true
	case radio.EABCategoryB:
		return !s.AtHome()
	case radio.EABCategoryC:
		return !s.AtHome() && !s.inMostPreferredPLMN()
	}
	return false
}

// inMostPreferredPLMN reports whether the selected PLMN is the first of its
// country in the operator's list.
func (c *Context) inMostPreferredPLMN() bool {
	if c.Card == nil {
		return false
	}
	for _, entry := range c.Card.Selection.OperatorPLMNs {
		if entry.PLMN.SameCountry(c.PLMN()) {
			return entry.PLMN == c.PLMN()
		}
	}
	return false
}
