package radio

import (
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
func (r *RAT) UnmarshalText(text []byte) error { return unmarshal(ratNames, ratSpellings, r, text) }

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

// Reservation says what a cell is reserved for (TS 38.304 5.3.1).
type Reservation uint8

// The reservations. E-UTRA has only the one for operator use.
const (
	NotReserved Reservation = iota
	OperatorUse             // for access classes 11 and 15 at home
	OtherUse                // for the UEs that support CAG, if it is a CAG cell
	FutureUse               // for nobody
)

var reservationNames = enum.Names[Reservation]{"no", "operator", "other", "future"}

func (r Reservation) String() string { return reservationNames.Name(r) }

// MarshalText returns the name that scenarios use.
func (r Reservation) MarshalText() ([]byte, error) { return reservationNames.Marshal(r) }

// UnmarshalText reads the name that scenarios use.
func (r *Reservation) UnmarshalText(text []byte) error { return reservationNames.Unmarshal(r, text) }

// CIoT is an optimisation for the cellular Internet of things.
type CIoT uint8

// The optimisations.
const (
	ControlPlaneCIoT CIoT = iota
	UserPlaneCIoT
)

var ciotNames = enum.Names[CIoT]{"control-plane", "user-plane"}

func (c CIoT) String() string { return ciotNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c CIoT) MarshalText() ([]byte, error) { return ciotNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *CIoT) UnmarshalText(text []byte) error { return ciotNames.Unmarshal(c, text) }
