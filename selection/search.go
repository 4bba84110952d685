package selection

import (
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// SearchPeriod returns the period T of the search for a PLMN of higher
// priority, or 0 if the UE never searches (TS 23.122 4.4.3.3.1.1).
func SearchPeriod(card *device.USIM) time.Duration {
	t := card.Selection.SearchPeriod.Or(time.Hour)
	if t == 0 {
		return 0
	}
	return max(t, card.Selection.MinimumSearchPeriod)
}

// Search returns what the periodic search for a PLMN of higher priority would
// move the UE to, if anything (TS 23.122 4.4.3.3.1.1).
func Search(c *Context) (Candidate, bool) {
	if c.USIM == nil || c.Manual.Present || c.Serving == nil || c.Selected.IsZero() || c.USIM.HomeIndex(c.Selected) >= 0 {
		return Candidate{}, false
	}
	best := c.best(c.judgeForSearch)
	if best.Cell == nil || c.alike(best.PLMN, c.Selected) && !c.Avoided.Contains(c.Selected) || !c.outranksCurrent(best.rank) {
		return Candidate{}, false
	}
	return best, true
}

// judgeForSearch leaves only steps i to iii, in the same country (bullet f).
func (c *Context) judgeForSearch(cell *radio.Cell, plmn nas.PLMN) Candidate {
	if x := c.judgeAnew(cell, plmn); x.rank.step <= operatorList && plmn.SameCountry(c.Selected) {
		return x
	}
	return Candidate{}
}

// outranksCurrent reports whether r is above the serving PLMN and above its
// equivalents in the same country, available or not (bullets f1 and g).
func (c *Context) outranksCurrent(r rank) bool {
	for _, p := range c.Equivalent {
		if p == c.Selected || !c.alike(p, c.Selected) || !p.SameCountry(c.Selected) || c.Avoided.Contains(p) {
			continue
		}
		for _, rat := range [...]radio.RAT{radio.EUTRA, radio.NR} {
			if c.Settings.Supports(rat) && c.listedRank(p, rat).compare(r) < 0 {
				return false
			}
		}
	}
	return r.compare(c.listedRank(c.Selected, c.Serving.RAT)) < 0
}
