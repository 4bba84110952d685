package eap

import (
	"bytes"
	"errors"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// ErrRES says that the peer's response to a challenge is wrong.
var ErrRES = errors.New("AT_RES is wrong")

// Notice is the value of AT_NOTIFICATION (RFC 4187 10.19).
type Notice uint16

// The notices.
const (
	FailureAfterAuthentication Notice = 0
	GeneralFailure             Notice = 16384
	Succeeded                  Notice = 32768
)

// phaseBit, in a notice's first octet, says that it comes before the challenge has succeeded.
const phaseBit = 0x40

// Server is the AUSF's side of one challenge.
type Server struct {
	Vector  security.Vector
	Serving nas.PLMN
	Keys    Keys
}

// NewServer prepares a challenge from a vector.
func NewServer(v security.Vector, serving nas.PLMN, supi nas.IMSI) Server {
	return Server{v, serving, Derive(v, serving, supi)}
}

// Challenge returns the EAP-request/AKA'-challenge.
func (s *Server) Challenge(id uint8, resultIndication bool) Packet {
	p := AKA(Request, id, Challenge).
		With(AtRAND, s.Vector.RAND[:]...).
		With(AtAUTN, s.Vector.AUTN[:]...).
		With(AtKDF, kdfPrime...).
		With(AtKDFInput, []byte(security.ServingNetworkName(s.Serving))...)
	if resultIndication {
		p = p.With(AtResultInd)
	}
	return s.Keys.Sign(p)
}

// Check verifies the EAP-response/AKA'-challenge.
func (s *Server) Check(response Packet) error {
	switch {
	case response.Code != Response || response.Subtype != Challenge:
		return ErrUnexpected
	case !bytes.Equal(response.Value(AtRES), s.Vector.RES[:]):
		return ErrRES
	case !s.Keys.Verify(response):
		return ErrMAC
	}
	return nil
}

// Notification returns an EAP-request/AKA'-notification.
func (s *Server) Notification(id uint8, n Notice) Packet {
	p := AKA(Request, id, Notification).With(AtNotification, byte(n>>8), byte(n))
	if byte(n>>8)&phaseBit != 0 {
		return p
	}
	return s.Keys.Sign(p)
}
