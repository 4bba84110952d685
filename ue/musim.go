package ue

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
)

// collides reports whether a slot's paging occasion falls in a radio frame in
// which another USIM listens, taking all cells as synchronised.
func (u *UE) collides(s *slot, own radio.Occasion) bool {
	for i := range u.slots {
		other := &u.slots[i]
		if theirs, listens := other.Occasion(); other != s && listens {
			cycle := min(s.pagingCycle(), other.pagingCycle())
			if own.Frame%cycle == theirs.Frame%cycle {
				return true
			}
		}
	}
	return false
}

func (s *slot) pagingCycle() int { return s.Camp.Cell.Cycle(int(s.Paging.Cycle)) }

// imsiOffset returns the offset to ask for: the given one, or else the smallest
// that parts the occasions (TS 23.401 4.3.33.5).
func (u *UE) imsiOffset(s *slot, r request.IMSIOffset) uint16 {
	const (
		clause = "TS 23.401 4.3.33.5"
		// UE_ID is the IMSI modulo 1024, so greater offsets bring nothing new.
		offsets = 1024
	)
	switch accepted := s.Systems[nas.EPS].MUSIM.CollisionControl; {
	case !s.IsMUSIM():
		s.Decide(clause, "ask for no IMSI offset: only a MUSIM UE does, with two USIMs or the setting musim")
	case s.Registered && s.RegisteredIn == nas.EPS && !accepted && !r.Later:
		s.Decide("TS 24.301 5.5.3.2.2", "start no update for an IMSI offset: the network has not accepted paging timing collision control")
	}
	if offset, given := r.Value.Get(); given {
		return offset
	}
	if own, listens := s.Occasion(); !listens || s.Active != nas.EPS {
		s.Decide(clause, "choose no IMSI offset: the USIM is not on an E-UTRA cell")
		if listens && !r.Later && s.Registered && !s.EmergencyOnly && u.collides(s, own) {
			s.Decide("TS 24.501 5.5.1.3.2", "ask for a new 5G-GUTI, which moves the paging occasion")
			s.Current().Pending |= mm.ParametersChanged
		}
		return s.Wishes.IMSIOffset
	}
	for offset := range uint16(offsets) {
		if !u.collides(s, s.OccasionOf(s.card.IMSI.WithOffset(s.card.MNCDigits, uint64(offset)))) {
			s.Decidef(clause, "IMSI offset %d keeps the paging occasions of the USIMs apart", offset)
			return offset
		}
	}
	s.Decide(clause, "no IMSI offset parts the paging occasions of the USIMs")
	return s.Wishes.IMSIOffset
}
