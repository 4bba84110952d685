package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// ownUpdateReason returns a reason for an update that 5GS does not have, or ""
// (TS 24.301 5.5.3.2.2, 5.5.3.3.2).
func (m *machine) ownUpdateReason() string {
	switch {
	case m.Pending&loadBalancing != 0:
		return "update: the connection was released for load balancing"
	case m.Wishes.UpdateIMSIOffset && m.IsMUSIM() && m.MUSIM.CollisionControl:
		return "update: ask for another IMSI offset"
	case m.nonEPSDue():
		return "update: attach for non-EPS services too"
	}
	return ""
}

// update starts a tracking area update (TS 24.301 5.5.3.2.2, 5.5.3.3.2).
func (m *machine) update(reason string, a mm.Attempt) {
	m.Decide("TS 24.301 5.5.3.2.2", reason)
	fromN1 := m.InterSystem()
	if fromN1 {
		m.DropImmovableSessions()
	}
	departure := m.TakeDeparture()
	a.Leave = departure.Type.Present
	a.Stay = m.WantsService() && !a.Leave
	a.Anonymous = m.Pending&loadBalancing != 0 // TS 24.301 5.3.1.1
	d := m.declaration(a)
	msg := &eps.TAURequest{
		EPSUpdateType: eps.UpdateType{Active: a.Stay, Value: m.updateType(a)},
		OldGUTI:       m.identity().GUTI, OldGUTIType: nas.Some(eps.NativeGUTI), EPSBearerContextStatus: nas.Some(m.esm().Status()),
		UENetworkCapability:      nas.Opt[nas.UENetworkCapability]{Value: d.capability, Present: !a.Periodic},
		LastVisitedRegisteredTAI: d.lastTAI, DRXParameter: d.drx, MSNetworkCapability: d.ms, DeviceProperties: d.priority,
		MSNetworkFeatureSupport: nas.Some(true), T3324Value: d.t3324, T3412ExtendedValue: d.t3412, ExtendedDRXParameters: d.edrx,
		UEAdditionalSecurityCapability: d.additional, UERadioCapabilityIDAvailability: d.idAvailable,
		RequestedIMSIOffset: d.imsiOffset, AdditionalUpdateType: d.updateType,
		UERequestType: departure.Type, PagingRestriction: departure.Restriction,
	}
	if a.Stay && m.controlPlane() {
		msg.AdditionalUpdateType.Value.SAF, msg.AdditionalUpdateType.Present = true, true
	}
	if m.combined() && !a.Periodic {
		msg.OldLocationAreaIdentification, msg.TMSIStatus, msg.TMSIBasedNRIContainer = m.nonEPSIdentity()
	}
	if m.Pending&mm.RadioCapabilityChanged != 0 || !m.Visited {
		msg.UERadioCapabilityInformationUpdateNeeded = nas.Some(true)
	}
	if native := m.Files.EPS.GUTI; fromN1 {
		msg.UEStatus = nas.Some(nas.UEStatus{N1ModeReg: true})
		msg.AdditionalGUTI = nas.Opt[nas.GUTI]{Value: native, Present: !native.IsZero()}
	}
	m.beginRequest(mm.UpdateInitiated, a, fromN1)
	m.sendRequest(msg, &msg.KSI, fromN1)
}

func (m *machine) updateType(a mm.Attempt) eps.UpdateTypeValue {
	switch {
	case a.Periodic:
		return eps.PeriodicUpdating
	case !m.combined():
		return eps.TAUpdating
	case m.nonEPS.attached || m.repeatsCombined():
		return eps.CombinedUpdating
	}
	return eps.CombinedUpdatingWithIMSIAttach
}

// repeatsCombined reports whether a combined update has failed in an abnormal
// case, which calls for no IMSI attach (TS 24.301 5.5.3.3.6).
func (m *machine) repeatsCombined() bool {
	last, failed := m.request.(*eps.TAURequest)
	return failed && last.EPSUpdateType.Value == eps.CombinedUpdating && !m.InterSystem()
}

// detachedFromNonEPS makes the next combined update ask for an IMSI attach.
func (m *machine) detachedFromNonEPS() {
	m.nonEPS.attached = false
	if _, updating := m.request.(*eps.TAURequest); updating {
		m.request = nil
	}
}

// onTAUAccept completes a tracking area update (TS 24.301 5.5.3.2.4, 5.5.3.3.4).
func (m *machine) onTAUAccept(msg *eps.TAUAccept) {
	if m.State() != mm.UpdateInitiated {
		m.repeatComplete("TS 24.301 5.5.3.2.7")
		return
	}
	m.Decide("TS 24.301 5.5.3.2.4", "the update is accepted")
	request, _ := m.request.(*eps.TAURequest)
	m.request = nil
	failures, hadOffset := m.UpdateAttempts, m.Paging.IMSIOffset.Present
	m.adopt(grant{
		msg.GUTI, msg.TAIList, msg.EquivalentPLMNs, msg.T3412Value, msg.T3412ExtendedValue, msg.T3402Value, msg.T3324Value,
		msg.ExtendedDRXParameters, msg.EPSNetworkFeatureSupport, msg.NegotiatedIMSIOffset,
		msg.UERadioCapabilityID, msg.UERadioCapabilityIDDeletionIndication,
	})
	m.esm().Synchronise(msg.EPSBearerContextStatus)
	combined := updatesLocationArea(msg.EPSUpdateResult)
	switch request.EPSUpdateType.Value {
	case eps.CombinedUpdating, eps.CombinedUpdatingWithIMSIAttach:
		m.adoptNonEPS(combined, msg.LocationAreaIdentification, msg.MSIdentity, msg.Cause, failures)
	case eps.PeriodicUpdating:
		if combined && m.nonEPS.attached {
			m.adoptNonEPS(true, msg.LocationAreaIdentification, msg.MSIdentity, msg.Cause, failures)
		}
	case eps.TAUpdating:
		m.nonEPS.attached = false
	}
	newTMSI := combined && m.nonEPS.attached && msg.MSIdentity.Value.Type == eps.IdentityTMSI
	deletion := msg.UERadioCapabilityIDDeletionIndication
	newOffset := msg.NegotiatedIMSIOffset.Present || hadOffset && !m.Paging.IMSIOffset.Present
	if msg.GUTI.Present || newTMSI || newOffset || msg.UERadioCapabilityID.Present || deletion.Present {
		m.Send(&eps.TAUComplete{})
	}
	if a := &m.Attempt; a.Leave || a.FromIdle && !a.Stay && !m.Link.UserPlane && !deletion.Present && !m.Wishes.Detached {
		m.AwaitRelease() // TS 24.301 5.3.1.2.1 b
	}
}

func updatesLocationArea(result eps.UpdateResult) bool {
	return result == eps.CombinedUpdated || result == eps.CombinedUpdatedWithISR
}
