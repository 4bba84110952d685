package mm

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Paging holds what NAS tells the lower layers about when to listen.
type Paging struct {
	// IMSIOffset is the offset that the MME accepted (TS 23.401 4.3.33.5).
	IMSIOffset nas.Opt[uint16]
	// Cycle is the UE-specific DRX cycle in radio frames, or zero.
	Cycle uint16
	EDRX  radio.EDRX
	// restricted says that the UE has asked for a paging restriction.
	restricted bool
}

// AlternativeIMSI returns the IMSI moved by the accepted offset, if there is one.
func (c *Context) AlternativeIMSI() nas.Opt[nas.IMSI] {
	offset, accepted := c.Paging.IMSIOffset.Get()
	if !accepted || c.Card == nil {
		return nas.Opt[nas.IMSI]{}
	}
	return nas.Some(c.Card.IMSI.WithOffset(c.Card.MNCDigits, uint64(offset)))
}

// Occasion returns when the UE listens for paging on its cell, if it can be paged.
func (c *Context) Occasion() (radio.Occasion, bool) {
	if c.Card == nil || c.Camp.Cell == nil {
		return radio.Occasion{}, false
	}
	if c.Active == nas.EPS {
		return c.OccasionOf(c.AlternativeIMSI().Or(c.Card.IMSI)), true
	}
	stmsi, valid := c.Current().STMSI()
	return c.Camp.Cell.Occasion(uint64(stmsi), int(c.Paging.Cycle)), valid
}

// OccasionOf returns the occasion of an IMSI on the serving E-UTRA cell.
func (c *Context) OccasionOf(imsi nas.IMSI) radio.Occasion {
	return c.Camp.Cell.Occasion(imsi.Uint64(), int(c.Paging.Cycle))
}

// Page hands a page to the serving machine, if it names this UE and the UE hears it.
func (c *Context) Page(p radio.Page) {
	s := c.Current()
	if c.Card == nil || c.Camp.Cell == nil || p.Cell != "" && p.Cell != c.Camp.Cell.Name {
		return
	}
	stmsi, valid := s.STMSI()
	if named := valid && p.STMSI == nas.Some(stmsi) || s.ID == nas.EPS && p.IMSI == c.Card.IMSI; !named {
		return
	}
	clause := s.Cite("TS 36.304 7.1", "TS 38.304 7.1")
	switch own, _ := c.Occasion(); {
	case c.Link.Up:
		c.Decide(s.Cite("TS 24.301 5.6.2.2.1", "TS 24.501 5.6.2.2.1"), "ignore the page: the UE is connected")
	case c.Asleep:
		c.Decide(s.Cite("TS 24.301 5.3.11", "TS 24.501 5.3.6"), "miss the page: the radio is off to save power")
	case p.Occasion.Present && p.Occasion.Value != own:
		c.Decidef(clause, "miss the page: the UE listens in frame %d, subframe %d", own.Frame, own.Subframe)
	case !c.InEmergency() && c.Paging.EDRX.Wait(s.RAT(), stmsi, c.Epoch.Add(c.Now)) > 0:
		c.Decide(s.Cite("TS 36.304 7.3", "TS 38.304 7.4"), "miss the page: it is outside the paging time window")
	case p.CS:
		c.Decide("TS 24.301 5.6.2.3.1", "ignore the page: the UE has no CS fallback")
	case !p.STMSI.Present:
		c.Stop(T3346)
		s.Machine().LowerLayers(PagedByIMSI)
	case c.Registered && !InProcedure(s.state):
		c.Stop(T3346)
		c.Wishes.Paged = true
	default:
		c.Decide(s.Cite("TS 24.301 5.6.2.2.1", "TS 24.501 5.6.2.2.1"), "ignore the page: the UE is not registered, or in a procedure")
	}
}
