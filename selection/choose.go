package selection

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Candidate is one PLMN of one cell. The zero value is none.
type Candidate struct {
	// Cell points into the context's cells.
	Cell   *radio.Cell
	PLMN   nas.PLMN
	Reason Reason

	rank rank
}

// Suitable reports whether the UE has selected the candidate's PLMN by camping
// there. In an area that is forbidden for regional provision of service it has,
// though its service is limited (TS 38.304 4.5).
func (x Candidate) Suitable() bool {
	return x.Reason.Service() == NormalService || x.Reason.rule == forbiddenRegional && x.rank.step == staying
}

// Judge returns one PLMN of a cell with its reason.
func Judge(c *Context, cell *radio.Cell, plmn nas.PLMN) Candidate {
	x := Candidate{Cell: cell, PLMN: plmn, Reason: because(c.refusal(cell, plmn), cell), rank: rank{step: unchosen}}
	switch x.Reason.rule {
	case nil:
		x.setRank(c.usualRank(cell, plmn))
	case forbiddenRoaming, forbiddenRegional, cagWithoutList, cagNotAllowed, cagOnly:
		// The first of these PLMNs is selected for limited service (TS 23.122 4.4.3.1.1).
		x.rank = c.usualRank(cell, plmn)
	}
	return x
}

func (x *Candidate) setRank(r rank) { x.rank, x.Reason = r, because(&stepRules[r.step], x.Cell) }

// Choose returns where the UE camps: on the best suitable cell of the selected
// PLMN and its equivalents, or else of the PLMN that TS 23.122 4.4.3.1 selects,
// or else on an acceptable cell.
func Choose(c *Context) Candidate {
	return c.best(func(cell *radio.Cell, plmn nas.PLMN) Candidate { return Judge(c, cell, plmn) })
}

// Reselect returns where the UE camps after the user's reselection in automatic
// mode (TS 23.122 4.4.3.2.1).
func Reselect(c *Context) Candidate { return c.best(c.judgeForReselection) }

func (c *Context) judgeForReselection(cell *radio.Cell, plmn nas.PLMN) Candidate {
	x := c.judgeAnew(cell, plmn)
	if x.Suitable() && x.rank.step != home && c.Serving != nil && plmn == c.Selected && cell.RAT == c.Serving.RAT {
		x.setRank(rank{step: previous})
	}
	return x
}

// judgeAnew ranks by the order of automatic mode alone.
func (c *Context) judgeAnew(cell *radio.Cell, plmn nas.PLMN) Candidate {
	x := Judge(c, cell, plmn)
	if x.Reason.Service() == NormalService {
		x.setRank(c.automaticRank(cell, plmn))
	} else {
		x.rank = rank{step: unchosen}
	}
	return x
}

// Candidates returns every PLMN of every cell, in the order in which [Choose]
// would take them.
func Candidates(c *Context) []Candidate {
	var all []Candidate
	for i := range c.Cells {
		for _, plmn := range c.Cells[i].PLMNs {
			all = append(all, Judge(c, &c.Cells[i], plmn))
		}
	}
	slices.SortStableFunc(all, c.compare)
	return all
}

func (c *Context) best(judge func(*radio.Cell, nas.PLMN) Candidate) Candidate {
	var best Candidate
	for i := range c.Cells {
		for _, plmn := range c.Cells[i].PLMNs {
			x := judge(&c.Cells[i], plmn)
			if x.Reason.Service() != NoService && (best.Cell == nil || c.compare(x, best) < 0) {
				best = x
			}
		}
	}
	return best
}

func (c *Context) keepsEmergency(x Candidate) bool { return x.PLMN == c.EmergencyPLMN && !x.Suitable() }

// compare orders candidates, the best first.
func (c *Context) compare(a, b Candidate) int {
	return cmp.Or(
		prefer(a.Suitable(), b.Suitable()),
		prefer(a.Reason.Service() != NoService, b.Reason.Service() != NoService),
		prefer(c.keepsEmergency(a), c.keepsEmergency(b)),
		a.rank.compare(b.rank),
		prefer(a.Cell.Level != radio.Off, b.Cell.Level != radio.Off),
		c.compareCells(a, b),
	)
}
