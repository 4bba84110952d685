package fivegmm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// cagList returns the list of a message, in either of its elements.
func cagList(plain, extended nas.Opt[nas.CAGList]) nas.Opt[nas.CAGList] {
	if extended.Present {
		return extended
	}
	return plain
}

// storeCAGList takes a whole list from a home PLMN, and from any other only its
// own entry (TS 24.501 5.4.4.3, TS 23.122 3.8).
func (m *machine) storeCAGList(list nas.CAGList) {
	if m.AtHome() {
		m.Decide("TS 23.122 3.8", "replace the CAG information list")
		m.Equipment.CAGList = list
		return
	}
	m.Decide("TS 23.122 3.8", "a visited PLMN changes only its own entry of the CAG information list")
	m.setCAGEntry(list.Entry(m.PLMN()))
}

// setCAGEntry replaces or removes the entry of the selected PLMN.
func (m *machine) setCAGEntry(entry nas.CAGEntry, keep bool) {
	list := slices.DeleteFunc(slices.Clone(m.Equipment.CAGList), func(e nas.CAGEntry) bool { return e.PLMN == m.PLMN() })
	if keep {
		list = append(list, entry)
	}
	m.Equipment.CAGList = list
}

// cagAllowsCell reports whether the stored list allows the serving cell.
func (m *machine) cagAllowsCell() bool {
	entry, _ := m.Equipment.CAGList.Entry(m.PLMN())
	if cags := m.Camp.Cell.CAGs; len(cags) > 0 {
		return slices.ContainsFunc(cags, entry.Allows)
	}
	return !entry.Only || !m.Settings.Selection.CAG
}

// cagAllowsPLMN reports whether the stored list allows any NR cell of the selected PLMN.
func (m *machine) cagAllowsPLMN() bool {
	entry, _ := m.Equipment.CAGList.Entry(m.PLMN())
	return !entry.Only || len(entry.Allowed) > 0
}

// searchOutsideCAG returns where the UE looks after the list has ruled out its
// cell: in the PLMN, unless no cell of it can be allowed. The network's word
// ends what the user's choice has overridden (TS 23.122 4.4.3.1.2).
func (m *machine) searchOutsideCAG(o mm.Outcome) mm.Outcome {
	choice := &m.Equipment.Manual.Value
	choice.CAG, choice.NonCAG = nas.Opt[nas.CAGID]{}, false
	if m.cagAllowsPLMN() {
		return o.With(mm.SearchOtherArea)
	}
	if m.Registered && o.State == mm.RegisteredLimited {
		return o.With(mm.SearchPLMN).In(mm.RegisteredPLMNSearch)
	}
	return o.With(mm.SearchPLMN).In(mm.DeregisteredPLMNSearch)
}

// adoptCAGList handles the list in an accept or a configuration update
// (TS 24.501 5.4.4.3, 5.5.1.2.4, 5.5.1.3.4).
func (m *machine) adoptCAGList(list nas.Opt[nas.CAGList]) {
	if !list.Present || !m.Settings.Selection.CAG {
		return
	}
	m.storeCAGList(list.Value)
	m.Search |= mm.Reselect
	switch {
	case m.cagAllowsCell():
	case !m.InEmergency():
		m.Decide("TS 24.501 5.4.4.3", "the new CAG information list rules out the serving cell")
		m.StopGuard()
		m.Apply(m.searchOutsideCAG(mm.Outcome{State: mm.RegisteredLimited}), true)
		m.AwaitRelease()
	case !m.cagAllowsPLMN():
		m.Decide("TS 24.501 5.4.4.3", "the new CAG information list rules out the PLMN: keep only the emergency session")
		m.sm().Synchronise(nas.Some(m.sm().Status(true)))
		m.MoveTo(m.Camp.Cell, m.PLMN(), mm.LimitedService, false)
	default:
		m.cagPutOff = true
	}
}

// resumeCAGList ends normal service on a cell that a list has ruled out during
// an emergency, once that or the registration is over (TS 23.122 3.8).
func (m *machine) resumeCAGList() {
	if !m.cagPutOff || m.InEmergency() && m.Registered {
		return
	}
	if m.cagPutOff = false; m.Link.Up && !m.cagAllowsCell() {
		m.Decide("TS 23.122 3.8", "the CAG information list that came in the emergency rules out the serving cell")
		if m.MoveTo(m.Camp.Cell, m.PLMN(), mm.LimitedService, false); !mm.InProcedure(m.State()) {
			m.Rest()
			m.AwaitRelease()
		}
	}
}

// refusedByCAG changes the list as cause #76 says, and completes its outcome.
func (m *machine) refusedByCAG(o mm.Outcome, list nas.Opt[nas.CAGList]) mm.Outcome {
	entry, listed := m.Equipment.CAGList.Entry(m.PLMN())
	switch cags := m.Camp.Cell.CAGs; {
	case list.Present:
		m.storeCAGList(list.Value)
	case len(cags) > 0:
		entry.Allowed = slices.DeleteFunc(slices.Clone(entry.Allowed), func(id nas.CAGID) bool { return slices.Contains(cags, id) })
		m.setCAGEntry(entry, listed)
	default:
		entry.PLMN, entry.Only = cmp.Or(entry.PLMN, m.PLMN()), true
		m.setCAGEntry(entry, true)
	}
	if m.cagAllowsCell() {
		m.Decide("TS 38.304 5.3.1", "the list still allows the cell that refused the UE: treat it as barred")
		m.BarServingCell()
	}
	return m.searchOutsideCAG(o)
}
