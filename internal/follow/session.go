package follow

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/request"
)

// onSessionRequest accounts for a request of session management.
func (t *track) onSessionRequest(m *message) {
	if t.rejoin(); t.model == nil {
		t.assume(m)
	}
	d := t.model
	if d == nil {
		return
	}
	d.finishService()
	d.checkPTI(m.facts, m.system)
	var want *sent
	if i := slices.IndexFunc(d.nas.SM.Open, func(o mm.Transaction) bool { return o.PTI == m.pti && o.Sent > 0 && m.pti != 0 }); i >= 0 {
		want = d.repeatSession(m, i)
	} else {
		want = d.requestSession(m)
	}
	switch {
	case t.model != d:
	case want != nil && want.purpose.isSession():
		d.compareProtection(want, m)
	case want != nil:
		d.otherRequest(want, m)
		t.lose()
	}
}

func (d *model) checkPTI(f facts, system nas.System) {
	const reserved = 255
	if f.pti == 0 || f.pti == reserved {
		d.fault(fmt.Sprintf("%s with PTI %d", title(f.name), f.pti), "a PTI from 1 to 254", f.purpose.clause(system))
	}
}

// evaluate lets the model start what is due, and returns its request, or nil.
func (d *model) evaluate(change func(*mm.Context)) (want *sent) {
	d.started = nil
	d.steer(func(n *mm.Context) {
		n.Stop(mm.T3440)
		n.Stop(mm.T3540)
		change(n)
		n.Evaluate()
	})
	want, d.started = d.started, nil
	return want
}

// repeatSession handles a request whose transaction is open, which only its timer may repeat.
func (d *model) repeatSession(m *message, i int) *sent {
	isOwn := func(k timer.Key) bool { return k.Instance == uint8(m.pti) && k.Timer.Owner == timer.Owner(m.system) }
	if d.started = nil; !d.nas.SM.Open[i].Due {
		d.hasten(isOwn)
	}
	want := d.evaluate(func(*mm.Context) {})
	for e := range d.nas.Queue.All() {
		if want == nil && isOwn(e.Key) {
			d.fault(title(m.name)+" again", fmt.Sprintf("no repetition while %s runs, for another %s", e.Timer.Name, (e.Due-d.nas.Now).Round(shownTime)), m.purpose.clause(m.system))
		}
	}
	return want
}

// requestSession has the model make the same request.
func (d *model) requestSession(m *message) *sent {
	wish := d.wishFor(m)
	d.infer("request " + wish.Name())
	banned := len(d.nas.SM.Bans) > 0
	if d.started = nil; banned {
		d.hasten(func(k timer.Key) bool { return isBackOff(k.Timer) })
	}
	want := d.evaluate(func(n *mm.Context) {
		d.dropUnsent()
		for i := range n.SM.Open {
			n.SM.Open[i].Due = false // this message is not its repetition
		}
		if m.purpose == establishment && m.system == nas.FiveGS { // the UE has released it locally, or takes it over from EPS
			n.Sessions.Remove(func(s mm.Session) bool { return s.PSI == m.session })
		}
		n.Wish(wish)
	})
	if d.model != d {
		return nil
	}
	if want != nil && want.purpose.isSession() {
		d.retag(want.pti, m.pti, choose(m.system == nas.FiveGS, m.session, pduSessionID(m.msg)))
		return want
	}
	if want == nil {
		expected, clause := d.obstacle(m)
		if reason, decided := d.lastDecision().Decision(); banned && expected == "" && m.purpose != disconnection {
			expected, clause = "no such request: "+strings.TrimPrefix(reason, "refuse the request: "), decided
		}
		if expected != "" && !d.midway {
			d.fault(title(m.name), expected, clause)
		}
		d.lose()
	}
	return want
}

func isBackOff(t *timer.Timer) bool {
	return slices.Contains([]string{"T3396", "T3584", "T3585"}, t.Name)
}

// wishFor returns what the upper layers must have asked for.
func (d *model) wishFor(m *message) request.Request {
	if m.emergency {
		return request.Emergency{}
	}
	if m.purpose == establishment {
		if transport, ok := m.msg.(*fivegs.ULNASTransport); ok {
			return request.PDUSession{DNN: transport.DNN.Value, SNSSAI: transport.SNSSAI}
		}
		pdn, _ := m.msg.(*eps.PDNConnectivityRequest)
		s := &d.nas.Settings
		s.LowPriority, s.LowPriorityOverride = pdn.DeviceProperties.Present, pdn.DeviceProperties.Present
		return request.PDN{APN: pdn.APN.Value, Type: pdn.PDNType, LowPriority: pdn.DeviceProperties}
	}
	if d.guessed {
		d.ensureSession(m.session)
		if m.purpose == disconnection && m.system == nas.EPS && len(d.nas.Sessions) == 1 {
			d.ensureSession(choose[uint8](m.session == firstBearer, firstBearer+1, firstBearer))
		}
	}
	which := request.Session{ID: m.session}
	if s := d.sessionOf(m.session); s != nil {
		which.ID = s.ID(m.system)
	}
	switch m.purpose {
	case disconnection:
		return request.Disconnect{Session: which}
	case allocation:
		return request.Bearer{Session: which}
	}
	return request.Modify{Session: which}
}

// dropUnsent forgets the requests that the model would make, and the recorded UE has not.
func (d *model) dropUnsent() {
	n := d.nas
	n.Wishes.Sessions = nil
	n.SM.Open = slices.DeleteFunc(n.SM.Open, func(t mm.Transaction) bool { return t.Sent == 0 })
}

// adoptAttach gives the request in the model's attach the recorded one's identities.
func (d *model) adoptAttach(attach *eps.AttachRequest) {
	pdn, ok := carried(nas.Uplink, attach).(*eps.PDNConnectivityRequest)
	i := slices.IndexFunc(d.nas.SM.Open, func(t mm.Transaction) bool { return t.WithAttach })
	if !ok {
		d.note(d.frame, "the attach asks for no PDN connection, which the model cannot follow")
		d.lose()
	} else if i >= 0 {
		d.checkPTI(factsOf(pdn), nas.EPS)
		d.retag(d.nas.SM.Open[i].PTI, pdn.PTI, pduSessionID(pdn))
	}
}

// pduSessionID returns the identity that a PDN connection is to have in 5GS, or 0.
func pduSessionID(msg nas.Message) uint8 {
	if pdn, ok := msg.(*eps.PDNConnectivityRequest); ok {
		for _, options := range [...]nas.PCO{pdn.PCO, pdn.EPCO} {
			if id, _ := options.Find(nas.PCOPDUSessionID); len(id) == 1 && id[0] <= lastSession {
				return id[0]
			}
		}
	}
	return 0
}

// retag gives a transaction of the model the identities that the recorded UE chose.
func (d *model) retag(from, to nas.PTI, psi uint8) {
	n := d.nas
	if from != to {
		n.SM.Open = slices.DeleteFunc(n.SM.Open, func(t mm.Transaction) bool { return t.PTI == to })
	}
	for i := range n.SM.Open {
		if t := &n.SM.Open[i]; t.PTI == from {
			t.PTI, t.Session.PSI = to, cmp.Or(psi, t.Session.PSI)
		}
	}
	for _, e := range slices.Collect(n.Queue.All()) {
		if e.Instance == uint8(from) && e.Timer.Owner <= timer.FiveGS && !isBackOff(e.Timer) {
			n.Queue.Stop(e.Key)
			e.Instance = uint8(to)
			n.Queue.Start(e.Key, e.Due)
		}
	}
}
