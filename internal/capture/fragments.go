package capture

import (
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket/layers"
)

// The limits on IP fragments that wait for the rest of their packet.
const (
	maxFragmented = 256 // packets
	maxFragments  = 128 // of one packet
	maxDatagram   = 1 << 16
)

type fragmentKey struct {
	from, to netip.Addr
	id       uint32
}

// partial is a packet of which some fragments are there.
type partial struct {
	data  []byte
	spans [][2]int
	size  int // known from the last fragment
}

// ipFragments joins the fragments of IPv4 and IPv6 packets.
type ipFragments struct {
	waiting map[fragmentKey]*partial
	dropped int
}

func (f *ipFragments) unjoined() int { return f.dropped + len(f.waiting) }

func (r *Reader) readFragment(d datagram, id uint32, offset int, more bool) {
	if d.protocol != layers.IPProtocolSCTP || offset+len(d.data) > maxDatagram {
		r.passOver("IP fragments")
		return
	}
	if d.data = r.ip.add(fragmentKey{d.from, d.to, id}, offset, more, d.data); d.data != nil {
		r.readDatagram(d)
	}
}

// add takes a fragment and returns the payload that it completes, if any.
func (f *ipFragments) add(key fragmentKey, offset int, more bool, data []byte) []byte {
	if f.waiting == nil || len(f.waiting) > maxFragmented {
		f.waiting, f.dropped = map[fragmentKey]*partial{}, f.unjoined()
	}
	p := f.waiting[key]
	if p == nil || len(p.spans) == maxFragments {
		p = new(partial)
		f.waiting[key] = p
	}
	end := offset + len(data)
	p.data = append(p.data, make([]byte, max(0, end-len(p.data)))...)
	copy(p.data[offset:], data)
	p.spans = append(p.spans, [2]int{offset, end})
	if !more {
		p.size = end
	}
	if p.size == 0 || p.whole() < p.size {
		return nil
	}
	delete(f.waiting, key)
	return p.data[:p.size]
}

// whole returns how many octets from the start are there without a gap.
func (p *partial) whole() (n int) {
	slices.SortFunc(p.spans, func(a, b [2]int) int { return a[0] - b[0] })
	for _, span := range p.spans {
		if span[0] <= n {
			n = max(n, span[1])
		}
	}
	return n
}
