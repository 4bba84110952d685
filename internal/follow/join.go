package follow

import (
	"cmp"
	"maps"
	"slices"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// maxNames is how many temporary identities lead to a track: the new and the
// old one, in either system.
const maxNames = 4

// shortName is an S-TMSI or a 5G-S-TMSI.
type shortName struct {
	system nas.System
	stmsi  radio.STMSI
}

// name is a temporary identity. Its GUTI is zero if only the short form was seen.
type name struct {
	shortName
	guti nas.GUTI
}

// joiner tells UEs apart, and joins the connections of each.
type joiner struct {
	ues          []*UE
	byConnection map[capture.Connection]*track
	byName       map[shortName]*track
	byIMSI       map[nas.IMSI]*UE
}

func newJoiner() joiner {
	return joiner{byConnection: map[capture.Connection]*track{}, byName: map[shortName]*track{}, byIMSI: map[nas.IMSI]*UE{}}
}

// tracks returns those with an open connection, in the order of their connections.
func (j *joiner) tracks() (tracks []*track) {
	for _, id := range slices.Sorted(maps.Keys(j.byConnection)) {
		if t := j.byConnection[id]; t.connection == id {
			tracks = append(tracks, t)
		}
	}
	return tracks
}

func (j *joiner) pagedBy(e *capture.Event) *track {
	if stmsi, ok := e.STMSI.Get(); ok {
		return j.byName[shortName{e.System, stmsi}]
	}
	if u := j.byIMSI[e.IMSI]; u != nil {
		return u.track
	}
	return nil
}

// trackOf returns the track of a message, which is a new one for a UE not seen before.
func (f *follower) trackOf(e *capture.Event, m *message) *track {
	t := f.byConnection[e.Connection]
	if t != nil && !t.isStranger(m) {
		return t
	}
	previous := t
	if t = nil; previous == nil && !e.Log {
		t = f.named(e, m)
	}
	if t == nil {
		t = &track{follower: f, log: e.Log}
		t.ue = &UE{First: f.now(), track: t}
	}
	if previous != nil {
		t.place = previous.place
		previous.disown()
	}
	t.connect(e)
	return t
}

// isStranger reports whether a message shows that its connection is another
// subscriber's: a stale GUTI had led to this track, or a logging phone has a new USIM.
func (t *track) isStranger(m *message) bool {
	return !m.who.imsi.IsZero() && !t.ue.IMSI.IsZero() && m.who.imsi != t.ue.IMSI && (t.log || !t.proven)
}

// named finds a UE by the identities in the first message of a connection.
func (j *joiner) named(e *capture.Event, m *message) *track {
	who := m.who
	if m.plain == nil && m.header.Type == security.Ciphered && m.dir == nas.Uplink {
		peek := *m // in case the ciphering is null
		peek.guess(m.header.Body)
		who = peek.who
	}
	if !who.imsi.IsZero() {
		if u := j.byIMSI[who.imsi]; u != nil {
			return u.track
		}
		return nil
	}
	if who.hasGUTI() {
		for _, system := range [...]nas.System{m.system, 1 - m.system} {
			short := shortName{system, stmsiOf(system, who.guti)}
			if t := j.byName[short]; t != nil && (slices.Contains(t.names, name{short, who.guti}) ||
				system == m.system && slices.Contains(t.names, name{shortName: short})) {
				return t
			}
		}
		return nil
	}
	if who.kind == bySTMSI {
		return j.byName[shortName{m.system, who.stmsi}]
	}
	if stmsi, ok := e.STMSI.Get(); ok {
		return j.byName[shortName{m.system, stmsi}]
	}
	return nil
}

// goBy makes a temporary identity lead to this track.
func (t *track) goBy(system nas.System, id identity) {
	n := name{shortName{system, id.stmsi}, id.guti}
	if id.hasGUTI() {
		n.stmsi = stmsiOf(system, id.guti)
	} else if id.kind != bySTMSI || t.byName[n.shortName] == t {
		return
	}
	t.names = slices.DeleteFunc(t.names, func(o name) bool { return o.shortName == n.shortName })
	if len(t.names) == maxNames {
		t.dropName()
	}
	t.names, t.ue.alias = append(t.names, n), id
	if !t.log {
		t.byName[n.shortName] = t
	}
}

func (t *track) dropName() {
	if oldest := t.names[0].shortName; t.byName[oldest] == t {
		delete(t.byName, oldest)
	}
	t.names = slices.Delete(t.names, 0, 1)
}

// identify gives the track its IMSI. If the subscriber is known under other
// names, the UE has been elsewhere since, and this track succeeds the old one.
func (t *track) identify(imsi nas.IMSI) {
	if imsi.IsZero() || !t.ue.IMSI.IsZero() {
		return
	}
	t.ue.IMSI = imsi
	if known := t.byIMSI[imsi]; known != nil {
		old := known.track
		old.end()
		old.lose()
		old.connection = 0
		for len(old.names) > 0 {
			old.dropName()
		}
		known.absorb(t.ue)
		known.alias = cmp.Or(t.ue.alias, known.alias)
		t.ue, known.track = known, t
	} else if !t.log {
		t.byIMSI[imsi] = t.ue
	}
	t.enrol()
}

// enrol numbers the UE, and reports what was held back until it was known who it is.
func (t *track) enrol() {
	if t.ue.Number == 0 {
		t.ues = append(t.ues, t.ue)
		t.ue.Number = len(t.ues)
	}
	for _, report := range t.held {
		t.report(report)
	}
	t.held = nil
}
