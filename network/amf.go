package network

import (
	"bytes"

	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// amf is a UE's context in the AMF, and the 5GMM procedures on it (TS 24.501 5).
type amf struct {
	*Subscriber
	node
	// The capabilities, as the UE last sent them.
	mmCapability       fivegs.MMCapability
	securityCapability fivegs.SecurityCapability
	s1Capability       nas.Opt[nas.UENetworkCapability]

	// request is the last REGISTRATION REQUEST, as far as it could be read, and
	// requestCount the uplink NAS COUNT of the last initial message.
	request      fivegs.RegistrationRequest
	requestCount security.Count
	// unread says that an initial message had a container that could not be
	// deciphered, and cleartextOnly that it was sent without security.
	unread, cleartextOnly bool
	// reactivating says that the request had an uplink data status.
	reactivating bool

	// server is that of the last EAP-AKA' challenge. eapResult says that the UE
	// has passed it and has not been told so.
	server    *eap.Server
	eapResult bool
	// kausf waits for the security mode command that confirms it.
	kausf security.Key
}

// abba is the only value that is defined (TS 33.501 A.7.1).
func abba() []byte { return []byte{0, 0} }

func (a *amf) decode(dir nas.Direction, plain []byte) (nas.Message, error) {
	return fivegs.Decode(dir, plain)
}

func (a *amf) claim(msg nas.Message) (claim, bool) {
	switch msg := msg.(type) {
	case *fivegs.RegistrationRequest:
		return claim{ksi: msg.KSI, restarts: true, guti: msg.MobileIdentity.GUTI.ToEPS()}, true
	case *fivegs.ServiceRequest:
		return claim{ksi: msg.KSI}, true
	case *fivegs.DeregistrationRequest:
		return claim{ksi: msg.KSI, guti: msg.MobileIdentity.GUTI.ToEPS()}, true
	}
	return claim{}, false
}

func (a *amf) mayBePlain(msg nas.Message) bool {
	switch msg := msg.(type) {
	case *fivegs.IdentityRequest:
		return msg.IdentityType == fivegs.IdentitySUCI
	case *fivegs.IdentityResponse:
		return msg.MobileIdentity.Type == fivegs.IdentitySUCI || msg.MobileIdentity.Type == fivegs.NoIdentity
	case *fivegs.RegistrationReject:
		return msg.Cause != nas.NotAuthorizedForCAG
	case *fivegs.ServiceReject:
		return msg.Cause != nas.NotAuthorizedForCAG
	case *fivegs.AuthenticationRequest, *fivegs.AuthenticationResponse, *fivegs.AuthenticationFailure, *fivegs.AuthenticationReject,
		*fivegs.AuthenticationResult, *fivegs.SecurityModeReject, *fivegs.DeregistrationAccept, *fivegs.NetworkDeregistrationAccept, *fivegs.MMStatus:
		return true
	}
	return false
}

func (a *amf) receive(up *Uplink) error {
	msg, err := a.openInitial(up)
	if err != nil {
		return err
	}
	switch msg := msg.(type) {
	case *fivegs.RegistrationRequest:
		return a.onRegistrationRequest(msg)
	case *fivegs.RegistrationComplete:
		a.completed()
		return a.checkSteeringAck(msg.SORTransparentContainer)
	case *fivegs.ConfigurationUpdateComplete:
		a.acknowledged()
	case *fivegs.ServiceRequest:
		a.onServiceRequest(msg)
	case *fivegs.DeregistrationRequest:
		a.recognise(msg.MobileIdentity.GUTI.ToEPS())
		a.beginDetach(msg.DeregistrationType.SwitchOff, true)
	case *fivegs.NetworkDeregistrationAccept:
		a.detachAccepted()
	case *fivegs.IdentityResponse:
		if msg.MobileIdentity.Type == fivegs.IdentitySUCI {
			a.conn.done(stepIdentify)
			return a.checkSUCI(msg.MobileIdentity.SUCI)
		}
	case *fivegs.AuthenticationResponse:
		return a.onAuthenticationResponse(msg)
	case *fivegs.AuthenticationFailure:
		return a.challengeRefused(msg.Cause, msg.AUTS.Value[:])
	case *fivegs.SecurityModeComplete:
		return a.onSecurityModeComplete(msg)
	case *fivegs.SecurityModeReject:
		a.securityModeRejected()
	case *fivegs.ULNASTransport:
		return a.onTransport(msg)
	}
	return nil
}

// openInitial returns the whole of an initial message, if its container can be
// deciphered, and any other message as it is (TS 24.501 4.4.6).
func (a *amf) openInitial(up *Uplink) (nas.Message, error) {
	container := initialContainer(up.Message)
	if container == nil {
		return up.Message, nil
	}
	a.requestCount = a.keys.current.Last(nas.Uplink)
	a.unread, a.cleartextOnly = len(*container) > 0 && !a.conn.verified, up.Protection == Unprotected
	if request, ok := up.Message.(*fivegs.RegistrationRequest); ok && up.Protection != Ciphered && showsTooMuch(request) {
		return nil, a.fault("the message has elements in the clear that need ciphering", "", "4.4.6")
	}
	if len(*container) == 0 || a.unread {
		return up.Message, nil
	}
	a.decipher(container)
	return a.whole(*container, up.Message.Name())
}

func showsTooMuch(r *fivegs.RegistrationRequest) bool {
	return r.MMCapability.Present || r.RequestedNSSAI != nil || r.LastVisitedRegisteredTAI.Present ||
		r.S1UENetworkCapability.Present || r.UERadioCapabilityID.Present || r.PDUSessionStatus.Present
}

func (a *amf) whole(container []byte, name string) (nas.Message, error) {
	msg, err := fivegs.Decode(nas.Uplink, container)
	if err != nil {
		return nil, a.malformed(err)
	}
	if name != "" && msg.Name() != name {
		return nil, a.fault("the NAS message container holds a "+msg.Name(), "", "4.4.6")
	}
	return msg, nil
}

// onRegistrationRequest starts a registration (TS 24.501 5.5.1.2.3, 5.5.1.3.3).
func (a *amf) onRegistrationRequest(msg *fivegs.RegistrationRequest) error {
	kind, id := msg.RegistrationType.Value, &msg.MobileIdentity
	emergency := kind == fivegs.EmergencyRegistration
	known := id.Type == fivegs.IdentityGUTI && a.recogniseEither(id.GUTI.ToEPS())
	if err := a.mapFromS1(msg.EPSNASMessageContainer); err != nil {
		return err
	}
	// Without N26 a UE that comes from EPS is taken as a new one (TS 24.501 5.5.1.3.4).
	initial := kind == fivegs.InitialRegistration || emergency || msg.UEStatus.Value.S1ModeReg && !a.settings().n26()
	if initial {
		a.deregister()
	} else if a.mme.registered {
		a.capability.delete()
	}
	switch {
	case id.Type == fivegs.IdentitySUCI:
		if err := a.checkSUCI(id.SUCI); err != nil {
			return err
		}
		a.beginRegistration(attaching, true, emergency)
	case id.Type != fivegs.IdentityGUTI:
		a.beginUnsubscribed(emergency)
	case initial:
		a.beginRegistration(attaching, known, emergency)
	default:
		a.beginUpdate(known)
	}
	if a.conn.authenticated && !a.conn.verified && a.conn.due != stepReject {
		a.conn.due |= stepSecure // for the mapped context
	}
	a.takeRequest(msg)
	return nil
}

// takeRequest notes what a registration declares and asks for.
func (a *amf) takeRequest(msg *fivegs.RegistrationRequest) {
	a.request, a.reactivating = *msg, msg.UplinkDataStatus.Present
	a.securityCapability = msg.UESecurityCapability.Or(a.securityCapability)
	if msg.MMCapability.Present {
		a.mmCapability, a.s1Capability = msg.MMCapability.Value, msg.S1UENetworkCapability
	}
	if msg.UpdateType.Value.NGRANRCU {
		a.capability.delete()
	}
	a.capability.racs = a.mmCapability.RACS
	a.capability.id = msg.UERadioCapabilityID.Or(a.capability.id)
	a.takeMUSIMRequest(msg.UERequestType, msg.PagingRestriction)
	if a.conn.kind == updating && a.conn.due != stepReject {
		a.sessions.keepIDs(msg.PDUSessionStatus.Or(everyID))
		if a.reactivating {
			a.conn.due |= stepSetUpBearers
		}
	}
}

func (a *amf) checkSUCI(suci fivegs.SUCI) error {
	imsi, err := suci.Reveal(security.Key{})
	switch {
	case err != nil && a.home.foreignKey:
		return nil // the card has a public key whose private half the network lacks
	case err != nil:
		return &Fault{Reason: err.Error(), Clause: "TS 33.501 6.12.2"}
	}
	return a.checkIMSI(imsi)
}

func (a *amf) onServiceRequest(msg *fivegs.ServiceRequest) {
	a.takeMUSIMRequest(msg.UERequestType, msg.PagingRestriction)
	a.reactivating = msg.UplinkDataStatus.Present
	steps := stepAccept
	if a.conn.verified {
		a.sessions.keepIDs(msg.PDUSessionStatus.Or(everyID))
	}
	if paged := msg.ServiceType == fivegs.ServiceMobileTerminated; (a.reactivating || paged) && len(a.sessions) > 0 && !a.conn.musim.leaving {
		steps |= stepSetUpBearers
	}
	a.beginService(a.recogniseTMSI(msg.STMSI.TMSI), steps)
}

func (a *amf) onAuthenticationResponse(msg *fivegs.AuthenticationResponse) error {
	if msg.EAPMessage != nil {
		return a.onEAPResponse(msg.EAPMessage)
	}
	vector := &a.home.sent
	if expected := vector.RESStar(a.keys.challengedIn); a.home.challenges == 0 || !bytes.Equal(msg.RES, expected[:]) {
		return a.wrongResponse("RES* is not the expected one")
	}
	a.authenticatedWith(vector.KAUSF(a.keys.challengedIn))
	return nil
}

func (a *amf) authenticatedWith(kausf security.Key) {
	a.kausf = kausf
	a.authenticated(security.KAMF(security.KSEAF(kausf, a.keys.challengedIn), a.home.imsi, abba()))
}

// onEAPResponse is the AUSF's part of EAP-AKA' (TS 33.501 6.1.3.1).
func (a *amf) onEAPResponse(octets []byte) error {
	response, err := eap.Parse(octets)
	switch {
	case err != nil:
		return a.malformed(err)
	case response.Subtype == eap.SynchronizationFailure:
		return a.challengeRefused(nas.SynchFailure, response.Value(eap.AtAUTS))
	case response.Subtype == eap.AuthenticationReject || response.Subtype == eap.ClientError:
		return a.challengeRefused(nas.MACFailure, nil)
	case response.Subtype != eap.Challenge || a.server == nil:
		return nil
	}
	if err := a.server.Check(response); err != nil {
		return a.wrongResponse(err.Error())
	}
	a.eapResult = true
	a.authenticatedWith(a.server.Keys.KAUSF)
	return nil
}

// onSecurityModeComplete reads the initial message, if that comes in whole now.
func (a *amf) onSecurityModeComplete(msg *fivegs.SecurityModeComplete) error {
	a.securityModeCompleted()
	if !a.kausf.IsZero() {
		a.home.kausf, a.home.counterSoR, a.kausf = a.kausf, 0, security.Key{}
	}
	owed := a.cleartextOnly && (a.conn.kind == attaching || a.conn.kind == updating)
	a.unread, a.cleartextOnly = false, false
	if len(msg.NASMessageContainer) == 0 {
		if owed {
			return a.fault("the whole REGISTRATION REQUEST is missing", "", "4.4.6")
		}
		return nil
	}
	whole, err := a.whole(msg.NASMessageContainer, "")
	if request, ok := whole.(*fivegs.RegistrationRequest); ok {
		a.takeRequest(request)
	}
	return err
}

func (a *amf) onTransport(msg *fivegs.ULNASTransport) error {
	switch msg.PayloadContainerType {
	case fivegs.PayloadN1SM:
		return a.receiveSM(msg)
	case fivegs.PayloadSOR:
		container, _ := fivegs.DecodeSORContainer(msg.PayloadContainer)
		return a.checkSteeringAck(nas.Some(container))
	}
	return nil
}

func (a *amf) checkSteeringAck(ack nas.Opt[fivegs.SORContainer]) error {
	if ack.Present && ack.Value.MAC != security.SoRMACUE(a.home.kausf, a.home.counterSoR) {
		return &Fault{Reason: "SoR-MAC-IUE is wrong", Clause: "TS 33.501 6.14.2.1"}
	}
	return nil
}
