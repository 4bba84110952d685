// Package fivegmm is 5GS mobility management, the UE side of TS 24.501 clause 5
// over 3GPP access, with a file for each procedure. Use it through package ue.
package fivegmm

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/sm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/storage"
)

// Kind gives package ue the machine and its chart.
func Kind() mm.Kind {
	return mm.Kind{Chart: stateChart, New: func(s *mm.System) mm.Machine { return &machine{System: s} }}
}

// machine is the 5GMM entity of one USIM.
type machine struct {
	*mm.System
	// initial is the whole of the initial message under way, and concealed says
	// that only its cleartext has been sent (TS 24.501 4.4.6).
	initial   nas.Message
	concealed bool
	// initialCount is its uplink NAS COUNT.
	initialCount security.Count
	// periodicGiven says that a network has sent a value of T3512.
	periodicGiven bool
	// sent is the security capability that the network has to replay.
	sent fivegs.SecurityCapability
	// suci is kept while T3519 runs.
	suci *fivegs.SUCI
	// attempts is the registration attempt counter as the last event left it.
	attempts uint8
	// emergencyUnfinished says that the last registration was an emergency one that
	// has had no accept, and refusedOnce that the network has since the last accept
	// refused the USIM. They call for the null scheme (TS 24.501 5.3.2).
	emergencyUnfinished, refusedOnce bool
	// keptForEmergency says that a registration waits for the emergency session to end.
	keptForEmergency bool
	// cagPutOff says that only an emergency keeps the UE on its cell.
	cagPutOff bool
	// fresh holds the keys of an authentication until a command takes them into use.
	fresh       *anchorKeys
	serviceArea *nas.ServiceAreaList
	// refusedArea is where cause #28 has said that the area is not an allowed one.
	refusedArea nas.TAI
	rejected    []rejectedSlice
	// sliceless are the tracking areas that are forbidden for their lack of slices.
	sliceless nas.TAIList
	// abortedForSteering are the "PLMNs where registration was aborted due to SOR" (TS 23.122 C.2).
	abortedForSteering nas.PLMNList
}

// The triggers that only 5GS has (TS 24.501 5.5.1.3.2).
const (
	// requested is the network's wish for a registration now (cases c, t), and
	// requestedAfterRelease once the connection has ended (case t).
	requested = mm.FirstOwnTrigger << iota
	requestedAfterRelease
	// reconfigured is case c for new slices or no reason. It waits for the end of
	// the connection and of any emergency session.
	reconfigured
	// manualCAG is case za.
	manualCAG
)

func (m *machine) sm() sm.FiveGSM { return sm.NewFiveGSM(m.System) }

// Evaluate starts what is due and allowed (TS 24.501 5.2).
func (m *machine) Evaluate() {
	m.reviewSessions()
	defer m.reviewSessions() // what follows may end the registration
	defer m.forgetArea()
	m.reviewRejectedSlices()
	m.reviewSUCI()
	if m.sm().Status(true) != 0 {
		m.ActiveTime.Present = false // an emergency session ends MICO mode (TS 24.501 5.3.6)
	}
	m.resumeCAGList()
	m.resumeReconfiguration()
	if m.State() == mm.DeregisteredInitiated && m.Wishes.Emergency {
		m.ReleaseLocally("TS 24.501 5.5.2.1", "an emergency cannot wait for the de-registration, which ends locally")
		m.Deregistered()
	}
	if m.DetachInterrupts() {
		m.deregister()
		return
	}
	if m.Held() {
		return
	}
	if normalService := m.Settle(); m.Registered && normalService {
		m.whileRegistered()
	}
	if !m.Registered && !m.Held() {
		m.forgetArea()
		if a, due := m.RegistrationDue(m.Settle()); due && !m.awaitsSlice() {
			m.Decide("TS 24.501 5.5.1.2.2", "register: the UE is deregistered, and the cell can serve it")
			m.register(a)
		}
	}
}

func (m *machine) reviewSessions() {
	m.sm().Review()
	m.sm().PickSlices(m.allowedSlice)
}

// forgetArea deletes the registration area of a UE that is deregistered (TS 24.501 5.3.4).
func (m *machine) forgetArea() {
	if !m.Registered {
		m.TAIList, m.WholePLMN = nil, nas.PLMN{}
	}
}

func (m *machine) whileRegistered() {
	if m.InterSystem() && m.EmergencyOnly && m.Equipment.EPS.WithoutN26 {
		m.carryEmergencyOver()
		return
	}
	m.sm().NeedSession()
	if reason, periodic := m.UpdateReason(m.ownUpdateReason()); reason != "" && (!m.Wishes.Detached || m.Moved()) {
		if a, allowed := m.UpdateAllowed(); allowed && !m.awaitsSlice() {
			m.Decide("TS 24.501 5.5.1.3.2", reason)
			a.Periodic = periodic
			m.register(a)
			return
		}
		if m.State() == mm.RegisteredNormal && m.Updated() {
			m.enterServiceArea() // TS 24.501 5.5.1.3.7
		}
	} else if m.Updated() {
		m.enterServiceArea()
	}
	switch {
	case m.Wishes.Detached:
		if m.DeregistrationAllowed() {
			m.deregister()
		}
	case m.Updated() && (m.State() != mm.RegisteredUpdateNeeded || m.Wishes.Paged):
		m.serve()
	}
}

func (m *machine) ownUpdateReason() string {
	switch {
	case m.Pending&requested != 0, m.Pending&requestedAfterRelease != 0 && !m.Link.Up,
		m.Pending&reconfigured != 0 && !m.Link.Up && !m.keptForEmergency:
		return "update: the network has called for a registration"
	case m.Pending&manualCAG != 0:
		return "update: the user has selected a cell that the CAG information list does not allow"
	}
	return ""
}

// Expired handles a timer of 5GS.
func (m *machine) Expired(t *timer.Timer, instance uint8) {
	switch t {
	case mm.T3521:
		if mm.InProcedure(m.State()) {
			m.sendDeregistrationRequest(false) // TS 24.501 5.5.2.2.6 c
		}
	case t3519:
		m.suci = nil
	case t3526:
		m.forgetRejected(func(r rejectedSlice) bool { return r.run == instance })
	default:
		m.sm().Expired(t, instance)
	}
}

// LowerLayers handles what is particular to 5GS in an indication.
func (m *machine) LowerLayers(indication mm.Indication) {
	if indication == mm.NewCell && m.InterSystem() && m.State() == mm.RegisteredNoCell {
		m.forgetRejected(anySlice) // the UE has since updated in EPS (TS 24.501 4.6.2.2)
	}
	if last, ok := m.Link.Last.(*fivegs.SecurityModeComplete); ok && indication == mm.MessageLost && last.NASMessageContainer != nil {
		m.concealed = true // the network still lacks the whole initial message
	}
	if _, ok := m.Link.Last.(*fivegs.RegistrationComplete); ok && indication == mm.MessageLost && m.Registered && !m.InRegisteredArea() {
		m.Stored().Status = storage.NotUpdated // TS 24.501 5.5.1.3.7 j
	}
	if indication == mm.NewCell && m.ManualMode() && m.Registered && m.Camp.Service == mm.NormalService && !m.cagAllowsCell() {
		m.Pending |= manualCAG
	}
}

// Reconfigured calls for an update if the UE now asks for something else
// (TS 24.501 5.5.1.3.2 g, j, r, u).
func (m *machine) Reconfigured(old *device.Settings) {
	was, is := &old.FiveGS, &m.Settings.FiveGS
	if was.MICO != is.MICO || was.ActiveTime != is.ActiveTime || was.EDRX != is.EDRX || was.PagingCycle != is.PagingCycle {
		m.Changed(mm.ParametersChanged)
	}
	if old.Selection.CAG != m.Settings.Selection.CAG || string(was.Capability) != string(is.Capability) ||
		string(was.SecurityCapability) != string(is.SecurityCapability) {
		m.Changed(mm.CoreCapabilityChanged)
	}
}
