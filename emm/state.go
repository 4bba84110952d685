package emm

import (
	"github.com/uesim/uesim/internal/chart"
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// State is a state or substate of TS 24.301 5.1.3.2.
type State uint8

// The states.
const (
	Null                           = State(mm.Null)
	DeregisteredPLMNSearch         = State(mm.DeregisteredPLMNSearch)
	DeregisteredNoCellAvailable    = State(mm.DeregisteredNoCell)
	DeregisteredLimitedService     = State(mm.DeregisteredLimited)
	DeregisteredNoIMSI             = State(mm.DeregisteredNoIdentity)
	DeregisteredNormalService      = State(mm.DeregisteredNormal)
	DeregisteredAttemptingToAttach = State(mm.DeregisteredAttempting)
	DeregisteredAttachNeeded       = State(mm.DeregisteredNeeded)
	RegisteredPLMNSearch           = State(mm.RegisteredPLMNSearch)
	RegisteredNoCellAvailable      = State(mm.RegisteredNoCell)
	RegisteredLimitedService       = State(mm.RegisteredLimited)
	RegisteredNormalService        = State(mm.RegisteredNormal)
	RegisteredAttemptingToUpdate   = State(mm.RegisteredAttempting)
	RegisteredUpdateNeeded         = State(mm.RegisteredUpdateNeeded)
	RegisteredAttemptingToUpdateMM = State(mm.RegisteredAttemptingMM)
	RegisteredIMSIDetachInitiated  = State(mm.IMSIDetachInitiated)
	RegisteredInitiated            = State(mm.RegisteredInitiated)
	TrackingAreaUpdatingInitiated  = State(mm.UpdateInitiated)
	ServiceRequestInitiated        = State(mm.ServiceRequestInitiated)
	DeregisteredInitiated          = State(mm.DeregisteredInitiated)
)

var stateNames = [mm.NumStates]string{
	Null:                           "EMM-NULL",
	DeregisteredPLMNSearch:         "EMM-DEREGISTERED.PLMN-SEARCH",
	DeregisteredNoCellAvailable:    "EMM-DEREGISTERED.NO-CELL-AVAILABLE",
	DeregisteredLimitedService:     "EMM-DEREGISTERED.LIMITED-SERVICE",
	DeregisteredNoIMSI:             "EMM-DEREGISTERED.NO-IMSI",
	DeregisteredNormalService:      "EMM-DEREGISTERED.NORMAL-SERVICE",
	DeregisteredAttemptingToAttach: "EMM-DEREGISTERED.ATTEMPTING-TO-ATTACH",
	DeregisteredAttachNeeded:       "EMM-DEREGISTERED.ATTACH-NEEDED",
	RegisteredPLMNSearch:           "EMM-REGISTERED.PLMN-SEARCH",
	RegisteredNoCellAvailable:      "EMM-REGISTERED.NO-CELL-AVAILABLE",
	RegisteredLimitedService:       "EMM-REGISTERED.LIMITED-SERVICE",
	RegisteredNormalService:        "EMM-REGISTERED.NORMAL-SERVICE",
	RegisteredAttemptingToUpdate:   "EMM-REGISTERED.ATTEMPTING-TO-UPDATE",
	RegisteredUpdateNeeded:         "EMM-REGISTERED.UPDATE-NEEDED",
	RegisteredAttemptingToUpdateMM: "EMM-REGISTERED.ATTEMPTING-TO-UPDATE-MM",
	RegisteredIMSIDetachInitiated:  "EMM-REGISTERED.IMSI-DETACH-INITIATED",
	RegisteredInitiated:            "EMM-REGISTERED-INITIATED",
	TrackingAreaUpdatingInitiated:  "EMM-TRACKING-AREA-UPDATING-INITIATED",
	ServiceRequestInitiated:        "EMM-SERVICE-REQUEST-INITIATED",
	DeregisteredInitiated:          "EMM-DEREGISTERED-INITIATED",
}

var reachable = []mm.State{mm.RegisteredNormal, mm.RegisteredAttempting, mm.RegisteredUpdateNeeded, mm.RegisteredAttemptingMM}

var stateChart = mm.NewChart(&stateNames,
	chart.Edge{From: reachable, To: mm.UpdateInitiated, Event: "update requested"},
	chart.Edge{From: reachable, To: mm.IMSIDetachInitiated, Event: "IMSI detach requested"},
	chart.Edge{From: reachable, To: mm.RegisteredAttemptingMM, Event: "non-EPS services refused"},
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

// UpdateStatus is the EPS update status (TS 24.301 5.1.3.3).
type UpdateStatus uint8

// EU2, EU1 and EU3.
const (
	NotUpdated UpdateStatus = iota
	Updated
	RoamingNotAllowed
)

var updateStatusNames = enum.Names[UpdateStatus]{"EU2", "EU1", "EU3"}

func (s UpdateStatus) String() string { return updateStatusNames.Name(s) }

// MarshalText returns "EU1", "EU2" or "EU3".
func (s UpdateStatus) MarshalText() ([]byte, error) { return updateStatusNames.Marshal(s) }

// UnmarshalText reads "EU1", "EU2" or "EU3".
func (s *UpdateStatus) UnmarshalText(text []byte) error { return updateStatusNames.Unmarshal(s, text) }

// Status is what only EMM keeps.
type Status struct {
	State        State        `key:"state"`
	UpdateStatus UpdateStatus `key:"update-status"`
	GUTI         nas.GUTI     `key:"guti"`
	// Bearers are the EPS bearer contexts that are active.
	Bearers nas.IDSet `key:"bearers"`

	// IMSIAttached says that the UE is attached for non-EPS services too, and
	// NonEPSValid that its USIM is valid for them.
	IMSIAttached bool              `key:"imsi-attached"`
	NonEPSValid  bool              `key:"non-eps-valid"`
	LAI          nas.LAI           `key:"lai"`
	TMSI         nas.Opt[nas.TMSI] `key:"tmsi"`
}

// StatusOf gives package ue the status of a system.
func StatusOf(s *mm.System) Status {
	m, _ := s.Machine().(*machine)
	stored := &s.Files.EPS
	return Status{
		State: State(s.State()), UpdateStatus: UpdateStatus(stored.Status), GUTI: stored.GUTI, Bearers: m.esm().Status(),
		IMSIAttached: m.nonEPS.attached, NonEPSValid: s.Card != nil && !s.NonEPSInvalid, LAI: stored.LAI, TMSI: stored.TMSI,
	}
}
