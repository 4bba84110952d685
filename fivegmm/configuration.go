package fivegmm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// onConfigurationUpdate is TS 24.501 5.4.4.3, with the collisions of 5.4.4.5.
func (m *machine) onConfigurationUpdate(msg *fivegs.ConfigurationUpdateCommand) bool {
	switch {
	case m.State() == mm.DeregisteredInitiated, m.State() == mm.ServiceRequestInitiated && m.releaseRequested():
		m.Decide("TS 24.501 5.4.4.5", "ignore the configuration update, and go on")
		return true
	case m.State() == mm.RegisteredInitiated:
		m.Decide("TS 24.501 5.4.4.6", "ignore the configuration update, which the network aborts for the registration")
		return true
	case !m.Registered:
		return false
	}
	m.Decide("TS 24.501 5.4.4.3", "take the new configuration")
	m.Stop(mm.T3346)
	if guti, given := msg.GUTI.Get(); given {
		m.Files.FiveGS.GUTI = guti
		m.forgetSUCI()
	}
	m.SetTAIList(msg.TAIList)
	m.adoptServiceArea(msg.ServiceAreaList)
	m.adoptSlices(msg.AllowedNSSAI, msg.ConfiguredNSSAI, rejectedIn(msg.RejectedNSSAI, msg.ExtendedRejectedNSSAI), msg.NetworkSlicingIndication.Value.NSSCI)
	m.Inform(mm.NITZ{
		FullName: msg.FullNameForNetwork, ShortName: msg.ShortNameForNetwork, Zone: msg.LocalTimeZone,
		Time: msg.UniversalTimeAndLocalTimeZone, DaylightSaving: msg.NetworkDaylightSavingTime,
	})
	m.ApplyRACS(msg.UERadioCapabilityID.Value, msg.UERadioCapabilityIDDeletionIndication.Value)
	m.adoptResult(msg.RegistrationResult.Value)

	indication := msg.ConfigurationUpdateIndication.Value
	if indication.ACK {
		m.Send(&fivegs.ConfigurationUpdateComplete{})
	}
	if indication.RED {
		m.registrationRequested(msg)
	}
	m.adoptCAGList(cagList(msg.CAGInformationList, msg.ExtendedCAGInformationList))
	return true
}

// releaseRequested reports whether the service request asks the network to end the connection.
func (m *machine) releaseRequested() bool {
	request, ok := m.initial.(*fivegs.ServiceRequest)
	return ok && request.UERequestType == nas.Some(nas.ConnectionRelease)
}

// resumeReconfiguration ends the connection that an emergency session had kept
// from the release which a configuration update calls for (TS 24.501 5.4.4.3).
func (m *machine) resumeReconfiguration() {
	if m.Pending&reconfigured == 0 || m.sm().Status(true) != 0 {
		m.keptForEmergency = m.Pending&reconfigured != 0
		return
	}
	if m.keptForEmergency && !mm.InProcedure(m.State()) {
		m.keptForEmergency = false
		m.ReleaseLocally("TS 24.501 5.4.4.3", "the emergency session has ended, and the network has called for a registration")
	}
}

// bare reports whether a command has no element but its indication.
func bare(msg *fivegs.ConfigurationUpdateCommand) bool {
	const headerAndIndication = 4
	octets, _ := msg.Append(nil) // it was decoded, so it can be coded
	return len(octets) == headerAndIndication
}

// registrationRequested registers on this connection, unless the slices have
// changed or the command gives no reason: then after its release.
func (m *machine) registrationRequested(msg *fivegs.ConfigurationUpdateCommand) {
	newSlices := len(msg.AllowedNSSAI) > 0 || len(msg.ConfiguredNSSAI) > 0 || msg.NetworkSlicingIndication.Value.NSSCI
	atOnce := msg.MICOIndication.Present || msg.AdditionalConfigurationIndication.Value || msg.UERadioCapabilityIDDeletionIndication.Value
	m.Pending |= mm.ConfigurationUpdated
	if atOnce && !newSlices {
		m.Pending |= requested
		return
	}
	if len(msg.AllowedNSSAI) == 0 && (len(msg.ConfiguredNSSAI) > 0 || bare(msg)) {
		m.setAllowed(nil) // TS 24.501 4.6.2.2
	}
	m.Pending |= reconfigured
	if !m.Link.UserPlane && !m.InEmergency() {
		m.AwaitRelease() // TS 24.501 5.3.1.3 e
	}
}
