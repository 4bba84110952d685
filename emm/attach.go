package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// attach starts an attach (TS 24.301 5.5.1.2.2, 5.5.1.3.2).
func (m *machine) attach(a mm.Attempt) {
	m.Decide("TS 24.301 5.5.1.2.2", "attach: the UE is deregistered, and the cell can serve it")
	m.reattach = false
	d := m.declaration(a)
	msg := &eps.AttachRequest{
		EPSAttachType: eps.EPSAttach, EPSMobileIdentity: m.attachIdentity(a), UENetworkCapability: d.capability,
		LastVisitedRegisteredTAI: d.lastTAI, DRXParameter: d.drx, MSNetworkCapability: d.ms, DeviceProperties: d.priority,
		MSNetworkFeatureSupport: nas.Some(true), T3324Value: d.t3324, T3412ExtendedValue: d.t3412, ExtendedDRXParameters: d.edrx,
		UEAdditionalSecurityCapability: d.additional, UERadioCapabilityIDAvailability: d.idAvailable,
		RequestedIMSIOffset: d.imsiOffset, AdditionalUpdateType: d.updateType,
	}
	switch {
	case a.EmergencyOnly:
		msg.EPSAttachType = eps.EmergencyAttach
	case m.combined():
		msg.EPSAttachType = eps.CombinedAttach
		msg.OldLocationAreaIdentification, msg.TMSIStatus, msg.TMSIBasedNRIContainer = m.nonEPSIdentity()
	}
	named := msg.EPSMobileIdentity.Type == eps.IdentityGUTI
	if named {
		msg.OldGUTIType = nas.Some(eps.NativeGUTI)
	}
	if _, known := m.Peer().STMSI(); named && m.RegisteredIn == nas.FiveGS && (known || m.Equipment.EPS.WithoutN26) {
		msg.UEStatus = nas.Some(nas.UEStatus{})
	}
	if m.Keys.KSI().Mapped() && !named {
		m.KeepNativeKeys() // an earlier attempt made it, and no MME can find it by this identity
	}
	a.Anonymous = !named
	fromN1 := named && m.UsesMappedGUTI()
	m.beginRequest(mm.RegisteredInitiated, a, fromN1)
	msg.ESMMessageContainer = m.esm().AttachRequest(a.EmergencyOnly)
	m.sendRequest(msg, &msg.KSI, fromN1)
}

// attachesWithIMSI applies the setting "AttachWithIMSI".
func (m *machine) attachesWithIMSI() bool {
	return m.Settings.EPS.AttachWithIMSI && !m.Equivalent(m.PLMN(), m.Files.RPLMN)
}

func (m *machine) attachIdentity(a mm.Attempt) eps.MobileIdentity {
	switch {
	case a.EmergencyOnly && !m.USIMValid():
		return eps.MobileIdentity{Type: eps.IdentityIMEI, IMEI: m.IMEISV().IMEI()}
	case m.attachesWithIMSI():
		return eps.MobileIdentity{Type: eps.IdentityIMSI, IMSI: m.Card.IMSI}
	}
	return m.identity()
}

// identity returns the GUTI, else the IMSI, else the IMEI.
func (m *machine) identity() eps.MobileIdentity {
	switch {
	case m.UsesMappedGUTI():
		return eps.MobileIdentity{Type: eps.IdentityGUTI, GUTI: m.Files.FiveGS.GUTI.ToEPS()}
	case !m.Files.EPS.GUTI.IsZero():
		return eps.MobileIdentity{Type: eps.IdentityGUTI, GUTI: m.Files.EPS.GUTI}
	case m.USIMValid():
		return eps.MobileIdentity{Type: eps.IdentityIMSI, IMSI: m.Card.IMSI}
	}
	return eps.MobileIdentity{Type: eps.IdentityIMEI, IMEI: m.IMEISV().IMEI()}
}

// onAttachAccept completes an attach (TS 24.301 5.5.1.2.4, 5.5.1.3.4).
func (m *machine) onAttachAccept(msg *eps.AttachAccept) {
	if m.State() != mm.RegisteredInitiated {
		m.repeatComplete("TS 24.301 5.5.1.2.7")
		return
	}
	m.Decide("TS 24.301 5.5.1.2.4", "the attach is accepted")
	answer, failures := m.answerBearer(msg.ESMMessageContainer), m.Attempts
	m.adopt(grant{
		msg.GUTI, msg.TAIList, msg.EquivalentPLMNs, nas.Some(msg.T3412Value), msg.T3412ExtendedValue, msg.T3402Value, msg.T3324Value,
		msg.ExtendedDRXParameters, msg.EPSNetworkFeatureSupport, msg.NegotiatedIMSIOffset,
		msg.UERadioCapabilityID, msg.UERadioCapabilityIDDeletionIndication,
	})
	if _, accepted := answer.(*eps.ActivateDefaultEPSBearerContextAccept); !accepted {
		m.Decide("TS 24.301 5.5.1.2.6", "the default bearer has failed: detach")
		m.detach(m.wholeDetach())
		m.Attempts = failures // or the UE would try again every ten seconds for ever
		m.CountFailure(&m.Attempts, "TS 24.301 5.5.1.2.6")
		return
	}
	if request, _ := m.request.(*eps.AttachRequest); request.EPSAttachType == eps.CombinedAttach {
		m.adoptNonEPS(msg.EPSAttachResult == eps.AttachedCombined, msg.LocationAreaIdentification, msg.MSIdentity, msg.Cause, 0)
	}
	m.request = nil
	m.complete(answer)
}

func (m *machine) answerBearer(container []byte) nas.Message {
	carried, err := eps.Decode(nas.Downlink, container)
	if _, isBearer := carried.(*eps.ActivateDefaultEPSBearerContextRequest); err != nil || !isBearer {
		return nil
	}
	answer, _ := m.esm().Answer(carried)
	return answer
}

func (m *machine) complete(answer nas.Message) {
	m.Send(&eps.AttachComplete{ESMMessageContainer: append([]byte(nil), m.Encode(answer)...)})
}

// onAttachReject is TS 24.301 5.5.1.2.5, 5.5.1.2.5A and 5.5.1.3.5.
func (m *machine) onAttachReject(msg *eps.AttachReject, protected bool) {
	if protected {
		m.setT3402(msg.T3402Value)
	}
	carried, _ := eps.Decode(nas.Downlink, msg.ESMMessageContainer)
	if reject, ok := carried.(*eps.PDNConnectivityReject); ok {
		m.esm().ConnectivityRejected(reject, protected)
	}
	if msg.Cause == nas.IMEINotAccepted && m.Attempt.EmergencyOnly {
		m.Reject("TS 24.301 5.5.1.2.5A", msg.Cause, mm.Outcome{State: mm.DeregisteredNoIdentity}, protected)
		return
	}
	m.rejected(attachReject, rejection{msg.Cause, msg.T3346Value, msg.ExtendedEMMCause, protected})
}
