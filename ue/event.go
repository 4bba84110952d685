package ue

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
)

// Event is an input of the UE: one of the types in this file. Where an event
// has a USIM field, it is the index of the slot, so 0 on a device with one.
type Event interface{ event() }

// SwitchOn powers the device.
type SwitchOn struct{}

// SwitchOff detaches and powers down. Only the store survives.
type SwitchOff struct {
	// Abrupt cuts the power, with no detach.
	Abrupt bool `key:"abrupt"`
}

// Cells tells which cells are on the air now, replacing the ones before. The
// UE copies the slice, but not the slices within a cell.
type Cells struct {
	Cells []radio.Cell
}

// Downlink is a NAS message from the network, as protected on the air.
type Downlink struct {
	USIM int    `key:"usim"`
	PDU  []byte `key:"pdu"`
}

// Page is a paging record. It reaches the USIM that it names, if that is
// listening on the cell in the occasion.
type Page struct {
	radio.Page `key:",inline"`
}

// Release ends or refuses the connection.
type Release struct {
	USIM          int `key:"usim"`
	radio.Release `key:",inline"`
}

// Handover moves a connected UE to another cell of the same technology.
type Handover struct {
	USIM int    `key:"usim"`
	Cell string `key:"cell"`
	// Lost says that the last uplink message did not arrive.
	Lost bool `key:"lost"`
}

// Bearers says that the base station has set up the user plane. In EPS that
// is what completes a service request (TS 24.301 5.6.1.4).
type Bearers struct {
	USIM int `key:"usim"`
}

// CapabilityEnquiry is the base station asking for the radio capability.
type CapabilityEnquiry struct {
	USIM int `key:"usim"`
}

// Request comes from the user or the upper layers.
type Request struct {
	USIM int `key:"usim"`
	What request.Request
}

// Configure replaces the settings. On a running device each change has the
// effect that the specification gives it.
type Configure struct {
	Settings device.Settings `key:",inline"`
}

// RemoveUSIM takes the card out of a slot.
type RemoveUSIM struct {
	USIM int `key:"usim"`
}

// InsertUSIM puts a card into a slot, in place of any that is there.
type InsertUSIM struct {
	USIM int         `key:"usim"`
	Card device.USIM `key:",inline"`
}

func (SwitchOn) event()          {}
func (SwitchOff) event()         {}
func (Cells) event()             {}
func (Downlink) event()          {}
func (Page) event()              {}
func (Release) event()           {}
func (Handover) event()          {}
func (Bearers) event()           {}
func (CapabilityEnquiry) event() {}
func (Request) event()           {}
func (Configure) event()         {}
func (RemoveUSIM) event()        {}
func (InsertUSIM) event()        {}
