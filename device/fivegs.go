package device

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// FiveGS holds the settings that only 5GMM and 5GSM read. A requested duration
// that its element cannot code is rounded up to one that it can.
type FiveGS struct {
	// MICO asks for mobile initiated connection only mode, and ActiveTime then
	// for this value of T3324 (TS 24.501 5.3.6).
	MICO       bool                   `key:"mico"`
	ActiveTime nas.Opt[time.Duration] `key:"mico-active-time"`
	// EDRX asks for this extended DRX cycle (TS 24.501 5.3.16). Zero is none.
	EDRX time.Duration `key:"5gs-edrx"`
	// PagingCycle is the UE specific DRX cycle in radio frames. Zero is none.
	PagingCycle int `key:"5gs-paging-cycle"`
	// DefaultNSSAI is the default configured NSSAI (TS 24.501 4.6.1).
	DefaultNSSAI nas.NSSAI `key:"default-configured-nssai"`

	// Capability and SecurityCapability are value octets to send in place of
	// what the other settings give, to pose as a particular phone.
	Capability         []byte `key:"5gmm-capability"`
	SecurityCapability []byte `key:"ue-security-capability"`
}

// Validate reports settings that are out of range or contradict each other.
func (s *FiveGS) Validate() error {
	switch {
	case s.ActiveTime.Present && !s.MICO:
		return errors.New("mico-active-time needs mico")
	case s.ActiveTime.Value < 0 || s.EDRX < 0:
		return errors.New("mico-active-time and 5gs-edrx cannot be negative")
	case !slices.Contains([]int{0, 32, 64, 128, 256}, s.PagingCycle):
		return fmt.Errorf("5gs-paging-cycle is %d, not 32, 64, 128 or 256", s.PagingCycle)
	case len(s.DefaultNSSAI) > 16:
		return fmt.Errorf("default-configured-nssai has %d slices, and the limit is 16", len(s.DefaultNSSAI))
	case len(s.Capability) > 13:
		return fmt.Errorf("5gmm-capability has %d octets, and the limit is 13", len(s.Capability))
	case len(s.SecurityCapability) == 1 || len(s.SecurityCapability) > 8:
		return fmt.Errorf("ue-security-capability has %d octets, not 2 to 8", len(s.SecurityCapability))
	}
	return nil
}

// FiveGSFiles are the USIM's files that only 5GMM reads (TS 31.102 4.4.11).
type FiveGSFiles struct {
	// RoutingIndicator is up to four digits. Empty is 0.
	RoutingIndicator string `key:"routing-indicator"`
	// Scheme conceals the IMSI with HomeKey, the home network's public key, which
	// the network knows by HomeKeyID. An empty HomeKey is that of TS 33.501 C.4.
	Scheme    security.Scheme `key:"suci-scheme"`
	HomeKey   []byte          `key:"home-network-public-key"`
	HomeKeyID uint8           `key:"home-network-key-id"`
	// ExpectSteering says that each initial registration in a visited PLMN must
	// bring steering of roaming information (TS 23.122 C.2).
	ExpectSteering bool `key:"sor-expected"`
}

// Validate reports what keeps the card from giving a SUCI.
func (f *FiveGSFiles) Validate() error {
	if ri := f.RoutingIndicator; len(ri) > 4 || strings.Trim(ri, "0123456789") != "" {
		return fmt.Errorf("routing-indicator %q is not one to four digits", ri)
	}
	if f.Scheme == security.NullScheme {
		return nil
	}
	if _, err := f.Scheme.Conceal(nil, nil, f.HomeKey, [32]byte{1}); err != nil {
		return fmt.Errorf("suci-scheme %s with this home-network-public-key: %w", f.Scheme, err)
	}
	return nil
}
