package follow

import (
	"fmt"
	"slices"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

func (t *track) onUplink(m *message) {
	t.feedChallenge(m)
	t.checkIntegrity(m)
	switch {
	case m.msg == nil:
		if m.plain != nil && m.mac != failed {
			t.fault("a malformed message ("+m.err.Error()+")", "one that is coded as its table says", cite(m.system, "8.1", "8.1"))
		}
		t.lose()
	case m.purpose.isMobility():
		t.onRequest(m)
	case m.purpose.isSession():
		t.onSessionRequest(m)
	default:
		if t.rejoin(); t.model != nil {
			t.model.onAnswer(m)
		}
	}
	t.show(m)
}

// checkIntegrity applies the rules that hold whatever the UE's state is.
func (t *track) checkIntegrity(m *message) {
	what := "a message"
	if m.msg != nil && (m.mac >= replayed || m.initial && m.header.Type.IsCiphered()) {
		what = title(m.name)
	}
	switch m.mac {
	case failed:
		t.fault(what+" with a wrong MAC", "the MAC of the current security context", cite(m.system, "4.4.3.3", "4.4.3.3"))
	case replayed:
		t.fault(what+" with a NAS COUNT that was used before", "the next NAS COUNT", cite(m.system, "4.4.3.1", "4.4.3.1"))
	}
	if m.initial && m.header.Type.IsCiphered() {
		t.fault(what+" ciphered, as the first of its connection", "the same integrity protected but not ciphered", cite(m.system, "4.4.5", "4.4.6"))
	}
}

// describe names a message with its cause.
func (f *facts) describe(system nas.System) string {
	switch {
	case f.purpose.isMobility() && f.purpose != service && f.purpose != detach && (system == nas.FiveGS || f.purpose >= periodicUpdate):
		return title(f.name) + " (" + requestNames[f.purpose][system] + ")"
	case f.refuses:
		return fmt.Sprintf("%s with cause #%d", title(f.name), f.cause)
	}
	return title(f.name)
}

// expectation returns the model's message with its reason, and the clause.
func (s *sent) expectation(system nas.System) (text, clause string) {
	reason, clause := s.why.Decision()
	if clause == "" || s.purpose == completing { // the last decision is about a part of the accept
		return s.describe(system), s.clause(system)
	}
	return s.describe(system) + ": " + reason, clause
}

// onAnswer sets a message that starts nothing against the model's answers.
func (d *model) onAnswer(m *message) {
	if m.purpose == transport {
		d.finishService()
		d.checkUnprompted(m)
		return
	}
	i := d.answerFor(m)
	if i < 0 {
		d.unasked(m)
		return
	}
	want := d.due[i]
	d.answered = m.facts
	for j := range d.due[:i] {
		d.due[j].overtaken = true
	}
	d.due = slices.Delete(d.due, i, i+1)
	if want.name != m.name || want.refuses != m.refuses {
		d.otherAnswer(&want, m)
		return
	}
	d.compareAnswer(&want, m)
	d.compareProtection(&want, m)
	if m.container {
		d.pose(whole(m.msg))
	}
}

// answerFor returns the index of the model's answer to the same request, or -1.
func (d *model) answerFor(m *message) int {
	for _, fits := range [...]func(sent) bool{
		func(s sent) bool { return s.facts == m.facts },
		func(s sent) bool { return s.purpose == m.purpose && s.session == m.session },
		func(s sent) bool { return s.purpose == m.purpose },
		func(s sent) bool { return s.frame != 0 && (s.purpose == status || m.purpose == status) },
	} {
		if i := slices.IndexFunc(d.due, fits); i >= 0 {
			return i
		}
	}
	return -1
}

// unasked handles an answer that the model does not give.
func (d *model) unasked(m *message) {
	switch {
	case m.purpose == status: // a UE may lack what the model has
		d.checkUnprompted(m)
		return
	case d.midway, d.discarded == nil && d.mayRepeat() && m.facts == d.answered:
		return
	case d.discarded != nil:
		reason, clause := d.discarded.why.Decision()
		if clause == "" {
			reason, clause = "its MAC is wrong", cite(m.system, "4.4.4.2", "4.4.4.2")
		}
		d.fault(m.describe(m.system), fmt.Sprintf("no answer to the %s in frame %d: %s", title(d.discarded.name), d.discarded.frame, reason), clause)
		d.lose()
	default:
		d.fault(m.describe(m.system), "no such message, since nothing that the network sent calls for it", m.clause(m.system))
	}
}

// otherAnswer handles a yes for a no, or a no for a yes. The two have parted then.
func (d *model) otherAnswer(want *sent, m *message) {
	ofSession := m.purpose >= activatingDefault
	switch {
	case ofSession && m.refuses:
		d.note(m.frame, "the UE refuses what the model accepts, as it may: "+m.describe(m.system))
	case m.purpose == securing && nas.Cause(m.cause) == nas.SecurityModeRejected && !d.keyring.checked:
		d.note(m.frame, "the UE rejects a command whose MAC went unchecked: the two ends may have different keys")
	case ofSession && d.guessed, d.midway:
	case m.purpose == securing && !d.declared[m.system]:
	default:
		expected, clause := want.expectation(m.system)
		d.fault(m.describe(m.system), expected, clause)
	}
	if m.purpose != status || want.purpose != authenticating {
		d.lose()
	}
}

func (d *model) compareAnswer(want *sent, m *message) {
	differs := func(recorded, expected any) {
		clause := m.clause(m.system)
		if _, decided := want.why.Decision(); m.refuses && decided != "" {
			clause = decided
		}
		d.fault(fmt.Sprintf("%s with %v", title(m.name), recorded), fmt.Sprint(expected), clause)
	}
	if m.purpose == authenticating && m.cause != want.cause {
		differs(fmt.Sprintf("cause #%d", m.cause), fmt.Sprintf("cause #%d (%s)", want.cause, nas.Cause(want.cause)))
	}
	if m.session != want.session {
		kind := choose(m.system == nas.EPS, "EPS bearer identity", "PDU session identity")
		differs(fmt.Sprint(kind, " ", m.session), fmt.Sprint(kind, " ", want.session))
	}
	if m.pti != want.pti {
		differs(fmt.Sprint("PTI ", m.pti), fmt.Sprint("PTI ", want.pti))
	}
	if m.who.kind != want.who.kind && m.who.kind != anonymous && want.who.kind != anonymous {
		differs(m.who, want.who)
	}
	if want.imeisv && !m.imeisv {
		differs("no valid IMEISV", "the IMEISV, which the command asks for")
	}
	if want.container && !m.container {
		differs("no NAS message container", "the whole initial message in it")
	}
}

var protectionTexts = map[security.HeaderType]string{
	security.Plain:              "without protection",
	security.Integrity:          "integrity protected but not ciphered",
	security.Ciphered:           "integrity protected and ciphered",
	security.NewContext:         "under the header of a SECURITY MODE COMMAND",
	security.NewContextCiphered: "under the header for a new security context",
	security.PartiallyCiphered:  "partially ciphered",
	security.ServiceRequest:     "under the header of a SERVICE REQUEST",
}

// compareProtection compares the security header types.
func (d *model) compareProtection(want *sent, m *message) {
	got, clause := m.header.Type, cite(m.system, "4.4.5", "4.4.5")
	switch {
	case m.pdu == nil || got == want.header || m.initial && got.IsCiphered():
		return
	case want.header == security.NewContextCiphered:
		clause = securing.clause(m.system)
	case !m.purpose.isMobility() && !want.header.IsCiphered():
		return // until security is on, the network takes these in any form (4.4.4.3)
	case m.purpose == securing:
		return // a reject goes under the context from before the command, if there was one
	case got == security.Plain || want.header == security.Plain:
		clause = cite(m.system, "4.4.4.1", "4.4.4.1")
	case m.purpose == service && m.name != want.name:
		return // the header goes with the kind of service request, which is the UE's choice
	case m.purpose.isMobility() && d.log && !got.IsCiphered():
		return // the connection may be a new one
	}
	d.fault(title(m.name)+" "+protectionTexts[got], "the same "+protectionTexts[want.header], clause)
}

// checkUnprompted checks the protection of a message that the model has no reason to send.
func (d *model) checkUnprompted(m *message) {
	if d.nas.Link.Secure {
		d.compareProtection(&sent{header: security.Ciphered}, m)
	}
}

// missAnswers reports the answers that are overdue. At the ending of a connection,
// so are those that the UE has passed over.
func (t *track) missAnswers(ending bool) {
	d := t.model
	if d == nil {
		return
	}
	for len(d.due) > 0 {
		want := d.due[0]
		waited := t.now() - want.at
		if waited < patience && (!want.overtaken || !ending) {
			return
		}
		d.due = slices.Delete(d.due, 0, 1)
		if want.frame == 0 || want.purpose == status || d.midway && want.refuses {
			continue
		}
		expected, clause := want.expectation(t.place.system)
		t.fault(choose(want.overtaken, "no answer, though the UE answers a later message", fmt.Sprintf("no answer within %s", waited.Round(time.Second))), expected, clause)
		t.conclude(want.frame)
	}
}
