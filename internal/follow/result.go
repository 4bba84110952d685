package follow

import (
	"fmt"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/nas"
)

// The limits on what is kept for one UE, so that memory does not grow with the file.
const (
	maxFindings = 50
	maxNotes    = 20
	maxStory    = 16
)

// Result is what a replay found.
type Result struct {
	Counts
	UEs []*UE
	// Others counts the UEs that Options.IMSI left out.
	Others   int
	Contents capture.Contents
}

// Counts are the totals of one UE, or of all.
type Counts struct {
	Messages int `json:"messages"`
	// Authentications are the responses to a challenge that the key reproduces.
	Authentications int `json:"authentications"`
	MACsVerified    int `json:"macs_verified"`
	MACsFailed      int `json:"macs_failed"`
	MACsUnchecked   int `json:"macs_unchecked"`
	// Undecoded are the messages that are malformed or stay ciphered, and
	// Ciphered the latter alone.
	Undecoded   int `json:"undecoded"`
	Ciphered    int `json:"ciphered"`
	Divergences int `json:"divergences"`
}

func (c *Counts) add(o Counts) {
	c.Messages += o.Messages
	c.Authentications += o.Authentications
	c.MACsVerified += o.MACsVerified
	c.MACsFailed += o.MACsFailed
	c.MACsUnchecked += o.MACsUnchecked
	c.Undecoded += o.Undecoded
	c.Ciphered += o.Ciphered
	c.Divergences += o.Divergences
}

// KeyFit says what became of a UE's key.
type KeyFit uint8

// The fits, from the least telling.
const (
	// NoKey means that none was given for the UE.
	NoKey KeyFit = iota
	// KeyUnused means that the capture has no challenge to try it on.
	KeyUnused
	// KeyWrong means that it fits none of the challenges.
	KeyWrong
	// KeyFits means that it has verified an AUTN.
	KeyFits
)

func (k KeyFit) String() string { return [...]string{"none", "unused", "wrong", "fits"}[k] }

// UE is what the capture shows of one subscriber.
type UE struct {
	// Number counts from 1.
	Number int
	// IMSI is zero if the capture does not reveal it. Alias is the last other
	// identity, or "".
	IMSI  nas.IMSI
	alias fmt.Stringer
	Counts
	Key         KeyFit
	First, Last time.Duration
	// State is the model's state after the UE's last event, or "" if it is unknown.
	State string
	// Story names the procedures and their outcomes. Untold counts those left
	// out in its middle.
	Story  []string
	Untold int
	// Findings are the first of the Divergences.
	Findings []Finding
	// Notes tell of the network's faults and of what went unchecked.
	Notes []Note

	track  *track
	merged bool
}

// Alias returns the last temporary or concealed identity, or "".
func (u *UE) Alias() string {
	if u.alias == nil {
		return ""
	}
	return u.alias.String()
}

// Finding is a place where the recorded UE left the specification.
type Finding struct {
	Frame int
	At    time.Duration
	// Faults are all that is wrong with the frame's message.
	Faults []Fault
	// State and Timers are the model's, and Decisions its last ones.
	State, Timers string
	Decisions     []string
}

// Fault sets what the UE did against what the model does.
type Fault struct {
	Recorded string `json:"recorded"`
	Expected string `json:"expected"`
	Clause   string `json:"clause"`
}

func (f Fault) String() string {
	return fmt.Sprintf("%s; expected %s (%s)", f.Recorded, f.Expected, f.Clause)
}

// Note is a remark on a frame.
type Note struct {
	Frame int    `json:"frame"`
	Text  string `json:"text"`
}

func (u *UE) tell(event string) {
	if len(u.Story) == maxStory {
		u.Story = slices.Delete(u.Story, maxStory/2, maxStory/2+1)
		u.Untold++
	}
	u.Story = append(u.Story, event)
}

// absorb takes over what was found under another identity of the same subscriber.
func (u *UE) absorb(o *UE) {
	u.add(o.Counts)
	u.Key, u.First, u.Last = max(u.Key, o.Key), min(u.First, o.First), max(u.Last, o.Last)
	for _, event := range o.Story {
		u.tell(event)
	}
	u.Untold += o.Untold
	u.Findings = append(u.Findings, o.Findings[:min(len(o.Findings), maxFindings-len(u.Findings))]...)
	u.Notes = append(u.Notes, o.Notes[:min(len(o.Notes), maxNotes-len(u.Notes))]...)
	o.merged = true
}
