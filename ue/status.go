package ue

import (
	"slices"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// Mode is EMM-IDLE or EMM-CONNECTED mode, or the same of 5GMM.
type Mode uint8

// The modes.
const (
	Idle Mode = iota
	Connected
)

var modeNames = enum.Names[Mode]{"idle", "connected"}

func (m Mode) String() string { return modeNames.Name(m) }

// MarshalText returns the name that scenarios use.
func (m Mode) MarshalText() ([]byte, error) { return modeNames.Marshal(m) }

// UnmarshalText reads the name that scenarios use.
func (m *Mode) UnmarshalText(text []byte) error { return modeNames.Unmarshal(m, text) }

// Status is a copy of the state of one USIM's NAS. While the UE is off it shows
// what the store holds.
type Status struct {
	On bool `key:"switched-on"`
	// System is that of the serving cell, or of the last one.
	System    nas.System           `key:"system"`
	Mode      Mode                 `key:"mode"`
	Cell      string               `key:"cell"`
	PLMN      nas.PLMN             `key:"plmn"`
	TAI       nas.TAI              `key:"tai"`
	Service   selection.Service    `key:"service"`
	Selection device.SelectionMode `key:"selection"`

	RPLMN           nas.PLMN               `key:"rplmn"`
	EquivalentPLMNs nas.PLMNList           `key:"equivalent-plmns,unordered"`
	ForbiddenPLMNs  nas.PLMNList           `key:"forbidden-plmns,unordered"`
	SteeredPLMNs    []device.PreferredPLMN `key:"operator-plmns"`
	CAGList         nas.CAGList            `key:"cag-information-list,unordered"`
	// RadioCapabilityID is the one that applies, or empty.
	RadioCapabilityID nas.RadioCapabilityID `key:"ue-radio-capability-id"`

	AlternativeIMSI nas.Opt[nas.IMSI]       `key:"alternative-imsi"`
	Occasion        nas.Opt[radio.Occasion] `key:",inline"`
	// PagingCollision says that another USIM listens in the same radio frames.
	PagingCollision bool `key:"paging-collision"`
	// Asleep is power saving mode or MICO mode.
	Asleep bool `key:"asleep"`
	// EDRXCycle is the extended DRX cycle in use, or zero.
	EDRXCycle time.Duration `key:"edrx-cycle"`

	// Sessions are the APNs of the PDN connections or PDU sessions, oldest first.
	Sessions []nas.APN `key:"sessions"`
	// Emergency marks a registration for emergency services only.
	Emergency bool `key:"emergency"`

	// NetworkName, ShortName, TimeZone, Time and DaylightSaving are the last that
	// the network sent.
	NetworkName    string                `key:"full-name-for-network"`
	ShortName      string                `key:"short-name-for-network"`
	TimeZone       nas.Opt[nas.TimeZone] `key:"local-time-zone"`
	Time           nas.Opt[time.Time]    `key:"universal-time"`
	DaylightSaving nas.Opt[uint8]        `key:"network-daylight-saving-time"`

	EPS    EPSStatus    `key:"eps"`
	FiveGS FiveGSStatus `key:"5gs"`
	// Timers are those that run, the next to expire first.
	Timers []Timer
}

// EPSStatus is the state of EMM.
type EPSStatus struct {
	emm.Status   `key:",inline"`
	Registration `key:",inline"`
}

// FiveGSStatus is the state of 5GMM.
type FiveGSStatus struct {
	fivegmm.Status `key:",inline"`
	Registration   `key:",inline"`
}

// Registration is what EMM and 5GMM each keep alike.
type Registration struct {
	TAIList nas.TAIList `key:"tai-list,unordered"`
	LastTAI nas.TAI     `key:"last-visited-registered-tai"`
	KSI     nas.KSI     `key:"ksi"`
	// USIMValid is false without a card, or after a cause that made it invalid.
	USIMValid bool `key:"usim-valid"`
	// Enabled is the E-UTRA or N1 mode capability.
	Enabled bool `key:"enabled"`

	ForbiddenForRoaming         nas.TAIList `key:"forbidden-tais-for-roaming,unordered"`
	ForbiddenForRegionalService nas.TAIList `key:"forbidden-tais-for-regional-service,unordered"`
	// NotAllowedIn are the "forbidden PLMNs for GPRS service", or the PLMNs
	// where N1 mode is not allowed.
	NotAllowedIn nas.PLMNList `key:"not-allowed-in,unordered"`

	// Attempts is the attach or registration attempt counter.
	Attempts int `key:"attempt-counter"`
	// UpdateAttempts is the tracking area updating attempt counter of EPS.
	UpdateAttempts  int `key:"update-attempt-counter"`
	ServiceAttempts int `key:"service-attempt-counter"`
}

// Timer is a running timer.
type Timer struct {
	Name string
	Left time.Duration
}

// State returns the name of the serving system's state.
func (s Status) State() string {
	if s.System == nas.EPS {
		return s.EPS.State.String()
	}
	return s.FiveGS.State.String()
}

// Running reports whether a timer, such as "T3412", runs.
func (s Status) Running(name string) bool {
	return slices.ContainsFunc(s.Timers, func(t Timer) bool { return t.Name == name })
}

// Status returns the state of a slot as of the last Handle or Advance. Like an
// index, it panics if the device has no such slot.
func (u *UE) Status(usim int) Status {
	s := u.view(usim)
	status := Status{
		On: u.on, System: s.Active, PLMN: s.PLMN(), TAI: s.Camp.TAI, Service: s.Camp.Service, Selection: s.selectionMode(),
		RPLMN:             s.Files.RPLMN,
		EquivalentPLMNs:   slices.Clone(s.Equipment.EquivalentPLMNs),
		ForbiddenPLMNs:    slices.Clone(s.Files.ForbiddenPLMNs),
		SteeredPLMNs:      slices.Clone(s.Equipment.OperatorPLMNs),
		CAGList:           slices.Clone(s.Equipment.CAGList),
		RadioCapabilityID: s.RadioCapabilityID(),
		AlternativeIMSI:   s.AlternativeIMSI(),
		Asleep:            s.Asleep,
		EDRXCycle:         s.Paging.EDRX.Cycle,
		Emergency:         s.EmergencyOnly,
		EPS:               EPSStatus{emm.StatusOf(&s.Systems[nas.EPS]), registrationOf(&s.Systems[nas.EPS])},
		FiveGS:            FiveGSStatus{fivegmm.StatusOf(&s.Systems[nas.FiveGS]), registrationOf(&s.Systems[nas.FiveGS])},
		Timers:            u.timersOf(s),
	}
	if n := s.NITZ; n != nil {
		status.NetworkName, status.ShortName = n.FullName.Value.Text, n.ShortName.Value.Text
		status.TimeZone, status.DaylightSaving = n.Zone, n.DaylightSaving
		status.Time = nas.Opt[time.Time]{Value: n.Time.Value.Time, Present: n.Time.Present}
	}
	if s.Link.Up {
		status.Mode = Connected
	}
	if s.Camp.Cell != nil {
		status.Cell = s.Camp.Cell.Name
	}
	if occasion, listens := s.Occasion(); listens {
		status.Occasion, status.PagingCollision = nas.Some(occasion), u.collides(s, occasion)
	}
	for _, session := range s.Sessions {
		status.Sessions = append(status.Sessions, session.APN)
	}
	return status
}

// view returns a slot or, while the UE is off, what it would start from.
func (u *UE) view(usim int) *slot {
	s := &u.slots[usim]
	if !u.on {
		s = &slot{Context: mm.Context{Device: &u.device, Slot: s.Slot}, card: s.card, inserted: s.inserted}
		s.bind(u.store)
		s.Load()
	}
	return s
}

func registrationOf(s *mm.System) Registration {
	return Registration{
		TAIList: slices.Clone(s.TAIList), LastTAI: s.Stored().LastTAI, KSI: s.Keys.KSI(),
		USIMValid: s.USIMValid(), Enabled: s.Enabled(),
		ForbiddenForRoaming:         slices.Clone(s.Forbidden.Roaming),
		ForbiddenForRegionalService: slices.Clone(s.Forbidden.Regional),
		NotAllowedIn:                slices.Clone(s.Forbidden.PLMNs),
		Attempts:                    int(s.Attempts),
		UpdateAttempts:              int(s.UpdateAttempts),
		ServiceAttempts:             int(s.ServiceAttempts),
	}
}

func (u *UE) timersOf(s *slot) []Timer {
	var timers []Timer
	for e := range u.device.Queue.All() {
		if e.Slot == s.Slot {
			timers = append(timers, Timer{e.Timer.Name, e.Due - u.device.Now})
		}
	}
	return timers
}

// Candidates returns each PLMN of each cell on the air, best first, with the
// reason why a slot would take or refuse it. It is empty while the UE is off,
// and panics if the device has no such slot.
func (u *UE) Candidates(usim int) []selection.Candidate {
	if s := &u.slots[usim]; u.on {
		return s.candidates(slices.Clone(u.cells))
	}
	return nil
}
