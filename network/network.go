// Package network is the UE's counterpart: base stations, MME, AMF and home
// network, as far as NAS sees them.
//
// It behaves as a test system does. It verifies whatever the UE sends, has
// default contents for every downlink message, and takes what it is told to
// send into its own context. It runs no timers, and sends nothing until it is
// asked to. Most tests reach it through package sim.
package network

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
)

// Network serves every PLMN and both systems. It is not safe for concurrent use.
type Network struct {
	settings    Settings
	seed        uint64
	subscribers map[nas.IMSI]*Subscriber
	// lastTMSI is the TMSI that each system allocated last.
	lastTMSI [2]nas.TMSI
	// dictionary holds the radio capabilities that have a network-assigned ID.
	dictionary dictionary
}

// firstTMSI has the two bits set that mark a TMSI of the packet domain
// (TS 23.003 2.4).
const firstTMSI nas.TMSI = 0xc0000001

// New returns a network with no subscribers. The seed drives its challenges.
func New(settings Settings, seed uint64) (*Network, error) {
	n := &Network{seed: seed, lastTMSI: [2]nas.TMSI{firstTMSI - 1, firstTMSI - 1}}
	if err := n.Configure(settings); err != nil {
		return nil, err
	}
	return n, nil
}

// Settings returns the settings in force.
func (n *Network) Settings() Settings { return n.settings }

// Configure replaces the settings, for every answer from now on.
func (n *Network) Configure(settings Settings) error {
	if err := settings.Validate(); err != nil {
		return err
	}
	n.settings = settings
	return nil
}

// Subscribe makes a card and its keys known to the home network. A card with
// an IMSI that is known already finds that subscriber's context. A nil card
// gives a visitor with no subscription, who gets only emergency services.
func (n *Network) Subscribe(card *device.USIM) (*Subscriber, error) {
	if card == nil {
		return newSubscriber(n), nil
	}
	issued := card.WithDefaults()
	if err := issued.Validate(); err != nil {
		return nil, err
	}
	s := n.subscribers[issued.IMSI]
	if s == nil {
		s = newSubscriber(n)
		if n.subscribers == nil {
			n.subscribers = map[nas.IMSI]*Subscriber{}
		}
		n.subscribers[issued.IMSI] = s
	}
	s.home.provision(&issued, n.seed)
	return s, nil
}

// nextTMSI returns the TMSI that a system would allocate now to a UE that
// holds another.
func (n *Network) nextTMSI(system nas.System, held nas.TMSI) nas.TMSI {
	next := n.lastTMSI[system] + 1
	if next == held {
		next++
	}
	return next
}

// allocate notes that a TMSI has gone to a UE, if it is the one that was next.
func (n *Network) allocate(system nas.System, held, sent nas.TMSI) {
	if sent == n.nextTMSI(system, held) {
		n.lastTMSI[system] = sent
	}
}
