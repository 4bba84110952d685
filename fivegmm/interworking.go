package fivegmm

import (
	"bytes"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// comesFromS1 reports whether the UE names itself by its 4G-GUTI. An initial
// registration does so only with an EPS security context (TS 24.501 5.5.1.2.2).
func (m *machine) comesFromS1() bool {
	return m.UsesMappedGUTI() && (m.Registered || !m.Peer().Keys.Current.IsZero())
}

// carryEmergencyOver follows a change from an emergency attach in a network
// without N26 (TS 24.501 5.1.4.3).
func (m *machine) carryEmergencyOver() {
	if m.Wishes.Detached {
		m.Decide("TS 24.501 5.2.3.2.3", "the user has ended the emergency registration: end it locally")
		m.DeregisterLocally()
		return
	}
	a := mm.Attempt{Access: mm.Access{Emergency: true}, EmergencyOnly: true}
	if m.Obstacle(a.Access) != mm.NoObstacle {
		return
	}
	m.Decide("TS 24.501 5.1.4.3", "there is no N26 interface: register for emergency services, and transfer the session")
	m.sm().Transfer()
	m.DeregisterLocally()
	m.Wishes.Emergency = m.sm().Due(true)
	m.register(a)
}

// leaveS1 fills in the cleartext that lets the AMF fetch the UE's context from
// the MME, and prepares the mapped 5G context (TS 33.501 8.2).
func (m *machine) leaveS1(msg *fivegs.RegistrationRequest) {
	guti, native := m.Files.EPS.GUTI, m.Files.FiveGS.GUTI
	msg.MobileIdentity = fivegs.MobileIdentity{Type: fivegs.IdentityGUTI, GUTI: guti.To5G()}
	msg.AdditionalGUTI = nas.Opt[nas.GUTI5G]{Value: native, Present: !native.IsZero()}
	msg.UEStatus = nas.Some(nas.UEStatus{S1ModeReg: m.Registered})
	if m.Equipment.EPS.WithoutN26 {
		m.Decide("TS 24.501 4.8.2.3.1", "there is no N26 interface: transfer the sessions after the registration")
		m.sm().Transfer()
		msg.RegistrationType.FollowOn = m.SignallingDue()
		return
	}
	m.DropImmovableSessions()
	m.sm().DoubtQoS()
	keys := &m.Peer().Keys.Current
	if keys.IsZero() {
		return
	}
	var proof nas.Message = &eps.TAURequest{KSI: keys.KSI, OldGUTI: guti}
	if !m.Registered {
		proof = &eps.AttachRequest{
			EPSAttachType: eps.EPSAttach, KSI: keys.KSI, EPSMobileIdentity: eps.MobileIdentity{Type: eps.IdentityGUTI, GUTI: guti},
			UENetworkCapability: m.S1Capability(), ESMMessageContainer: bytes.Clone(m.Encode(new(eps.ESMDummyMessage))),
		}
	}
	msg.EPSNASMessageContainer = m.Protect(proof, security.Integrity, keys)
	// A connection that is secured already stays with its context (TS 24.501 4.4.4.1).
	if msg.EPSNASMessageContainer != nil && !m.Link.Secure {
		m.Keys.KeepNative()
		m.Keys.Authenticated(keys.MapTo5GS(keys.Last(nas.Uplink)))
	}
}
