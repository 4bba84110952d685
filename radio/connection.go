package radio

import (
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// EstablishmentCause says why the UE asks for a connection (TS 24.301
// annex D, TS 24.501 4.5.6).
type EstablishmentCause uint8

// The establishment causes.
const (
	MOSignalling EstablishmentCause = iota
	MOData
	MTAccess
	Emergency
	HighPriorityAccess
	DelayTolerantAccess
)

var establishmentCauseNames = enum.Names[EstablishmentCause]{"mo-signalling", "mo-data", "mt-access", "emergency", "high-priority-access", "delay-tolerant-access"}

func (c EstablishmentCause) String() string { return establishmentCauseNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c EstablishmentCause) MarshalText() ([]byte, error) { return establishmentCauseNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *EstablishmentCause) UnmarshalText(text []byte) error {
	return unmarshal(establishmentCauseNames, causeSpellings, c, text)
}

// STMSI is an S-TMSI (40 bits) or a 5G-S-TMSI (48 bits), as in TS 23.003 2.9
// and 2.11.
type STMSI uint64

// STMSIOf returns the S-TMSI within a GUTI.
func STMSIOf(g nas.GUTI) STMSI { return STMSI(g.MMECode)<<32 | STMSI(g.MTMSI) }

// STMSIOf5G returns the 5G-S-TMSI within a 5G-GUTI.
func STMSIOf5G(g nas.GUTI5G) STMSI {
	return STMSI(g.AMFSetID)<<38 | STMSI(g.AMFPointer)<<32 | STMSI(g.TMSI)
}

// Node names the MME or AMF that the UE is registered with: a GUMMEI, or a
// GUAMI mapped to one (TS 23.003 2.10.2.1.2).
type Node struct {
	PLMN    nas.PLMN
	GroupID uint16
	Code    uint8
}

// NodeOf returns the GUMMEI within a GUTI.
func NodeOf(g nas.GUTI) Node {
	return Node{PLMN: g.PLMN, GroupID: g.MMEGroupID, Code: g.MMECode}
}

// Setup is what the UE tells the base station when it opens a connection.
type Setup struct {
	Cause        EstablishmentCause `key:"cause"`
	SelectedPLMN nas.PLMN           `key:"selected-plmn"`
	// STMSI and RegisteredMME route the first message (TS 24.301 5.3.1.1,
	// TS 24.501 5.3.1.1). In 5GS, RegisteredMME is the registered AMF.
	STMSI         nas.Opt[STMSI] `key:"s-tmsi"`
	RegisteredMME nas.Opt[Node]  `key:"registered-mme"`
}

// ReleaseCause says how a connection ended.
type ReleaseCause uint8

// The release causes.
const (
	// NormalRelease is a release by the network.
	NormalRelease ReleaseCause = iota
	// LoadBalancing is a release with "load balancing TAU required".
	LoadBalancing
	// Failure is a radio link failure: "RRC connection failure".
	Failure
	// Rejected refuses the connection request, so its message did not arrive.
	Rejected
	// TransmissionFailure keeps the connection: only the last uplink message
	// did not arrive.
	TransmissionFailure
)

var releaseCauseNames = enum.Names[ReleaseCause]{"normal", "load-balancing", "failure", "rejected", "transmission-failure"}

func (c ReleaseCause) String() string { return releaseCauseNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c ReleaseCause) MarshalText() ([]byte, error) { return releaseCauseNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *ReleaseCause) UnmarshalText(text []byte) error {
	return unmarshal(releaseCauseNames, releaseSpellings, c, text)
}

// Release is the end of a connection.
type Release struct {
	Cause ReleaseCause `key:"cause"`
	// WaitTime bars further connection requests (T302, TS 36.331 5.3.3.8).
	WaitTime time.Duration `key:"wait-time"`
	// ExtendedWaitTime is passed to NAS, for delay tolerant access.
	ExtendedWaitTime time.Duration `key:"extended-wait-time"`
}

// Capability is the UE's radio capability. NAS and the core network treat it
// as opaque octets (TS 23.401 5.11.2, 5.11.4).
type Capability struct {
	Radio  []byte `key:"radio-capability"`
	Paging []byte `key:"paging-capability"`
	// Voice says that the radio supports the network's voice configuration
	// (TS 23.401 5.3.14).
	Voice bool `key:"voice-support"`
}
