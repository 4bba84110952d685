// Package request holds what the user and the upper layers can ask of NAS.
// A request that the UE cannot serve now is kept or refused, with a decision
// that says which.
package request

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Request is one of the types in this package.
type Request interface {
	// Name is the word that follows "request" in a scenario.
	Name() string
	request()
}

// Data says that user data waits to be sent.
type Data struct{}

// Attach asks for an attach or an initial registration after a detach.
type Attach struct{}

// Detach asks for a detach or a de-registration, without switching off.
type Detach struct {
	// NonEPS detaches only from non-EPS services (IMSI detach).
	NonEPS bool `key:"non-eps"`
}

// Emergency asks for an emergency PDN connection or PDU session, after an
// emergency attach or registration if the UE has only limited service.
type Emergency struct{}

// PDN asks for a PDN connection. In 5GS it is a PDUSession.
type PDN struct {
	APN nas.APN `key:"apn"`
	// Type is IPv4 if zero.
	Type nas.PDNType `key:"type"`
	// LowPriority set to false asks a dual-priority UE for normal priority
	// (TS 24.301 4.2A). Absent follows the device's setting.
	LowPriority nas.Opt[bool] `key:"low-priority"`
}

// PDUSession asks for a PDU session. In EPS it is a PDN.
type PDUSession struct {
	DNN nas.APN `key:"dnn"`
	// Type is IPv4 if zero.
	Type   nas.PDNType         `key:"type"`
	SNSSAI nas.Opt[nas.SNSSAI] `key:"s-nssai"`
}

// Session picks a PDN connection or PDU session: by ID, else by APN, else the
// newest.
type Session struct {
	// ID is the default EPS bearer identity or the PDU session identity. For
	// Disconnect and Modify it may be that of a dedicated EPS bearer.
	ID  uint8   `key:"id"`
	APN nas.APN `key:"apn"`
}

// Disconnect asks to end a PDN connection, a dedicated EPS bearer or a PDU session.
type Disconnect struct {
	Session `key:",inline"`
}

// Modify asks for a bearer resource modification or a PDU session modification.
type Modify struct {
	Session `key:",inline"`
}

// Bearer asks for the resources of a dedicated EPS bearer.
type Bearer struct {
	Session `key:",inline"`
}

// IMSIOffset asks the MME to move the paging occasion (TS 23.401 4.3.33.5).
type IMSIOffset struct {
	// Value is the offset, and 0 withdraws it. Absent lets the UE choose one
	// that parts the occasions of its USIMs.
	Value nas.Opt[uint16] `key:"value"`
	// Later waits for the next attach or update instead of starting one.
	Later bool `key:"later"`
}

// Leave asks the network to release the connection, as a MUSIM UE does when
// its other USIM needs the radio (TS 23.401 4.3.33.2).
type Leave struct {
	Restriction `key:",inline"`
}

// RejectPaging makes a MUSIM UE reject the next page (TS 23.401 4.3.33.4).
type RejectPaging struct {
	Restriction `key:",inline"`
}

// Restriction is the paging restriction that a MUSIM UE asks for.
type Restriction struct {
	// RestrictPaging asks not to be paged, but for the exceptions below.
	RestrictPaging bool `key:"restrict-paging"`
	ExceptVoice    bool `key:"except-voice"`
	// ExceptSessions are default EPS bearer or PDU session identities.
	ExceptSessions []int `key:"except-sessions"`
}

// PLMN is the user's choice in manual mode, which it switches to (TS 23.122
// 4.4.3.1.2).
type PLMN struct {
	PLMN nas.PLMN           `key:"plmn"`
	RAT  nas.Opt[radio.RAT] `key:"rat"`
	CAG  nas.Opt[nas.CAGID] `key:"cag"`
}

// Reselection is the user's reselection in automatic mode (TS 23.122 4.4.3.2.1).
type Reselection struct{}

// All returns the zero value of each request type.
func All() []Request {
	return []Request{
		Data{}, Attach{}, Detach{}, Emergency{}, PDN{}, PDUSession{}, Disconnect{}, Modify{},
		Bearer{}, IMSIOffset{}, Leave{}, RejectPaging{}, PLMN{}, Reselection{}, DeleteNSSAI{},
	}
}
