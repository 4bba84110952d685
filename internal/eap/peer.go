package eap

import (
	"bytes"
	"errors"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Why a peer refuses a request, beside the errors of Parse and of
// security.Credentials.Authenticate.
var (
	ErrNoUSIM      = errors.New("there is no USIM")
	ErrKDF         = errors.New("the key derivation function in AT_KDF is not 1")
	ErrNetworkName = errors.New("AT_KDF_INPUT is not the serving network name")
	ErrMAC         = errors.New("AT_MAC is wrong")
	ErrUnexpected  = errors.New("the EAP packet is not expected or lacks an attribute")
)

// kdfPrime is the value of AT_KDF for the one key derivation function there is.
var kdfPrime = []byte{0, 1}

// Peer is what the UE knows when it answers an EAP request.
type Peer struct {
	Credentials security.Credentials
	SQN         *security.SQNState
	SUPI        nas.IMSI // zero without a USIM
	Serving     nas.PLMN
	// SUCI is the answer to a request for the identity, as an NAI (TS 33.501 F.2).
	SUCI string
	// ResultIndication makes the peer agree to AT_RESULT_IND.
	ResultIndication bool
	// Keys are those of the last accepted challenge. Respond sets them, and
	// needs them for a notification.
	Keys Keys
}

// Respond answers an EAP request (TS 24.501 5.4.1.2.2). There is always a
// response. With an error it is an authentication reject, a synchronization
// failure or a client error. The network is authenticated, and Keys are new, if
// the response has the subtype Challenge and there is no error.
func (p *Peer) Respond(octets []byte) (Packet, error) {
	request, err := Parse(octets)
	response := Packet{Code: Response, ID: request.ID, Type: request.Type}
	switch {
	case err != nil:
		return clientError(request), err
	case request.Code != Request:
		return clientError(request), ErrUnexpected
	case request.Type == TypeIdentity:
		response.Data = []byte(p.SUCI)
	case request.Type == TypeAKAPrime:
		return p.respondAKA(request)
	case request.Type != TypeNotification:
		response.Type, response.Data = TypeNak, []byte{byte(TypeAKAPrime)}
	}
	return response, nil
}

func (p *Peer) respondAKA(request Packet) (Packet, error) {
	switch {
	case p.SUPI.IsZero():
		return clientError(request), ErrNoUSIM
	case request.Subtype == Challenge:
		return p.challenge(request)
	case request.Subtype == Notification && request.Has(AtNotification):
		return p.notification(request)
	case request.Subtype == Identity && (request.Has(AtAnyIDReq) || request.Has(AtFullauthIDReq)):
		return AKA(Response, request.ID, Identity).With(AtIdentity, []byte(p.SUCI)...), nil
	}
	return clientError(request), ErrUnexpected
}

// clientError has the code "unable to process packet".
func clientError(request Packet) Packet {
	return AKA(Response, request.ID, ClientError).With(AtClientErrorCode, 0, 0)
}

func (p *Peer) challenge(request Packet) (Packet, error) {
	reject := AKA(Response, request.ID, AuthenticationReject)
	offered := request.values(AtKDF)
	switch {
	case !request.Has(AtRAND) || !request.Has(AtAUTN) || !request.Has(AtMAC):
		return clientError(request), ErrUnexpected
	case !slices.ContainsFunc(offered, func(kdf []byte) bool { return bytes.Equal(kdf, kdfPrime) }):
		return reject, ErrKDF
	case !bytes.Equal(offered[0], kdfPrime): // ask for the alternative (RFC 9048 3.2)
		return AKA(Response, request.ID, Challenge).With(AtKDF, kdfPrime...), ErrKDF
	case string(request.Value(AtKDFInput)) != security.ServingNetworkName(p.Serving):
		return reject, ErrNetworkName
	}

	rand := [16]byte(request.Value(AtRAND))
	v, err := p.Credentials.Authenticate(rand, [16]byte(request.Value(AtAUTN)), p.SQN)
	if errors.Is(err, security.ErrSynchFailure) {
		auts := p.Credentials.AUTS(rand, p.SQN.Highest())
		response := AKA(Response, request.ID, SynchronizationFailure).With(AtAUTS, auts[:]...)
		for _, kdf := range offered {
			response = response.With(AtKDF, kdf...)
		}
		return response, err
	}
	if err != nil {
		return reject, err
	}
	keys := Derive(v, p.Serving, p.SUPI)
	if !keys.Verify(request) {
		return clientError(request), ErrMAC
	}
	p.Keys = keys
	response := AKA(Response, request.ID, Challenge).With(AtRES, v.RES[:]...)
	if p.ResultIndication && request.Has(AtResultInd) {
		response = response.With(AtResultInd)
	}
	return keys.Sign(response), nil
}

// notification acknowledges a notification, under AT_MAC if it comes after
// the challenge (RFC 4187 6.1).
func (p *Peer) notification(request Packet) (Packet, error) {
	response := AKA(Response, request.ID, Notification)
	switch {
	case request.Value(AtNotification)[0]&phaseBit != 0:
		return response, nil
	case !p.Keys.Verify(request):
		return clientError(request), ErrMAC
	}
	return p.Keys.Sign(response), nil
}
