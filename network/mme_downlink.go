package network

import (
	"cmp"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/radio"
)

func (m *mme) answer(next step) nas.Message {
	switch next {
	case stepRefuseAuthentication:
		return new(eps.AuthenticationReject)
	case stepReject:
		return byKind(m.conn.kind, new(eps.AttachReject), new(eps.TAUReject), new(eps.ServiceReject))
	case stepIdentify:
		return new(eps.IdentityRequest)
	case stepAuthenticate:
		return new(eps.AuthenticationRequest)
	case stepSecure:
		return new(eps.SecurityModeCommand)
	case stepAskESMInformation:
		return new(eps.ESMInformationRequest)
	case stepAccept:
		return m.accept()
	case stepSession:
		return answerESM(&m.conn.transactions[0])
	}
	return nil
}

func (m *mme) accept() nas.Message {
	switch m.conn.kind {
	case attaching:
		return new(eps.AttachAccept)
	case updating:
		return new(eps.TAUAccept)
	case detaching:
		return new(eps.DetachAccept)
	}
	return new(eps.ServiceAccept)
}

func (m *mme) fill(msg nas.Message) error {
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		return m.fillAttachAccept(msg)
	case *eps.TAUAccept:
		m.fillTAUAccept(msg)
	case *eps.ServiceAccept:
		msg.EPSBearerContextStatus, msg.EPSAdditionalRequestResult = nas.Some(m.sessions.bearers()), m.restrictionDecision()
	case *eps.AttachReject:
		msg.Cause = m.conn.cause()
	case *eps.TAUReject:
		msg.Cause = m.conn.cause()
	case *eps.ServiceReject:
		msg.Cause = m.conn.cause()
	case *eps.NetworkDetachRequest:
		msg.DetachType = eps.ReattachNotRequired
	case *eps.IdentityRequest:
		msg.IdentityType = eps.IdentityIMSI
	case *eps.AuthenticationRequest:
		vector := m.home.draft()
		msg.KSI, msg.RAND, msg.AUTN = m.keys.freshKSI(), vector.RAND, vector.AUTN
	case *eps.SecurityModeCommand:
		m.fillSecurityModeCommand(msg)
	case *eps.GUTIReallocationCommand:
		msg.GUTI, msg.TAIList, msg.UERadioCapabilityID = m.newGUTI(), nas.TAIList{m.conn.tai}, m.newCapabilityID()
	case *eps.EMMStatus:
		msg.Cause = nas.ProtocolError
	case *eps.CSServiceNotification:
		msg.PagingIdentity = eps.PagedByTMSI
	case *eps.DownlinkNASTransport:
		msg.NASMessageContainer = smsAcknowledgement()
	case *eps.DownlinkGenericNASTransport:
		const lpp = 1 // TS 24.301 9.9.3.42
		msg.GenericMessageContainerType, msg.GenericMessageContainer = lpp, []byte{0}
	default:
		m.fillESM(msg)
	}
	return nil
}

// smsAcknowledgement is a CP-ACK (TS 24.011 7.2.2).
func smsAcknowledgement() []byte { return []byte{0x89, 0x04} }

func (m *mme) newGUTI() nas.GUTI {
	local := m.localMME()
	return nas.GUTI{PLMN: local.PLMN, MMEGroupID: local.GroupID, MMECode: local.Code, MTMSI: m.newTMSI()}
}

func (m *mme) fillSecurityModeCommand(msg *eps.SecurityModeCommand) {
	cmd := m.defaultCommand()
	msg.KSI, msg.SelectedNASSecurityAlgorithms = cmd.ksi, cmd.algorithms
	msg.ReplayedUESecurityCapabilities = m.ueCapability.Value.Security()
	if ms, ok := m.msCapability.Get(); ok {
		msg.ReplayedUESecurityCapabilities.GEA = ms.GEA()
	}
	msg.ReplayedUEAdditionalSecurityCapability = m.additionalCapability
	if m.conn.kind == attaching || m.conn.kind == updating {
		msg.HashMME = m.hash
	}
	if m.wantsCapabilityID() {
		msg.UERadioCapabilityIDRequest = nas.Some(true)
	}
}

// grant points to the elements that ATTACH ACCEPT and TRACKING AREA UPDATE
// ACCEPT share.
type grant struct {
	guti            *nas.Opt[nas.GUTI]
	tais            *nas.TAIList
	lai             *nas.Opt[nas.LAI]
	msIdentity      *nas.Opt[eps.MobileIdentity]
	additional      *nas.Opt[eps.AdditionalUpdateResult]
	equivalentPLMNs *nas.PLMNList
	features        *nas.Opt[eps.NetworkFeatureSupport]
	t3412Extended   *nas.Opt[nas.GPRSTimer3]
	t3324           *nas.Opt[nas.GPRSTimer]
	edrx            *nas.Opt[nas.ExtendedDRX]
	capabilityID    *nas.Opt[nas.RadioCapabilityID]
	deletion        *nas.Opt[bool]
	imsiOffset      *nas.Opt[uint16]
}

func attachGrant(a *eps.AttachAccept) grant {
	return grant{
		&a.GUTI, &a.TAIList, &a.LocationAreaIdentification, &a.MSIdentity, &a.AdditionalUpdateResult, &a.EquivalentPLMNs,
		&a.EPSNetworkFeatureSupport, &a.T3412ExtendedValue, &a.T3324Value, &a.ExtendedDRXParameters,
		&a.UERadioCapabilityID, &a.UERadioCapabilityIDDeletionIndication, &a.NegotiatedIMSIOffset,
	}
}

func updateGrant(u *eps.TAUAccept) grant {
	return grant{
		&u.GUTI, &u.TAIList, &u.LocationAreaIdentification, &u.MSIdentity, &u.AdditionalUpdateResult, &u.EquivalentPLMNs,
		&u.EPSNetworkFeatureSupport, &u.T3412ExtendedValue, &u.T3324Value, &u.ExtendedDRXParameters,
		&u.UERadioCapabilityID, &u.UERadioCapabilityIDDeletionIndication, &u.NegotiatedIMSIOffset,
	}
}

func (m *mme) fillAttachAccept(msg *eps.AttachAccept) (err error) {
	if msg.EPSAttachResult = eps.AttachedEPSOnly; m.request.combined {
		msg.EPSAttachResult = eps.AttachedCombined
	}
	msg.T3412Value = nas.NewGPRSTimer(m.settings().t3412())
	m.fillGrant(attachGrant(msg))

	var carried nas.Message = new(eps.ESMDummyMessage)
	if !m.withoutPDN {
		bearer := new(eps.ActivateDefaultEPSBearerContextRequest)
		m.fillDefaultBearer(bearer)
		carried = bearer
	}
	msg.ESMMessageContainer, err = encode(carried)
	return err
}

func (m *mme) fillTAUAccept(msg *eps.TAUAccept) {
	if m.request.combined {
		msg.EPSUpdateResult = eps.CombinedUpdated
	}
	msg.T3412Value = nas.Some(nas.NewGPRSTimer(m.settings().t3412()))
	if m.request.bearerStatus {
		msg.EPSBearerContextStatus = nas.Some(m.sessions.bearers())
	}
	msg.EPSAdditionalRequestResult = m.restrictionDecision()
	m.fillGrant(updateGrant(msg))
}

func (m *mme) fillGrant(g grant) {
	settings, request, guti := m.settings(), &m.request, m.newGUTI()
	if !request.periodic || radio.NodeOf(guti) != radio.NodeOf(m.guti) {
		*g.guti = nas.Some(guti)
	}
	*g.tais, *g.equivalentPLMNs = nas.TAIList{m.conn.tai}, m.equivalentPLMNs()
	*g.features, *g.capabilityID = nas.Some(m.features()), m.newCapabilityID()
	if request.combined {
		const lac, csTMSI = 1, 1<<30 - 1 // TS 23.003 2.4 leaves the VLR the TMSIs that do not start with 11
		*g.lai = nas.Some(nas.LAI{PLMN: guti.PLMN, LAC: lac})
		*g.msIdentity = nas.Some(eps.MobileIdentity{Type: eps.IdentityTMSI, TMSI: guti.MTMSI & csTMSI})
		if request.smsOnly {
			*g.additional = nas.Some(eps.SMSOnly)
		}
	}
	if period := settings.t3412(); request.longTimers && nas.NewGPRSTimer(period).Duration() != period {
		*g.t3412Extended = nas.Some(nas.NewGPRSTimer3(period))
	}
	if settings.powerSaving() && !m.conn.emergency {
		*g.t3324, *g.edrx = request.t3324, request.edrx
		*g.t3412Extended = cmp.Or(request.t3412, *g.t3412Extended)
	}
	if request.imsiOffset.Present && !request.periodic && settings.musim() {
		*g.imsiOffset = cmp.Or(settings.IMSIOffset, request.imsiOffset) // TS 24.301 5.5.3.2.4
	}
}

// features offers a MUSIM feature only to a UE that has it (TS 24.301 5.5.1.2.4).
func (m *mme) features() eps.NetworkFeatureSupport {
	settings, ue := m.settings(), &m.ueCapability.Value
	musim := settings.musim() && !m.conn.emergency
	return eps.NetworkFeatureSupport{
		ESRPS: true, EPCO: ue.EPCO, ERWithoutPDN: m.withoutPDN,
		EMCBS: settings.emergency(), IMSVoPS: settings.IMSVoice && m.capability.voice.Value,
		CPCIoT: m.controlPlane, S1UData: m.controlPlane && ue.S1UData,
		IWKN26: !settings.n26() && ue.N1Mode,
		NCR:    musim && ue.NCR, PIV: musim && ue.PIV, RPR: musim && ue.RPR, PR: musim && ue.PR, PTCC: musim && ue.PTCC,
	}
}

func (m *mme) seal(msg nas.Message, challenge Challenge) (nas.Message, error) {
	request, ok := msg.(*eps.AuthenticationRequest)
	if !ok {
		return msg, nil
	}
	sealed := *request
	sealed.AUTN = m.home.token(request.RAND, request.AUTN, challenge)
	return &sealed, nil
}

func (m *mme) command(msg nas.Message) (command, bool) {
	if smc, ok := msg.(*eps.SecurityModeCommand); ok {
		return command{ksi: smc.KSI, algorithms: smc.SelectedNASSecurityAlgorithms}, true
	}
	return command{}, false
}

func (m *mme) adopt(msg nas.Message) {
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		m.adoptAttachAccept(msg)
	case *eps.TAUAccept:
		m.adoptTAUAccept(msg)
	case *eps.ServiceAccept:
		if m.conn.kind == serving {
			m.decideRestriction(msg.EPSAdditionalRequestResult)
			m.sessions.keepBearers(msg.EPSBearerContextStatus.Or(everyID))
			m.conn.accepted(false)
		}
	case *eps.DetachAccept:
		m.detachAnswered()
	case *eps.AttachReject:
		m.rejected(attaching, msg.Cause)
	case *eps.TAUReject:
		m.rejected(updating, msg.Cause)
	case *eps.ServiceReject:
		m.rejected(serving, msg.Cause)
	case *eps.NetworkDetachRequest:
		nonEPS := msg.DetachType == eps.NetworkIMSIDetach || msg.DetachType == eps.ReattachNotRequired && msg.Cause.Value == nas.IMSIUnknownInHSS
		m.conn.detaches = !nonEPS
	case *eps.AuthenticationRequest:
		m.challenged(msg.KSI, msg.RAND, msg.AUTN)
	case *eps.AuthenticationReject:
		m.authenticationRejected()
	case *eps.SecurityModeCommand:
		m.hashWasRight = msg.HashMME == m.hash || !msg.HashMME.Present
	case *eps.GUTIReallocationCommand:
		m.assign(msg.GUTI)
		m.assignArea(msg.TAIList)
		m.assignCapabilityID(msg.UERadioCapabilityID, msg.UERadioCapabilityIDDeletionIndication)
	default:
		m.adoptESM(msg)
	}
}

func (m *mme) adoptAttachAccept(msg *eps.AttachAccept) {
	if m.conn.kind != attaching {
		return
	}
	m.adoptGrant(attachGrant(msg))
	if carried, err := eps.Decode(nas.Downlink, msg.ESMMessageContainer); err == nil {
		m.adoptESM(carried)
	}
	if !m.controlPlane {
		m.conn.due |= stepSetUpBearers
	}
	m.conn.accepted(true)
}

func (m *mme) adoptTAUAccept(msg *eps.TAUAccept) {
	if m.conn.kind != updating {
		return
	}
	m.adoptGrant(updateGrant(msg))
	m.decideRestriction(msg.EPSAdditionalRequestResult)
	m.sessions.keepBearers(msg.EPSBearerContextStatus.Or(everyID))
	m.conn.accepted(msg.GUTI.Present)
}

func (m *mme) adoptGrant(g grant) {
	m.register()
	if g.guti.Present {
		m.assign(g.guti.Value)
	}
	m.assignArea(*g.tais)
	m.assignCapabilityID(*g.capabilityID, *g.deletion)
	m.assignEDRX(*g.edrx)
	if features, ok := g.features.Get(); !ok || !features.CPCIoT {
		m.controlPlane = false
	}
	// Only a periodic update leaves the offset alone (TS 23.401 4.3.33.5).
	if !m.request.periodic || g.imsiOffset.Present {
		m.imsiOffset = *g.imsiOffset
	}
}
