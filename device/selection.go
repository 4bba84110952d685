package device

import (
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
	// RPLMN is the registered PLMN of a card that the store does not know yet.
	RPLMN nas.PLMN `key:"rplmn"`
	// SearchPeriod is the period T of the search for a better PLMN. Absent is
	// 60 minutes, and zero is never.
	SearchPeriod nas.Opt[time.Duration] `key:"search-period"`
}

// PreferredPLMN is an entry of a PLMN selector with access technology.
type PreferredPLMN struct {
	PLMN nas.PLMN
	// RAT is the entry's technology. Absent is all of them.
	RAT nas.Opt[radio.RAT]
}

// MarshalText returns PLMN or PLMN:RAT.
func (p PreferredPLMN) MarshalText() ([]byte, error) {
	if rat, ok := p.RAT.Get(); ok {
		return fmt.Appendf(nil, "%s:%s", p.PLMN, rat), nil
	}
	return p.PLMN.MarshalText()
}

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
