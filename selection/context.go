// Package selection chooses a PLMN, a closed access group and a cell
// (TS 23.122 3.8 and 4.4.3, and the idle mode of TS 36.304 and TS 38.304).
//
// Its functions are pure. Each PLMN of each cell is a [Candidate] with a
// [Reason], which says where it ranks or why it is refused.
package selection

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Context is all that a selection depends on. Nothing here changes it.
type Context struct {
	Cells    []radio.Cell
	Settings device.Settings
	// USIM is nil without a card.
	USIM *device.USIM
	// Seed gives the random order of the PLMNs that no list ranks.
	Seed uint64

	// SwitchOn marks the first selection after switch-on.
	SwitchOn bool
	// Serving is the cell that the UE is camped on, if any, and Selected the PLMN
	// to stay in while it has a suitable cell. Without one, a PLMN is selected anew.
	Serving  *radio.Cell
	Selected nas.PLMN
	// EmergencyPLMN is where the UE is registered for emergency services only. It
	// stays there for as long as no cell is suitable (TS 23.122 3.5).
	EmergencyPLMN nas.PLMN
	// RAT is the technology to keep to in the selected and the registered PLMN.
	RAT        radio.RAT
	RPLMN      nas.PLMN
	Equivalent nas.PLMNList

	// OperatorPLMNs is the list that steering of roaming has left in the
	// equipment. Unless it is empty, it takes the place of the USIM's.
	OperatorPLMNs []device.PreferredPLMN
	// Avoided are the PLMNs to use only when there is no other.
	Avoided nas.PLMNList
	CAGList nas.CAGList
	// Manual is present in manual mode.
	Manual nas.Opt[Choice]

	// ForbiddenPLMNs is the USIM's list, and ForbiddenForGPRS the list of
	// "forbidden PLMNs for GPRS service".
	ForbiddenPLMNs, ForbiddenForGPRS nas.PLMNList
	// BarredCells names the cells that the UE itself treats as barred.
	BarredCells []string
	// EUTRA and NR hold what rejects have ruled out in each technology.
	EUTRA, NR Restrictions
}

// Restrictions are what the UE may not use in one technology (TS 23.122 3.1).
type Restrictions struct {
	// InvalidUSIM says that the card is considered invalid for its system.
	InvalidUSIM bool
	// DisabledIn is the PLMN where the UE has disabled the technology. That
	// holds for its equivalents too.
	DisabledIn nas.PLMN
	// NotAllowed lists the PLMNs that have refused the technology.
	NotAllowed nas.PLMNList
	// Roaming and Regional are the forbidden tracking areas "for roaming" and
	// "for regional provision of service".
	Roaming, Regional nas.TAIList
}

// Choice is what the user has selected in manual mode (TS 23.122 4.4.3.1.2).
type Choice struct {
	// PLMN is zero if the user has selected none: the registered one stays.
	PLMN nas.PLMN
	// CAG counts as allowed, if the cell lets users select it.
	CAG nas.Opt[nas.CAGID]
	// NonCAG says that the user has selected the PLMN without a CAG, which
	// overrides the list's restriction to CAG cells.
	NonCAG bool
	// Fresh says that the registration for this choice is still to come. It
	// ignores the forbidden lists, and uses RAT if that is present.
	Fresh bool
	RAT   nas.Opt[radio.RAT]
}

func (c *Context) restrictions(rat radio.RAT) *Restrictions {
	if rat == radio.NR {
		return &c.NR
	}
	return &c.EUTRA
}

// registered reports whether p is the registered PLMN or equivalent to it.
func (c *Context) registered(p nas.PLMN) bool {
	return !p.IsZero() && (p == c.RPLMN || c.Equivalent.Contains(p))
}

// alike reports whether two PLMNs are the same for selection (TS 23.122 4.4.3.0).
func (c *Context) alike(p, q nas.PLMN) bool { return p == q || c.registered(p) && c.registered(q) }

// choiceOf returns the user's choice if it names p.
func (c *Context) choiceOf(p nas.PLMN) Choice {
	if c.Manual.Present && c.Manual.Value.PLMN == p {
		return c.Manual.Value
	}
	return Choice{}
}
