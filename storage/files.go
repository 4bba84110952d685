package storage

import (
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// Files are the files of a USIM that change in use. They travel with the card.
type Files struct {
	IMSI nas.IMSI `key:"imsi"`
	// SQN holds the sequence numbers that the card has accepted (TS 33.102 C.2).
	SQN security.SQNState `key:"sequence-numbers"`

	// RPLMN is the registered PLMN, and RAT the technology of that registration.
	RPLMN nas.PLMN  `key:"rplmn"`
	RAT   radio.RAT `key:"rat"`
	// ForbiddenPLMNs has the oldest entry first (TS 23.122 3.1).
	ForbiddenPLMNs nas.PLMNList `key:"forbidden-plmns"`

	EPS    EPS    `key:"eps"`
	FiveGS FiveGS `key:"5gs"`
}

// Registration is what a USIM keeps alike for EPS and for 5GS.
type Registration struct {
	// LastTAI is the last visited registered TAI.
	LastTAI nas.TAI      `key:"last-visited-registered-tai"`
	Status  UpdateStatus `key:"update-status"`
	// Security is the native context, present only while it is marked valid
	// (TS 24.301 4.4.2.1, TS 24.501 4.4.2.1.1).
	Security nas.Opt[security.State] `key:"security-context"`
}

// UpdateStatus is the EPS or 5GS update status (TS 24.301 5.1.3.3, TS 24.501
// 5.1.3.2.2).
type UpdateStatus uint8

// The update statuses.
const (
	NotUpdated        UpdateStatus = iota // EU2, 5U2
	Updated                               // EU1, 5U1
	RoamingNotAllowed                     // EU3, 5U3
)

var updateStatusNames = enum.Names[UpdateStatus]{"not-updated", "updated", "roaming-not-allowed"}

// String returns the name in lower case with hyphens.
func (s UpdateStatus) String() string { return updateStatusNames.Name(s) }

// MarshalText implements [encoding.TextMarshaler].
func (s UpdateStatus) MarshalText() ([]byte, error) { return updateStatusNames.Marshal(s) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *UpdateStatus) UnmarshalText(text []byte) error { return updateStatusNames.Unmarshal(s, text) }

// Equipment is what the mobile equipment keeps for the card in one slot.
type Equipment struct {
	// IMSI names the card that all the rest belongs to.
	IMSI nas.IMSI `key:"imsi"`

	RACS            RACS         `key:"radio-capability-ids"`
	CAGList         nas.CAGList  `key:"cag-information-list"`
	EquivalentPLMNs nas.PLMNList `key:"equivalent-plmns"`
	// OperatorPLMNs is the operator's list after steering of roaming. Unless it
	// is empty, it takes the place of the USIM's (TS 23.122 4.4.3.1.1 p).
	OperatorPLMNs []device.PreferredPLMN `key:"operator-plmns"`
	// Manual is present in manual selection mode.
	Manual nas.Opt[Choice] `key:"manual-selection"`
	// T3346 is zero unless the timer was running at switch-off.
	T3346    BackOff  `key:"t3346"`
	Counters Counters `key:"counters"`
	// SessionBackOffs are those that were running at switch-off.
	SessionBackOffs []SessionBackOff `key:"session-back-offs"`

	EPS    EPSEquipment    `key:"eps"`
	FiveGS FiveGSEquipment `key:"5gs"`
}

// Choice is what the user last selected in manual mode (TS 23.122 4.4.3.1.2).
type Choice struct {
	PLMN nas.PLMN `key:"plmn"`
	// CAG is the CAG that the user selected with it, and NonCAG says that it was none.
	CAG    nas.Opt[nas.CAGID] `key:"cag"`
	NonCAG bool               `key:"non-cag"`
}

// BackOff is timer T3346 across a switch-off (TS 24.301 5.3.9, TS 24.501 5.3.9).
type BackOff struct {
	// Remaining is the time that was left at SwitchedOff.
	Remaining   time.Duration `key:"remaining"`
	SwitchedOff time.Time     `key:"switched-off"`
	// PLMN is where the timer was started.
	PLMN nas.PLMN `key:"plmn"`
	// LowPriority says that a request of low priority led to it.
	LowPriority bool `key:"low-priority"`
}
