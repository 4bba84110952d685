package security

import (
	"encoding/binary"
	"errors"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// HeaderType is the security header type (TS 24.301 9.3.1, TS 24.501 9.3.1).
type HeaderType uint8

// The header types. All but Plain are integrity protected.
const (
	Plain              HeaderType = 0
	Integrity          HeaderType = 1
	Ciphered           HeaderType = 2
	NewContext         HeaderType = 3  // SECURITY MODE COMMAND
	NewContextCiphered HeaderType = 4  // SECURITY MODE COMPLETE
	PartiallyCiphered  HeaderType = 5  // CONTROL PLANE SERVICE REQUEST of EPS
	ServiceRequest     HeaderType = 12 // SERVICE REQUEST of EPS
)

var headerNames = enum.Names[HeaderType]{
	"none", "integrity", "ciphered", "integrity-new-context", "ciphered-new-context", "partially-ciphered",
	ServiceRequest: "short-mac",
}

// String returns "none", "integrity", "ciphered" and so on.
func (t HeaderType) String() string { return headerNames.Name(t) }

// IsCiphered reports whether the whole message behind the header is ciphered.
func (t HeaderType) IsCiphered() bool { return t == Ciphered || t == NewContextCiphered }

func (t HeaderType) definedIn(system nas.System) bool {
	return t <= NewContextCiphered || system == nas.EPS && (t == PartiallyCiphered || t == ServiceRequest)
}

// The protocol discriminators (TS 24.007 11.2.3.1).
const (
	discriminatorESM  = 0x2
	discriminatorEMM  = 0x7
	discriminator5GSM = 0x2e
	discriminator5GMM = 0x7e
)

// The errors of ParseHeader.
var (
	ErrTooShort      = errors.New("the message is too short for its security header")
	ErrDiscriminator = errors.New("the protocol discriminator is not that of the system's NAS")
	ErrHeaderType    = errors.New("the security header type is reserved")
)

// Header is what can be read of a message without keys.
type Header struct {
	System   nas.System
	Type     HeaderType
	MAC      uint32 // 16 bits for ServiceRequest
	Sequence uint8  // 5 bits for ServiceRequest
	// Body is the message behind the header, ciphered if Type says so. For
	// Plain and ServiceRequest it is the whole PDU.
	Body []byte
}

// ParseHeader reads the security header of an EPS or 5GS message. Body shares
// the memory of pdu.
func ParseHeader(pdu []byte) (Header, error) {
	h, at := Header{Body: pdu}, 1 // where the MAC starts
	switch {
	case len(pdu) < 2:
		return h, ErrTooShort
	case pdu[0] == discriminator5GMM:
		h.System, h.Type, at = nas.FiveGS, HeaderType(pdu[1]&0xf), 2
	case pdu[0] == discriminator5GSM:
		h.System = nas.FiveGS
	case pdu[0]&0xf == discriminatorEMM:
		h.Type = min(HeaderType(pdu[0]>>4), ServiceRequest) // 13 to 15 are read as 12
	case pdu[0]&0xf != discriminatorESM:
		return h, ErrDiscriminator
	}
	switch {
	case !h.Type.definedIn(h.System):
		return h, ErrHeaderType
	case h.Type == Plain:
	case h.Type == ServiceRequest && len(pdu) >= 4:
		h.Sequence, h.MAC = pdu[1]&0x1f, uint32(binary.BigEndian.Uint16(pdu[2:]))
	case len(pdu) < at+5:
		return h, ErrTooShort
	default:
		h.MAC, h.Sequence, h.Body = binary.BigEndian.Uint32(pdu[at:]), pdu[at+4], pdu[at+5:]
	}
	return h, nil
}

// covered returns the octets of pdu over which its MAC is computed
// (TS 24.301 4.4.3.3, 9.9.3.28).
func (h *Header) covered(pdu []byte) []byte {
	if h.Type == ServiceRequest {
		return pdu[:2]
	}
	return pdu[len(pdu)-len(h.Body)-1:]
}

// period is the number of values that the header's sequence number has.
func (h *Header) period() Count {
	if h.Type == ServiceRequest {
		return 1 << 5
	}
	return 1 << 8
}
