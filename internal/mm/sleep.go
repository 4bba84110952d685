package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// doze starts the active time of a UE that is idle with nothing to do
// (TS 24.301 5.3.11, TS 24.501 5.3.6).
func (s *System) doze() {
	active, granted := s.ActiveTime.Get()
	if !granted || s.Link.Up || s.Asleep || !s.mayRest() || s.Running(T3324) {
		return
	}
	if active == 0 {
		s.sleep()
	} else {
		s.Start(T3324, active)
	}
}

func (s *System) mayRest() bool {
	calm := s.state == RegisteredNormal || s.state == RegisteredNonAllowed
	return calm && s.Pending == 0 && !s.InEmergency() && !s.WantsService() && !s.Wishes.Detached
}

// sleep switches the radio off until the UE itself has a reason to signal.
func (s *System) sleep() {
	if !s.ActiveTime.Present || !s.mayRest() {
		return
	}
	s.Decide(s.Cite("TS 24.301 5.3.11", "TS 24.501 5.3.6"), "the active time is over: switch the radio off")
	s.Asleep = true
	s.Enter(RegisteredNoCell)
}

// RequestedEDRX returns the shortest extended DRX cycle that is at least as
// long as the one wanted, or else the longest. Zero wants none.
func (s *System) RequestedEDRX(wanted time.Duration) (best nas.Opt[nas.ExtendedDRX]) {
	if wanted == 0 || s.InEmergency() {
		return best
	}
	const codes, window = 16, 3
	best = nas.Some(nas.ExtendedDRX{PagingTimeWindow: window})
	for code := range uint8(codes) {
		e := nas.ExtendedDRX{PagingTimeWindow: window, Value: code}
		if have, cycle := best.Value.Cycle(s.ID), e.Cycle(s.ID); have < wanted && cycle > have || cycle >= wanted && cycle < have {
			best.Value = e
		}
	}
	return best
}

// UseEDRX takes the parameters of an accept. They count only if the UE asked
// for some (TS 24.301 5.3.12, TS 24.501 5.3.16).
func (s *System) UseEDRX(asked bool, granted nas.Opt[nas.ExtendedDRX]) {
	if s.Paging.EDRX = (radio.EDRX{}); asked && granted.Present {
		s.Paging.EDRX = radio.EDRX{Cycle: granted.Value.Cycle(s.ID), Window: granted.Value.Window(s.ID)}
	}
}
