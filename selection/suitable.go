package selection

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// refusal returns the rule that keeps the UE from normal service in one PLMN of
// a cell, or nil.
func (c *Context) refusal(cell *radio.Cell, p nas.PLMN) *rule {
	if r := c.unacceptable(cell, p); r != nil {
		return r
	}
	if c.USIM == nil || c.restrictions(cell.RAT).InvalidUSIM {
		return noUSIM
	}
	return cmp.Or(c.closed(cell, p), c.lacksCIoT(cell), c.forbidden(cell, p))
}

// unacceptable applies the rules that rule out even emergency calls
// (TS 38.304 4.5, 5.3.1).
func (c *Context) unacceptable(cell *radio.Cell, p nas.PLMN) *rule {
	switch {
	case cell.Level == radio.Off:
		return off
	case !c.Settings.Supports(cell.RAT):
		return unsupported
	case !cell.StrongEnough():
		return tooWeak
	case cell.Barred || slices.Contains(c.BarredCells, cell.Name):
		return barred
	case cell.Reserved == radio.OperatorUse && !c.isOperator(p):
		return forOperator
	case cell.Reserved == radio.OtherUse && (len(cell.CAGs) == 0 || !c.Settings.Selection.CAG):
		return forOther
	case cell.Reserved == radio.FutureUse:
		return forFuture
	}
	return nil
}

// isOperator reports whether the USIM has access class 11 or 15, which count
// only at home.
func (c *Context) isOperator(p nas.PLMN) bool {
	return c.USIM != nil && c.USIM.HomeIndex(p) >= 0 &&
		(slices.Contains(c.USIM.AccessClasses, 11) || slices.Contains(c.USIM.AccessClasses, 15))
}

// forbidden applies the lists of TS 23.122 3.1.
func (c *Context) forbidden(cell *radio.Cell, p nas.PLMN) *rule {
	switch r := c.restrictions(cell.RAT); {
	case c.choiceOf(p).Fresh:
		return nil
	case c.ForbiddenPLMNs.Contains(p) && c.USIM.HomeIndex(p) < 0: // never home, whatever the card says
		return forbiddenPLMN
	case c.ForbiddenForGPRS.Contains(p):
		return forbiddenForGPRS
	case r.NotAllowed.Contains(p) || c.alike(r.DisabledIn, p):
		return disabled
	case r.Roaming.Contains(cell.TAI(p)):
		return forbiddenRoaming
	case r.Regional.Contains(cell.TAI(p)):
		return forbiddenRegional
	}
	return nil
}

// closed applies the CAG information list (TS 23.122 4.4.3.1.1 m, 4.4.3.1.2).
// It has no bearing on E-UTRA (TS 23.122 3.8).
func (c *Context) closed(cell *radio.Cell, p nas.PLMN) *rule {
	entry, _ := c.CAGList.Entry(p)
	choice, supported := c.choiceOf(p), c.Settings.Selection.CAG
	switch {
	case cell.RAT != radio.NR:
		return nil
	case len(cell.CAGs) == 0 && supported && entry.Only && !choice.NonCAG:
		return cagOnly
	case len(cell.CAGs) == 0:
		return nil
	case !supported:
		return cagUnsupported
	case slices.ContainsFunc(cell.CAGs, entry.Allows), cell.ManualCAG && choice.namesCAGOf(cell):
		return nil
	case len(c.CAGList) == 0:
		return cagWithoutList
	}
	return cagNotAllowed
}

func (ch Choice) namesCAGOf(cell *radio.Cell) bool {
	return ch.CAG.Present && slices.Contains(cell.CAGs, ch.CAG.Value)
}

// lacksCIoT applies TS 23.122 4.4.3.1.1 k, n and o. Every cell of 5GS is an NR
// cell here, so n applies to those.
func (c *Context) lacksCIoT(cell *radio.Cell) *rule {
	settings := &c.Settings.Selection
	unusable := settings.ControlPlaneOnly && !slices.Contains(cell.CIoT, radio.ControlPlaneCIoT)
	switch preferred, prefers := settings.PreferredCIoT.Get(); {
	case unusable && cell.RAT == radio.EUTRA:
		return noEPSControlPlane
	case unusable:
		return no5GSControlPlane
	case prefers && cell.RAT == radio.NR && !slices.Contains(cell.CIoT, preferred):
		return noPreferredCIoT
	}
	return nil
}
