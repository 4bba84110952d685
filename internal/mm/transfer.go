package mm

import (
	"errors"
	"fmt"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// maxHeader is the length of the longer security header, that of 5GS.
const maxHeader = 7

// Send sends a message on the connection, with the protection that is due:
// ciphered on a secure link, else integrity protected if there is a context
// (TS 24.301 4.4.4.1, 4.4.5, TS 24.501 4.4.4.1, 4.4.5).
func (s *System) Send(msg nas.Message) {
	header := security.Integrity
	if s.Keys.Current.IsZero() {
		header = security.Plain
	} else if s.Link.Secure {
		header = security.Ciphered
	}
	s.SendAs(msg, header, &s.Keys.Current)
}

// SendAs sends a message under a given header and context.
func (s *System) SendAs(msg nas.Message, header security.HeaderType, keys *security.Context) {
	if !s.Link.Up {
		s.Decidef(s.Cite("TS 24.301 5.3.1.1", "TS 24.501 5.3.1.1"), "drop the %s: the connection is gone", msg.Name())
		return
	}
	s.Emit(s.Protect(msg, header, keys), msg)
}

// SendWithContainer sends a message of which only a container is ciphered
// (TS 24.301 4.4.5, TS 24.501 4.4.6). The output shows the container in the clear.
func (s *System) SendWithContainer(msg nas.Message, container *[]byte, header security.HeaderType) {
	keys := &s.Keys.Current
	count := keys.Next(nas.Uplink)
	keys.CipherContainer(nas.Uplink, count, *container)
	pdu := s.Protect(msg, header, keys)
	keys.CipherContainer(nas.Uplink, count, *container)
	s.Emit(pdu, msg)
}

// Emit sends what Protect returned for a message.
func (s *System) Emit(pdu []byte, msg nas.Message) {
	if pdu != nil {
		e := s.record(Sent)
		e.PDU, e.Message, s.Link.Last = pdu, msg, msg
	}
}

// Protect encodes and protects a message, or returns nil if the COUNT is used
// up; the connection then ends with this event.
func (s *System) Protect(msg nas.Message, header security.HeaderType, keys *security.Context) []byte {
	plain := s.Encode(msg)
	pdu, err := keys.Protect(make([]byte, 0, maxHeader+len(plain)), nas.Uplink, header, plain)
	if err != nil {
		if !errors.Is(err, security.ErrCountWrap) {
			s.Fail(fmt.Errorf("protect %s: %w", msg.Name(), err))
		}
		return nil
	}
	return pdu
}

// Encode returns a message's plain octets, which last until the next Encode,
// Protect or Send.
func (c *Context) Encode(msg nas.Message) []byte {
	plain, err := msg.Append(c.Journal.plain[:0])
	if err != nil {
		c.Fail(fmt.Errorf("encode %s: %w", msg.Name(), err))
	}
	c.Journal.plain = plain
	return plain
}

// Inbound is a downlink message with its security header removed.
type Inbound struct {
	// PDU is the message as it came, and Plain the message within.
	PDU, Plain []byte
	Header     security.HeaderType
	// Protected says that the integrity check passed. It is false for the header
	// security.NewContext, which TakeIntoUse checks.
	Protected bool
}

// Open checks and deciphers a downlink message. It returns false for one that
// is to be discarded whatever it says (TS 24.301 4.4.4.2, 4.4.5, TS 24.501 4.4.4.2, 4.4.5).
func (s *System) Open(pdu []byte) (Inbound, bool) {
	integrity := s.Cite("TS 24.301 4.4.4.2", "TS 24.501 4.4.4.2")
	h, err := security.ParseHeader(pdu)
	in := Inbound{PDU: pdu, Plain: h.Body, Header: h.Type}
	switch {
	case err != nil:
		s.Decidef(s.Cite("TS 24.301 7.2", "TS 24.501 7.2.1"), "discard the message: %v", err)
	case h.System != s.ID || h.Type > security.NewContext:
		s.Decide(s.Cite("TS 24.301 9.3.1", "TS 24.501 9.3.1"), "discard the message: its header is not one of this system's downlink")
	case h.Type == security.NewContext:
		return in, true
	case s.Link.Secure && h.Type == security.Plain:
		s.Decide(integrity, "discard the message: it has no integrity protection, and security is on")
	case s.Link.Secure && !h.Type.IsCiphered():
		s.Decide(s.Cite("TS 24.301 4.4.5", "TS 24.501 4.4.5"), "discard the message: it is not ciphered, and ciphering is on")
	case h.Type == security.Plain, h.Type == security.Integrity && s.Keys.Current.IsZero():
		return in, true
	default:
		if in.Plain, err = s.Keys.Current.Unprotect(nil, nas.Downlink, pdu); err == nil {
			in.Protected = true
			s.Link.Secure = s.Link.Secure || h.Type.IsCiphered()
			return in, true
		}
		if errors.Is(err, security.ErrReplay) {
			integrity = s.Cite("TS 24.301 4.4.3.2", "TS 24.501 4.4.3.2")
		}
		s.Decidef(integrity, "discard the message: %v", err)
	}
	return Inbound{}, false
}

// Need is the protection that a downlink message needs.
type Need uint8

// The needs.
const (
	NeedsIntegrity Need = iota
	// NeedsNothing is for the messages that 4.4.4.2 lists.
	NeedsNothing
	// NeedsNewContext is for the SECURITY MODE COMMAND.
	NeedsNewContext
)

// Admit reports whether a decoded message has the protection that it needs,
// and if so records it as received.
func (s *System) Admit(in Inbound, msg nas.Message, need Need) bool {
	newContext := in.Header == security.NewContext
	if newContext != (need == NeedsNewContext) || need == NeedsIntegrity && !in.Protected {
		s.Decidef(s.Cite("TS 24.301 4.4.4.2", "TS 24.501 4.4.4.2"), "discard the %s: it lacks the protection that it needs", msg.Name())
		return false
	}
	e := s.record(Received)
	e.PDU, e.Message = in.PDU, msg
	return true
}
