package ue

import (
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

const (
	higherPriority mm.Clause = "TS 23.122 4.4.3.3.1.1"
	// fastFirstSearch is the earliest first attempt that the clause allows.
	fastFirstSearch = 2 * time.Minute
)

// timerT controls the search for a PLMN of higher priority.
var timerT = timer.Define("T", timer.Camping)

// periodicSearch is the state of that search. Attempts fall due every T, but the
// timer runs only while the next one would find something, so a UE that roams
// for a year does not wake up for nothing.
type periodicSearch struct {
	// next is when an attempt is due. It may lie whole periods in the past.
	next time.Duration
	// avoided are the "PLMNs where registration was aborted due to SOR".
	avoided nas.PLMNList
}

func (s *slot) searchPeriod() time.Duration {
	if s.Card == nil {
		return 0
	}
	return selection.SearchPeriod(s.Card)
}

func (s *slot) restartSearchPeriod() {
	s.camping.search.next = s.Now + s.searchPeriod()
	s.Stop(timerT)
}

// hastenFirstSearch follows the selection of a new PLMN.
func (s *slot) hastenFirstSearch() {
	if s.Card != nil && s.Card.Selection.FastFirstSearch {
		s.camping.search.next = s.Now + fastFirstSearch
		s.Stop(timerT)
	}
}

// planSearch runs timer T if the next attempt would find a better PLMN.
func (s *slot) planSearch(cells []radio.Cell) {
	period, next := s.searchPeriod(), &s.camping.search.next
	if _, found := s.betterPLMN(cells); !found || period == 0 {
		s.Stop(timerT)
		return
	}
	if late := s.Now - *next; late >= 0 {
		*next = s.Now + period - late%period
	}
	if !s.Running(timerT) {
		s.Start(timerT, *next-s.Now)
	}
}

func (s *slot) betterPLMN(cells []radio.Cell) (selection.Candidate, bool) {
	c := s.selectionContext(cells)
	return selection.Search(&c)
}

// searchNow makes an attempt, when T has expired or steering of roaming acts as
// if it had (TS 23.122 C.2).
func (s *slot) searchNow(cells []radio.Cell, due mm.Search) {
	if avoided := &s.camping.search.avoided; due&mm.Untrusted != 0 && !avoided.Contains(s.PLMN()) {
		*avoided = append(*avoided, s.PLMN())
	}
	s.restartSearchPeriod()
	switch better, found := s.betterPLMN(cells); {
	case s.InEmergency():
		s.Decide(higherPriority, "do not search for a PLMN of higher priority during an emergency")
	case found:
		s.Decidef(higherPriority, "the search finds %s, which has a higher priority: %s", better.PLMN, better.Reason)
		s.moveTo(better, false)
	default:
		s.Decide(higherPriority, "the search finds no PLMN of higher priority: stay")
	}
}
