// Package capture reads packet captures as a stream of what happens to UEs, and
// writes NAS messages as a capture for Wireshark.
package capture

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Kind is the kind of an Event.
type Kind uint8

// The kinds of event.
const (
	// Message is a NAS message.
	Message Kind = iota
	// Undelivered is a downlink NAS message that the base station hands back.
	Undelivered
	// Missed says that the capture lacks a message of the network on the connection.
	Missed
	// Bearers is the set-up of the UE's context at the base station.
	Bearers
	// Moved is the end of a handover.
	Moved
	// Releasing is the base station asking for a release: the UE may be gone already.
	Releasing
	// Released is the release of the connection.
	Released
	// Closed says that nothing more comes on the connection, released or not.
	Closed
	// Paged is a paging record; it has no connection.
	Paged
)

// Connection numbers the NAS signalling connections of a capture, from 1. A
// connection keeps its number through a handover.
type Connection uint64

// Event is something that happens to a UE. Its slices are valid until the next event.
type Event struct {
	Kind       Kind
	Frame      int
	Time       time.Time
	System     nas.System
	Connection Connection
	// Log says that the event comes from the log of one UE, as with GSMTAP.
	// Connection then stands for that UE, and releases are not seen.
	Log bool

	Direction nas.Direction
	// Guessed says that neither the capture nor the message tells its direction.
	Guessed bool
	// Initial says that the message opens its connection. It is absent if the capture does not tell.
	Initial nas.Opt[bool]
	// Restarted is that of a Record. Other captures do not tell.
	Restarted bool
	// PDU is the message as sent, and Plain the same without its protection.
	// A capture has either or both.
	PDU, Plain []byte

	TAI     nas.TAI              // where the UE is, if the frame says so
	STMSI   nas.Opt[radio.STMSI] // what the UE told the base station, or is paged with
	IMSI    nas.IMSI             // what it is paged with
	CS      bool                 // it is paged from the circuit-switched domain
	Release radio.ReleaseCause
}
