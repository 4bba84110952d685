package sctp

import (
	"hash/crc32"
	"slices"
)

// The limits on what is remembered.
const (
	maxWindow = 4096     // TSNs of one flow
	maxHeld   = 16 << 20 // octets of fragments, in all flows
	runCost   = 128      // what a run of fragments counts beyond its octets
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// flow is one direction of an association.
type flow struct {
	association int
	path        path // the latest
	// seen holds the latest chunks at their TSN modulo its size, which grows with the flow.
	seen   []mark
	chunks int
	// highest is the highest TSN so far, and skipped is Message.Skipped for the next message.
	highest uint32
	skipped int
}

// mark identifies a chunk. It takes in the content because tools that make up
// captures often leave the TSN at one value.
type mark struct{ tsn, sum uint32 }

// repeats reports whether a chunk was seen before, and remembers it.
func (f *flow) repeats(tsn uint32, data []byte) bool {
	if f.chunks >= len(f.seen) && len(f.seen) < maxWindow {
		f.seen = slices.Concat(f.seen, f.seen) // each mark is then at its place under the new size too
		if len(f.seen) == 0 {
			f.seen = make([]mark, 16)
		}
	}
	m, slot := mark{tsn, crc32.Checksum(data, castagnoli) | 1}, &f.seen[tsn%uint32(len(f.seen))]
	if *slot == m {
		return true
	}
	*slot = m
	switch step := int32(tsn - f.highest); {
	case f.chunks == 0:
		f.highest = tsn
	case step > 0:
		f.highest, f.skipped = tsn, f.skipped+int(step)-1
	case step < 0:
		f.skipped--
	}
	f.chunks++
	return false
}

type pieceKey struct {
	flow *flow
	tsn  uint32
}

func (k pieceKey) plus(n int32) pieceKey { return pieceKey{k.flow, k.tsn + uint32(n)} }

// run is fragments of one message with consecutive TSNs.
type run struct {
	start, end  pieceKey
	first, last bool // it has the message's first and last fragment
	data        []byte
}

// pieces holds the runs of unfinished messages, by both their ends.
type pieces struct {
	starts, ends         map[pieceKey]*run
	held, count, dropped int
}

// add takes a fragment and returns the message that it completes, if any.
func (p *pieces) add(key pieceKey, first, last bool, data []byte) []byte {
	if p.starts == nil || p.held > maxHeld {
		*p = pieces{starts: map[pieceKey]*run{}, ends: map[pieceKey]*run{}, dropped: p.dropped + p.count}
	}
	r := &run{key, key, first, last, slices.Clone(data)}
	p.count++
	if before := p.ends[key.plus(-1)]; before != nil && !first && !before.last {
		p.remove(before)
		r.start, r.first, r.data = before.start, before.first, append(before.data, r.data...)
	}
	if after := p.starts[key.plus(1)]; after != nil && !last && !after.first {
		p.remove(after)
		r.end, r.last, r.data = after.end, after.last, append(r.data, after.data...)
	}
	if r.first && r.last {
		p.count -= int(r.end.tsn-r.start.tsn) + 1
		return r.data
	}
	p.starts[r.start], p.ends[r.end] = r, r
	p.held += len(r.data) + runCost
	return nil
}

func (p *pieces) remove(r *run) {
	delete(p.starts, r.start)
	delete(p.ends, r.end)
	p.held -= len(r.data) + runCost
}
