package sim

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// connection is one RRC connection. It is the network's [network.Link].
type connection struct {
	ue         *UE
	subscriber *network.Subscriber
	cell       radio.Cell
	setup      radio.Setup
	// used says that a message has been sent on it.
	used bool
	// left says that the UE has dropped or lost it. After a switch-off the base
	// station cannot know that, so a test may still send on it.
	left, switchedOff bool
	// capability is the UE's answer to the last enquiry.
	capability nas.Opt[radio.Capability]
}

// alive reports whether both ends hold the connection. It may be nil.
func (c *connection) alive() bool { return c != nil && c.ue.open == c && !c.left }

func (c *connection) tai() nas.TAI {
	if tai := c.cell.TAI(c.setup.SelectedPLMN); !tai.IsZero() {
		return tai
	}
	return c.cell.TAI(c.cell.PLMNs[0])
}

func (c *connection) Deliver(down network.Downlink) error {
	input := Record{Input: ue.Downlink{USIM: c.ue.slot, PDU: down.PDU}}
	if c.ue.bench().observer != nil {
		observed := down
		input.Downlink, input.USIM, input.TAI, input.System = &observed, c.ue.slot, c.tai(), c.cell.RAT.System()
	}
	return c.ue.phone.handleRecorded(input)
}

func (c *connection) Enquire() (nas.Opt[radio.Capability], error) {
	c.capability = nas.Opt[radio.Capability]{}
	if !c.alive() {
		return c.capability, nil
	}
	err := c.ue.phone.handle(ue.CapabilityEnquiry{USIM: c.ue.slot})
	return c.capability, err
}

func (c *connection) SetUpBearers() error {
	if !c.alive() {
		return nil
	}
	return c.ue.phone.handle(ue.Bearers{USIM: c.ue.slot})
}

// settle ends the network's connection once the UE has left it and its last
// message has been taken. It must not run within a call of the network.
func (u *UE) settle() {
	c := u.served
	if c == nil || c == u.open && (!c.left || c.switchedOff) {
		return
	}
	if len(u.queue) == 0 || u.queue[0].connection != c {
		u.dropServed()
	}
}

func (u *UE) dropServed() {
	if u.served != nil {
		u.served.subscriber.Disconnect()
		u.served = nil
	}
}
