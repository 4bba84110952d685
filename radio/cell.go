package radio

import (
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// RAT is a radio access technology.
type RAT uint8

// E-UTRA cells lead to EPS, and NR cells to 5GS.
const (
	EUTRA RAT = iota
	NR
)

var ratNames = enum.Names[RAT]{"eutra", "nr"}

func (r RAT) String() string { return ratNames.Name(r) }

// MarshalText returns the name that scenarios use.
func (r RAT) MarshalText() ([]byte, error) { return ratNames.Marshal(r) }

// UnmarshalText reads the name that scenarios use.
func (r *RAT) UnmarshalText(text []byte) error { return ratNames.Unmarshal(r, text) }

// System returns the system that cells of this technology lead to.
func (r RAT) System() nas.System {
	if r == NR {
		return nas.FiveGS
	}
	return nas.EPS
}

// Serving returns the level of a serving cell in the test specifications.
func (r RAT) Serving() Level {
	if r == NR {
		return -88
	}
	return -85
}

// Neighbour returns the level of a suitable neighbour cell.
func (r RAT) Neighbour() Level { return r.Serving() - 6 }

// Level is the level at which a cell is received, in dBm. Zero is Off.
type Level int16

// Levels that do not depend on the technology.
const (
	Off         Level = 0
	NonSuitable Level = -115
)

// Duplex is a cell's duplex mode.
type Duplex uint8

// The duplex modes.
const (
	FDD Duplex = iota
	TDD
)

var duplexNames = enum.Names[Duplex]{"fdd", "tdd"}

func (d Duplex) String() string { return duplexNames.Name(d) }

// MarshalText returns the name that scenarios use.
func (d Duplex) MarshalText() ([]byte, error) { return duplexNames.Marshal(d) }

// UnmarshalText reads the name that scenarios use.
func (d *Duplex) UnmarshalText(text []byte) error { return duplexNames.Unmarshal(d, text) }

// EABCategory says which of the UEs that are configured for extended access
// barring a cell bars (TS 22.011 4.3.4).
type EABCategory uint8

// The categories.
const (
	NoEAB        EABCategory = iota
	EABCategoryA             // all of them
	EABCategoryB             // those outside their HPLMN and its equivalents
	EABCategoryC             // those of B that are not in their country's most preferred PLMN
)

var eABCategoryNames = enum.Names[EABCategory]{"none", "a", "b", "c"}

func (c EABCategory) String() string { return eABCategoryNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c EABCategory) MarshalText() ([]byte, error) { return eABCategoryNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *EABCategory) UnmarshalText(text []byte) error { return eABCategoryNames.Unmarshal(c, text) }

// Cell is a cell with its system information and its level at the UE.
type Cell struct {
	Name  string     `key:"name"`
	RAT   RAT        `key:"rat"`
	Level Level      `key:"level"`
	PLMNs []nas.PLMN `key:"plmn"`
	// TACs has one code for all PLMNs, or one for each.
	TACs []nas.TAC `key:"tac"`
	// CAGs makes the cell a CAG cell.
	CAGs []nas.CAGID `key:"cag"`

	// PagingCycle is the default paging cycle in radio frames. Zero is 128.
	PagingCycle int    `key:"paging-cycle"`
	Duplex      Duplex `key:"duplex"`

	Barred bool `key:"barred"`
	// BarredAccess lists the kinds of access that access class barring or
	// unified access control bars for ordinary UEs.
	BarredAccess []EstablishmentCause `key:"access-barring"`
	// BarringTime is how long a barred UE waits before it asks again. Zero is 4 s.
	BarringTime time.Duration `key:"barring-time"`
	EAB         EABCategory   `key:"eab"`
}

// TAI returns the tracking area that the cell belongs to in one of its PLMNs.
func (c *Cell) TAI(plmn nas.PLMN) nas.TAI {
	for i, p := range c.PLMNs {
		if p == plmn && len(c.TACs) > 0 {
			return nas.TAI{PLMN: p, TAC: c.TACs[min(i, len(c.TACs)-1)]}
		}
	}
	return nas.TAI{}
}
