package ue

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/selection"
	"github.com/uesim/uesim/storage"
)

const manualMode mm.Clause = "TS 23.122 4.4.3.1.2"

// userWishes are the user's requests that selection has not finished with.
type userWishes struct {
	reselection bool
	stage       choiceStage
	// rat is the technology that the user has named with the PLMN.
	rat nas.Opt[radio.RAT]
}

// choiceStage follows the registration after a manual selection, which ignores
// the forbidden lists.
type choiceStage uint8

const (
	noChoice    choiceStage = iota
	choiceMade              // no cell of it has been found yet
	choiceTried             // the UE is camped there
)

// selectionMode returns this USIM's mode.
func (s *slot) selectionMode() device.SelectionMode {
	if s.Equipment != nil && s.ManualMode() {
		return device.Manual
	}
	return device.Automatic
}

// showManual puts the user's choice into the settings, so that a later setting of
// automatic mode is a change.
func (s *slot) showManual() {
	if s.Settings.Selection.Mode != device.Manual {
		s.Settings.Selection.Mode, s.ManualByChoice = device.Manual, true
	}
}

// selectPLMN takes the user's choice, and with it manual mode.
func (s *slot) selectPLMN(r request.PLMN) {
	switch {
	case s.Card == nil:
		s.Decide("TS 23.122 3.5", "refuse the request: without a USIM the UE selects no PLMN")
	case s.InEmergency():
		s.Decide(manualMode, "refuse the request: there is no manual selection during an emergency")
	case r.CAG.Present && !s.Settings.Selection.CAG:
		s.Decide(manualMode, "refuse the request: the UE does not support CAG")
	default:
		s.Decidef(manualMode, "the user selects %s in manual mode", r.PLMN)
		s.showManual()
		s.Equipment.Manual = nas.Some(storage.Choice{PLMN: r.PLMN, CAG: r.CAG, NonCAG: !r.CAG.Present})
		s.camping.user = userWishes{stage: choiceMade, rat: r.RAT}
		s.Search |= mm.SelectPLMN
	}
}

// reselect takes the user's request for another PLMN in automatic mode.
func (s *slot) reselect() {
	switch {
	case s.selectionMode() == device.Manual:
		s.Decide("TS 23.122 4.4.3.2.2", "refuse the request: in manual mode the user names the PLMN")
	case s.InEmergency():
		s.Decide(manualMode, "refuse the request: there is no reselection during an emergency")
	default:
		s.Decide("TS 23.122 4.4.3.2.1", "the user asks for a reselection")
		s.camping.user.reselection = true
		s.Search |= mm.SelectPLMN
	}
}

// modeChanged follows a new setting of the mode. The UE stays in its PLMN.
func (s *slot) modeChanged() {
	s.camping.user = userWishes{}
	s.Equipment.Manual = nas.Opt[storage.Choice]{}
	if s.selectionMode() == device.Manual {
		s.Equipment.Manual = nas.Some(storage.Choice{PLMN: s.camping.selected})
	}
	s.Search |= mm.Reselect
}

// restoreMode goes on in manual mode if that was in use before the switch-off
// (TS 23.122 4.4.3.1.0).
func (s *slot) restoreMode() {
	if s.Equipment.Manual.Present {
		s.showManual()
	}
}

func (s *slot) choice() nas.Opt[selection.Choice] {
	stored, user := s.Equipment.Manual.Value, s.camping.user
	return nas.Opt[selection.Choice]{
		Value: selection.Choice{
			PLMN: stored.PLMN, CAG: stored.CAG, NonCAG: stored.NonCAG, Fresh: user.stage != noChoice, RAT: user.rat,
		},
		Present: s.selectionMode() == device.Manual,
	}
}

// followChoice keeps the stored choice on the PLMN that manual mode has led
// to, which may be an equivalent one or, at switch-on, a home PLMN.
func (s *slot) followChoice(to selection.Candidate) {
	switch {
	case s.selectionMode() != device.Manual:
	case s.Link.Up && s.camping.user.stage == choiceMade: // a handover: the choice waits for idle mode
	case s.Equipment.Manual.Value.PLMN != to.PLMN:
		s.Equipment.Manual = nas.Some(storage.Choice{PLMN: to.PLMN})
		s.camping.user = userWishes{} // the forbidden lists hold for all but the chosen PLMN
	case s.camping.user.stage == choiceMade:
		s.camping.user.stage = choiceTried
	}
}

// reviewChoice brings the forbidden lists back into force once the network has
// answered the registration. A refusal brings back the CAG information list too.
func (s *slot) reviewChoice() {
	if s.camping.user.stage != choiceTried {
		return
	}
	switch state := s.Current().State(); {
	case mm.InProcedure(state), state == mm.DeregisteredAttempting, state == mm.RegisteredAttempting,
		state == mm.DeregisteredNeeded, state == mm.RegisteredUpdateNeeded:
		return
	case state != mm.RegisteredNormal:
		s.Equipment.Manual.Value = storage.Choice{PLMN: s.Equipment.Manual.Value.PLMN}
	}
	s.camping.user = userWishes{}
}
