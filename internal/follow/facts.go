package follow

import (
	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// purpose is what an uplink message is for.
type purpose uint8

const (
	// transport carries something of the upper layers, such as an SMS.
	transport purpose = iota
	status

	// The requests of mobility management.
	registration
	update
	periodicUpdate
	service
	detach
	switchOff

	// The requests of session management.
	establishment
	disconnection
	modification
	allocation

	// The answers.
	authenticating
	securing
	identifying
	completing
	reconfiguring
	detached
	activatingDefault
	activatingDedicated
	modifying
	releasing
	informing

	purposes
)

func (p purpose) isMobility() bool { return p >= registration && p <= switchOff }
func (p purpose) isSession() bool  { return p >= establishment && p <= allocation }

// clauses say where each kind of message is called for, by system.
var clauses = [purposes][2]string{
	transport:           {"5.6.3.2", "5.4.5.2.2"},
	status:              {"5.7", "5.4.6.1"},
	registration:        {"5.5.1.2.2", "5.5.1.2.2"},
	update:              {"5.5.3.2.2", "5.5.1.3.2"},
	periodicUpdate:      {"5.3.5", "5.3.7"},
	service:             {"5.6.1.1", "5.6.1.1"},
	detach:              {"5.5.2.2.1", "5.5.2.2.1"},
	switchOff:           {"5.5.2.2.1", "5.5.2.2.1"},
	establishment:       {"6.5.1.2", "6.4.1.2"},
	disconnection:       {"6.5.2.2", "6.4.3.2"},
	modification:        {"6.5.4.2", "6.4.2.2"},
	allocation:          {"6.5.3.2", "6.4.2.2"},
	authenticating:      {"5.4.2.3", "5.4.1.3.3"},
	securing:            {"5.4.3.3", "5.4.2.3"},
	identifying:         {"5.4.4.3", "5.4.3.3"},
	completing:          {"5.5.1.2.4", "5.5.1.2.4"},
	reconfiguring:       {"5.4.1.3", "5.4.4.3"},
	detached:            {"5.5.2.3.2", "5.5.2.3.2"},
	activatingDefault:   {"6.4.1.3", "6.4.1.3"},
	activatingDedicated: {"6.4.2.3", "6.3.2.3"},
	modifying:           {"6.4.3.3", "6.3.2.3"},
	releasing:           {"6.4.4.3", "6.3.3.3"},
	informing:           {"6.6.1.2.3", "6.4.1.2"},
}

// cite returns one system's clause for a rule that both have.
func cite(system nas.System, inEPS, in5GS string) string {
	if system == nas.EPS {
		return "TS 24.301 " + inEPS
	}
	return "TS 24.501 " + in5GS
}

func (p purpose) clause(system nas.System) string { return cite(system, clauses[p][0], clauses[p][1]) }

// facts are what the specification fixes in an uplink message, alike for both systems.
type facts struct {
	// name is that of the message, or of the 5GSM message that it carries.
	name    string
	purpose purpose
	// refuses marks a negative answer.
	refuses bool
	cause   uint8
	who     identity
	ksi     nas.Opt[nas.KSI]
	// session is the EPS bearer identity or the PDU session identity.
	session   uint8
	pti       nas.PTI
	emergency bool
	// imeisv and container say that a SECURITY MODE COMPLETE has the IMEISV and
	// the initial message.
	imeisv, container bool
}

func (f *facts) clause(system nas.System) string {
	if f.name == new(eps.TAUComplete).Name() {
		return "TS 24.301 5.5.3.2.4"
	}
	return f.purpose.clause(system)
}

func (f facts) refusing(cause uint8) facts {
	f.refuses, f.cause = true, cause
	return f
}

func sessionFacts[ID ~uint8](p purpose, id ID, pti nas.PTI) facts {
	return facts{purpose: p, session: uint8(id), pti: pti}
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func factsOf(msg nas.Message) (f facts) {
	if msg.System() == nas.EPS {
		f = emmFacts(msg)
	} else if outer, ok := msg.(*fivegs.ULNASTransport); ok {
		msg = carried(nas.Uplink, outer)
		f = fiveGSMFacts(msg)
		f.emergency = outer.RequestType.Value == fivegs.InitialEmergencyRequest
	} else {
		f = fiveGMMFacts(msg)
	}
	f.name = msg.Name()
	return f
}

func emmFacts(msg nas.Message) facts {
	switch m := msg.(type) {
	case *eps.AttachRequest:
		return facts{purpose: registration, who: epsIdentity(m.EPSMobileIdentity), ksi: nas.Some(m.KSI), emergency: m.EPSAttachType == eps.EmergencyAttach}
	case *eps.TAURequest:
		p := choose(m.EPSUpdateType.Value == eps.PeriodicUpdating, periodicUpdate, update)
		return facts{purpose: p, who: identity{kind: byGUTI, guti: m.OldGUTI}, ksi: nas.Some(m.KSI)}
	case *eps.ServiceRequest:
		return facts{purpose: service, ksi: nas.Some(nas.NativeKSI(m.KSIAndSequenceNumber.KSI))}
	case *eps.ExtendedServiceRequest:
		return facts{purpose: service, ksi: nas.Some(m.KSI), emergency: m.ServiceType == eps.MOCSFallbackEmergency}
	case *eps.ControlPlaneServiceRequest:
		return facts{purpose: service, ksi: nas.Some(m.KSI)}
	case *eps.DetachRequest:
		return facts{purpose: choose(m.DetachType.SwitchOff, switchOff, detach), who: epsIdentity(m.EPSMobileIdentity), ksi: nas.Some(m.KSI)}
	case *eps.AuthenticationResponse:
		return facts{purpose: authenticating}
	case *eps.AuthenticationFailure:
		return facts{purpose: authenticating}.refusing(uint8(m.Cause))
	case *eps.SecurityModeComplete:
		return facts{purpose: securing, imeisv: m.IMEISV.Present}
	case *eps.SecurityModeReject:
		return facts{purpose: securing}.refusing(uint8(m.Cause))
	case *eps.IdentityResponse:
		return facts{purpose: identifying, who: epsIdentity(m.MobileIdentity)}
	case *eps.AttachComplete:
		inner := esmFacts(carried(nas.Uplink, m))
		return facts{purpose: completing, session: inner.session}
	case *eps.TAUComplete:
		return facts{purpose: completing}
	case *eps.GUTIReallocationComplete:
		return facts{purpose: reconfiguring}
	case *eps.DetachAccept:
		return facts{purpose: detached}
	case *eps.EMMStatus:
		return facts{purpose: status}.refusing(uint8(m.Cause))
	}
	return esmFacts(msg)
}

// esmFacts leaves the PTI out of the answers to bearer requests, where UEs
// differ and networks do not look.
func esmFacts(msg nas.Message) facts {
	switch m := msg.(type) {
	case *eps.PDNConnectivityRequest:
		return facts{purpose: establishment, pti: m.PTI, emergency: m.RequestType == eps.Emergency}
	case *eps.PDNDisconnectRequest:
		return sessionFacts(disconnection, m.LinkedEPSBearerIdentity, m.PTI)
	case *eps.BearerResourceModificationRequest:
		return sessionFacts(modification, m.EPSBearerIdentityForPacketFilter, m.PTI)
	case *eps.BearerResourceAllocationRequest:
		return sessionFacts(allocation, m.LinkedEPSBearerIdentity, m.PTI)
	case *eps.ActivateDefaultEPSBearerContextAccept:
		return sessionFacts(activatingDefault, m.EBI, 0)
	case *eps.ActivateDefaultEPSBearerContextReject:
		return sessionFacts(activatingDefault, m.EBI, 0).refusing(uint8(m.Cause))
	case *eps.ActivateDedicatedEPSBearerContextAccept:
		return sessionFacts(activatingDedicated, m.EBI, 0)
	case *eps.ActivateDedicatedEPSBearerContextReject:
		return sessionFacts(activatingDedicated, m.EBI, 0).refusing(uint8(m.Cause))
	case *eps.ModifyEPSBearerContextAccept:
		return sessionFacts(modifying, m.EBI, 0)
	case *eps.ModifyEPSBearerContextReject:
		return sessionFacts(modifying, m.EBI, 0).refusing(uint8(m.Cause))
	case *eps.DeactivateEPSBearerContextAccept:
		return sessionFacts(releasing, m.EBI, 0)
	case *eps.ESMInformationResponse:
		return facts{purpose: informing, pti: m.PTI}
	case *eps.ESMStatus:
		return facts{purpose: status}.refusing(uint8(m.Cause))
	}
	return facts{}
}

func fiveGMMFacts(msg nas.Message) facts {
	switch m := msg.(type) {
	case *fivegs.RegistrationRequest:
		f := facts{purpose: registration, who: fiveGSIdentity(m.MobileIdentity), ksi: nas.Some(m.KSI)}
		switch m.RegistrationType.Value {
		case fivegs.MobilityRegistration:
			f.purpose = update
		case fivegs.PeriodicRegistration:
			f.purpose = periodicUpdate
		case fivegs.EmergencyRegistration:
			f.emergency = true
		}
		return f
	case *fivegs.ServiceRequest:
		emergency := m.ServiceType == fivegs.ServiceEmergency || m.ServiceType == fivegs.ServiceEmergencyFallback
		return facts{purpose: service, who: shortIdentity(m.STMSI), ksi: nas.Some(m.KSI), emergency: emergency}
	case *fivegs.ControlPlaneServiceRequest:
		return facts{purpose: service, ksi: nas.Some(m.KSI)}
	case *fivegs.DeregistrationRequest:
		if m.DeregistrationType.AccessType == fivegs.AccessNon3GPP {
			return facts{}
		}
		return facts{purpose: choose(m.DeregistrationType.SwitchOff, switchOff, detach), who: fiveGSIdentity(m.MobileIdentity), ksi: nas.Some(m.KSI)}
	case *fivegs.AuthenticationResponse:
		return eapFacts(m.EAPMessage)
	case *fivegs.AuthenticationFailure:
		return facts{purpose: authenticating}.refusing(uint8(m.Cause))
	case *fivegs.SecurityModeComplete:
		return facts{purpose: securing, imeisv: m.IMEISV.Present || m.NonIMEISVPEI.Present, container: m.NASMessageContainer != nil}
	case *fivegs.SecurityModeReject:
		return facts{purpose: securing}.refusing(uint8(m.Cause))
	case *fivegs.IdentityResponse:
		return facts{purpose: identifying, who: fiveGSIdentity(m.MobileIdentity)}
	case *fivegs.RegistrationComplete:
		return facts{purpose: completing}
	case *fivegs.ConfigurationUpdateComplete:
		return facts{purpose: reconfiguring}
	case *fivegs.NetworkDeregistrationAccept:
		return facts{purpose: detached}
	case *fivegs.MMStatus:
		return facts{purpose: status}.refusing(uint8(m.Cause))
	}
	return facts{}
}

// eapFacts gives the refusals of EAP-AKA' the causes that 5G AKA has for them.
func eapFacts(octets []byte) facts {
	f := facts{purpose: authenticating}
	if octets == nil {
		return f
	}
	switch packet, _ := eap.Parse(octets); packet.Subtype {
	case eap.SynchronizationFailure:
		return f.refusing(uint8(nas.SynchFailure))
	case eap.AuthenticationReject, eap.ClientError:
		return f.refusing(uint8(nas.MACFailure))
	}
	return f
}

func fiveGSMFacts(msg nas.Message) facts {
	switch m := msg.(type) {
	case *fivegs.PDUSessionEstablishmentRequest:
		return sessionFacts(establishment, m.PDUSessionID, m.PTI)
	case *fivegs.PDUSessionReleaseRequest:
		return sessionFacts(disconnection, m.PDUSessionID, m.PTI)
	case *fivegs.PDUSessionModificationRequest:
		return sessionFacts(modification, m.PDUSessionID, m.PTI)
	case *fivegs.PDUSessionModificationComplete:
		return sessionFacts(modifying, m.PDUSessionID, m.PTI)
	case *fivegs.PDUSessionModificationCommandReject:
		return sessionFacts(modifying, m.PDUSessionID, m.PTI).refusing(uint8(m.Cause))
	case *fivegs.PDUSessionReleaseComplete:
		return sessionFacts(releasing, m.PDUSessionID, m.PTI)
	case *fivegs.SMStatus:
		return facts{purpose: status}.refusing(uint8(m.Cause))
	}
	return facts{}
}

// headerOf returns the protection of a message that the model has sent.
func headerOf(pdu []byte) security.HeaderType {
	h, _ := security.ParseHeader(pdu)
	return h.Type
}
