package device

import "github.com/uesim/uesim/internal/enum"

// EPS holds the settings that only EMM and ESM read.
type EPS struct {
	Attach AttachMode `key:"attach"`
	// AttachWithIMSI is "AttachWithIMSI" of TS 24.368.
	AttachWithIMSI bool `key:"attach-with-imsi"`
}

// AttachMode says which services the UE attaches for (TS 24.301 4.3).
type AttachMode uint8

// The attach modes.
const (
	AttachEPS AttachMode = iota
	AttachCombined
)

var attachModeNames = enum.Names[AttachMode]{"eps", "combined"}

func (m AttachMode) String() string { return attachModeNames.Name(m) }

// MarshalText returns the name that scenarios use.
func (m AttachMode) MarshalText() ([]byte, error) { return attachModeNames.Marshal(m) }

// UnmarshalText reads the name that scenarios use.
func (m *AttachMode) UnmarshalText(text []byte) error { return attachModeNames.Unmarshal(m, text) }
