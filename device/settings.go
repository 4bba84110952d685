// Package device describes the phone that is simulated: its settings and its
// USIMs. The zero value of each field is its default.
package device

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Settings are the capabilities and the configuration of the mobile equipment.
type Settings struct {
	// RATs are the supported technologies. Empty is E-UTRA and NR.
	RATs []radio.RAT `key:"rats"`
	// IMEISV gives the IMEI too. Zero is a fixed test value.
	IMEISV nas.IMEISV `key:"imeisv"`

	// RACS is support for radio capability IDs (TS 24.501 4.16).
	RACS bool `key:"racs"`
	// RadioConfig names the current radio configuration. Zero is 1.
	RadioConfig RadioConfig `key:"radio-config"`
	// ManufacturerIDs are the manufacturer-assigned radio capability IDs.
	ManufacturerIDs []ManufacturerID `key:"manufacturer-ids"`
	// NoVoice makes the radio fail the voice support match (TS 23.401 5.3.14).
	NoVoice bool `key:"no-voice"`

	// LowPriority is "NAS signalling low priority" (TS 24.301 4.2A), and
	// LowPriorityOverride makes that dual priority.
	LowPriority         bool `key:"low-priority"`
	LowPriorityOverride bool `key:"low-priority-override"`
	// EAB is "ExtendedAccessBarring" (TS 24.368), and EABOverride its override.
	EAB         bool `key:"eab"`
	EABOverride bool `key:"eab-override"`

	// MUSIM declares the multi-USIM features even with a single USIM.
	MUSIM bool `key:"musim"`

	Selection Selection `key:",inline"`
	EPS       EPS       `key:",inline"`
	FiveGS    FiveGS    `key:",inline"`
}

// Supports reports whether the device has this technology.
func (s *Settings) Supports(rat radio.RAT) bool {
	return len(s.RATs) == 0 || slices.Contains(s.RATs, rat)
}

// Validate reports settings that contradict each other.
func (s *Settings) Validate() error {
	if s.LowPriorityOverride && !s.LowPriority {
		return errors.New("low-priority-override needs low-priority")
	}
	if s.EABOverride && !s.EAB {
		return errors.New("eab-override needs eab")
	}
	for i, m := range s.ManufacturerIDs {
		same := func(o ManufacturerID) bool { return o.Config.OrDefault() == m.Config.OrDefault() }
		if slices.ContainsFunc(s.ManufacturerIDs[:i], same) {
			return fmt.Errorf("manufacturer-ids has two IDs for radio configuration %d", m.Config.OrDefault())
		}
	}
	return errors.Join(s.EPS.Validate(), s.FiveGS.Validate())
}

// RadioConfig names one set of radio capabilities.
type RadioConfig uint16

// OrDefault returns the configuration, with zero read as 1.
func (c RadioConfig) OrDefault() RadioConfig { return max(c, 1) }

// ManufacturerID is the manufacturer's ID for one radio configuration.
type ManufacturerID struct {
	Config RadioConfig
	ID     nas.RadioCapabilityID
}

// MarshalText returns CONFIG:ID.
func (m ManufacturerID) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%d:%s", m.Config.OrDefault(), m.ID), nil
}

// UnmarshalText reads CONFIG:ID.
func (m *ManufacturerID) UnmarshalText(text []byte) error {
	config, id, found := strings.Cut(string(text), ":")
	n, err := strconv.ParseUint(config, 10, 16)
	if !found || err != nil {
		return fmt.Errorf("%q is not a manufacturer's ID: want CONFIG:ID", text)
	}
	m.Config = RadioConfig(n)
	return m.ID.UnmarshalText([]byte(id))
}
