package selection

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

const (
	// highQualityLevel is the lowest level of a high-quality PLMN (TS 38.304 5.1.1.2).
	highQualityLevel radio.Level = -110
	// defaultPriority is the reselection priority of the test specifications.
	defaultPriority = 4
)

// rank is the priority of a PLMN in one technology. Lower is better.
type rank struct {
	step  step
	index int // within the step
}

func (r rank) compare(o rank) int {
	return cmp.Or(cmp.Compare(r.step, o.step), cmp.Compare(r.index, o.index))
}

// usualRank puts the selected and the registered PLMN before the order of
// automatic mode (TS 23.122 4.4.3.1.0).
func (c *Context) usualRank(cell *radio.Cell, p nas.PLMN) rank {
	switch {
	case c.alike(c.Selected, p):
		return rank{step: staying}
	case c.Manual.Present:
		return c.manualRank(cell, p)
	case c.USIM.Selection.PreferHome && c.USIM.HomeIndex(p) >= 0:
		return rank{preferredHome, c.USIM.HomeIndex(p)}
	case c.registered(p) && !c.Avoided.Contains(p):
		return rank{step: registered}
	}
	return c.automaticRank(cell, p)
}

// manualRank ranks a PLMN in manual mode. Only switch-on leads anywhere but to
// the user's choice: to the registered PLMN, or else home (TS 23.122 4.4.3.1.0).
func (c *Context) manualRank(cell *radio.Cell, p nas.PLMN) rank {
	choice := c.Manual.Value
	switch {
	case choice.Fresh && choice.PLMN == p:
		return rank{chosen, c.misses(choice, cell)}
	case choice.Fresh:
		return rank{step: unchosen}
	case c.registered(p) && (c.SwitchOn || choice.PLMN.IsZero() || c.registered(choice.PLMN)):
		return rank{step: registered}
	case choice.PLMN == p:
		return rank{step: chosen}
	case c.SwitchOn && c.USIM.HomeIndex(p) >= 0:
		return rank{home, c.USIM.HomeIndex(p)}
	}
	return rank{step: unchosen}
}

// misses counts the parts of the user's choice that a cell of its PLMN lacks.
// Where the user names no technology, the lists may.
func (c *Context) misses(ch Choice, cell *radio.Cell) int {
	wrongRAT := ch.RAT.Value != cell.RAT
	if !ch.RAT.Present {
		wrongRAT = c.listedRank(ch.PLMN, cell.RAT).compare(c.listedRank(ch.PLMN, otherRAT(cell.RAT))) > 0
	}
	return count(wrongRAT) +
		count(ch.CAG.Present && !ch.namesCAGOf(cell)) +
		count(ch.NonCAG && len(cell.CAGs) > 0)
}

func otherRAT(rat radio.RAT) radio.RAT { return radio.EUTRA + radio.NR - rat }

// automaticRank follows the steps of TS 23.122 4.4.3.1.1.
func (c *Context) automaticRank(cell *radio.Cell, p nas.PLMN) rank {
	switch r := c.listedRank(p, cell.RAT); {
	case r.step != byLevel:
		return r
	case cell.Level >= highQualityLevel:
		return rank{highQuality, c.lot(p, cell.RAT)}
	}
	return rank{step: byLevel}
}

// listedRank follows steps i to iii. What no list names ranks by level.
func (c *Context) listedRank(p nas.PLMN, rat radio.RAT) rank {
	if i := c.USIM.HomeIndex(p); i >= 0 {
		return rank{home, i}
	}
	if i := place(c.USIM.Selection.UserPLMNs, p, rat); i >= 0 {
		return rank{userList, i}
	}
	if c.Avoided.Contains(p) {
		return rank{step: avoided}
	}
	operator := c.OperatorPLMNs
	if len(operator) == 0 {
		operator = c.USIM.Selection.OperatorPLMNs
	}
	if i := place(operator, p, rat); i >= 0 {
		return rank{operatorList, i}
	}
	return rank{step: byLevel}
}

// place returns the index of the first entry for a PLMN and technology, or -1.
func place(list []device.PreferredPLMN, p nas.PLMN, rat radio.RAT) int {
	return slices.IndexFunc(list, func(e device.PreferredPLMN) bool {
		return e.PLMN == p && e.RAT.Or(rat) == rat
	})
}

// lot draws the place of a PLMN and technology in the random order. It depends
// on nothing else, so other cells coming and going do not shuffle the order.
func (c *Context) lot(p nas.PLMN, rat radio.RAT) int {
	o := p.Octets()
	var source rand.PCG
	source.Seed(c.Seed, uint64(o[0])<<24|uint64(o[1])<<16|uint64(o[2])<<8|uint64(rat))
	return int(source.Uint64() >> 33)
}

// compareCells orders the cells of PLMNs that rank alike, the best first
// (TS 38.304 5.2.4). A frequency's priority comes before its level, and cells
// of different technologies are not ranked against each other while one is in use.
func (c *Context) compareCells(a, b Candidate) int {
	return cmp.Or(
		cmp.Compare(b.Cell.Priority.Or(defaultPriority), a.Cell.Priority.Or(defaultPriority)),
		prefer(c.inUse(a), c.inUse(b)),
		cmp.Compare(c.strength(b.Cell), c.strength(a.Cell)),
		prefer(a.Cell == c.Serving, b.Cell == c.Serving),
		prefer(a.Cell.RAT == radio.NR, b.Cell.RAT == radio.NR),
		// A shared cell offers several PLMNs (TS 23.122 4.4.3.0).
		prefer(a.Cell == c.Serving && a.PLMN == c.Selected, b.Cell == c.Serving && b.PLMN == c.Selected),
		prefer(a.PLMN == c.RPLMN, b.PLMN == c.RPLMN),
	)
}

// inUse reports whether a candidate has the technology that the UE uses, or
// last used, in its PLMN.
func (c *Context) inUse(x Candidate) bool {
	return x.Cell.RAT == c.RAT && (x.PLMN == c.Selected || c.registered(x.PLMN))
}

// strength is the ranking criterion R (TS 38.304 5.2.4.6), counted from the
// usual level of the technology.
func (c *Context) strength(cell *radio.Cell) int {
	r := int(cell.Level) - int(cell.RAT.Serving())
	if cell == c.Serving {
		r += int(cell.QHyst)
	}
	return r
}

// prefer orders true before false.
func prefer(a, b bool) int { return count(b) - count(a) }

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
