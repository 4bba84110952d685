package fivegmm

import (
	"math/bits"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// register starts a registration of any type (TS 24.501 5.5.1.2.2, 5.5.1.3.2).
func (m *machine) register(a mm.Attempt) {
	m.distrustNullCiphering()
	departure := m.TakeDeparture()
	a.Leave = departure.Type.Present
	restricted := m.Registered && m.restricted()
	m.emergencyUnfinished = a.EmergencyOnly
	a.Stay = !a.Leave && (m.Wishes.Emergency || !restricted && (m.SignallingDue() || len(m.Wishes.Sessions) > 0))

	cleartext := &fivegs.RegistrationRequest{
		RegistrationType: fivegs.RegistrationType{FollowOn: a.Stay, Value: m.registrationType(a)},
	}
	if m.comesFromS1() {
		m.leaveS1(cleartext)
		a.Stay = cleartext.RegistrationType.FollowOn
	} else {
		cleartext.MobileIdentity = m.identity()
	}
	cleartext.KSI = m.Keys.KSI()
	if !a.Periodic {
		m.sent = m.securityCapability()
		cleartext.UESecurityCapability = nas.Some(m.sent)
	}

	whole := new(fivegs.RegistrationRequest)
	*whole = *cleartext
	m.declare(whole, a)
	whole.UERequestType, whole.PagingRestriction = departure.Type, departure.Restriction
	if m.Registered {
		whole.PDUSessionStatus = nas.Some(m.sm().Status(false))
		if waiting := m.uplinkData(m.Wishes.Data, !a.Periodic); !a.Leave && waiting != 0 {
			whole.UplinkDataStatus, a.Stay = nas.Some(waiting), true
		}
		if m.InterSystem() && m.Peer().Pending&mm.SessionsReleased != 0 && !m.Equipment.EPS.WithoutN26 {
			whole.EPSBearerContextStatus = nas.Some(m.sm().Bearers())
		}
	}
	// New slices may need another AMF (TS 24.501 5.3.1.1 a).
	a.Anonymous = cleartext.MobileIdentity.Type != fivegs.IdentityGUTI || m.Pending&reconfigured != 0
	m.Begin(mm.RegisteredInitiated, a)
	m.sendInitial(whole, cleartext, &cleartext.NASMessageContainer)
}

func (m *machine) registrationType(a mm.Attempt) fivegs.RegistrationTypeValue {
	switch {
	case a.EmergencyOnly:
		return fivegs.EmergencyRegistration
	case !m.Registered:
		return fivegs.InitialRegistration
	case a.Periodic:
		return fivegs.PeriodicRegistration
	}
	return fivegs.MobilityRegistration
}

// declare adds the elements that are not cleartext. A periodic registration
// leaves out what tells of capabilities and slices.
func (m *machine) declare(msg *fivegs.RegistrationRequest, a mm.Attempt) {
	settings, lastTAI := &m.Settings.FiveGS, m.Stored().LastTAI
	msg.LastVisitedRegisteredTAI = nas.Opt[nas.TAI]{Value: lastTAI, Present: !lastTAI.IsZero()}
	msg.RequestedExtendedDRXParameters = m.RequestedEDRX(settings.EDRX)
	if settings.MICO && !m.InEmergency() {
		msg.MICOIndication.Present = true
		msg.T3324Value = nas.Opt[nas.GPRSTimer3]{Value: nas.NewGPRSTimer3(settings.ActiveTime.Value), Present: settings.ActiveTime.Present}
	}
	if a.Periodic {
		return
	}
	msg.MMCapability = nas.Some(m.capability())
	if m.Peer().Enabled() {
		msg.S1UENetworkCapability = nas.Some(m.S1Capability())
	}
	if settings.PagingCycle != 0 {
		msg.RequestedDRXParameters = nas.Some(fivegs.DRX32 + fivegs.DRXValue(bits.TrailingZeros(uint(settings.PagingCycle/32))))
	}
	if !a.EmergencyOnly {
		msg.RequestedMappedNSSAI = m.mappedSlicesInUse()
		var fromDefault bool
		if msg.RequestedNSSAI, fromDefault = m.requestedNSSAI(); fromDefault {
			msg.NetworkSlicingIndication = nas.Some(fivegs.NetworkSlicingIndication{DCNI: true})
		}
	}
	if m.Registered && m.Pending&mm.RadioCapabilityChanged != 0 {
		msg.UpdateType = nas.Some(fivegs.UpdateType{NGRANRCU: true})
	}
	const changed = mm.RadioCapabilityChanged | mm.RadioCapabilityIDChanged
	if id := m.RadioCapabilityID(); id != "" && (!m.Registered || !m.Updated() || m.Pending&changed != 0) {
		msg.UERadioCapabilityID = nas.Some(id)
	}
}

// blankRequest carries a capability that the settings give as octets.
func blankRequest() *fivegs.RegistrationRequest {
	return &fivegs.RegistrationRequest{MobileIdentity: fivegs.MobileIdentity{Type: fivegs.IdentitySTMSI}}
}

func (m *machine) capability() fivegs.MMCapability {
	const iei = 0x10
	if octets := m.Settings.FiveGS.Capability; len(octets) > 0 {
		return mm.Posed(m.Context, fivegs.Decode, blankRequest(), iei, octets).MMCapability.Value
	}
	s1, musim := m.Peer().Enabled(), m.IsMUSIM()
	return fivegs.MMCapability{
		S1Mode: s1, HOAttach: s1, RACS: m.Settings.RACS, CAG: m.Settings.Selection.CAG, ERNSSAI: true,
		NCR: musim, PIV: musim, RPR: musim, PR: musim,
	}
}

func (m *machine) securityCapability() fivegs.SecurityCapability {
	const iei = 0x2e
	if octets := m.Settings.FiveGS.SecurityCapability; len(octets) > 0 {
		return mm.Posed(m.Context, fivegs.Decode, blankRequest(), iei, octets).UESecurityCapability.Value
	}
	c := fivegs.SecurityCapability{EA: nas.StandardAlgorithms, IA: nas.StandardAlgorithms}
	if m.Peer().Enabled() {
		c.EEA, c.EIA = nas.StandardAlgorithms, nas.StandardAlgorithms
	}
	return c
}

// onRegistrationReject is TS 24.501 5.5.1.2.5, 5.5.1.2.6 and 5.5.1.3.5.
func (m *machine) onRegistrationReject(msg *fivegs.RegistrationReject, protected bool) bool {
	if m.State() != mm.RegisteredInitiated {
		return false
	}
	m.forgetSUCI()
	m.ForgetChallenge()
	if protected && msg.T3502Value.Present {
		m.setT3502(msg.T3502Value)
	}
	if msg.Cause == nas.IMEINotAccepted && m.Attempt.EmergencyOnly {
		m.Reject("TS 24.501 5.5.1.2.6", msg.Cause, mm.Outcome{State: mm.DeregisteredNoIdentity}, protected)
		return true
	}
	column := initialReject
	if m.Registered {
		column = updateReject
	}
	rejected := rejectedIn(msg.RejectedNSSAI, msg.ExtendedRejectedNSSAI)
	r := rejection{msg.Cause, msg.T3346Value, cagList(msg.CAGInformationList, msg.ExtendedCAGInformationList), rejected, protected}
	if !m.act(column, r) {
		m.RejectedAbnormally(msg.Cause)
	}
	if !m.Registered && msg.Cause != nas.NoNetworkSlicesAvailable {
		m.forgetRejected(anySlice) // TS 24.501 4.6.2.2
	}
	return true
}
