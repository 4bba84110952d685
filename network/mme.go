package network

import (
	"bytes"
	"cmp"

	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// mme is a UE's context in the MME, and the EMM procedures on it (TS 24.301 5).
type mme struct {
	*Subscriber
	node
	// serving is the MME that holds the context.
	serving radio.Node

	// The core network capability, as the UE last sent it (TS 23.401 5.11.3).
	ueCapability         nas.Opt[nas.UENetworkCapability]
	msCapability         nas.Opt[eps.MSNetworkCapability]
	additionalCapability nas.Opt[eps.AdditionalSecurityCapability]

	imsiOffset nas.Opt[uint16]
	// controlPlane says that the UE is served without a user plane, and withoutPDN
	// that it attached with no PDN connection.
	controlPlane, withoutPDN bool

	request   epsRequest
	attachPDN transaction
	// hash is HASH_MME of a request that could not be verified.
	hash nas.Opt[[8]byte]
	// hashWasRight says that the last command had that hash, or none.
	hashWasRight bool
}

// epsRequest is what an attach or an update asks for, and its accept answers.
type epsRequest struct {
	combined, smsOnly, periodic bool
	// idAvailable says that the UE has a radio capability ID.
	idAvailable  bool
	bearerStatus bool
	// longTimers is support for the T3412 extended value.
	longTimers bool
	t3324      nas.Opt[nas.GPRSTimer]
	t3412      nas.Opt[nas.GPRSTimer3]
	edrx       nas.Opt[nas.ExtendedDRX]
	imsiOffset nas.Opt[uint16]
}

// mmeGroup has its top bit set, which tells a GUTI from a mapped P-TMSI.
const mmeGroup = 0x8001

func (m *mme) decode(dir nas.Direction, plain []byte) (nas.Message, error) {
	return eps.Decode(dir, plain)
}

func (m *mme) claim(msg nas.Message) (claim, bool) {
	switch msg := msg.(type) {
	case *eps.AttachRequest:
		return claim{ksi: msg.KSI, unciphered: true, restarts: true, guti: msg.EPSMobileIdentity.GUTI}, true
	case *eps.TAURequest:
		return claim{ksi: msg.KSI, unciphered: true, restarts: true, guti: msg.OldGUTI}, true
	case *eps.DetachRequest:
		return claim{ksi: msg.KSI, guti: msg.EPSMobileIdentity.GUTI}, true
	case *eps.ExtendedServiceRequest:
		return claim{ksi: msg.KSI}, true
	case *eps.ControlPlaneServiceRequest:
		return claim{ksi: msg.KSI}, true
	case *eps.ServiceRequest:
		// It has no room for the type of context.
		ksi := nas.NativeKSI(msg.KSIAndSequenceNumber.KSI)
		if m.keys.current.KSI.Value() == ksi.Value() {
			ksi = m.keys.current.KSI
		}
		return claim{ksi: ksi, unciphered: true}, true
	}
	return claim{}, false
}

func (m *mme) mayBePlain(msg nas.Message) bool {
	switch msg := msg.(type) {
	case *eps.IdentityRequest:
		return msg.IdentityType == eps.IdentityIMSI
	case *eps.IdentityResponse:
		return msg.MobileIdentity.IMEI.IsZero() && msg.MobileIdentity.IMEISV.IsZero()
	case *eps.AuthenticationRequest, *eps.AuthenticationResponse, *eps.AuthenticationFailure, *eps.AuthenticationReject,
		*eps.SecurityModeReject, *eps.AttachReject, *eps.TAUReject, *eps.ServiceReject, *eps.DetachAccept, *eps.EMMStatus:
		return true
	}
	return false
}

func (m *mme) receive(up *Uplink) error {
	switch msg := up.Message.(type) {
	case *eps.AttachRequest:
		m.rememberHash(up.Plain)
		return m.onAttachRequest(msg)
	case *eps.TAURequest:
		m.rememberHash(up.Plain)
		m.onTAURequest(msg)
	case *eps.AttachComplete:
		m.completed()
		return m.receiveCarried(msg.ESMMessageContainer)
	case *eps.TAUComplete:
		m.completed()
	case *eps.GUTIReallocationComplete:
		m.acknowledged()
	case *eps.DetachRequest:
		m.recognise(msg.EPSMobileIdentity.GUTI)
		m.beginDetach(msg.DetachType.SwitchOff, msg.DetachType.Value != eps.IMSIDetach)
	case *eps.DetachAccept:
		m.detachAccepted()
	case *eps.ServiceRequest:
		m.beginService(m.recogniseSTMSI(), stepSetUpBearers)
		m.takeMUSIMRequest(nas.Opt[nas.UERequestType]{}, nas.Opt[nas.PagingRestriction]{})
	case *eps.ExtendedServiceRequest:
		m.onExtendedServiceRequest(msg)
	case *eps.ControlPlaneServiceRequest:
		return m.onControlPlaneServiceRequest(up, msg)
	case *eps.IdentityResponse:
		return m.onIdentityResponse(msg)
	case *eps.AuthenticationResponse:
		return m.onAuthenticationResponse(msg)
	case *eps.AuthenticationFailure:
		return m.challengeRefused(msg.Cause, msg.AUTS.Value[:])
	case *eps.SecurityModeComplete:
		return m.onSecurityModeComplete(msg)
	case *eps.SecurityModeReject:
		m.securityModeRejected()
	default:
		m.receiveESM(msg)
	}
	return nil
}

func (m *mme) receiveCarried(container []byte) error {
	msg, err := eps.Decode(nas.Uplink, container)
	if err != nil {
		return m.malformed(err)
	}
	m.receiveESM(msg)
	return nil
}

func (m *mme) rememberHash(plain []byte) {
	if m.hash = (nas.Opt[[8]byte]{}); !m.conn.verified {
		m.hash = nas.Some(security.HashMME(plain))
	}
}

// onAttachRequest starts an attach (TS 24.301 5.5.1.2.3). What is left of an
// earlier one is deleted (5.5.1.2.7 f), and so is the radio capability.
func (m *mme) onAttachRequest(msg *eps.AttachRequest) error {
	m.deregister()
	m.capability.delete()
	m.serving, m.pagingCycle, m.conn.musim = m.localMME(), 0, musimRequest{}
	m.restriction = nas.Opt[nas.PagingRestriction]{}
	m.storeCapability(nas.Some(msg.UENetworkCapability), msg.MSNetworkCapability, msg.UEAdditionalSecurityCapability)
	m.storeDRX(msg.DRXParameter)
	m.request = epsRequest{
		combined: msg.EPSAttachType == eps.CombinedAttach, smsOnly: msg.AdditionalUpdateType.Value.SMSOnly,
		idAvailable: msg.UERadioCapabilityIDAvailability.Value, longTimers: msg.MSNetworkFeatureSupport.Value,
		t3324: msg.T3324Value, t3412: msg.T3412ExtendedValue, edrx: msg.ExtendedDRXParameters, imsiOffset: msg.RequestedIMSIOffset,
	}

	id, emergency := &msg.EPSMobileIdentity, msg.EPSAttachType == eps.EmergencyAttach
	switch {
	case !id.IMEI.IsZero():
		m.beginUnsubscribed(emergency)
	case !id.IMSI.IsZero():
		if err := m.checkIMSI(id.IMSI); err != nil {
			return err
		}
		m.beginRegistration(attaching, true, emergency)
	default:
		m.beginRegistration(attaching, m.recogniseEither(id.GUTI), emergency)
	}
	m.checkSecurityMode()
	return m.takeAttachPDN(msg.ESMMessageContainer)
}

func (m *mme) takeAttachPDN(container []byte) error {
	msg, err := eps.Decode(nas.Uplink, container)
	if err != nil {
		return m.malformed(err)
	}
	request, withPDN := msg.(*eps.PDNConnectivityRequest)
	if m.attachPDN, m.withoutPDN = (transaction{}), !withPDN; !withPDN {
		return nil
	}
	m.attachPDN = m.connectivity(request)
	if request.ESMInformationTransferFlag.Value {
		m.conn.due |= stepAskESMInformation
	}
	return nil
}

// onTAURequest starts a tracking area update (TS 24.301 5.5.3.2.3).
func (m *mme) onTAURequest(msg *eps.TAURequest) {
	kind := msg.EPSUpdateType.Value
	m.request = epsRequest{
		periodic: kind == eps.PeriodicUpdating, combined: kind == eps.CombinedUpdating || kind == eps.CombinedUpdatingWithIMSIAttach,
		smsOnly: msg.AdditionalUpdateType.Value.SMSOnly, bearerStatus: msg.EPSBearerContextStatus.Present,
		idAvailable: msg.UERadioCapabilityIDAvailability.Value, longTimers: msg.MSNetworkFeatureSupport.Value,
		t3324: msg.T3324Value, t3412: msg.T3412ExtendedValue, edrx: msg.ExtendedDRXParameters, imsiOffset: msg.RequestedIMSIOffset,
	}
	known := m.recogniseEither(msg.OldGUTI)
	m.relocate()
	if msg.UERadioCapabilityInformationUpdateNeeded.Value {
		m.capability.delete()
	}
	if !m.request.periodic {
		m.storeCapability(msg.UENetworkCapability, msg.MSNetworkCapability, msg.UEAdditionalSecurityCapability)
	}
	m.storeDRX(msg.DRXParameter)
	m.takeMUSIMRequest(msg.UERequestType, msg.PagingRestriction)
	if known {
		m.sessions.keepBearers(msg.EPSBearerContextStatus.Or(everyID))
	}

	m.beginUpdate(known)
	m.checkSecurityMode()
	if m.conn.due != stepReject && len(m.sessions) == 0 && !m.withoutPDN {
		m.conn.refuse(nas.NoEPSBearerContextActivated)
	}
	if msg.EPSUpdateType.Active && !m.conn.musim.leaving {
		m.conn.due |= stepSetUpBearers
	}
}

// localMME returns the MME that the cell leads to.
func (m *mme) localMME() radio.Node {
	return radio.Node{PLMN: m.conn.tai.PLMN, GroupID: mmeGroup, Code: cmp.Or(m.settings().MMECode, 1)}
}

// relocate hands the context to the local MME, if another node has it.
func (m *mme) relocate() {
	if local := m.localMME(); local != m.serving || m.amf.registered {
		m.capability.relocate(local.PLMN == m.serving.PLMN && !m.amf.registered)
		m.serving = local
	}
}

// storeCapability keeps the latest core network capability. An MS network
// capability that is not sent again is removed (TS 23.401 5.11.3).
func (m *mme) storeCapability(ue nas.Opt[nas.UENetworkCapability], ms nas.Opt[eps.MSNetworkCapability], additional nas.Opt[eps.AdditionalSecurityCapability]) {
	if ue.Present {
		m.ueCapability = ue
	}
	m.msCapability, m.additionalCapability = ms, additional
	m.capability.racs = m.ueCapability.Value.RACS
	m.controlPlane = m.settings().ControlPlaneCIoT && m.ueCapability.Value.CPCIoT
}

// coreCapability returns the value octets of the UE and the MS network capability.
func (m *mme) coreCapability() (ue, ms []byte) {
	if !m.ueCapability.Present {
		return nil, nil
	}
	ue, _ = ie.AppendUENetworkCapability(nil, m.ueCapability.Value) // it was decoded from these
	blank := eps.TAURequest{OldGUTI: nas.GUTI{PLMN: m.serving.PLMN}}
	without, _ := blank.Append(nil)
	blank.MSNetworkCapability = m.msCapability
	if with, err := blank.Append(nil); err == nil && m.msCapability.Present {
		ms = with[len(without)+2:] // after its identifier and length
	}
	return ue, ms
}

func (m *mme) storeDRX(drx nas.Opt[eps.DRXParameter]) {
	if !drx.Present {
		return
	}
	if m.pagingCycle = 0; drx.Value.Value >= eps.DRX32 && drx.Value.Value <= eps.DRX256 {
		m.pagingCycle = 32 << (drx.Value.Value - eps.DRX32)
	}
}

// checkSecurityMode adds a security mode command that no authentication calls
// for: to learn the radio capability ID (TS 24.301 5.4.3.2), or to change the
// algorithms of a mapped context (TS 33.501 8.5.2).
func (m *mme) checkSecurityMode() {
	current := &m.keys.current
	if m.wantsCapabilityID() || m.conn.authenticated && !m.conn.verified || current.KSI.Mapped() && current.Algorithms != m.algorithmsFor(current) {
		m.conn.due |= stepSecure
	}
}

func (m *mme) wantsCapabilityID() bool {
	registering := m.conn.kind == attaching || m.conn.kind == updating
	return registering && m.settings().RACS && m.request.idAvailable && m.capability.id == ""
}

// recogniseSTMSI goes by the connection set-up, as a SERVICE REQUEST has no identity.
func (m *mme) recogniseSTMSI() bool {
	stmsi, sent := m.conn.stmsi.Get()
	return !sent || m.recogniseTMSI(nas.TMSI(stmsi))
}

func (m *mme) onExtendedServiceRequest(msg *eps.ExtendedServiceRequest) {
	m.takeMUSIMRequest(msg.UERequestType, msg.PagingRestriction)
	m.sessions.keepBearers(msg.EPSBearerContextStatus.Or(everyID))
	answer := stepSetUpBearers
	if m.conn.musim.leaving {
		answer = stepAccept // TS 24.301 5.6.1.4.1
	}
	m.beginService(m.recogniseTMSI(msg.MTMSI), answer)
}

// onControlPlaneServiceRequest serves a UE with no user plane, unless it asks
// for one (TS 24.301 5.6.1.4.2).
func (m *mme) onControlPlaneServiceRequest(up *Uplink, msg *eps.ControlPlaneServiceRequest) error {
	m.takeMUSIMRequest(msg.UERequestType, msg.PagingRestriction)
	m.sessions.keepBearers(msg.EPSBearerContextStatus.Or(everyID))
	answer := stepLearnCapability | stepAccept
	if msg.ControlPlaneServiceType.Active && !m.conn.musim.leaving {
		answer = stepSetUpBearers
	}
	m.beginService(m.recogniseSTMSI(), answer)
	if len(msg.ESMMessageContainer) == 0 || !m.conn.verified {
		return nil
	}
	if up.Protection != Ciphered {
		m.decipher(&msg.ESMMessageContainer)
	}
	return m.receiveCarried(msg.ESMMessageContainer)
}

func (m *mme) onIdentityResponse(msg *eps.IdentityResponse) error {
	if imsi := msg.MobileIdentity.IMSI; !imsi.IsZero() {
		m.conn.done(stepIdentify)
		return m.checkIMSI(imsi)
	}
	return nil
}

func (m *mme) onAuthenticationResponse(msg *eps.AuthenticationResponse) error {
	vector := &m.home.sent
	if m.home.challenges == 0 || !bytes.Equal(msg.RES, vector.RES[:]) {
		return m.wrongResponse("RES is not the expected one")
	}
	m.authenticated(vector.KASME(m.keys.challengedIn))
	return nil
}

// onSecurityModeComplete takes the radio capability ID. A request that comes
// again with it means that the hashes differed, which on this bench, where
// nobody tampers with messages, only a test's own hash can cause.
func (m *mme) onSecurityModeComplete(msg *eps.SecurityModeComplete) error {
	m.securityModeCompleted()
	m.capability.id = msg.UERadioCapabilityID.Or(m.capability.id)
	m.hash = nas.Opt[[8]byte]{}
	if len(msg.ReplayedNASMessageContainer) > 0 && m.hashWasRight {
		return m.fault("the request is replayed, though HASH_MME was right", "5.4.3.3", "")
	}
	return nil
}
