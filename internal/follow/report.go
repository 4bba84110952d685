package follow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// maxHeld bounds what waits for a UE's identity.
const maxHeld = 256

// report runs a call of the options once it is known who the UE is.
func (t *track) report(call func()) {
	switch {
	case t.ue.Number == 0:
		if t.held = append(t.held, call); len(t.held) == maxHeld {
			t.enrol()
		}
	case t.picks(t.ue):
		call()
	}
}

func (t *track) add(e transcript.Entry) {
	if t.Timeline != nil {
		held := e
		t.report(func() { t.Timeline(t.ue, held) })
	}
}

func (t *track) stimulus(text string) {
	t.add(transcript.Entry{At: t.now(), Frame: t.frame, Kind: transcript.Stimulus, Text: text})
}

// infer tells what the replay takes to have happened out of the capture's sight.
func (t *track) infer(text string) {
	if t.Timeline != nil {
		t.add(transcript.Entry{At: t.now(), Kind: transcript.Stimulus, Text: "inferred: " + text})
	}
}

var verdictTexts = [...]string{
	unchecked: "MAC not checked", verified: "MAC verified", replayed: "MAC verified, NAS COUNT used before", failed: "MAC wrong",
}

func (t *track) show(m *message) {
	if t.Timeline == nil {
		return
	}
	text := fmt.Sprintf("%s raw 0x%x", transcript.Arrow(m.dir), m.pdu)
	if m.msg != nil {
		text = transcript.Octets(m.dir, m.plain)
	} else if m.plain != nil {
		text = fmt.Sprintf("%s raw 0x%x # %v", transcript.Arrow(m.dir), m.plain, m.err)
	}
	if m.header.Type != security.Plain {
		text += fmt.Sprintf(" # %s, %s", m.header.Type, verdictTexts[m.mac])
	}
	kind := choose(m.dir == nas.Uplink, transcript.Uplink, transcript.Downlink)
	t.add(transcript.Entry{At: t.now(), Frame: m.frame, Kind: kind, Text: text, System: m.system})
}

// showState notes where the model stands.
func (t *track) showState() {
	d := t.model
	if d == nil {
		return
	}
	t.ue.State = "switched off"
	if !d.off {
		s := d.nas.Current()
		t.ue.State = s.Chart().Name(s.State())
	}
	if t.Timeline != nil {
		state, timers := d.situation()
		t.add(transcript.Entry{At: t.now(), Kind: transcript.Reason, Text: "now " + state + "; timers: " + timers})
	}
}

func (t *track) record(m *message) {
	if t.Record == nil {
		return
	}
	r := capture.Record{
		Time: t.clock.now, System: m.system, Direction: m.dir, TAI: t.place.tai, Initial: m.initial, Restarted: m.restarted, PDU: m.pdu, Plain: m.plain, Frame: m.frame,
	}
	t.report(func() {
		r.UE = t.ue.Number - 1
		t.Record(r)
	})
}

// note adds a remark, unless the UE has the same already.
func (t *track) note(frame int, text string) {
	t.add(transcript.Entry{At: t.now(), Frame: frame, Kind: transcript.Stimulus, Text: "note: " + text})
	if u := t.ue; len(u.Notes) < maxNotes && !slices.ContainsFunc(u.Notes, func(n Note) bool { return n.Text == text }) {
		u.Notes = append(u.Notes, Note{frame, text})
	}
}

// fault adds to the finding for the message in hand.
func (t *track) fault(recorded, expected, clause string) {
	if u := t.ue; len(t.faults) == 0 && len(u.Findings) < maxFindings {
		finding := Finding{At: t.now()}
		if d := t.model; d != nil {
			finding.State, finding.Timers = d.situation()
			finding.Decisions = d.lastDecisions()
		}
		u.Findings = append(u.Findings, finding)
	}
	t.faults = append(t.faults, Fault{recorded, expected, clause})
}

// conclude makes one finding of the faults of a frame.
func (t *track) conclude(frame int) {
	if len(t.faults) == 0 {
		return
	}
	u := t.ue
	if last := &u.Findings[len(u.Findings)-1]; last.Faults == nil {
		last.Frame, last.Faults = frame, t.faults
	}
	u.Divergences++
	for _, fault := range t.faults {
		t.add(transcript.Entry{At: t.now(), Frame: frame, Kind: transcript.Finding, Text: "FINDING: " + fault.String()})
	}
	t.faults = nil
}

// narrate adds the messages that mark a turn to the UE's story.
func (t *track) narrate(m *message) {
	if m.msg == nil {
		return
	}
	if m.dir == nas.Uplink {
		switch {
		case m.refuses:
			t.ue.tell(fmt.Sprintf("%s #%d", words(m.name), m.cause))
		case m.purpose.isMobility():
			t.ue.tell(requestNames[m.purpose][m.system])
		}
		return
	}
	msg := carried(nas.Downlink, m.msg)
	switch msg := msg.(type) {
	case *eps.AttachAccept, *eps.TAUAccept, *fivegs.RegistrationAccept:
		t.ue.tell("accepted")
	case *eps.ActivateDefaultEPSBearerContextRequest:
		t.ue.tell("PDN connection " + string(msg.APN))
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		t.ue.tell("dedicated bearer")
	case *eps.DeactivateEPSBearerContextRequest:
		t.ue.tell("bearer deactivated")
	case *fivegs.PDUSessionEstablishmentAccept:
		t.ue.tell(strings.TrimSpace("PDU session " + string(msg.DNN.Value)))
	case *fivegs.PDUSessionReleaseCommand:
		t.ue.tell("PDU session released")
	case *eps.NetworkDetachRequest, *fivegs.NetworkDeregistrationRequest:
		t.ue.tell(requestNames[detach][m.system] + " by the network")
	case *eps.AuthenticationReject, *fivegs.AuthenticationReject:
		t.ue.tell("authentication reject")
	default:
		if cause := rejectCause(msg); cause != nil {
			t.ue.tell(fmt.Sprintf("%s #%d (%s)", words(msg.Name()), cause, cause))
		}
	}
}

var requestNames = [switchOff + 1][2]string{
	registration:   {"attach", "initial registration"},
	update:         {"tracking area update", "mobility registration"},
	periodicUpdate: {"periodic update", "periodic registration"},
	service:        {"service request", "service request"},
	detach:         {"detach", "de-registration"},
	switchOff:      {"switch-off", "switch-off"},
}

func words(name string) string { return strings.ReplaceAll(name, "-", " ") }

func rejectCause(msg nas.Message) fmt.Stringer {
	switch m := msg.(type) {
	case *eps.AttachReject:
		return m.Cause
	case *eps.TAUReject:
		return m.Cause
	case *eps.ServiceReject:
		return m.Cause
	case *eps.PDNConnectivityReject:
		return m.Cause
	case *fivegs.RegistrationReject:
		return m.Cause
	case *fivegs.ServiceReject:
		return m.Cause
	case *fivegs.PDUSessionEstablishmentReject:
		return m.Cause
	}
	return nil
}
