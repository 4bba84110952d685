package follow

import (
	"slices"
	"sync"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// frameClock tells the time of the frame in hand, which is all that a UE asks of its clock.
type frameClock struct {
	clock.Clock
	now time.Time
}

func (c *frameClock) Now() time.Time { return c.now }

// standInKey is on the model's card while the real one is unknown.
var standInKey = device.USIM{}.WithDefaults().Credentials

// standIn returns a context for the model in place of one that the capture does not show.
func standIn(system nas.System, ksi nas.KSI) security.Context {
	c := standIns()[system]
	c.KSI = ksi
	return c
}

// standIns have their NAS keys derived, which their copies share.
var standIns = sync.OnceValue(func() (all [2]security.Context) {
	algorithms := security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
	for system := range all {
		all[system].State = security.State{System: nas.System(system), KSI: nas.NativeKSI(0), Key: standInRoot, Algorithms: algorithms, EPS: algorithms}
		all[system].CipherContainer(nas.Uplink, 0, make([]byte, 1))
	}
	return all
})

var standInRoot = security.MustKey("0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f20")

// model is the UE of package ue that poses as a recorded one.
type model struct {
	*track
	device *ue.UE
	// nas may be read and set at any time. Its methods that record something,
	// such as a timer's start, need steer.
	nas *mm.Context
	// cell is where the model is.
	cell place
	off  bool

	// midway says that the model was set up in mid-connection, and guessed that
	// it has not registered in the capture, so that its sessions and its GUTI are
	// a guess.
	midway, guessed bool
	// declared says, by system, that the UE's security capabilities are known.
	declared [2]bool
	// attaching says that its last request was an attach or initial registration,
	// and challenged that it has had a challenge since.
	attaching, challenged bool

	// due are the answers that the recorded UE has yet to send, and started is
	// the request that the model has just made.
	due     []sent
	started *sent
	// answered is the last answer that the two agreed on.
	answered facts
	// discarded is the last downlink message, if the model did not act on it.
	discarded *sent
	windows   []window
	// unsure says that the UE may have met the event in hand earlier than the capture.
	unsure bool
	// ready is false during the set-up, which the timeline does not show. muted
	// keeps the decisions out of it.
	ready, muted bool
	// decisions are the latest, oldest first.
	decisions []ue.Output
}

// sent is a message of the model.
type sent struct {
	facts
	header security.HeaderType
	// frame and at are those of what it answers. why is the last decision before it.
	frame int
	at    time.Duration
	why   ue.Output
	// overtaken says that the recorded UE has answered something later.
	overtaken bool
}

// newModel returns a model that is switched on and deregistered, on the recorded UE's cell.
func (t *track) newModel() *model {
	card := device.USIM{}
	if imsi := t.ue.IMSI; imsi.Len() > 6 {
		card.IMSI = imsi
	}
	card.Selection.SearchPeriod = nas.Some(time.Duration(0))
	phone, _ := ue.New(ue.Config{USIMs: []device.USIM{card}, Clock: &t.clock}) // the card is valid
	d := &model{track: t, device: phone, guessed: true}
	t.model = d
	d.steer(func(n *mm.Context) { d.nas = n })
	d.move()
	d.handle(ue.SwitchOn{})
	return d
}

func (d *model) steer(change func(*mm.Context)) { d.handle(steering{change: change}) }

// advance lets the timers run up to the frame in hand.
func (d *model) advance() {
	if deadline, running := d.device.Deadline(); running && !deadline.After(d.clock.now) {
		unsure := d.unsure
		d.unsure = true
		d.take(d.device.Advance())
		d.unsure = unsure
	}
}

func (d *model) handle(event ue.Event) {
	d.advance()
	d.take(d.device.Handle(event))
}

const keptDecisions = 3

// take sorts the model's outputs.
func (d *model) take(outputs []ue.Output, err error) {
	for i := range outputs {
		o := &outputs[i]
		switch o.Kind {
		case ue.Uplink:
			d.send(o)
		case ue.TimerStart:
			d.startWindow(o)
		case ue.Decision:
			if d.muted {
				continue
			}
			if len(d.decisions) == keptDecisions {
				d.decisions = slices.Delete(d.decisions, 0, 1)
			}
			d.decisions = append(d.decisions, *o)
		}
		shown := d.ready && (o.Kind == ue.StateChange || o.Kind == ue.Decision || o.Kind == ue.TimerExpiry)
		if d.Timeline != nil && shown {
			d.add(transcript.OfOutput(o, d.start))
		}
	}
	if err != nil && d.model == d {
		d.note(d.frame, "the model cannot follow: "+err.Error())
		d.lose()
	}
}

// maxDue bounds the answers that wait.
const maxDue = 32

func (d *model) send(o *ue.Output) {
	s := sent{facts: factsOf(o.Message), header: headerOf(o.PDU), frame: d.frame, at: d.now(), why: d.lastDecision()}
	switch {
	case s.purpose.isMobility() || s.purpose.isSession():
		if d.started == nil {
			d.started = new(s)
		}
	case s.purpose != transport && len(d.due) < maxDue:
		d.due = append(d.due, s)
	}
}

func (d *model) lastDecision() (o ue.Output) {
	if n := len(d.decisions); n > 0 {
		o = d.decisions[n-1]
	}
	return o
}

func (d *model) lastDecisions() (texts []string) {
	for i := range d.decisions {
		texts = append(texts, transcript.Decision(&d.decisions[i], d.start))
	}
	return texts
}

// shownTime is the precision to which timers are shown.
const shownTime = 100 * time.Millisecond

// situation returns the model's state and timers as text.
func (d *model) situation() (state, timers string) {
	if d.off {
		return "switched off", "none"
	}
	status, behind := d.device.Status(0), max(d.clock.now.Sub(d.nas.Epoch)-d.nas.Now, 0)
	for i := range status.Timers {
		status.Timers[i].Left = max(status.Timers[i].Left-behind, 0).Round(shownTime)
	}
	return status.State() + ", " + status.Mode.String(), transcript.Timers(&status)
}

// move puts the model on a cell of the tracking area that the recorded UE is in.
func (d *model) move() {
	to := d.place
	if to.tai.IsZero() {
		if to.system == d.cell.system && !d.cell.tai.IsZero() {
			return
		}
		to.tai = nas.TAI{PLMN: d.serving(), TAC: 1}
	}
	if to == d.cell {
		return
	}
	rat := choose(to.system == nas.EPS, radio.EUTRA, radio.NR)
	cell := radio.Cell{Name: rat.String(), RAT: rat, Level: rat.Serving(), PLMNs: []nas.PLMN{to.tai.PLMN}, TACs: []nas.TAC{to.tai.TAC}}
	muted := d.muted
	d.cell, d.muted = to, true // selection has nothing to say about the only cell
	if d.handle(ue.Cells{Cells: []radio.Cell{cell}}); d.nas.Link.Up {
		d.handle(ue.Handover{Cell: cell.Name})
	}
	d.muted = muted
}

// follow moves the connected model, but not within a procedure: the network's
// answer may be on its way, and a UE that starts again shows that itself.
func (d *model) follow() {
	if !mm.InProcedure(d.system().State()) {
		d.move()
	}
}

// release ends the model's connection. Unless that is orderly, the recorded UE
// may have lost it at any time since it was last heard.
func (d *model) release(cause radio.ReleaseCause, orderly bool) {
	d.due, d.unsure = nil, !orderly
	s := d.nas.Current()
	derived := s.Keys.Current
	d.handle(ue.Release{Release: radio.Release{Cause: cause}})
	if d.unsure = false; derived.State == s.Keys.Current.State && !d.isCrowded() {
		s.Keys.Current = derived
	}
	s.Pending &^= mm.ConnectionFailed // whether the UE needs to recover is not seen from here
	if !d.nas.Registered || d.nas.Camp.Service != mm.NormalService {
		d.steer(func(n *mm.Context) { n.Current().Rest() })
	}
}

// steering is the event by which package ue lets a replay change its NAS.
type steering struct {
	ue.Event
	change func(*mm.Context)
}

func (s steering) Steer(c *mm.Context) { s.change(c) }
