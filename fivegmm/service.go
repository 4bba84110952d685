package fivegmm

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// adoptServiceArea takes a service area list, if there is one (TS 24.501 5.3.5.2).
func (m *machine) adoptServiceArea(list nas.Opt[nas.ServiceAreaList]) {
	if !list.Present {
		return
	}
	m.serviceArea, m.refusedArea = new(list.Value), nas.TAI{}
	if !list.Value.NotAllowed && !m.EmergencyOnly {
		unforbid(&m.Forbidden.Roaming, list.Value.TAIs) // TS 24.501 5.3.13
		unforbid(&m.Forbidden.Regional, list.Value.TAIs)
	}
}

// unforbid takes areas off a list, which outputs may share.
func unforbid(list *nas.TAIList, areas nas.TAIList) {
	*list = slices.DeleteFunc(slices.Clone(*list), areas.Contains)
}

// inAllowedArea knows that a list of allowed areas says nothing of those outside
// the registration area.
func (m *machine) inAllowedArea() bool {
	list := m.serviceArea
	return m.refusedArea != m.Camp.TAI && (list == nil || list.Allows(m.Camp.TAI) || !list.NotAllowed && !m.InRegisteredArea())
}

// restricted reports whether the service area keeps the UE from its own signalling.
func (m *machine) restricted() bool { return !m.inAllowedArea() && !m.HighPriority() }

// enterServiceArea picks the substate of a UE that needs no update.
func (m *machine) enterServiceArea() {
	if m.inAllowedArea() {
		m.Enter(mm.RegisteredNormal)
	} else if m.State() != mm.RegisteredNonAllowed {
		m.Decide("TS 24.501 5.3.5.2", "the tracking area is not an allowed one: only paging and emergencies are served")
		m.Enter(mm.RegisteredNonAllowed)
	}
}

// serve sends what waits, after a service request if need be (TS 24.501 5.6.1.1).
func (m *machine) serve() {
	// After a failed authentication the other sessions are released once the
	// emergency one is established (TS 24.501 5.4.1.3.7).
	departure, restricted := m.TakeDeparture(), m.restricted() || m.EmergencyOnly && m.Wishes.Emergency
	connected := m.Link.Up && !m.Link.Unserved
	if connected && !m.Link.Secure {
		return
	}
	if connected && !departure.Type.Present {
		m.sm().Flush(restricted)
		m.Wishes.Data = m.Wishes.Data && !m.Link.UserPlane
	}
	data := m.Wishes.Data && m.sm().Status(restricted) != 0
	signalling := !connected && (m.Wishes.Paged || m.sm().Due(restricted))
	if !data && !signalling && !departure.Type.Present || m.Keys.Current.IsZero() {
		return
	}
	if a, allowed := m.ServiceAllowed(); allowed {
		a.Leave = departure.Type.Present
		m.requestService(a, departure, data && !a.Leave)
	}
}

// requestService starts a service request (TS 24.501 5.6.1.2.1).
func (m *machine) requestService(a mm.Attempt, departure mm.Departure, data bool) {
	m.Decide("TS 24.501 5.6.1.1", m.ServiceReason(a))
	cleartext := &fivegs.ServiceRequest{KSI: m.Keys.KSI(), ServiceType: m.serviceType(a, data), STMSI: fivegs.STMSIOf(m.Files.FiveGS.GUTI)}
	whole := *cleartext
	whole.UERequestType, whole.PagingRestriction = departure.Type, departure.Restriction
	if waiting := m.uplinkData(data, true); !a.Leave && waiting != 0 {
		whole.UplinkDataStatus = nas.Some(waiting)
	}
	if status := m.sm().Status(false); status != 0 {
		whole.PDUSessionStatus = nas.Some(status)
	}
	container := &cleartext.NASMessageContainer
	if !a.Leave && !whole.PDUSessionStatus.Present {
		container = nil
	}
	a.Data = data
	m.Begin(mm.ServiceRequestInitiated, a)
	m.sendInitial(&whole, cleartext, container)
}

// uplinkData returns the sessions that are to get their user plane: for data that
// waits, or because they are always on (TS 24.501 5.5.1.3.2, 5.6.1.2.1).
func (m *machine) uplinkData(data, alwaysOn bool) nas.IDSet {
	served := m.sm().Status(m.restricted())
	switch {
	case data:
		return served
	case alwaysOn:
		return served & m.sm().AlwaysOn()
	}
	return 0
}

func (m *machine) serviceType(a mm.Attempt, data bool) fivegs.ServiceType {
	switch {
	case a.Paged:
		return fivegs.ServiceMobileTerminated
	case a.Leave:
		return fivegs.ServiceSignalling
	case m.HighPriority():
		return fivegs.ServiceHighPriorityAccess
	case a.Emergency:
		return fivegs.ServiceEmergency
	case data:
		return fivegs.ServiceData
	}
	return fivegs.ServiceSignalling
}

// onServiceAccept is TS 24.501 5.6.1.4.1.
func (m *machine) onServiceAccept(msg *fivegs.ServiceAccept) bool {
	if m.State() != mm.ServiceRequestInitiated {
		return false
	}
	m.ServiceAccepted()
	m.sm().Synchronise(msg.PDUSessionStatus)
	a := &m.Attempt
	var asked nas.IDSet
	if request, ok := m.initial.(*fivegs.ServiceRequest); ok {
		asked = request.UplinkDataStatus.Value
	}
	m.initial, m.Wishes.Data = nil, m.Wishes.Data && !a.Data
	failed := asked != 0 && asked&m.sm().Status(false)&^msg.PDUSessionReactivationResult.Value == 0
	if a.Leave || a.FromIdle && (a.Paged && asked == 0 || failed) && !m.Link.UserPlane && !m.SignallingDue() {
		m.AwaitRelease() // TS 24.501 5.3.1.3 f, i
	}
	return true
}

// onServiceReject is TS 24.501 5.6.1.5.
func (m *machine) onServiceReject(msg *fivegs.ServiceReject, protected bool) bool {
	if m.State() != mm.ServiceRequestInitiated {
		return false
	}
	m.ForgetChallenge()
	if protected {
		m.sm().Synchronise(msg.PDUSessionStatus)
	}
	r := rejection{cause: msg.Cause, t3346: msg.T3346Value, cags: cagList(msg.CAGInformationList, msg.ExtendedCAGInformationList), protected: protected}
	if !m.act(serviceReject, r) {
		m.RejectedAbnormally(msg.Cause)
	}
	if !m.Registered {
		m.forgetRejected(anySlice) // TS 24.501 4.6.2.2
	}
	return true
}
