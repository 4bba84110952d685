package capture

import (
	"hash/crc32"
	"net/netip"

	"github.com/uesim/uesim/internal/capture/ran"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// maxHandovers bounds the handovers that wait for their target.
const maxHandovers = 4096

// connection is a NAS signalling connection. Around a handover it has two legs.
type connection struct {
	id      Connection
	serving *leg
	cause   radio.ReleaseCause // as the base station gave it
	non3GPP bool
}

// leg is a UE-associated connection between one base station and the core network.
type leg struct {
	*connection
	station *station
	ids     ran.IDs
	core    netip.Addr
}

// station is a base station's association, with its legs by either ID.
type station struct {
	system        nas.System
	byRAN, byCore map[uint64]*leg
}

type stationKey struct {
	system      nas.System
	association int
}

// coreKey names a leg from another base station, as a path switch does.
type coreKey struct {
	system nas.System
	core   netip.Addr
	id     uint64
}

// connections holds the open connections.
type connections struct {
	last      Connection
	stations  map[stationKey]*station
	byCore    map[coreKey]*leg
	handovers map[uint32]*connection // by the checksum of the container
}

func newConnections() connections {
	return connections{stations: map[stationKey]*station{}, byCore: map[coreKey]*leg{}, handovers: map[uint32]*connection{}}
}

func (c *connections) station(system nas.System, association int) *station {
	s := c.stations[stationKey{system, association}]
	if s == nil {
		s = &station{system, map[uint64]*leg{}, map[uint64]*leg{}}
		c.stations[stationKey{system, association}] = s
	}
	return s
}

// find goes by the base station's ID, which every message but a few has.
func (s *station) find(ids ran.IDs) *leg {
	if l := s.byRAN[ids.RAN.Value]; ids.RAN.Present && l != nil {
		return l
	}
	if l := s.byCore[ids.Core.Value]; ids.Core.Present && l != nil && (!ids.RAN.Present || !l.ids.RAN.Present) {
		return l
	}
	return nil
}

// newLeg adds a leg to a connection, or to a new one if that is nil.
func (c *connections) newLeg(s *station, of *connection) *leg {
	l := &leg{connection: of, station: s}
	if of == nil {
		c.last++
		l.connection = &connection{id: c.last, serving: l}
	}
	return l
}

// name gives a leg the IDs that a message has for it.
func (c *connections) name(l *leg, ids ran.IDs, core netip.Addr) {
	named := ran.IDs{RAN: either(ids.RAN, l.ids.RAN), Core: either(ids.Core, l.ids.Core)}
	if named == l.ids {
		return
	}
	c.forget(l)
	l.ids, l.core = named, core
	if id, ok := named.RAN.Get(); ok {
		l.station.byRAN[id] = l
	}
	if id, ok := named.Core.Get(); ok {
		l.station.byCore[id], c.byCore[coreKey{l.station.system, core, id}] = l, l
	}
}

func either[T any](a, b nas.Opt[T]) nas.Opt[T] {
	if a.Present {
		return a
	}
	return b
}

func (c *connections) forget(l *leg) {
	deleteIf(l.station.byRAN, l.ids.RAN.Value, l)
	deleteIf(l.station.byCore, l.ids.Core.Value, l)
	deleteIf(c.byCore, coreKey{l.station.system, l.core, l.ids.Core.Value}, l)
}

// deleteIf deletes an entry unless a newer leg has taken its ID.
func deleteIf[K comparable](m map[K]*leg, key K, l *leg) {
	if m[key] == l {
		delete(m, key)
	}
}

// prepare notes a handover's source. The container reaches the target
// unchanged, and is all that ties the two together.
func (c *connections) prepare(l *leg, container []byte) {
	if len(c.handovers) == maxHandovers {
		clear(c.handovers)
	}
	c.handovers[crc32.ChecksumIEEE(container)] = l.connection
}

// source returns the connection that a handover request continues in the same system.
func (c *connections) source(s *station, container []byte) *connection {
	sum := crc32.ChecksumIEEE(container)
	source := c.handovers[sum]
	delete(c.handovers, sum)
	if source == nil || source.serving.station.system != s.system {
		return nil
	}
	return source
}
