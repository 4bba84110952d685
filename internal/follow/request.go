package follow

import (
	"fmt"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// onRequest accounts for a request of mobility management. The model gets the
// reason that the recorded UE must have had, and should then send the same. If
// it does not, a new model takes the UE's word for its state.
func (t *track) onRequest(m *message) {
	if d := t.model; d != nil && d.carriesOver(m) {
		want := d.prompt(m)
		switch {
		case t.model != d:
		case want == nil || want.purpose != m.purpose:
			d.otherRequest(want, m)
		case d.sameNames(want, m):
			d.compareProtection(want, m)
			if (want.header == security.Plain) == (m.header.Type == security.Plain) || m.pdu == nil {
				return
			}
		}
	}
	d := t.assume(m)
	if want := d.prompt(m); want == nil || want.purpose != m.purpose {
		t.lose()
	} else if want.header != security.Plain {
		d.compareProtection(want, m)
	}
}

// carriesOver brings the model up to a request, and reports whether its state
// still says anything about what the UE may do.
func (d *model) carriesOver(m *message) bool {
	if d.advance(); m.purpose != detach || d.nas.Current().State() != mm.DeregisteredInitiated && d.nas.Current().State() != mm.IMSIDetachInitiated {
		d.started = nil // only a detach is sent again by a timer alone
	}
	away := d.wasAway(m)
	if d.off && m.purpose == registration {
		d.infer("switch on")
		d.off = false
	}
	if d.midway || m.emergency || d.off {
		return false
	}
	n := d.nas
	if n.Link.Up && m.initial {
		d.release(radio.NormalRelease, false)
	}
	d.move()
	d.hasten(holdsBack)
	s := d.system()
	switch {
	case d.mayRepeat() && mm.InProcedure(s.State()) && d.started == nil && (m.purpose < detach || m.purpose == detach && s.State() == mm.DeregisteredInitiated):
		d.steer(func(*mm.Context) { s.Abort() })
	case m.purpose == registration && n.RegisteredIn != m.system && !n.Running(mm.T3346):
		return false // which identity and keys carry over depends on the UE's registration mode
	case !away || n.Running(mm.T3346):
	case m.purpose == registration && (!s.USIMValid() || s.Retrying() || n.Camp.Service != mm.NormalService):
		d.infer("the UE was switched off and on, or its user selected this network")
		return false
	case m.purpose != registration && (!n.Registered || n.Camp.Service != mm.NormalService):
		return false
	}
	return d.model == d
}

// prompt gives the model a reason for a request, and returns what it sends, or nil.
func (d *model) prompt(m *message) *sent {
	d.attaching, d.challenged = m.purpose == registration, false
	if m.purpose == periodicUpdate {
		d.hasten(func(k timer.Key) bool { return isPeriodic(k.Timer.Name) })
	}
	if d.started != nil && d.started.purpose == m.purpose { // a timer has made it send again
		defer func() { d.started = nil }()
		return d.started
	}
	if d.started = nil; m.purpose <= periodicUpdate {
		d.due = nil
	}
	msg := whole(m.msg)
	d.steer(func(n *mm.Context) {
		d.pose(msg)
		d.dropUnsent()
		if m.purpose != registration && n.Registered {
			d.adoptSessions(msg)
		}
		// The recorded UE's periodic timer may still be running.
		s, early := d.system(), mm.Trigger(0)
		if m.purpose == service && !d.periodicOverdue() {
			early = s.Pending & mm.PeriodicTimerExpired
		}
		s.Pending &^= early
		if d.motivate(m, msg); m.purpose != switchOff {
			n.Evaluate()
		}
		s.Pending |= early
		d.dropUnsent()
		n.Wishes.Data, n.Wishes.Paged, n.Wishes.Leave, n.Wishes.RejectPaging = false, false, nil, nil
		n.Attempt.EmergencyOnly = n.Attempt.EmergencyOnly || m.purpose == registration && m.emergency
	})
	if m.purpose == switchOff {
		d.handle(ue.SwitchOff{})
		d.off, d.due, d.ready, d.muted = true, nil, false, true
		d.handle(ue.SwitchOn{}) // it stays idle, with what it has stored
		d.ready, d.muted = true, false
	}
	want := d.started
	d.started = nil
	if attach, ok := msg.(*eps.AttachRequest); ok && want != nil && d.model == d {
		d.adoptAttach(attach)
	}
	return want
}

// sameNames compares the identity and the key set of two requests.
func (d *model) sameNames(want *sent, m *message) bool {
	clause := m.purpose.clause(m.system)
	if m.purpose == periodicUpdate {
		clause = update.clause(m.system)
	}
	same := true
	got, expected := m.who, want.who
	if m.purpose == service && got.kind == anonymous && d.claimed.kind == bySTMSI && m.initial {
		stmsi, _ := d.system().STMSI()
		got, expected = d.claimed, identity{kind: bySTMSI, stmsi: stmsi}
	}
	if got.kind != anonymous && expected.kind != anonymous && (got.kind != expected.kind || got.guti != expected.guti || got.stmsi != expected.stmsi) {
		if same = false; (!d.guessed || !expected.hasGUTI()) && (got.kind != byIMEI || !d.nas.InEmergency()) {
			d.fault(fmt.Sprintf("%s with %s", title(m.name), got), expected.String(), clause)
		}
	}
	if m.system == nas.FiveGS && d.system().InterSystem() && want.ksi.Value.IsZero() {
		// Without a native context, a UE may name the one that is to be mapped (TS 33.501 8.2).
		return same && m.header.Type == security.Plain
	}
	short := m.header.Type == security.ServiceRequest || want.header == security.ServiceRequest
	if got, expected := m.ksi.Value, want.ksi.Value; got != expected && (!short || got.Value() != expected.Value()) {
		if same = false; !d.guessed || expected.IsZero() {
			d.fault(fmt.Sprintf("%s with key set identifier %s", title(m.name), got), "key set identifier "+expected.String(), clause)
		}
	}
	return same
}

// otherRequest reports a request where the model makes another, or none.
func (d *model) otherRequest(want *sent, m *message) {
	expected, clause := d.obstacle(m)
	if want != nil {
		expected, clause = want.expectation(m.system)
		if d.guessed && m.purpose != registration && d.nas.Registered {
			return // the TAI list is a guess
		}
	}
	if expected != "" {
		d.fault(m.describe(m.system), expected, clause)
	}
}

// obstacle says why the model makes no request, or "" if the specification leaves it open.
func (d *model) obstacle(m *message) (expected, clause string) {
	if d.off {
		return "", ""
	}
	n, s := d.nas, d.system()
	running := func(timers ...*timer.Timer) bool {
		for _, t := range timers {
			if left, ok := n.Remaining(t, 0); ok {
				expected = fmt.Sprintf("no such request while %s runs, for another %s", t.Name, left.Round(shownTime))
				return true
			}
		}
		return false
	}
	abnormal := cite(m.system, "5.5.1.2.6", "5.5.1.2.7")
	if n.Registered {
		abnormal = cite(m.system, "5.5.3.2.6", "5.5.1.3.7")
	}
	switch {
	case !s.USIMValid():
		return "no request until a switch-off, since the USIM is invalid", cite(m.system, "5.2.2.3.5", "5.2.2.3.5")
	case n.Files.ForbiddenPLMNs.Contains(d.cell.tai.PLMN) || slices.Contains(s.Forbidden.PLMNs, d.cell.tai.PLMN):
		return "no request here, since the PLMN is forbidden", "TS 23.122 3.1"
	case s.Forbidden.Roaming.Contains(d.cell.tai) || s.Forbidden.Regional.Contains(d.cell.tai):
		return choose(d.place.tai.IsZero(), "", "no request here, since the tracking area is forbidden"), cite(m.system, "5.3.2", "5.3.13")
	case n.Camp.Service != mm.NormalService: // by what the cell broadcasts, which the capture does not show
		return "", ""
	case m.purpose != registration && !n.Registered && !mm.InProcedure(s.State()):
		return "no such request from a UE that is deregistered", cite(m.system, "5.2.2.3.1", "5.2.2.3.1")
	case m.purpose == detach:
		return choose(running(mm.T3421, mm.T3521), expected, ""), cite(m.system, "5.5.2.2.4", "5.5.2.2.6")
	case running(mm.T3346):
		return expected, cite(m.system, "5.3.9", "5.3.9")
	case running(mm.T3411, mm.T3402, mm.T3410, mm.T3430, mm.T3511, mm.T3502, mm.T3510):
		return expected, abnormal
	case m.purpose == service && running(mm.T3325, mm.T3525, mm.T3417, mm.T3517):
		return expected, cite(m.system, "5.6.1.6", "5.6.1.7")
	case m.purpose == periodicUpdate && running(mm.T3412, mm.T3512):
		return expected, periodicUpdate.clause(m.system)
	}
	return "", ""
}
