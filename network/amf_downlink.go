package network

import (
	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

func (a *amf) answer(next step) nas.Message {
	switch next {
	case stepRefuseAuthentication:
		return new(fivegs.AuthenticationReject)
	case stepReject:
		return byKind(a.conn.kind, new(fivegs.RegistrationReject), new(fivegs.RegistrationReject), new(fivegs.ServiceReject))
	case stepIdentify:
		return new(fivegs.IdentityRequest)
	case stepAuthenticate:
		return new(fivegs.AuthenticationRequest)
	case stepSecure:
		return new(fivegs.SecurityModeCommand)
	case stepAccept:
		if a.conn.kind == detaching {
			return new(fivegs.DeregistrationAccept)
		}
		return byKind(a.conn.kind, new(fivegs.RegistrationAccept), new(fivegs.RegistrationAccept), new(fivegs.ServiceAccept))
	case stepSession:
		return answerSM(&a.conn.transactions[0])
	}
	return nil
}

func (a *amf) fill(msg nas.Message) error {
	switch msg := msg.(type) {
	case *fivegs.RegistrationAccept:
		a.fillRegistrationAccept(msg)
	case *fivegs.RegistrationReject:
		msg.Cause = a.conn.cause()
	case *fivegs.ServiceAccept:
		msg.PDUSessionStatus, msg.AdditionalRequestResult = nas.Some(a.sessions.ids()), a.restrictionDecision()
		msg.PDUSessionReactivationResult.Present = a.reactivating
	case *fivegs.ServiceReject:
		msg.Cause = a.conn.cause()
	case *fivegs.NetworkDeregistrationRequest:
		msg.DeregistrationType.AccessType = fivegs.Access3GPP
	case *fivegs.IdentityRequest:
		msg.IdentityType = fivegs.IdentitySUCI
	case *fivegs.AuthenticationRequest:
		msg.KSI, msg.ABBA = a.keys.freshKSI(), abba()
		if vector := a.home.draft(); a.settings().Authentication == EAPAKAPrime {
			msg.EAPMessage = a.eapChallenge(*vector)
		} else {
			msg.RAND, msg.AUTN = nas.Some(vector.RAND), nas.Some(vector.AUTN)
		}
	case *fivegs.AuthenticationResult:
		msg.KSI, msg.EAPMessage, msg.ABBA = a.keys.challenged, a.eapOutcome(eap.Success), abba()
	case *fivegs.AuthenticationReject:
		if a.settings().Authentication == EAPAKAPrime {
			msg.EAPMessage = a.eapOutcome(eap.Failure)
		}
	case *fivegs.SecurityModeCommand:
		a.fillSecurityModeCommand(msg)
	case *fivegs.ConfigurationUpdateCommand:
		msg.ConfigurationUpdateIndication, msg.GUTI = nas.Some(fivegs.ConfigurationUpdateIndication{ACK: true}), nas.Some(a.newGUTI())
	case *fivegs.MMStatus:
		msg.Cause = nas.ProtocolError
	case *fivegs.Notification:
		msg.AccessType = fivegs.AccessNon3GPP
	case *fivegs.DLNASTransport:
		a.fillTransport(msg)
	default:
		a.fillSM(msg)
	}
	return nil
}

func (a *amf) eapChallenge(vector security.Vector) []byte {
	server := eap.NewServer(vector, a.conn.tai.PLMN, a.home.imsi)
	return server.Challenge(uint8(a.home.challenges+1), false).Bytes()
}

func (a *amf) eapOutcome(code eap.Code) []byte {
	return eap.Packet{Code: code, ID: uint8(a.home.challenges)}.Bytes()
}

// newGUTI has an AMF region whose top bit is 0, unlike a mapped MME group.
func (a *amf) newGUTI() nas.GUTI5G {
	return nas.GUTI5G{PLMN: a.conn.tai.PLMN, AMFRegionID: 2, AMFSetID: 1, AMFPointer: 1, TMSI: a.newTMSI()}
}

func (a *amf) fillSecurityModeCommand(msg *fivegs.SecurityModeCommand) {
	cmd := a.defaultCommand()
	msg.KSI, msg.SelectedNASSecurityAlgorithms, msg.ReplayedUESecurityCapabilities = cmd.ksi, cmd.algorithms, a.securityCapability
	if a.settings().n26() && a.securityCapability.EIA != 0 {
		msg.SelectedEPSNASSecurityAlgorithms = nas.Some(cmd.algorithms)
	}
	if a.unread {
		msg.Additional5GSecurityInformation = nas.Some(fivegs.AdditionalSecurityInformation{RINMR: true})
	}
	if a.eapResult {
		msg.EAPMessage, msg.ABBA = a.eapOutcome(eap.Success), abba()
	}
}

func (a *amf) fillRegistrationAccept(msg *fivegs.RegistrationAccept) {
	settings, request, ue := a.settings(), &a.request, &a.mmCapability
	emergency := a.emergencyOnly || a.conn.emergency && a.conn.kind == attaching
	msg.RegistrationResult = fivegs.RegistrationResult{Value: fivegs.Access3GPP, EmergencyRegistered: emergency}
	if request.RegistrationType.Value != fivegs.PeriodicRegistration {
		msg.GUTI = nas.Some(a.newGUTI())
		if msg.AllowedNSSAI = request.RequestedNSSAI; msg.AllowedNSSAI == nil && !emergency {
			msg.AllowedNSSAI = nas.NSSAI{defaultSlice}
		}
	}
	msg.TAIList, msg.EquivalentPLMNs = nas.TAIList{a.conn.tai}, a.equivalentPLMNs()
	msg.UERadioCapabilityID = a.newCapabilityID()
	// The element cannot code 54 minutes, which is what a UE takes without it.
	if period := settings.t3512(); period != defaultPeriodicUpdate {
		msg.T3512Value = nas.Some(nas.NewGPRSTimer3(period))
	}
	musim := settings.musim() && !emergency
	features := fivegs.NetworkFeatureSupport{
		IWKN26: !settings.n26(), IMSVoPS3GPP: settings.IMSVoice,
		NCR: musim && ue.NCR, PIV: musim && ue.PIV, RPR: musim && ue.RPR, PR: musim && ue.PR,
	}
	if settings.emergency() {
		const inNR = 1 // TS 24.501 9.11.3.5
		features.EMC = inNR
	}
	msg.NetworkFeatureSupport = nas.Some(features)
	if request.PDUSessionStatus.Present && a.conn.kind == updating {
		msg.PDUSessionStatus = nas.Some(a.sessions.ids())
	}
	msg.PDUSessionReactivationResult.Present = a.reactivating
	msg.NegotiatedDRXParameters, msg.AdditionalRequestResult = request.RequestedDRXParameters, a.restrictionDecision()
	if settings.powerSaving() && !emergency {
		msg.MICOIndication.Present, msg.T3324Value = request.MICOIndication.Present, request.T3324Value
		msg.NegotiatedExtendedDRXParameters = request.RequestedExtendedDRXParameters
	}
}

func (a *amf) seal(msg nas.Message, challenge Challenge) (nas.Message, error) {
	switch msg := msg.(type) {
	case *fivegs.AuthenticationRequest:
		sealed := *msg
		if msg.AUTN.Present {
			sealed.AUTN.Value = a.home.token(msg.RAND.Value, msg.AUTN.Value, challenge)
		} else if challenge != Genuine {
			sealed.EAPMessage = a.eapChallenge(a.home.forge(a.home.draft().RAND, challenge))
		}
		return &sealed, nil
	case *fivegs.RegistrationAccept:
		sealed := *msg
		sealed.SORTransparentContainer = a.sign(msg.SORTransparentContainer)
		return &sealed, nil
	case *fivegs.DLNASTransport:
		sealed := *msg
		if c, ok := fivegs.DecodeSORContainer(msg.PayloadContainer); ok && msg.PayloadContainerType == fivegs.PayloadSOR {
			sealed.PayloadContainer = a.sign(nas.Some(c)).Value.Append(nil)
		}
		return &sealed, nil
	}
	return inTransport(msg)
}

// sign gives steering information its counter and MAC, unless it has them
// (TS 33.501 6.14.2.3).
func (a *amf) sign(container nas.Opt[fivegs.SORContainer]) nas.Opt[fivegs.SORContainer] {
	c := &container.Value
	if !container.Present {
		return container
	}
	if c.Counter == 0 {
		c.Counter = a.home.counterSoR + 1
	}
	if c.MAC == [16]byte{} {
		c.MAC = security.SoRMACAUSF(a.home.kausf, byte(c.Header), c.Counter, c.List)
	}
	return container
}

func (a *amf) command(msg nas.Message) (command, bool) {
	smc, ok := msg.(*fivegs.SecurityModeCommand)
	if !ok {
		return command{}, false
	}
	return command{smc.KSI, smc.SelectedNASSecurityAlgorithms, smc.SelectedEPSNASSecurityAlgorithms, smc.Additional5GSecurityInformation.Value.HDP}, true
}

func (a *amf) adopt(msg nas.Message) {
	switch msg := msg.(type) {
	case *fivegs.RegistrationAccept:
		a.adoptRegistrationAccept(msg)
	case *fivegs.RegistrationReject:
		a.rejected(attaching, msg.Cause)
		a.rejected(updating, msg.Cause)
	case *fivegs.ServiceAccept:
		if a.conn.kind == serving {
			a.decideRestriction(msg.AdditionalRequestResult)
			a.sessions.keepIDs(msg.PDUSessionStatus.Or(everyID))
			a.conn.accepted(false)
		}
	case *fivegs.ServiceReject:
		a.rejected(serving, msg.Cause)
	case *fivegs.DeregistrationAccept:
		a.detachAnswered()
	case *fivegs.NetworkDeregistrationRequest:
		a.conn.detaches = true
	case *fivegs.AuthenticationRequest:
		a.adoptChallenge(msg)
	case *fivegs.AuthenticationResult, *fivegs.SecurityModeCommand:
		a.eapResult = false
	case *fivegs.AuthenticationReject:
		a.authenticationRejected()
	case *fivegs.ConfigurationUpdateCommand:
		if msg.GUTI.Present {
			a.assign(msg.GUTI.Value.ToEPS())
		}
		a.emergencyOnly = a.emergencyOnly || msg.RegistrationResult.Value.EmergencyRegistered
		a.assignArea(msg.TAIList)
		a.assignCapabilityID(msg.UERadioCapabilityID, msg.UERadioCapabilityIDDeletionIndication)
	case *fivegs.DLNASTransport:
		a.adoptTransport(msg)
	}
}

func (a *amf) adoptChallenge(msg *fivegs.AuthenticationRequest) {
	a.eapResult = false
	if msg.EAPMessage == nil {
		a.challenged(msg.KSI, msg.RAND.Value, msg.AUTN.Value)
		return
	}
	request, _ := eap.Parse(msg.EAPMessage)
	if challenge, autn := request.Value(eap.AtRAND), request.Value(eap.AtAUTN); len(challenge) == 16 && len(autn) == 16 {
		a.challenged(msg.KSI, [16]byte(challenge), [16]byte(autn))
		a.server = new(eap.NewServer(a.home.sent, a.conn.tai.PLMN, a.home.imsi))
	}
}

func (a *amf) adoptRegistrationAccept(msg *fivegs.RegistrationAccept) {
	if a.conn.kind != attaching && a.conn.kind != updating {
		return
	}
	a.register()
	a.emergencyOnly = a.emergencyOnly || msg.RegistrationResult.EmergencyRegistered
	if msg.GUTI.Present {
		a.assign(msg.GUTI.Value.ToEPS())
	}
	a.assignArea(msg.TAIList)
	a.assignCapabilityID(msg.UERadioCapabilityID, msg.UERadioCapabilityIDDeletionIndication)
	a.assignEDRX(msg.NegotiatedExtendedDRXParameters)
	if drx := msg.NegotiatedDRXParameters.Value; drx >= fivegs.DRX32 && drx <= fivegs.DRX256 {
		a.pagingCycle = 32 << (drx - fivegs.DRX32)
	} else if a.request.RegistrationType.Value != fivegs.PeriodicRegistration {
		a.pagingCycle = 0
	}
	a.home.counterSoR = max(a.home.counterSoR, msg.SORTransparentContainer.Value.Counter)
	a.decideRestriction(msg.AdditionalRequestResult)
	a.sessions.keepIDs(msg.PDUSessionStatus.Or(everyID))
	a.conn.accepted(msg.GUTI.Present)
}
