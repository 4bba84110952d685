package follow

import (
	"bytes"
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// track follows one UE.
type track struct {
	*follower
	ue    *UE
	names []name
	// log says that the capture is the UE's own log, which shows no lower layers.
	log bool

	// connection is the latest, and proven says that the UE has named its IMSI
	// or shown its key on it.
	connection capture.Connection
	proven     bool
	// claimed is the identity in its first message, until the network accepts it.
	claimed identity
	place   place
	// paged and moved say that there was a page or a handover since it was last heard.
	paged, moved bool
	// heard is when the UE last sent something.
	heard time.Duration

	keyring   keyring
	challenge *challenge
	// model is nil while the UE's state is unknown.
	model *model

	// last is the previous message of a log.
	last *message
	// faults are those of the message in hand.
	faults []Fault
	// held is what waits to be reported until the UE has a number.
	held []func()
}

// place is where the UE is. Its TAI is zero while the capture has not told.
type place struct {
	system nas.System
	tai    nas.TAI
}

func (t *track) connect(e *capture.Event) {
	t.feedChallenge(nil)
	t.connection, t.proven, t.claimed = e.Connection, false, identity{}
	t.byConnection[e.Connection], t.keyring.commandOpen = t, false
	if !e.Initial.Value && t.place.system != e.System && t.ue.Messages > 0 {
		t.lose() // a handover between the systems, whose keys come by the radio layers
		t.keyring.current[e.System] = keySet{}
	}
}

// disown gives up a connection that has turned out to be another UE's.
func (t *track) disown() {
	t.lose()
	t.end()
	t.connection = 0
}

// end closes the books on the connection.
func (t *track) end() {
	t.feedChallenge(nil)
	t.missAnswers(true)
	t.enrol()
}

func (t *track) onMessage(e *capture.Event, m *message) {
	current := e.Connection == t.connection
	t.ue.Messages++
	t.ue.Last = t.now()
	if current {
		t.locate(e)
	}
	if e.Guessed {
		t.keyring.current[m.system].orient(m)
	}
	t.open(m)
	if t.log && !e.Initial.Present {
		m.initial = m.purpose.isMobility() && m.purpose < detach && !m.header.Type.IsCiphered()
	}
	t.learn(e, m)
	t.record(m)
	if t.log && t.model != nil {
		t.model.presumeBearers(m)
	}
	switch {
	case !current || t.isCopy(m):
		t.show(m)
		t.conclude(m.frame)
		return
	case m.dir == nas.Downlink:
		t.onDownlink(m)
	default:
		t.onUplink(m)
		t.heard, t.paged, t.moved = t.now(), false, false
	}
	t.narrate(m)
	t.conclude(m.frame)
	if t.challenge == nil {
		t.showState()
	}
}

// isCopy recognises the second form of a message that a log has both as sent and plain.
func (t *track) isCopy(m *message) bool {
	if !t.log {
		return false
	}
	last := t.last
	t.last = m
	if m.plain == nil {
		return last != nil && last.pdu == nil
	}
	return last != nil && last.dir == m.dir && (last.pdu == nil) != (m.pdu == nil) && bytes.Equal(last.plain, m.plain)
}

func (t *track) locate(e *capture.Event) {
	if !e.TAI.IsZero() || e.System != t.place.system {
		t.place = place{e.System, e.TAI}
	}
}

// learn takes the identities from a message.
func (t *track) learn(e *capture.Event, m *message) {
	if m.dir == nas.Downlink {
		if guti, ok := assignedGUTI(m.msg); ok {
			t.claimed = identity{}
			t.goBy(m.system, gutiIdentity(m.system, guti))
		}
		if m.header.Type.IsCiphered() {
			t.recognised()
		}
		return
	}
	t.proven = t.proven || m.mac == verified || !m.who.imsi.IsZero()
	if m.who.kind == bySUCI {
		t.keyring.home = m.who.home
	}
	if m.initial {
		t.claimed = m.who
		if stmsi, ok := e.STMSI.Get(); ok && m.who.kind == anonymous {
			t.claimed = identity{kind: bySTMSI, stmsi: stmsi}
		}
		if t.ue.alias == nil && t.claimed.kind != anonymous && t.claimed.imsi.IsZero() {
			t.ue.alias = t.claimed
		}
		if m.purpose != registration { // many test UEs attach with the same made-up GUTI
			t.goBy(m.system, t.claimed)
		}
	}
	if t.model != nil && m.purpose == identifying && !m.who.imsi.IsZero() && !t.ue.IMSI.IsZero() && m.who.imsi != t.ue.IMSI {
		t.fault("IDENTITY RESPONSE with IMSI "+m.who.imsi.String(), "IMSI "+t.ue.IMSI.String(), identifying.clause(m.system))
	}
	t.identify(m.who.imsi)
}

// recognised notes that the network knows the UE, and so will not ask who it is.
func (t *track) recognised() {
	t.goBy(t.place.system, t.claimed)
	t.claimed = identity{}
	t.enrol()
}

func (t *track) onPage(e *capture.Event) {
	t.feedChallenge(nil)
	t.stimulus("page")
	t.paged = true
	if d := t.model; d != nil && !d.off && !e.CS && !e.STMSI.Present {
		d.handle(ue.Page{Page: radio.Page{IMSI: d.nas.Card.IMSI}})
	}
	t.showState()
}

func (t *track) onLowerLayers(e *capture.Event) {
	t.feedChallenge(nil)
	t.locate(e)
	d := t.model
	if d != nil {
		d.advance()
	}
	up := d != nil && d.nas.Link.Up
	switch e.Kind {
	case capture.Bearers:
		if t.recognised(); up {
			t.stimulus("bearers")
			d.handle(ue.Bearers{})
		}
	case capture.Moved:
		t.stimulus("handover")
		t.moved = true
		if up {
			d.follow()
		}
	case capture.Undelivered:
		t.note(e.Frame, "the base station could not deliver a message, so the UE's state is unknown from here")
		t.lose()
	case capture.Missed:
		t.note(e.Frame, "the capture lacks the network's answer before this, so the UE's state is unknown from here")
		t.lose()
	case capture.Releasing, capture.Released, capture.Closed:
		if up && e.Kind == capture.Releasing && e.Release != radio.Failure {
			return
		}
		t.release(e)
	}
	if up {
		t.showState()
	}
}

func (t *track) release(e *capture.Event) {
	orderly := e.Kind == capture.Released && e.Release != radio.Failure
	if d := t.model; d != nil {
		if !orderly {
			d.due = nil // the messages may not have reached the UE
		}
		if t.missAnswers(true); t.model != nil && d.nas.Link.Up {
			t.stimulus(choose(e.Release == radio.NormalRelease, "release", fmt.Sprint("release cause=", e.Release)))
			d.release(e.Release, orderly)
		}
	}
	if e.Kind == capture.Closed {
		t.enrol()
		if t.keyring.origin = nil; t.isCrowded() {
			t.keyring.current[e.System].Compact()
		}
		if len(t.names) == 0 && t.ue.IMSI.IsZero() { // nothing can lead here again
			t.ue.track = nil
		}
	}
}

// lose gives up the model, until a message shows the UE's state again.
func (t *track) lose() { t.model, t.ue.State = nil, "" }

// system returns the model's side for the system that the UE is in.
func (d *model) system() *mm.System { return &d.nas.Systems[d.place.system] }
