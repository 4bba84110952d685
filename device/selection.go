package device

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Selection holds the settings of network selection (TS 23.122).
type Selection struct {
	Mode SelectionMode `key:"selection"`
	// CAG is support for closed access groups (TS 23.122 3.8).
	CAG bool `key:"cag"`
	// ControlPlaneOnly says that the UE has no user plane, so that it needs the
	// control plane CIoT optimisation (TS 23.122 4.4.3.1.1 k, n).
	ControlPlaneOnly bool `key:"control-plane-only"`
	// PreferredCIoT is the preferred CIoT network behaviour in 5GS (TS 23.122
	// 4.4.3.1.1 o).
	PreferredCIoT nas.Opt[radio.CIoT] `key:"preferred-ciot"`
}

// SelectionMode is the network selection mode (TS 23.122 3.1).
type SelectionMode uint8

// The selection modes.
const (
	Automatic SelectionMode = iota
	Manual
)

var selectionModeNames = enum.Names[SelectionMode]{"automatic", "manual"}

func (m SelectionMode) String() string { return selectionModeNames.Name(m) }

// MarshalText returns the name that scenarios use.
func (m SelectionMode) MarshalText() ([]byte, error) { return selectionModeNames.Marshal(m) }

// UnmarshalText reads the name that scenarios use.
func (m *SelectionMode) UnmarshalText(text []byte) error {
	return selectionModeNames.Unmarshal(m, text)
}

// SelectionFiles are the USIM's files for network selection (TS 31.102).
type SelectionFiles struct {
	EHPLMNs        []nas.PLMN      `key:"ehplmns"`
	UserPLMNs      []PreferredPLMN `key:"user-plmns"`
	OperatorPLMNs  []PreferredPLMN `key:"operator-plmns"`
	ForbiddenPLMNs []nas.PLMN      `key:"forbidden-plmns"`
	// CAGList is what the equipment starts from when it first sees the card
	// (TS 23.122 3.8).
	CAGList nas.CAGList `key:"cag-information-list"`
	// RPLMN is the registered PLMN of a card that the store does not know yet.
	RPLMN nas.PLMN `key:"rplmn"`
	// SearchPeriod is the period T of the search for a better PLMN. Absent is
	// 60 minutes, and zero is never.
	SearchPeriod nas.Opt[time.Duration] `key:"search-period"`
	// MinimumSearchPeriod is "MinimumPeriodicSearchTimer", a lower limit for T.
	MinimumSearchPeriod time.Duration `key:"minimum-search-period"`
	// FastFirstSearch makes the first search come two minutes after a visited
	// PLMN is selected.
	FastFirstSearch bool `key:"fast-first-search"`
	// PreferHome makes the UE select a home PLMN rather than return to the
	// registered one ("last RPLMN selection indication").
	PreferHome bool `key:"prefer-home"`
}

// Validate reports a search period that a USIM cannot hold (TS 23.122 4.4.3.3.1).
func (f *SelectionFiles) Validate() error {
	const step, longest = 6 * time.Minute, 8 * time.Hour
	if t := f.SearchPeriod.Value; t < 0 || t > longest || t%step != 0 {
		return fmt.Errorf("search-period is %s: want 0 for never, or a multiple of 6m up to 8h", t)
	}
	if f.MinimumSearchPeriod < 0 {
		return errors.New("minimum-search-period is negative")
	}
	return nil
}

// PreferredPLMN is an entry of a PLMN selector with access technology.
type PreferredPLMN struct {
	PLMN nas.PLMN
	// RAT is the entry's technology. Absent is all of them.
	RAT nas.Opt[radio.RAT]
}

// String returns PLMN or PLMN:RAT.
func (p PreferredPLMN) String() string {
	if rat, ok := p.RAT.Get(); ok {
		return p.PLMN.String() + ":" + rat.String()
	}
	return p.PLMN.String()
}

// MarshalText returns PLMN or PLMN:RAT.
func (p PreferredPLMN) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads PLMN or PLMN:RAT.
func (p *PreferredPLMN) UnmarshalText(text []byte) error {
	plmn, rat, found := strings.Cut(string(text), ":")
	*p = PreferredPLMN{}
	if p.RAT.Present = found; found {
		if err := p.RAT.Value.UnmarshalText([]byte(rat)); err != nil {
			return err
		}
	}
	return p.PLMN.UnmarshalText([]byte(plmn))
}
