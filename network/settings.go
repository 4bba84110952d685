package network

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Settings say what the network does when it answers by itself. The zero value
// of each field is its default.
type Settings struct {
	// Ciphering and Integrity are the algorithms to select. Absent is AES.
	Ciphering nas.Opt[security.Algorithm] `key:"ciphering"`
	Integrity nas.Opt[security.Algorithm] `key:"integrity"`
	// Authenticate says when the UE is authenticated, and Authentication how
	// that is done in 5GS.
	Authenticate   Policy `key:"authenticate"`
	Authentication Method `key:"authentication"`

	// T3412 and T3512 are the periodic update timers. Zero is 54 minutes.
	T3412 time.Duration `key:"t3412"`
	T3512 time.Duration `key:"t3512"`
	// EquivalentPLMNs are listed in every accept.
	EquivalentPLMNs nas.PLMNList `key:"equivalent-plmns"`
	// MMECode names the MME that takes attaches and updates. Zero is 1. Each
	// PLMN has MMEs of its own.
	MMECode uint8 `key:"mme-code"`

	// N26 lets MME and AMF hand contexts to each other. Absent is yes.
	N26 nas.Opt[bool] `key:"n26"`
	// Emergency is support for emergency services. Absent is yes.
	Emergency nas.Opt[bool] `key:"emergency"`
	// PowerSaving grants the PSM, eDRX and MICO mode that a UE asks for. Absent
	// is yes.
	PowerSaving nas.Opt[bool] `key:"power-saving"`

	// MUSIM is support for the multi-USIM features (TS 23.401 4.3.33). Absent
	// is yes.
	MUSIM nas.Opt[bool] `key:"musim"`
	// IMSIOffset is given in place of the one that a UE asks for.
	IMSIOffset nas.Opt[uint16] `key:"imsi-offset"`
	// PagingRestriction accepts the restrictions that a UE asks for. Absent is yes.
	PagingRestriction nas.Opt[bool] `key:"paging-restriction"`

	// RACS assigns a radio capability ID to a UE that supports them and has
	// none that the network knows (TS 23.401 5.11.3a).
	RACS bool `key:"racs"`
	// ControlPlaneCIoT serves a UE that supports it without a user plane
	// (TS 24.301 5.3.15).
	ControlPlaneCIoT bool `key:"cp-ciot"`
	// IMSVoice offers IMS voice over PS sessions, in EPS only after the voice
	// support match has passed (TS 23.401 5.3.14).
	IMSVoice bool `key:"ims-voice"`
}

// Policy says when the network authenticates.
type Policy uint8

// The policies.
const (
	// Always authenticates at every attach and initial registration too.
	Always Policy = iota
	// WhenNeeded authenticates only a UE whose request cannot be verified.
	WhenNeeded
)

var policyNames = enum.Names[Policy]{"always", "when-needed"}

func (p Policy) String() string { return policyNames.Name(p) }

// MarshalText returns the name that scenarios use.
func (p Policy) MarshalText() ([]byte, error) { return policyNames.Marshal(p) }

// UnmarshalText reads the name that scenarios use.
func (p *Policy) UnmarshalText(text []byte) error { return policyNames.Unmarshal(p, text) }

// Method is a method of primary authentication in 5GS (TS 33.501 6.1.3).
type Method uint8

// The methods.
const (
	FiveGAKA Method = iota
	EAPAKAPrime
)

var methodNames = enum.Names[Method]{"5g-aka", "eap-aka-prime"}

func (m Method) String() string { return methodNames.Name(m) }

// MarshalText returns the name that scenarios use.
func (m Method) MarshalText() ([]byte, error) { return methodNames.Marshal(m) }

// UnmarshalText reads the name that scenarios use.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.Unmarshal(m, text) }

const (
	defaultPeriodicUpdate = 54 * time.Minute
	maxEquivalentPLMNs    = 15
)

// Validate reports settings that the network cannot follow.
func (s *Settings) Validate() error {
	switch {
	case !s.algorithms().Supported():
		return errors.New("ciphering and integrity must each be null, snow3g, aes or zuc")
	case s.Authenticate > WhenNeeded || s.Authentication > EAPAKAPrime:
		return errors.New("authenticate or authentication has no defined value")
	case len(s.EquivalentPLMNs) > maxEquivalentPLMNs:
		return fmt.Errorf("equivalent-plmns has %d entries, and an accept holds %d at most", len(s.EquivalentPLMNs), maxEquivalentPLMNs)
	}
	return s.validateTimers()
}

// validateTimers refuses a period that no accept can carry exactly.
func (s *Settings) validateTimers() error {
	if t := s.t3412(); t < 0 || nas.NewGPRSTimer(t).Duration() != t && nas.NewGPRSTimer3(t).Duration() != t {
		return fmt.Errorf("t3412 cannot be coded as %v; the next value that can is %v", t, nas.NewGPRSTimer3(t).Duration())
	}
	if t := s.t3512(); t < 0 || nas.NewGPRSTimer3(t).Duration() != t && t != defaultPeriodicUpdate {
		return fmt.Errorf("t3512 cannot be coded as %v; the next value that can is %v", t, nas.NewGPRSTimer3(t).Duration())
	}
	return nil
}

func (s *Settings) algorithms() security.Algorithms {
	return security.Algorithms{Ciphering: s.Ciphering.Or(security.AES), Integrity: s.Integrity.Or(security.AES)}
}

func (s *Settings) t3412() time.Duration { return cmp.Or(s.T3412, defaultPeriodicUpdate) }
func (s *Settings) t3512() time.Duration { return cmp.Or(s.T3512, defaultPeriodicUpdate) }
func (s *Settings) n26() bool            { return s.N26.Or(true) }
func (s *Settings) emergency() bool      { return s.Emergency.Or(true) }
func (s *Settings) powerSaving() bool    { return s.PowerSaving.Or(true) }
func (s *Settings) musim() bool          { return s.MUSIM.Or(true) }
