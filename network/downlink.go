package network

import (
	"errors"
	"fmt"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Downlink is a message that the network has sent.
type Downlink struct {
	// PDU is the message on the air, and Plain what it protects.
	PDU, Plain []byte
	// Message is Plain decoded, or nil if that is malformed.
	Message nas.Message
	// Protection is never Correct: it says what that came to.
	Protection Protection
}

// Fill gives an empty downlink message the contents that the network would send
// now. It changes nothing in the network.
func (s *Subscriber) Fill(msg nas.Message) error {
	if err := s.canSend(msg); err != nil {
		return err
	}
	if err := s.core().fill(msg); err != nil {
		return fmt.Errorf("%s: %w", msg.Name(), err)
	}
	return nil
}

// Send sends a message in place of the network's own next answer. Unless the UE
// is bound to discard it, the network takes its contents into its context. A
// 5GSM message is put in a DL NAS TRANSPORT.
func (s *Subscriber) Send(msg nas.Message, delivery Delivery) error {
	if err := s.canSend(msg); err != nil {
		return err
	}
	if delivery.Challenge != Genuine && !challenges(msg) {
		return fmt.Errorf("%s has no challenge to spoil", msg.Name())
	}
	msg, err := s.core().seal(msg, delivery.Challenge)
	if err != nil {
		return err
	}
	plain, err := encode(msg)
	if err != nil {
		return err
	}
	delivery.Challenge = Genuine
	return s.SendRaw(plain, delivery)
}

// SendRaw is Send for the octets of a plain message, which may be malformed.
func (s *Subscriber) SendRaw(plain []byte, delivery Delivery) error {
	if !s.connected() {
		return errNoConnection
	}
	if delivery.Challenge != Genuine {
		return errors.New("raw octets have no challenge to spoil")
	}
	down := Downlink{Plain: append(append([]byte(nil), plain...), delivery.Extra...)}
	if msg, err := s.core().decode(nas.Downlink, down.Plain); err == nil {
		down.Message = msg
	}
	s.conn.scripted, s.conn.last = true, 0
	return s.transmit(down, delivery.Protection)
}

func (s *Subscriber) canSend(msg nas.Message) error {
	if !s.connected() {
		return errNoConnection
	}
	if msg.System() != s.system {
		return fmt.Errorf("%s/%s cannot be sent on a connection with %s", msg.System(), msg.Name(), s.system)
	}
	return nil
}

func encode(msg nas.Message) ([]byte, error) {
	const usualLength = 128
	return msg.Append(make([]byte, 0, usualLength))
}

// send sends one of the network's own messages.
func (s *Subscriber) send(msg nas.Message) error {
	plain, err := encode(msg)
	if err != nil {
		return err
	}
	return s.transmit(Downlink{Plain: plain, Message: msg}, Correct)
}

func (s *Subscriber) transmit(down Downlink, protection Protection) error {
	processed, err := s.protect(&down, protection)
	if err != nil {
		return err
	}
	if processed && down.Message != nil {
		s.core().adopt(down.Message)
	}
	// The request that sets up the base station's context carries the accept.
	withBearers := processed && s.conn.due&^stepAccept == stepSetUpBearers && accepts(down.Message)
	if withBearers {
		if err := s.setUpContext(); err != nil {
			return err
		}
	}
	if err := s.conn.link.Deliver(down); err != nil || !withBearers {
		return err
	}
	return s.SetUpBearers()
}

// protect makes the PDU, and reports whether the UE will process it.
func (s *Subscriber) protect(down *Downlink, protection Protection) (bool, error) {
	c, k := &s.conn, &s.node().keys
	if cmd, ok := s.core().command(down.Message); ok && protection != Unprotected {
		commanded, base := s.obey(cmd)
		err := down.protect(&commanded, security.NewContext, protection)
		if base != nil {
			base.Downlink = commanded.Downlink
		}
		k.commanded = commanded
		return err == nil && !down.spoiled(), err
	}

	header := security.Ciphered
	switch {
	case protection == Unprotected, protection == Correct && !c.verified:
		down.PDU, down.Protection = down.Plain, Unprotected
		return !c.secured && s.core().mayBePlain(down.Message), nil
	case protection == IntegrityOnly:
		header = security.Integrity
	case protection == BadMAC && k.current.IsZero():
		keyless := security.Context{State: security.State{System: s.system, Key: localKey}}
		return false, down.protect(&keyless, security.Integrity, protection)
	}
	if err := down.protect(&k.current, header, protection); err != nil {
		return false, err
	}
	if down.spoiled() || c.secured && header == security.Integrity {
		return false, nil
	}
	c.secured = c.verified
	return c.verified, nil
}

func (d *Downlink) spoiled() bool { return d.Protection == BadMAC || d.Protection == Replayed }

func (d *Downlink) protect(context *security.Context, header security.HeaderType, protection Protection) (err error) {
	if protection == Ciphered && header == security.NewContext {
		header = security.NewContextCiphered
	}
	if protection == Replayed {
		if context.Downlink == 0 {
			return errors.New("protection=replayed needs a message that this security context has protected before")
		}
		context.Downlink--
	}
	const longestHeader = 7
	d.PDU, err = context.Protect(make([]byte, 0, longestHeader+len(d.Plain)), nas.Downlink, header, d.Plain)
	if err != nil {
		return fmt.Errorf("the message cannot be protected: %w", err)
	}
	if d.Protection = protection; !d.spoiled() {
		d.Protection = protectionOf(header)
	}
	if protection == BadMAC {
		d.PDU[len(d.PDU)-len(d.Plain)-2] ^= 0xff // the MAC ends before the sequence number
		context.Downlink--                       // the UE takes no COUNT from it, so there would be none to replay
	}
	return nil
}
