// Package emm is EPS mobility management, the UE side of TS 24.301 clause 5,
// with a file for each procedure. Use it through package ue.
package emm

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/sm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/storage"
)

// Kind gives package ue the machine and its chart.
func Kind() mm.Kind {
	return mm.Kind{Chart: stateChart, New: func(s *mm.System) mm.Machine { return &machine{System: s} }}
}

// machine is the EMM entity of one USIM.
type machine struct {
	*mm.System
	// features are those of the last accept.
	features eps.NetworkFeatureSupport
	nonEPS   nonEPS
	// request is the ATTACH REQUEST or TRACKING AREA UPDATE REQUEST under way.
	request nas.Message
	// sent are the security capabilities that the network has to replay.
	sent securityCapabilities
	// reattach calls for a detach that an attach follows.
	reattach bool
	// emergencyWaits says that the UE was registered in EPS when an emergency began
	// that is not served yet. If that registration ends, the attach is an emergency
	// one (TS 24.301 5.5.3.2.5A, 5.6.1.5A).
	emergencyWaits bool
}

// loadBalancing is the trigger of TS 24.301 5.5.3.2.2 e.
const loadBalancing = mm.FirstOwnTrigger

func (m *machine) esm() sm.ESM { return sm.NewESM(m.System) }

// Evaluate starts what is due and allowed (TS 24.301 5.2).
func (m *machine) Evaluate() {
	m.esm().Review()
	defer m.esm().Review() // what follows may end the registration
	m.reviewNonEPS()
	m.emergencyWaits = m.Wishes.Emergency && (m.emergencyWaits || m.Registered && !m.InterSystem())
	if m.DetachInterrupts() {
		m.detach(m.detachType())
		return
	}
	defer m.signalBesideIMSIDetach() // what follows may start one
	if mm.IsRegistered(m.State()) && !m.InterSystem() {
		m.esm().MakeRoomForEmergency()
	}
	if mm.IsRegistered(m.State()) && !m.InterSystem() && len(m.Sessions) == 0 {
		m.Decide("TS 24.301 6.4.4.6", "the last PDN connection is gone: detach locally")
		m.DeregisterLocally()
		m.AwaitRelease()
	}
	if m.Held() {
		return
	}
	normalService := m.Settle()
	if m.Registered && normalService {
		if m.mustAttachAnew() {
			m.ReleaseLocally("TS 24.301 5.3.1.2.1", "it belongs to the registration that ends")
			m.DeregisterLocally()
		} else {
			m.whileRegistered()
		}
	}
	if !m.Registered && !m.Held() {
		if a, due := m.RegistrationDue(m.Settle()); due && !m.esm().HoldsAttach(a.Emergency) {
			a.EmergencyOnly = a.EmergencyOnly || m.emergencyWaits
			m.attach(a)
		}
	}
}

// signalBesideIMSIDetach goes on using a connection that was there before (TS 24.301 5.2.3.2.8).
func (m *machine) signalBesideIMSIDetach() {
	if m.State() == mm.IMSIDetachInitiated && !m.Attempt.FromIdle && len(m.Sessions) > 0 {
		m.useConnection()
	}
}

func (m *machine) whileRegistered() {
	if m.Pending&mm.RadioCapabilityChanged != 0 && m.Settings.EPS.CapabilityChange == device.ChangeByReattach {
		m.reattach = true // TS 23.401 5.11.2
	}
	detaching := m.Wishes.Detached || m.reattach
	if reason, periodic := m.UpdateReason(m.ownUpdateReason()); reason != "" && (!detaching || m.Moved()) {
		if a, allowed := m.UpdateAllowed(); allowed {
			a.Periodic = periodic
			m.update(reason, a)
			return
		}
	} else if m.Updated() && !m.nonEPSDue() {
		m.Enter(mm.RegisteredNormal)
	}
	if m.nonEPS.refused && m.State() == mm.RegisteredNormal {
		m.Enter(mm.RegisteredAttemptingMM) // again, after a service request or a loss of coverage
	}
	switch {
	case detaching || m.Wishes.DetachNonEPS && m.nonEPS.attached:
		if m.DeregistrationAllowed() {
			m.detach(m.detachType())
		}
	case m.Updated() && (m.State() != mm.RegisteredUpdateNeeded || m.Wishes.Paged):
		m.serve()
	}
}

// mustAttachAnew reports whether the registration cannot be kept by an update.
func (m *machine) mustAttachAnew() bool {
	switch {
	case m.InterSystem() && m.Equipment.EPS.WithoutN26:
		m.Decide("TS 24.501 4.8.2.3.1", "there is no N26 interface: attach, and transfer the sessions")
		m.esm().Transfer()
	case m.InterSystem() && !m.Sessions.CanMoveTo(nas.EPS):
		m.Decide("TS 24.501 5.1.4.2", "no PDU session can become a PDN connection: attach")
	case m.attachesWithIMSI():
		m.Decide("TS 24.301 5.5.3.2.2", "the UE is configured to attach with its IMSI in a new PLMN")
	default:
		return false
	}
	return true
}

// Expired handles a timer of EPS.
func (m *machine) Expired(t *timer.Timer, instance uint8) {
	switch t {
	case mm.T3421:
		if mm.InProcedure(m.State()) {
			m.sendDetachRequest(m.detachType(), false) // TS 24.301 5.5.2.2.4 c
		}
	case severeFailureTimer:
		m.SetDisabled(false)
	default:
		m.esm().Expired(t, instance)
	}
}

// LowerLayers handles what is particular to EPS in an indication.
func (m *machine) LowerLayers(indication mm.Indication) {
	switch indication {
	case mm.PagedByIMSI:
		m.pagedByIMSI()
	case mm.BearersUp:
		m.bearersUp()
	case mm.LoadBalanced:
		if m.Registered {
			m.Pending |= loadBalancing
		}
	case mm.NonEPSDetached:
		m.detachedFromNonEPS()
	case mm.MessageLost:
		if !m.InRegisteredArea() {
			m.lostInAnotherArea()
		}
	}
}

// lostInAnotherArea starts the procedure again whose message did not arrive.
func (m *machine) lostInAnotherArea() {
	switch m.Link.Last.(type) {
	case *eps.AttachComplete:
		m.Decide("TS 24.301 5.5.1.2.6", "the ATTACH COMPLETE was lost, and the area is another: attach again")
		m.Link.Last = nil
		m.DeregisterLocally()
	case *eps.TAUComplete:
		m.Decide("TS 24.301 5.5.3.2.6", "the TRACKING AREA UPDATE COMPLETE was lost, and the area is another: update again")
		m.Link.Last = nil
		m.Stored().Status = storage.NotUpdated
	default:
		m.esm().Lost(m.Link.Last)
	}
}

// Reconfigured calls for an update if the UE now asks for something else
// (TS 24.301 5.5.3.2.2 h, t to w).
func (m *machine) Reconfigured(old *device.Settings) {
	was, is := &old.EPS, &m.Settings.EPS
	if was.T3324 != is.T3324 || was.T3412 != is.T3412 || was.EDRX != is.EDRX || was.PagingCycle != is.PagingCycle {
		m.Changed(mm.ParametersChanged)
	}
	if was.Attach != is.Attach {
		m.Wishes.DetachNonEPS = is.Attach == device.AttachEPS
	}
}
