package codec

import (
	"fmt"

	"github.com/uesim/uesim/nas"
)

// The protocol discriminators (TS 24.007 11.2.3.1), and the first security
// header type that marks a SERVICE REQUEST of EPS (TS 24.301 9.3.1).
const (
	discriminatorESM     = 0x2
	discriminatorEMM     = 0x7
	discriminator5GSM    = 0x2e
	discriminator5GMM    = 0x7e
	serviceRequestHeader = 12
)

// header is what precedes the elements of a message.
type header struct {
	protocol  Protocol
	protected bool
	typeAt    int // the offset of the message type; 0 if there is none
}

// readHeader reports false if b, which is not empty, is of no NAS protocol.
func readHeader(b []byte) (header, bool) {
	switch {
	case b[0] == discriminator5GMM:
		return header{FiveGMM, len(b) > 1 && b[1]&0xf != 0, 2}, true
	case b[0] == discriminator5GSM:
		return header{FiveGSM, false, 3}, true
	case b[0]&0xf == discriminatorESM:
		return header{ESM, false, 2}, true
	case b[0]&0xf != discriminatorEMM:
		return header{}, false
	case b[0]>>4 >= serviceRequestHeader:
		return header{EMM, false, 0}, true
	}
	return header{EMM, b[0]>>4 != 0, 1}, true
}

// Decode returns the plain message in b, or a *nas.DecodeError.
func Decode(system nas.System, dir nas.Direction, b []byte) (nas.Message, error) {
	if len(b) > 0 {
		if h, ok := readHeader(b); ok && h.protocol.System() != system {
			return nil, fault(nas.UnknownProtocol, "the protocol discriminator is that of %v, not of %v", h.protocol.System(), system)
		}
	}
	t, err := identify(dir, b)
	if err != nil {
		return nil, err
	}
	return t.decode(b)
}

// identify returns the table of a plain message of either system.
func identify(dir nas.Direction, b []byte) (*Table, *nas.DecodeError) {
	if len(b) == 0 {
		return nil, fault(nas.TooShort, "the message is empty")
	}
	h, ok := readHeader(b)
	switch {
	case !ok:
		return nil, fault(nas.UnknownProtocol, "the first octet, 0x%02x, has no protocol discriminator of EPS or 5GS NAS", b[0])
	case h.protected:
		return nil, fault(nas.NotPlain, "the %v message has a security header", h.protocol)
	case len(b) <= h.typeAt:
		return nil, fault(nas.TooShort, "the %v message ends before its message type", h.protocol)
	}
	byDirection, typ := &byType[h.protocol], h.messageType(b)
	t, other := byDirection[dir&1][typ], byDirection[dir&1^1][typ]
	switch {
	case typ == 0 && h.typeAt != 0, t == nil && other == nil:
		return nil, withHeader(fault(nas.UnknownType, "%v has no message type 0x%02x", h.protocol, typ), b)
	case t == nil:
		return nil, withHeader(fault(nas.UnknownType, "%s is not sent in the %v", other.FullName(), dir), b)
	}
	return t, nil
}

func (h header) messageType(b []byte) uint8 {
	if h.typeAt == 0 || h.typeAt >= len(b) {
		return 0
	}
	return b[h.typeAt]
}

func fault(f nas.Fault, format string, args ...any) *nas.DecodeError {
	return &nas.DecodeError{Fault: f, Detail: fmt.Sprintf(format, args...)}
}

// withHeader adds to e the header of b, which is complete.
func withHeader(e *nas.DecodeError, b []byte) *nas.DecodeError {
	h, _ := readHeader(b)
	e.Session, e.Type = h.protocol.session(), h.messageType(b)
	switch h.protocol {
	case ESM:
		e.EBI, e.PTI = nas.EBI(b[0]>>4), nas.PTI(b[1])
	case FiveGSM:
		e.PDUSessionID, e.PTI = nas.PDUSessionID(b[1]), nas.PTI(b[2])
	}
	return e
}
