package ue

import (
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
)

// TE and TG end the lists of PLMNs where E-UTRAN and N1 mode are not allowed.
// Both run as long as TS 23.122 3.1 lets them: the longest search period.
var (
	timerTE = timer.Define("TE", timer.Camping)
	timerTG = timer.Define("TG", timer.Camping)
)

const refusedModeLife = 8 * time.Hour

// noteDisabledModes remembers where a machine has disabled E-UTRA or N1 mode.
func (s *slot) noteDisabledModes() {
	for id := range s.Systems {
		if in := &s.camping.disabledIn[id]; !s.Systems[id].Disabled {
			*in = nas.PLMN{}
		} else if in.IsZero() {
			*in = s.PLMN()
			s.noteRefusedMode(nas.System(id))
		}
	}
}

// enableModesOutside enables a mode again when another PLMN is selected
// (TS 24.301 4.5, TS 24.501 4.9.2).
func (s *slot) enableModesOutside(plmn nas.PLMN) {
	for id, in := range s.camping.disabledIn {
		if !in.IsZero() && (!s.Equivalent(in, plmn) || s.camping.user.stage == choiceMade) {
			s.Systems[id].SetDisabled(false)
			s.camping.disabledIn[id] = nas.PLMN{}
		}
	}
}

// noteRefusedMode follows EMM cause #15 with "E-UTRAN not allowed", which has
// forbidden the area too, and 5GMM cause #27 (TS 23.122 3.1).
func (s *slot) noteRefusedMode(id nas.System) {
	t, forbidden := timerTG, &s.Systems[id].Forbidden
	switch {
	case id == nas.EPS && s.Settings.EPS.EUTRADisabling && forbidden.Roaming.Contains(s.Camp.TAI):
		t, s.camping.noEUTRA = timerTE, append(slices.Clip(s.camping.noEUTRA), s.PLMN())
	case id == nas.EPS || !forbidden.PLMNs.Contains(s.PLMN()):
		return
	}
	if !s.Running(t) {
		s.Start(t, refusedModeLife)
	}
}

// allowMode empties the list of PLMNs that have refused a mode.
func (s *slot) allowMode(id nas.System, refusedIn *nas.PLMNList) {
	s.Decide("TS 23.122 3.1", "forget the PLMNs that have refused this mode")
	if refusedIn.Contains(s.camping.disabledIn[id]) {
		s.Systems[id].SetDisabled(false)
	}
	*refusedIn = nil
	s.Search |= mm.Reselect
}
