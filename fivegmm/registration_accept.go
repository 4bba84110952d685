package fivegmm

import (
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// onRegistrationAccept completes a registration (TS 24.501 5.5.1.2.4, 5.5.1.3.4).
func (m *machine) onRegistrationAccept(msg *fivegs.RegistrationAccept) bool {
	if m.State() != mm.RegisteredInitiated {
		return false
	}
	initial := !m.Registered
	if initial {
		m.Decide("TS 24.501 5.5.1.2.4", "the registration is accepted")
	} else {
		m.Decide("TS 24.501 5.5.1.3.4", "the registration update is accepted")
	}
	m.forgetSUCI()
	if request, _ := m.initial.(*fivegs.RegistrationRequest); request.UplinkDataStatus.Present {
		m.Wishes.Data = false
	}
	m.initial, m.emergencyUnfinished, m.refusedOnce = nil, false, false
	m.Files.FiveGS.GUTI = msg.GUTI.Or(m.Files.FiveGS.GUTI)
	m.adoptResult(msg.RegistrationResult)
	m.forgetRejected(func(r rejectedSlice) bool { return r.plmn != m.PLMN() })
	m.Accepted(msg.TAIList, msg.EquivalentPLMNs)

	m.adoptTimers(msg)
	f := msg.NetworkFeatureSupport.Value
	m.Equipment.EPS.WithoutN26 = f.IWKN26
	m.MUSIM = mm.MUSIMSupport{Release: f.NCR, RejectPaging: f.RPR, Restriction: f.PR}
	m.adoptSlices(msg.AllowedNSSAI, msg.ConfiguredNSSAI, rejectedIn(msg.RejectedNSSAI, msg.ExtendedRejectedNSSAI), msg.NetworkSlicingIndication.Value.NSSCI)
	m.serviceArea, m.refusedArea = nil, nas.TAI{}
	m.adoptServiceArea(msg.ServiceAreaList)
	for _, e := range msg.PDUSessionReactivationResultErrorCause {
		if e.Cause == nas.RestrictedServiceArea {
			m.refusedArea = m.Camp.TAI
		}
	}
	m.sm().Synchronise(msg.PDUSessionStatus)
	m.sm().SynchroniseBearers(msg.EPSBearerContextStatus)
	m.ApplyRACS(msg.UERadioCapabilityID.Value, msg.UERadioCapabilityIDDeletionIndication.Value)
	cags := cagList(msg.CAGInformationList, msg.ExtendedCAGInformationList)

	acknowledgement, trusted := m.steer(msg.SORTransparentContainer, initial)
	deletion := msg.UERadioCapabilityIDDeletionIndication.Present
	if mustAcknowledge(msg) {
		m.Send(&fivegs.RegistrationComplete{SORTransparentContainer: acknowledgement})
	}
	if a := &m.Attempt; a.Leave || a.FromIdle && !a.Stay && !m.Link.UserPlane && !deletion && !m.Wishes.Detached {
		m.AwaitRelease() // TS 24.501 5.3.1.3 b
	}
	m.enterServiceArea()
	m.adoptCAGList(cags)
	if !trusted {
		m.distrustPLMN()
	}
	return true
}

// mustAcknowledge reports whether an accept calls for a REGISTRATION COMPLETE.
func mustAcknowledge(msg *fivegs.RegistrationAccept) bool {
	return msg.GUTI.Present || msg.SORTransparentContainer.Present || msg.CAGInformationList.Present || msg.ExtendedCAGInformationList.Present ||
		msg.NetworkSlicingIndication.Value.NSSCI || len(msg.ConfiguredNSSAI) > 0 ||
		msg.UERadioCapabilityID.Present || msg.UERadioCapabilityIDDeletionIndication.Present ||
		msg.ExtendedEmergencyNumberList != nil || msg.OperatorDefinedAccessCategoryDefinitions != nil || msg.Truncated5GSTMSIConfiguration != nil
}

// adoptResult ends all but the emergency session if the network serves no
// other (TS 24.501 5.4.4.3, 5.5.1.3.4).
func (m *machine) adoptResult(result fivegs.RegistrationResult) {
	if result.EmergencyRegistered {
		m.EmergencyOnly = true
		m.sm().Synchronise(nas.Some(m.sm().Status(true)))
	}
}

// adoptTimers takes the timers and the ways to save power.
func (m *machine) adoptTimers(msg *fivegs.RegistrationAccept) {
	const defaultT3512 = 54 * time.Minute // TS 24.501 10.2
	settings := &m.Settings.FiveGS
	if t3512, given := msg.T3512Value.Get(); given {
		m.Periodic, m.periodicGiven = t3512.Duration(), true
	} else if !m.periodicGiven {
		m.Periodic = defaultT3512
	}
	if msg.T3502Value.Present || !m.Attempt.Periodic {
		m.setT3502(msg.T3502Value)
	}

	mico, t3324 := settings.MICO && msg.MICOIndication.Present && !m.InEmergency(), msg.T3324Value
	m.ActiveTime = nas.Opt[time.Duration]{Value: t3324.Value.Duration(), Present: mico}
	if m.WholePLMN = (nas.PLMN{}); mico && msg.MICOIndication.Value.RAAI {
		m.TAIList, m.WholePLMN = nil, m.PLMN()
	}
	m.UseEDRX(settings.EDRX != 0, msg.NegotiatedExtendedDRXParameters)
	if drx := msg.NegotiatedDRXParameters.Value; drx >= fivegs.DRX32 && drx <= fivegs.DRX256 {
		m.Paging.Cycle = 32 << (drx - fivegs.DRX32)
	} else if !m.Attempt.Periodic {
		m.Paging.Cycle = 0
	}
}

// setT3502 takes the network's value. None, or a deactivated one, is the default
// (TS 24.501 5.3.8).
func (m *machine) setT3502(value nas.Opt[nas.GPRSTimer]) {
	m.LongRetry = nas.Opt[time.Duration]{Value: value.Value.Duration(), Present: value.Present && !value.Value.Deactivated()}
}
