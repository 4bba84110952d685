package capture

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/uesim/uesim/internal/capture/ran"
	"github.com/uesim/uesim/internal/capture/sctp"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// readRAN turns an S1AP or NGAP message into events.
func (r *Reader) readRAN(system nas.System, carrier sctp.Message) {
	m := &r.message
	r.contents.skipped += carrier.Skipped
	if err := m.Decode(system, carrier.Data); err != nil {
		r.noteMalformed(ranNames[system], err)
		return
	}
	if len(m.NAS) == 0 {
		r.passOver(ranNames[system] + " without NAS")
	}
	s, core := r.connections.station(system, carrier.Association), carrier.To.Addr()
	if m.Kind.FromCore() {
		core = carrier.From.Addr()
	}
	switch m.Kind {
	case ran.Other:
	case ran.Paging:
		r.emit(Event{Kind: Paged, System: system, STMSI: m.STMSI, IMSI: m.IMSI, CS: m.CS})
	case ran.Reset:
		r.reset(s, m.Only)
	default:
		if l := r.legOf(s, m, core); l != nil {
			r.checkAnswered(l, m)
			r.connections.name(l, m.IDs, core)
			r.readOnLeg(l, m)
		}
	}
}

// checkAnswered notices an ID of the core network that a base station can only
// have from a message which the capture lacks.
func (r *Reader) checkAnswered(l *leg, m *ran.Message) {
	if l.ids.RAN.Present && !l.ids.Core.Present && m.Core.Present && !m.Kind.FromCore() && len(m.NAS) > 0 {
		r.emit(Event{Kind: Missed, System: l.station.system, Connection: l.id})
	}
}

// legOf finds or opens the leg of a message. It is nil if the message says
// nothing about a connection that we know.
func (r *Reader) legOf(s *station, m *ran.Message, core netip.Addr) *leg {
	c := &r.connections
	l := s.find(m.IDs)
	var continued *connection
	switch m.Kind {
	case ran.InitialUE:
	case ran.HandoverRequest:
		return c.newLeg(s, c.source(s, m.Container))
	case ran.HandoverAcknowledge:
		return s.byCore[m.Core.Value]
	case ran.PathSwitch:
		if source := c.byCore[coreKey{s.system, core, m.Source.Value}]; source != nil {
			continued, m.Core = source.connection, m.Source
			c.forget(source)
			l = s.find(ran.IDs{RAN: m.RAN})
		}
	default:
		if l != nil || len(m.NAS) == 0 {
			return l
		}
	}
	if l != nil { // its ID is in use again, so it ended unseen
		r.closeLeg(l)
	}
	return c.newLeg(s, continued)
}

func (r *Reader) readOnLeg(l *leg, m *ran.Message) {
	if l.non3GPP = l.non3GPP || m.Non3GPP; l.non3GPP && len(m.NAS) > 0 {
		r.passOver("NAS over non-3GPP access")
		return
	}
	e := Event{System: l.station.system, Connection: l.id, TAI: m.TAI, STMSI: m.STMSI}
	switch m.Kind {
	case ran.HandoverRequired:
		r.connections.prepare(l, m.Container)
	case ran.PathSwitch, ran.HandoverNotify:
		l.serving, e.Kind = l, Moved
		r.emit(e)
	case ran.ContextSetup:
		e.Kind = Bearers
		r.emit(e)
	case ran.ContextFailure, ran.ReleaseRequest:
		r.release(l, Releasing, m.Release)
	case ran.ReleaseCommand:
		r.release(l, Released, m.Release)
	case ran.ReleaseComplete:
		r.closeLeg(l)
	}
	r.emitNAS(e, m)
}

func (r *Reader) emitNAS(e Event, m *ran.Message) {
	e.Kind, e.Initial = Message, nas.Some(m.Kind == ran.InitialUE)
	if m.Kind == ran.NonDelivery {
		e.Kind = Undelivered
	}
	if m.Kind.FromCore() || m.Kind == ran.NonDelivery {
		e.Direction = nas.Downlink
	}
	// The order of the elements need not be that in which their messages were protected.
	slices.SortStableFunc(m.NAS, func(a, b []byte) int {
		first, _ := security.ParseHeader(a)
		second, _ := security.ParseHeader(b)
		return int(int8(first.Sequence - second.Sequence))
	})
	for _, e.PDU = range m.NAS {
		r.emit(e)
	}
}

// release reports a step of a leg's release, unless the UE has moved on from that leg.
func (r *Reader) release(l *leg, step Kind, cause radio.ReleaseCause) {
	if l.serving == l {
		l.cause = cmp.Or(l.cause, cause)
		r.emit(Event{Kind: step, System: l.station.system, Connection: l.id, Release: l.cause})
	}
}

func (r *Reader) closeLeg(l *leg) {
	r.release(l, Closed, radio.NormalRelease)
	r.connections.forget(l)
}

// reset ends the listed connections of a base station, or all of them.
func (r *Reader) reset(s *station, only []ran.IDs) {
	for _, ids := range only {
		if l := s.find(ids); l != nil {
			r.closeLeg(l)
		}
	}
	if only != nil {
		return
	}
	for _, legs := range [...]map[uint64]*leg{s.byRAN, s.byCore} {
		for _, id := range slices.Sorted(maps.Keys(legs)) {
			r.closeLeg(legs[id])
		}
	}
}
