package fivegmm

import (
	"slices"

	"github.com/uesim/uesim/internal/chart"
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// State is a state or substate of TS 24.501 5.1.3.2.1.
type State uint8

// The states.
const (
	Null                                   = State(mm.Null)
	DeregisteredPLMNSearch                 = State(mm.DeregisteredPLMNSearch)
	DeregisteredNoCellAvailable            = State(mm.DeregisteredNoCell)
	DeregisteredLimitedService             = State(mm.DeregisteredLimited)
	DeregisteredNoSUPI                     = State(mm.DeregisteredNoIdentity)
	DeregisteredNormalService              = State(mm.DeregisteredNormal)
	DeregisteredAttemptingRegistration     = State(mm.DeregisteredAttempting)
	DeregisteredInitialRegistrationNeeded  = State(mm.DeregisteredNeeded)
	RegisteredPLMNSearch                   = State(mm.RegisteredPLMNSearch)
	RegisteredNoCellAvailable              = State(mm.RegisteredNoCell)
	RegisteredLimitedService               = State(mm.RegisteredLimited)
	RegisteredNormalService                = State(mm.RegisteredNormal)
	RegisteredAttemptingRegistrationUpdate = State(mm.RegisteredAttempting)
	RegisteredUpdateNeeded                 = State(mm.RegisteredUpdateNeeded)
	RegisteredNonAllowedService            = State(mm.RegisteredNonAllowed)
	RegisteredInitiated                    = State(mm.RegisteredInitiated)
	ServiceRequestInitiated                = State(mm.ServiceRequestInitiated)
	DeregisteredInitiated                  = State(mm.DeregisteredInitiated)
)

var stateNames = [mm.NumStates]string{
	Null:                                   "5GMM-NULL",
	DeregisteredPLMNSearch:                 "5GMM-DEREGISTERED.PLMN-SEARCH",
	DeregisteredNoCellAvailable:            "5GMM-DEREGISTERED.NO-CELL-AVAILABLE",
	DeregisteredLimitedService:             "5GMM-DEREGISTERED.LIMITED-SERVICE",
	DeregisteredNoSUPI:                     "5GMM-DEREGISTERED.NO-SUPI",
	DeregisteredNormalService:              "5GMM-DEREGISTERED.NORMAL-SERVICE",
	DeregisteredAttemptingRegistration:     "5GMM-DEREGISTERED.ATTEMPTING-REGISTRATION",
	DeregisteredInitialRegistrationNeeded:  "5GMM-DEREGISTERED.INITIAL-REGISTRATION-NEEDED",
	RegisteredPLMNSearch:                   "5GMM-REGISTERED.PLMN-SEARCH",
	RegisteredNoCellAvailable:              "5GMM-REGISTERED.NO-CELL-AVAILABLE",
	RegisteredLimitedService:               "5GMM-REGISTERED.LIMITED-SERVICE",
	RegisteredNormalService:                "5GMM-REGISTERED.NORMAL-SERVICE",
	RegisteredAttemptingRegistrationUpdate: "5GMM-REGISTERED.ATTEMPTING-REGISTRATION-UPDATE",
	RegisteredUpdateNeeded:                 "5GMM-REGISTERED.UPDATE-NEEDED",
	RegisteredNonAllowedService:            "5GMM-REGISTERED.NON-ALLOWED-SERVICE",
	RegisteredInitiated:                    "5GMM-REGISTERED-INITIATED",
	ServiceRequestInitiated:                "5GMM-SERVICE-REQUEST-INITIATED",
	DeregisteredInitiated:                  "5GMM-DEREGISTERED-INITIATED",
}

var reachable = []mm.State{mm.RegisteredNormal, mm.RegisteredAttempting, mm.RegisteredUpdateNeeded, mm.RegisteredNonAllowed}

var stateChart = mm.NewChart(&stateNames,
	chart.Edge{From: reachable, To: mm.RegisteredInitiated, Event: "update requested"},
	chart.Edge{From: append(slices.Clone(reachable), mm.ServiceRequestInitiated), To: mm.RegisteredNonAllowed, Event: "non-allowed area"},
)

// String returns the specification's name.
func (s State) String() string { return stateChart.Name(mm.State(s)) }

// MarshalText returns the specification's name.
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the specification's name, in any letter case.
func (s *State) UnmarshalText(text []byte) error {
	state, err := stateChart.Parse(string(text))
	*s = State(state)
	return err
}

// UpdateStatus is the 5GS update status (TS 24.501 5.1.3.2.2).
type UpdateStatus uint8

// 5U2, 5U1 and 5U3.
const (
	NotUpdated UpdateStatus = iota
	Updated
	RoamingNotAllowed
)

var updateStatusNames = enum.Names[UpdateStatus]{"5U2", "5U1", "5U3"}

func (s UpdateStatus) String() string { return updateStatusNames.Name(s) }

// MarshalText returns "5U1", "5U2" or "5U3".
func (s UpdateStatus) MarshalText() ([]byte, error) { return updateStatusNames.Marshal(s) }

// UnmarshalText reads "5U1", "5U2" or "5U3".
func (s *UpdateStatus) UnmarshalText(text []byte) error { return updateStatusNames.Unmarshal(s, text) }

// Status is what only 5GMM keeps.
type Status struct {
	State        State        `key:"state"`
	UpdateStatus UpdateStatus `key:"update-status"`
	GUTI         nas.GUTI5G   `key:"guti"`
	PDUSessions  nas.IDSet    `key:"pdu-sessions"`
	// The NSSAIs are those for the selected PLMN.
	ConfiguredNSSAI nas.NSSAI `key:"configured-nssai"`
	AllowedNSSAI    nas.NSSAI `key:"allowed-nssai"`
	RejectedNSSAI   nas.NSSAI `key:"rejected-nssai"`
}

// StatusOf gives package ue the status of a system.
func StatusOf(s *mm.System) Status {
	m, _ := s.Machine().(*machine)
	stored := m.storedSlices(s.PLMN())
	status := Status{
		State: State(s.State()), UpdateStatus: UpdateStatus(s.Stored().Status), GUTI: s.Files.FiveGS.GUTI, PDUSessions: m.sm().Status(false),
		ConfiguredNSSAI: slices.Clone(stored.Configured), AllowedNSSAI: slices.Clone(stored.Allowed),
	}
	for _, r := range m.rejected {
		if r.plmn == s.PLMN() {
			status.RejectedNSSAI = append(status.RejectedNSSAI, r.slice)
		}
	}
	return status
}
