package device

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// EPS holds the settings that only EMM and ESM read. A requested duration that
// its element cannot code is rounded up to one that it can.
type EPS struct {
	Attach AttachMode `key:"attach"`
	// AttachWithIMSI is "AttachWithIMSI" of TS 24.368.
	AttachWithIMSI bool `key:"attach-with-imsi"`
	// APN is asked for in the attach, once security is on (TS 24.301 6.6.1.2).
	// Empty is the subscription's default APN.
	APN nas.APN `key:"apn"`

	// T3324 asks for power saving mode with this active time, and T3412 then for
	// this periodic update time (TS 24.301 5.3.11).
	T3324 nas.Opt[time.Duration] `key:"t3324"`
	T3412 nas.Opt[time.Duration] `key:"t3412"`
	// EDRX asks for this extended DRX cycle (TS 24.301 5.3.12). Zero is none.
	EDRX time.Duration `key:"eps-edrx"`
	// PagingCycle is the UE specific DRX cycle in radio frames. Zero is none.
	PagingCycle int `key:"eps-paging-cycle"`

	// ControlPlaneCIoT is support for the control plane CIoT EPS optimization
	// (TS 24.301 5.3.15).
	ControlPlaneCIoT bool `key:"cp-ciot"`
	// EUTRADisabling is "E-UTRA Disabling Allowed for EMM cause #15" of TS 24.368.
	EUTRADisabling bool `key:"eutra-disabling"`
	// CapabilityChange says how a new radio capability reaches the MME.
	CapabilityChange CapabilityChange `key:"capability-change"`

	// UENetworkCapability, MSNetworkCapability and AdditionalSecurityCapability
	// are value octets to send in place of what the other settings give, to pose
	// as a particular phone.
	UENetworkCapability          []byte `key:"ue-network-capability"`
	MSNetworkCapability          []byte `key:"ms-network-capability"`
	AdditionalSecurityCapability []byte `key:"ue-additional-security-capability"`
}

// Validate reports settings that are out of range or contradict each other.
func (s *EPS) Validate() error {
	switch {
	case s.T3412.Present && !s.T3324.Present:
		return errors.New("t3412 needs t3324")
	case s.T3324.Value < 0 || s.T3412.Value < 0 || s.EDRX < 0:
		return errors.New("t3324, t3412 and eps-edrx cannot be negative")
	case !slices.Contains([]int{0, 32, 64, 128, 256}, s.PagingCycle):
		return fmt.Errorf("eps-paging-cycle is %d, not 32, 64, 128 or 256", s.PagingCycle)
	case s.APN != "" && !s.APN.Valid():
		return fmt.Errorf("apn %q is not an access point name", string(s.APN))
	case len(s.UENetworkCapability) == 1 || len(s.UENetworkCapability) > maxCoreCapability:
		return fmt.Errorf("ue-network-capability has %d octets, not 2 to %d", len(s.UENetworkCapability), maxCoreCapability)
	case len(s.MSNetworkCapability) == 1 || len(s.MSNetworkCapability) > maxCoreCapability:
		return fmt.Errorf("ms-network-capability has %d octets, not 2 to %d", len(s.MSNetworkCapability), maxCoreCapability)
	case len(s.AdditionalSecurityCapability) != 0 && len(s.AdditionalSecurityCapability) != 4:
		return fmt.Errorf("ue-additional-security-capability has %d octets, not 4", len(s.AdditionalSecurityCapability))
	}
	return nil
}

// maxCoreCapability is what an MME has to be able to store (TS 23.401 5.11.3).
const maxCoreCapability = 32

// AttachMode says which services the UE attaches for (TS 24.301 4.3).
type AttachMode uint8

// The attach modes. The last two are CS/PS mode 2 of operation.
const (
	AttachEPS AttachMode = iota
	AttachCombined
	AttachSMSOnly
)

var attachModeNames = enum.Names[AttachMode]{"eps", "combined", "sms-only"}

func (m AttachMode) String() string { return attachModeNames.Name(m) }

// MarshalText returns the name that scenarios use.
func (m AttachMode) MarshalText() ([]byte, error) { return attachModeNames.Marshal(m) }

// UnmarshalText reads the name that scenarios use.
func (m *AttachMode) UnmarshalText(text []byte) error { return attachModeNames.Unmarshal(m, text) }

// CapabilityChange is a way to report a change of the E-UTRA radio capability
// (TS 23.401 5.11.2).
type CapabilityChange uint8

// Current releases update the tracking area; older ones detach and attach.
const (
	ChangeByUpdate CapabilityChange = iota
	ChangeByReattach
)

var capabilityChangeNames = enum.Names[CapabilityChange]{"update", "reattach"}

func (c CapabilityChange) String() string { return capabilityChangeNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c CapabilityChange) MarshalText() ([]byte, error) { return capabilityChangeNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *CapabilityChange) UnmarshalText(text []byte) error {
	return capabilityChangeNames.Unmarshal(c, text)
}
