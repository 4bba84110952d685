package follow

import (
	"bytes"
	"strings"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// verdict is what the check of a message's MAC gave.
type verdict uint8

const (
	unprotected verdict = iota
	unchecked
	verified
	// replayed is a right MAC under a NAS COUNT that was used before.
	replayed
	failed
)

// message is a recorded NAS message.
type message struct {
	frame  int
	system nas.System
	dir    nas.Direction
	// initial says that it opens a connection.
	initial bool
	// restarted says that the capture knows of a switch-on or the like before it.
	restarted bool
	// pdu is nil if a log has only the plain message.
	pdu    []byte
	header security.Header
	mac    verdict
	// plain is nil while the message is ciphered, and msg is nil if it is
	// ciphered or malformed.
	plain []byte
	msg   nas.Message
	err   error
	// facts are set for a message of the UE.
	facts
}

// newMessage reads what needs no key.
func newMessage(e *capture.Event) *message {
	m := &message{frame: e.Frame, system: e.System, dir: e.Direction, initial: e.Initial.Value, restarted: e.Restarted}
	if len(e.PDU) > 0 || len(e.Plain) == 0 {
		m.pdu = append([]byte{}, e.PDU...)
		if m.header, m.err = security.ParseHeader(m.pdu); m.err != nil {
			m.plain, m.header = m.pdu, security.Header{}
			return m
		}
	}
	switch {
	case len(e.Plain) > 0:
		m.read(bytes.Clone(e.Plain))
	case !m.header.Type.IsCiphered():
		m.read(m.header.Body)
	}
	return m
}

// read takes octets as the plain message.
func (m *message) read(plain []byte) {
	m.plain, m.facts = plain, facts{}
	if m.msg, m.err = codec.Decode(m.system, m.dir, plain); m.err != nil {
		m.msg = nil
	} else if m.dir == nas.Uplink {
		m.facts = factsOf(m.msg)
	}
}

// guess takes octets as the plain message only if they are one.
func (m *message) guess(plain []byte) {
	if m.read(plain); m.msg == nil {
		m.plain, m.err = nil, nil
	}
}

// carried returns the session management message within a message, or else that itself.
func carried(dir nas.Direction, msg nas.Message) nas.Message {
	var container []byte
	switch msg := msg.(type) {
	case *eps.AttachRequest:
		container = msg.ESMMessageContainer
	case *eps.AttachComplete:
		container = msg.ESMMessageContainer
	case *fivegs.ULNASTransport:
		if msg.PayloadContainerType == fivegs.PayloadN1SM {
			container = msg.PayloadContainer
		}
	case *fivegs.DLNASTransport:
		if msg.PayloadContainerType == fivegs.PayloadN1SM && !msg.Cause.Present {
			container = msg.PayloadContainer
		}
	}
	if container != nil {
		if inner, err := codec.Decode(msg.System(), dir, container); err == nil {
			return inner
		}
	}
	return msg
}

// title returns a message's name as the specifications write it.
func title(name string) string { return strings.ToUpper(strings.ReplaceAll(name, "-", " ")) }
