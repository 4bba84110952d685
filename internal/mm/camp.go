package mm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// The levels of service.
const (
	NoService      = selection.NoService
	LimitedService = selection.LimitedService
	NormalService  = selection.NormalService
)

// Camp is the result of network and cell selection.
type Camp struct {
	// Cell is nil with NoService. What it points to never changes.
	Cell *radio.Cell
	// TAI is the cell's tracking area in the selected PLMN.
	TAI     nas.TAI
	Service selection.Service
	// BarredCells names the cells that the UE itself treats as barred, oldest
	// first. barrings counts them, to give each its own run of the timer.
	BarredCells []string
	barrings    uint8
}

// Search holds what selection has to do as soon as the UE is idle.
type Search uint16

// The searches.
const (
	// Reselect looks again: the cells, or what the UE knows of them, have changed.
	Reselect Search = 1 << iota
	// SwitchedOn is the selection of TS 23.122 4.4.3.1.
	SwitchedOn
	// SelectPLMN is a PLMN selection that does not start from the registered PLMN.
	SelectPLMN
	// OtherArea looks for a suitable cell in another tracking area of this PLMN
	// or an equivalent one.
	OtherArea
	// OtherRAT prefers the other technology, where it has a suitable cell.
	OtherRAT
	// Steered follows new steering of roaming information (TS 23.122 annex C).
	Steered
	// Untrusted treats the PLMN as the lowest in priority, because its steering
	// of roaming failed the security check (TS 23.122 C.2).
	Untrusted
	// BetterPLMN is the periodic search of TS 23.122 4.4.3.3.
	BetterPLMN

	// Leave are the searches before which the UE starts nothing on its cell.
	Leave = SwitchedOn | SelectPLMN | OtherArea | OtherRAT
)

// PLMN returns the selected PLMN.
func (c *Context) PLMN() nas.PLMN { return c.Camp.TAI.PLMN }

// Equivalent reports whether two PLMNs are the same or both in the list of
// equivalent PLMNs.
func (c *Context) Equivalent(a, b nas.PLMN) bool {
	list := c.Equipment.EquivalentPLMNs
	return a == b || slices.Contains(list, a) && slices.Contains(list, b)
}

// ManualMode reports whether this USIM is in manual mode. A choice for another
// USIM does not put it there (TS 23.401 4.3.33.1).
func (c *Context) ManualMode() bool {
	return c.Equipment.Manual.Present || c.Settings.Selection.Mode == device.Manual && !c.ManualByChoice
}

// AtHome reports whether the selected PLMN is a home PLMN.
func (c *Context) AtHome() bool {
	return c.Card != nil && c.Card.HomeIndex(c.PLMN()) >= 0
}

// InRegisteredArea reports whether the serving cell's TAI is in the TAI list.
func (s *System) InRegisteredArea() bool {
	return s.TAIList.Contains(s.Camp.TAI) || !s.WholePLMN.IsZero() && s.WholePLMN == s.PLMN()
}

// MoveTo makes a cell the serving one, after selection or a handover. lost says
// that a handover lost the last uplink message.
func (c *Context) MoveTo(cell *radio.Cell, plmn nas.PLMN, service selection.Service, lost bool) {
	from := c.Camp
	c.Camp = Camp{Cell: cell, Service: service, BarredCells: from.BarredCells, barrings: from.barrings}
	if cell != nil {
		c.Camp.TAI = cell.TAI(plmn)
	}
	if !lost && sameCell(cell, from.Cell) && c.Camp.TAI == from.TAI && service == from.Service {
		return
	}
	if cell != nil && cell.RAT.System() != c.Active {
		c.Current().abandon()
		if next := c.Current().Peer(); IsRegistered(next.state) && !c.Registered {
			next.Rest() // the registration has ended within this event
		}
		c.Active = cell.RAT.System()
		if c.Registered {
			c.Current().StopRetrying() // TS 24.301 5.2.3.2.2, TS 24.501 5.2.3.2.3
		}
	}
	e := c.record(Camped)
	e.TAI, e.Service = c.Camp.TAI, service
	if !sameCell(cell, from.Cell) {
		// The wait time holds for one cell (TS 36.331 5.3.3.7).
		c.Stop(T302)
	}
	s := c.Current()
	if service == NormalService {
		s.enterArea()
	}
	s.Machine().LowerLayers(NewCell)
	s.interrupted(c.Camp.TAI != from.TAI, lost)
}

func sameCell(a, b *radio.Cell) bool { return a == b || a != nil && b != nil && a.Name == b.Name }

// abandon ends what a system was waiting for when the UE leaves it for the other.
func (s *System) abandon() {
	if s.state == DeregisteredInitiated {
		s.StopGuard()
		s.Enter(DeregisteredNoCell)
	}
	s.StopGuard()
}

// enterArea applies the rules for a cell that offers normal service.
func (s *System) enterArea() {
	tai := s.Camp.TAI
	if tai != s.lastArea {
		s.restartAttempts(tai.PLMN != s.lastArea.PLMN)
	}
	s.lastArea = tai
	if !s.Registered || s.Moved() {
		return
	}
	if s.RadioCapabilityIDIn(s.Files.RPLMN) != s.RadioCapabilityID() {
		s.Pending |= RadioCapabilityIDChanged // TS 24.301 5.3.20, TS 24.501 4.16
	}
	s.Stored().LastTAI, s.Files.RPLMN = tai, tai.PLMN
}

// BarServingCell treats the cell as barred for 300 s (TS 36.304 5.3.1).
func (c *Context) BarServingCell() {
	if c.Camp.Cell != nil {
		c.Camp.BarredCells = append(slices.Clip(c.Camp.BarredCells), c.Camp.Cell.Name)
		c.Camp.barrings++
		c.StartInstance(cellBarTimer, c.Camp.barrings, 300*time.Second)
		c.Search |= Reselect
	}
}
