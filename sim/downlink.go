package sim

import (
	"fmt"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
)

// Send has the network send its default contents for an M, after edit has
// changed them. A nil edit changes nothing.
//
//	err := sim.Send(phone, func(m *eps.AttachReject) { m.Cause = nas.PLMNNotAllowed })
func Send[M any, P interface {
	*M
	nas.Message
}](u *UE, edit func(P)) error {
	msg := P(new(M))
	if err := u.Fill(msg); err != nil {
		return err
	}
	if edit != nil {
		edit(msg)
	}
	return u.Send(msg, network.Delivery{})
}

// Fill gives an empty downlink message the contents that the network would send
// to the UE now.
func (u *UE) Fill(msg nas.Message) error {
	subscriber, err := u.serving()
	if err != nil {
		return err
	}
	return subscriber.Fill(msg)
}

// Send has the network send a message in place of its own next answer, and take
// the contents into its context.
func (u *UE) Send(msg nas.Message, delivery network.Delivery) error {
	subscriber, err := u.serving()
	if err != nil {
		return err
	}
	return subscriber.Send(msg, delivery)
}

// SendRaw is [UE.Send] for the octets of a plain message, which may be malformed.
func (u *UE) SendRaw(plain []byte, delivery network.Delivery) error {
	subscriber, err := u.serving()
	if err != nil {
		return err
	}
	return subscriber.SendRaw(plain, delivery)
}

// serving returns the network's end of the open connection.
func (u *UE) serving() (*network.Subscriber, error) {
	switch {
	case u.open == nil || u.open.left && !u.open.switchedOff:
		return nil, ErrNoConnection
	case u.served == u.open:
		return u.open.subscriber, nil
	case len(u.queue) > 0:
		return nil, fmt.Errorf("%w until its %s is taken", ErrNoConnection, u.queue[0].Message.Name())
	}
	return nil, fmt.Errorf("%w on which a message has arrived", ErrNoConnection)
}
