package ue

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// camping is what network selection remembers from switch-on to switch-off.
type camping struct {
	seed uint64
	// starting lasts from switch-on until there is a cell.
	starting bool
	// selected is the PLMN of the suitable cell that the UE is camped on.
	selected nas.PLMN
	// disabledIn is, by system, the PLMN where its mode was disabled.
	disabledIn [2]nas.PLMN
	// noEUTRA are the "PLMNs with E-UTRAN not allowed".
	noEUTRA nas.PLMNList
	// explained identifies the cells whose refusals are on record.
	explained *radio.Cell
	user      userWishes
	search    periodicSearch
}

// camp does the searches that are due, and moves the idle UE to their result.
func (s *slot) camp(cells []radio.Cell) {
	due := s.Search
	s.Search = 0
	if due&mm.SwitchedOn != 0 {
		s.startCamping()
	}
	s.noteDisabledModes()
	s.reviewChoice()
	best := s.choose(cells, due)
	s.explain(cells, best)
	s.moveTo(best, false)
	if due&(mm.BetterPLMN|mm.Steered|mm.Untrusted) != 0 {
		s.searchNow(cells, due)
	}
	s.planSearch(cells)
}

// campingExpired handles a timer of selection. A search waits until the UE is idle.
func (s *slot) campingExpired(t *timer.Timer) {
	switch t {
	case timerT:
		s.Search |= mm.BetterPLMN
	case timerTE:
		s.allowMode(nas.EPS, &s.camping.noEUTRA)
	case timerTG:
		s.allowMode(nas.FiveGS, &s.Systems[nas.FiveGS].Forbidden.PLMNs)
	}
}

func (s *slot) startCamping() {
	s.camping = camping{seed: s.Rand.Uint64(), starting: true, user: s.camping.user}
	s.restoreMode()
	s.restartSearchPeriod()
}

func (s *slot) choose(cells []radio.Cell, due mm.Search) selection.Candidate {
	c := s.selectionContext(cells)
	if s.camping.user.reselection {
		s.camping.user.reselection = false
		return selection.Reselect(&c)
	}
	if due&mm.SelectPLMN != 0 {
		c.Selected = nas.PLMN{}
		if !c.Manual.Present {
			c.RPLMN, c.Equivalent = nas.PLMN{}, nil
		}
	}
	if due&mm.OtherRAT != 0 {
		c.RAT = s.Current().Peer().RAT()
	}
	return selection.Choose(&c)
}

func (s *slot) selectionContext(cells []radio.Cell) selection.Context {
	c := selection.Context{
		Cells: cells, Settings: s.Settings, USIM: s.Card, Seed: s.camping.seed,
		SwitchOn: s.camping.starting, Selected: s.camping.selected, RAT: s.Current().RAT(),
		RPLMN: s.Files.RPLMN, Equivalent: s.Equipment.EquivalentPLMNs,
		OperatorPLMNs: s.Equipment.OperatorPLMNs, Avoided: s.camping.search.avoided,
		CAGList: s.Equipment.CAGList, Manual: s.choice(),
		ForbiddenPLMNs: s.Files.ForbiddenPLMNs, ForbiddenForGPRS: s.Systems[nas.EPS].Forbidden.PLMNs,
		BarredCells: s.Camp.BarredCells, EUTRA: s.restrictions(nas.EPS), NR: s.restrictions(nas.FiveGS),
	}
	c.EUTRA.NotAllowed, c.NR.NotAllowed = s.camping.noEUTRA, s.Systems[nas.FiveGS].Forbidden.PLMNs
	if s.Registered && s.EmergencyOnly {
		c.EmergencyPLMN = s.Files.RPLMN
	}
	if s.Camp.Cell != nil {
		c.Serving = findCell(cells, s.Camp.Cell.Name)
	}
	return c
}

func (s *slot) restrictions(id nas.System) selection.Restrictions {
	system := &s.Systems[id]
	r := selection.Restrictions{InvalidUSIM: system.USIMInvalid, DisabledIn: s.camping.disabledIn[id]}
	if !system.Forbidden.Waived {
		r.Roaming, r.Regional = system.Forbidden.Roaming, system.Forbidden.Regional
	}
	return r
}

// moveTo camps on a candidate.
func (s *slot) moveTo(to selection.Candidate, lost bool) {
	from := s.camping.selected
	s.camping.selected = nas.PLMN{}
	s.camping.starting = s.camping.starting && to.Cell == nil
	if to.Suitable() {
		s.camping.selected = to.PLMN
		s.enableModesOutside(to.PLMN)
		s.followChoice(to)
	}
	if s.camping.selected != from {
		s.hastenFirstSearch()
	}
	s.MoveTo(to.Cell, to.PLMN, to.Reason.Service(), lost)
}

// explain records why each cell on the air is refused and why the best one is
// taken, unless neither the cells nor the result have changed.
func (s *slot) explain(cells []radio.Cell, best selection.Candidate) {
	moved := !s.isCampedOn(best) || s.camping.starting
	if len(cells) > 0 && (moved || s.camping.explained != &cells[0]) {
		s.camping.explained = &cells[0]
		s.explainRefusals(cells)
	}
	if moved && best.Reason.Service() != selection.LimitedService {
		s.Decide(mm.Clause(best.Reason.Clause()), best.Reason.String())
	} else if moved {
		s.Decide("TS 23.122 3.5", "no cell offers normal service: camp for limited service")
	}
}

func (s *slot) isCampedOn(x selection.Candidate) bool {
	if x.Cell == nil || s.Camp.Cell == nil {
		return x.Cell == s.Camp.Cell
	}
	return x.Cell.Name == s.Camp.Cell.Name && x.PLMN == s.PLMN() && x.Reason.Service() == s.Camp.Service
}

func (s *slot) explainRefusals(cells []radio.Cell) {
	c := s.selectionContext(cells)
	for i := range cells {
		cell := &cells[i]
		for _, plmn := range cell.PLMNs {
			if why := selection.Judge(&c, cell, plmn).Reason; cell.Level != radio.Off && why.Service() != selection.NormalService {
				s.Decidef(mm.Clause(why.Clause()), "refuse cell %s of %s: %s", cell.Name, plmn, why)
			}
		}
	}
}

// handOver moves the connected UE. The network has chosen the cell, so what
// bars it to idle UEs does not count, and neither does the user's choice. In a
// shared cell the connection stays in its PLMN, or else goes to the primary one.
func (s *slot) handOver(cells []radio.Cell, target *radio.Cell, lost bool) {
	open, tai := *target, cmp.Or(target.TAI(s.PLMN()), target.TAI(target.PLMNs[0]))
	open.PLMNs, open.TACs = []nas.PLMN{tai.PLMN}, []nas.TAC{tai.TAC}
	open.Barred, open.Reserved = false, radio.NotReserved
	c := s.selectionContext(cells)
	c.Cells, c.BarredCells, c.Manual.Present = []radio.Cell{open}, nil, s.camping.user.stage != noChoice
	to := selection.Choose(&c)
	to.Cell = target
	s.moveTo(to, lost)
	s.Search |= mm.Reselect
}

// candidates ranks the cells that are on the air.
func (s *slot) candidates(cells []radio.Cell) []selection.Candidate {
	c := s.selectionContext(cells)
	return slices.DeleteFunc(selection.Candidates(&c), func(x selection.Candidate) bool { return x.Cell.Level == radio.Off })
}
