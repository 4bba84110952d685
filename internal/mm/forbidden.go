package mm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/nas"
)

const (
	// maxForbiddenAreas is the least that TS 24.301 5.3.2 allows.
	maxForbiddenAreas = 40
	// forbiddenAreasLife is within the 12 to 24 hours of the same clause.
	forbiddenAreasLife = 12 * time.Hour
)

// Forbidden holds one system's lists that a switch-off erases.
type Forbidden struct {
	// Roaming and Regional are the forbidden tracking areas for roaming and for
	// regional provision of service.
	Roaming, Regional nas.TAIList
	// PLMNs are the "forbidden PLMNs for GPRS service" in EPS, and the PLMNs
	// where N1 mode is not allowed in 5GS (TS 23.122 3.1).
	PLMNs nas.PLMNList
	// unprotected are the areas that a reject without integrity protection named.
	unprotected nas.TAIList
	// Waived sets the areas aside for the attach that follows a page by IMSI, until
	// the network decides it (TS 24.301 5.6.2.2.2).
	Waived bool
}

// allowAreas takes areas off both lists.
func (f *Forbidden) allowAreas(areas nas.TAIList) {
	f.Roaming = without(f.Roaming, areas.Contains)
	f.Regional = without(f.Regional, areas.Contains)
	f.unprotected = without(f.unprotected, areas.Contains)
}

// without returns a list less some entries. It leaves the original as it is,
// since outputs and messages may share it.
func without[S ~[]E, E any](list S, drop func(E) bool) S {
	if !slices.ContainsFunc(list, drop) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), drop)
}

// ForbidArea adds a tracking area to one of the system's two lists, pushing out
// the oldest of a full one, and takes it off the TAI list.
func (s *System) ForbidArea(list *nas.TAIList, tai nas.TAI, protected bool) {
	this := func(t nas.TAI) bool { return t == tai }
	s.TAIList = without(s.TAIList, this)
	if !list.Contains(tai) {
		*list = append(slices.Clip((*list)[max(0, len(*list)+1-maxForbiddenAreas):]), tai)
	}
	s.Forbidden.unprotected = without(s.Forbidden.unprotected, this)
	if !protected {
		s.Forbidden.unprotected = append(s.Forbidden.unprotected, tai)
	}
	if !s.Running(forbiddenTimer) {
		s.Start(forbiddenTimer, forbiddenAreasLife)
	}
	s.Search |= Reselect
}

func (c *Context) eraseForbiddenAreas() {
	c.Decide(c.CiteServing("TS 24.301 5.3.2", "TS 24.501 5.3.13"), "erase the lists of forbidden tracking areas, as is due periodically")
	for i := range c.Systems {
		f := &c.Systems[i].Forbidden
		f.Roaming, f.Regional, f.unprotected = nil, nil, nil
	}
	c.Search |= Reselect
}

// forbidPLMN adds the selected PLMN to the forbidden PLMNs, where the home
// network never stands (TS 23.122 3.1).
func (c *Context) forbidPLMN() {
	if c.AtHome() {
		c.Decide("TS 23.122 3.1", "the home PLMN is never stored as forbidden: shun it until the next switch-off")
		for i := range c.Systems {
			c.Systems[i].forbidSystem()
		}
	} else if !slices.Contains(c.Files.ForbiddenPLMNs, c.PLMN()) {
		c.Files.ForbiddenPLMNs = append(slices.Clip(c.Files.ForbiddenPLMNs), c.PLMN())
	}
}

// forbidSystem forbids this system in the selected PLMN.
func (s *System) forbidSystem() {
	if !s.Forbidden.PLMNs.Contains(s.PLMN()) {
		s.Forbidden.PLMNs = append(slices.Clip(s.Forbidden.PLMNs), s.PLMN())
	}
}

// acceptedBy takes a PLMN that has accepted the UE, as it can after a manual
// selection, off the forbidden lists (TS 23.122 3.1).
func (s *System) acceptedBy(plmn nas.PLMN) {
	this := func(p nas.PLMN) bool { return p == plmn }
	s.Files.ForbiddenPLMNs = without(s.Files.ForbiddenPLMNs, this)
	s.Forbidden.PLMNs = without(s.Forbidden.PLMNs, this)
	gprs := &s.Systems[nas.EPS].Forbidden.PLMNs
	*gprs = without(*gprs, this)
	s.resetBanCounters(plmn)
}
