package network

import (
	"errors"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

var errNoConnection = errors.New("the network has no connection with the UE")

// Subscriber is the network as one USIM sees it. A test system knows which
// USIM it is talking to; it still goes by the identity in a message to decide
// whether it must ask for another.
type Subscriber struct {
	network *Network
	home    home
	mme     mme
	amf     amf
	// system is where the UE was last heard.
	system   nas.System
	sessions sessions
	conn     connection
	tally    tally
	// emergencyOnly marks a registration for emergency services.
	emergencyOnly bool
}

// tally records what happened below NAS, for tests to check.
type tally struct {
	enquiries, contextSetups int
	// pagedWith is the paging capability that the last page carried.
	pagedWith []byte
}

func newSubscriber(n *Network) *Subscriber {
	s := &Subscriber{network: n}
	s.mme.Subscriber, s.amf.Subscriber = s, s
	return s
}

// Link is the way from a base station to a UE, for one connection. Its methods
// must not call the Subscriber.
type Link interface {
	// Deliver hands a message to the UE.
	Deliver(Downlink) error
	// Enquire asks the UE for its radio capability. It is absent if the UE does
	// not answer.
	Enquire() (nas.Opt[radio.Capability], error)
	// SetUpBearers sets up the user plane.
	SetUpBearers() error
}

// connection is a NAS signalling connection. Nothing in it outlives a release.
type connection struct {
	link Link
	tai  nas.TAI
	// stmsi is the identity in the connection set-up.
	stmsi nas.Opt[radio.STMSI]
	// detaches says that the network has asked the UE to end its registration.
	detaches bool
	// heard is false until the initial message has come.
	heard bool
	// verified says that the UE is known to hold the current security context,
	// and secured that the secure exchange of NAS messages is established.
	verified, secured bool
	// authenticated says that the partial context was made on this connection.
	authenticated bool

	procedure
	transactions []transaction
	musim        musimRequest
	baseStation  baseStation
}

// Connect opens a connection in a cell, in place of any that there is.
func (s *Subscriber) Connect(link Link, cell *radio.Cell, setup radio.Setup) {
	s.system = cell.RAT.System()
	s.conn = connection{link: link, tai: cell.TAI(setup.SelectedPLMN), stmsi: setup.STMSI}
	s.Handover(cell)
}

// Handover moves the connection to a cell, in the same PLMN if it has that.
func (s *Subscriber) Handover(cell *radio.Cell) {
	s.conn.tai = cell.TAI(s.conn.tai.PLMN)
	if s.conn.tai.IsZero() && len(cell.PLMNs) > 0 {
		s.conn.tai = cell.TAI(cell.PLMNs[0])
	}
}

// Disconnect ends the connection, and with it every procedure that is under way.
func (s *Subscriber) Disconnect() { s.conn = connection{} }

func (s *Subscriber) connected() bool     { return s.conn.link != nil }
func (s *Subscriber) settings() *Settings { return &s.network.settings }

// core is what differs between the MME and the AMF.
type core interface {
	decode(dir nas.Direction, plain []byte) (nas.Message, error)
	// claim returns the key set that a message names, if it is one that can open
	// a connection.
	claim(msg nas.Message) (claim, bool)
	// mayBePlain reports whether the receiver takes a message unprotected until
	// security is on (clause 4.4.4 of TS 24.301 and TS 24.501).
	mayBePlain(msg nas.Message) bool
	// receive acts on a message that has passed the security checks.
	receive(up *Uplink) error

	// answer returns an empty message of the type that carries out a step, or nil
	// if the step needs none.
	answer(next step) nas.Message
	// fill gives an empty message its default contents, and changes nothing else.
	fill(msg nas.Message) error
	// seal returns a message as it is sent: in its transport, and with the values
	// that depend on the rest of it.
	seal(msg nas.Message, challenge Challenge) (nas.Message, error)
	// command returns what a message asks for, if it is a SECURITY MODE COMMAND.
	command(msg nas.Message) (command, bool)
	// adopt takes a message that the UE will act on into the context.
	adopt(msg nas.Message)
}

func (s *Subscriber) core() core {
	if s.system == nas.FiveGS {
		return &s.amf
	}
	return &s.mme
}

func (s *Subscriber) node() *node { return s.nodeOf(s.system) }

func (s *Subscriber) nodeOf(system nas.System) *node {
	if system == nas.FiveGS {
		return &s.amf.node
	}
	return &s.mme.node
}
