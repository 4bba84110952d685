package follow

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/request"
)

// motivate sets what the user, the upper layers or the radio must have done.
func (d *model) motivate(m *message, msg nas.Message) {
	n, s := d.nas, d.system()
	n.Asleep = false
	n.Stop(mm.T3440) // a UE that has more to do need not wait for the release
	n.Stop(mm.T3540)
	n.Stop(mm.T302)
	n.Search &^= mm.Leave
	if n.Registered && (d.paged || d.log && m.system == nas.EPS && (n.Running(mm.T3346) || n.Running(mm.T3325)) && mayAnswerPage(msg)) {
		n.Stop(mm.T3346)
		n.Wishes.Paged = true
	}
	switch m.purpose {
	case registration:
		d.motivateRegistration(m)
	case update:
		if reason, periodic := s.UpdateReason(""); n.Registered && (reason == "" || periodic) {
			d.infer("a reason for the update that the capture does not show")
			s.Pending |= mm.ConnectionFailed
		}
	case service:
		d.motivateService(msg)
	case detach:
		d.infer("request detach")
		inEPS, _ := msg.(*eps.DetachRequest)
		nonEPS := inEPS != nil && inEPS.DetachType.Value == eps.IMSIDetach
		n.Wishes.Detached, n.Wishes.DetachNonEPS = !nonEPS, nonEPS
	case switchOff:
		d.infer("switch off")
	}
}

// mayAnswerPage reports whether an EPS request may be for a page, which a log does not show.
func mayAnswerPage(msg nas.Message) bool {
	switch m := msg.(type) {
	case *eps.AttachRequest:
		return m.EPSMobileIdentity.Type == eps.IdentityIMSI // TS 24.301 5.6.2.2.2
	case *eps.TAURequest:
		return m.EPSUpdateType.Active
	}
	return true
}

func (d *model) motivateRegistration(m *message) {
	n, s := d.nas, d.system()
	lost := n.Registered || d.wasAway(m)
	switch {
	case n.Registered:
		d.infer("the UE restarted, or ended its registration locally")
		s.DeregisterLocally()
		s.StopRetrying()
	case n.Wishes.Detached:
		d.infer("request attach")
	case d.ue.Messages == 1:
		d.infer("switch on")
	}
	n.Wishes.Detached, n.Wishes.DetachNonEPS, n.Wishes.Emergency = false, false, m.emergency
	// Out of sight a UE can lose its GUTI and its keys, but not keep what it had to delete.
	if lost && !m.who.hasGUTI() {
		d.storeIdentity(m)
	}
	if lost && m.ksi.Value.IsZero() {
		s.DeleteKeys()
	}
}

func (d *model) motivateService(msg nas.Message) {
	n := d.nas
	n.Link.Unserved = n.Link.Up
	if !n.Registered {
		return
	}
	paged, asked := false, nas.UERequestType(0)
	switch m := msg.(type) {
	case *fivegs.ServiceRequest:
		paged, asked = m.ServiceType == fivegs.ServiceMobileTerminated || m.ServiceType == fivegs.ServiceHighPriorityAccess, m.UERequestType.Value
		n.Wishes.Data = m.ServiceType == fivegs.ServiceData && n.Sessions.CanMoveTo(nas.FiveGS)
	case *eps.ExtendedServiceRequest:
		paged, asked = m.ServiceType == eps.MTCSFallback, m.UERequestType.Value
	}
	switch asked {
	case nas.ConnectionRelease:
		n.Wishes.Leave = new(request.Restriction)
		return
	case nas.PagingRejection:
		n.Wishes.RejectPaging, paged = new(request.Restriction), true
	}
	if paged || n.Wishes.Paged {
		n.Stop(mm.T3346)
		n.Wishes.Paged = true
		return
	}
	d.infer("the UE has data or signalling to send")
	if n.Wishes.Data = n.Wishes.Data || d.place.system == nas.EPS; !n.Wishes.Data {
		n.SM.Open = append(n.SM.Open, mm.Transaction{Due: true})
	}
}
