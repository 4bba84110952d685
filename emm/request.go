package emm

import (
	"math/bits"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
)

// declaration holds the elements that an attach and an update both have.
type declaration struct {
	capability  nas.UENetworkCapability
	ms          nas.Opt[eps.MSNetworkCapability]
	additional  nas.Opt[eps.AdditionalSecurityCapability]
	lastTAI     nas.Opt[nas.TAI]
	drx         nas.Opt[eps.DRXParameter]
	updateType  nas.Opt[eps.AdditionalUpdateType]
	priority    nas.Opt[bool]
	t3324       nas.Opt[nas.GPRSTimer]
	t3412       nas.Opt[nas.GPRSTimer3]
	edrx        nas.Opt[nas.ExtendedDRX]
	idAvailable nas.Opt[bool]
	imsiOffset  nas.Opt[uint16]
}

// declaration follows TS 24.301 5.5.1.2.2 and 5.5.3.2.2. A periodic update leaves
// out what tells of capabilities.
func (m *machine) declaration(a mm.Attempt) declaration {
	settings, lastTAI := &m.Settings.EPS, m.Stored().LastTAI
	d := declaration{
		lastTAI:  nas.Opt[nas.TAI]{Value: lastTAI, Present: !lastTAI.IsZero()},
		priority: m.deviceProperties(a.Access), edrx: m.RequestedEDRX(settings.EDRX),
	}
	if settings.T3324.Present && !m.InEmergency() {
		d.t3324 = nas.Some(nas.NewGPRSTimer(settings.T3324.Value))
		d.t3412 = nas.Opt[nas.GPRSTimer3]{Value: nas.NewGPRSTimer3(settings.T3412.Value), Present: settings.T3412.Present}
	}
	if a.Periodic {
		return d
	}
	d.capability, d.ms, d.additional = m.S1Capability(), m.msCapability(), m.additionalCapability()
	m.sent = securityCapabilities{d.capability.Security(), d.additional}
	m.sent.s1.GEA = d.ms.Value.GEA()
	if settings.PagingCycle != 0 || m.Paging.Cycle != 0 {
		d.drx = nas.Some(eps.DRXParameter{Value: drxValue(settings.PagingCycle)})
	}
	if smsOnly := settings.Attach == device.AttachSMSOnly && m.combined() && !a.EmergencyOnly; smsOnly || settings.ControlPlaneCIoT {
		d.updateType = nas.Some(eps.AdditionalUpdateType{SMSOnly: smsOnly})
		if settings.ControlPlaneCIoT {
			d.updateType.Value.PNBCIoT = nas.ControlPlaneCIoT
		}
	}
	if m.RadioCapabilityID() != "" {
		d.idAvailable = nas.Some(true)
	}
	if m.IsMUSIM() && m.Wishes.IMSIOffset != 0 && !m.InEmergency() && (m.MUSIM.CollisionControl || !m.Registered || !m.Updated()) {
		d.imsiOffset = nas.Some(m.Wishes.IMSIOffset)
	}
	return d
}

func drxValue(cycle int) eps.DRXValue {
	if cycle == 0 {
		return eps.DRXNotSpecified
	}
	return eps.DRX32 + eps.DRXValue(bits.TrailingZeros(uint(cycle/32)))
}

// deviceProperties is present in a UE that is configured for low priority (TS 24.301 4.2A).
func (m *machine) deviceProperties(a mm.Access) nas.Opt[bool] {
	return nas.Opt[bool]{Value: a.LowPriority, Present: m.Settings.LowPriority}
}

// blankUpdate carries a capability that the settings give as octets.
func blankUpdate() *eps.TAURequest {
	return &eps.TAURequest{OldGUTI: nas.GUTI{PLMN: nas.MustPLMN("001-01")}}
}

// msCapability is absent by default, since the UE has no GPRS.
func (m *machine) msCapability() (none nas.Opt[eps.MSNetworkCapability]) {
	const iei = 0x31
	if octets := m.Settings.EPS.MSNetworkCapability; len(octets) > 0 {
		return mm.Posed(m.Context, eps.Decode, blankUpdate(), iei, octets).MSNetworkCapability
	}
	return none
}

func (m *machine) additionalCapability() nas.Opt[eps.AdditionalSecurityCapability] {
	const iei = 0x6f
	if octets := m.Settings.EPS.AdditionalSecurityCapability; len(octets) > 0 {
		return mm.Posed(m.Context, eps.Decode, blankUpdate(), iei, octets).UEAdditionalSecurityCapability
	}
	if !m.Peer().Enabled() {
		return nas.Opt[eps.AdditionalSecurityCapability]{}
	}
	return nas.Some(eps.AdditionalSecurityCapability{EA: nas.StandardAlgorithms, IA: nas.StandardAlgorithms})
}

// beginRequest begins an attach or update. One with a GUTI from N1 mode maps new
// keys, which cannot replace the native ones of a secure connection unannounced.
func (m *machine) beginRequest(procedure mm.State, a mm.Attempt, fromN1 bool) {
	if fromN1 && m.Link.Secure && !m.Keys.KSI().Mapped() {
		m.ReleaseLocally("TS 24.301 4.4.2.3", "the request has other keys than the connection")
	}
	m.Begin(procedure, a)
}

// sendRequest sends an attach or update request, which is never ciphered
// (TS 24.301 4.4.5). With a GUTI from N1 mode the 5G context protects it, and
// yields the mapped EPS context (TS 33.501 8.5.2).
func (m *machine) sendRequest(msg nas.Message, ksi *nas.KSI, fromN1 bool) {
	m.request = msg
	keys := &m.Keys.Current
	if fromN1 {
		keys = &m.Peer().Keys.Current
	}
	if keys.IsZero() {
		m.Link.Secure = false
		m.SendAs(msg, security.Plain, keys)
		return
	}
	if *ksi = keys.KSI; fromN1 {
		*ksi = nas.MappedKSI(keys.KSI.Value())
	}
	m.SendAs(msg, security.Integrity, keys)
	if !fromN1 {
		return
	}
	// A link that is secure already stays so, with the new context (TS 24.301 4.4.4.2).
	if mapped := keys.MapToEPS(keys.Last(nas.Uplink)); mapped.Algorithms.Integrity == security.Null && keys.Algorithms.Integrity != security.Null {
		m.Keys.Authenticated(mapped) // the AMF named no EPS algorithms, so a command has to
		m.Link.Secure = false
	} else {
		m.Keys.Replace(security.Context{State: mapped})
	}
}
