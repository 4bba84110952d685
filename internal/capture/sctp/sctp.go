// Package sctp recovers the user messages from captured SCTP packets (RFC
// 9260): it splits bundles, joins fragments and drops retransmissions.
package sctp

import (
	"encoding/binary"
	"net/netip"
)

// The chunk types.
const (
	chunkData    = 0
	chunkInit    = 1
	chunkInitAck = 2
)

// Message is a user message.
type Message struct {
	// Association is the same number for both directions and all paths.
	Association int
	From, To    netip.AddrPort
	Protocol    uint32 // the payload protocol identifier
	Data        []byte // valid as long as the packet is
	// Skipped counts the TSNs that were left out since the last message in this
	// direction, less those that have come late.
	Skipped int
}

// Receiver follows the associations in a capture. The zero value is ready.
type Receiver struct {
	// Repeated counts the DATA chunks that were seen before, and Damaged the
	// packets that end within one.
	Repeated, Damaged int

	associations int
	paths        map[path]int
	flows        map[flowKey]*flow
	messages     []Message
	pieces       pieces
}

// path is a pair of transport addresses, the lower one first.
type path [2]netip.AddrPort

// flowKey names one direction of an association whatever its path.
type flowKey struct {
	from, to uint16
	tag      uint32
	// path takes the place of a tag that is too plain to tell associations apart.
	path path
}

// plainTag is the greatest verification tag that is taken to be made up by a
// tool rather than drawn at random.
const plainTag = 0xffff

func newFlowKey(from, to netip.AddrPort, tag uint32) flowKey {
	key := flowKey{from: from.Port(), to: to.Port(), tag: tag}
	if tag <= plainTag {
		key.path = path{from, to}
	}
	return key
}

// Receive returns the messages that a packet completes. The slice is reused.
func (r *Receiver) Receive(source, destination netip.Addr, packet []byte) []Message {
	r.messages = r.messages[:0]
	if len(packet) < 12 {
		return nil
	}
	from := netip.AddrPortFrom(source, binary.BigEndian.Uint16(packet))
	to := netip.AddrPortFrom(destination, binary.BigEndian.Uint16(packet[2:]))
	tag := binary.BigEndian.Uint32(packet[4:])

	for chunks := packet[12:]; len(chunks) >= 4; {
		kind, length := chunks[0], int(binary.BigEndian.Uint16(chunks[2:]))
		switch {
		case kind == chunkData && (length <= 16 || length > len(chunks)):
			r.Damaged++
			return r.messages
		case length < 4 || length > len(chunks):
			return r.messages
		case kind == chunkData:
			r.data(r.flow(from, to, tag), Message{From: from, To: to}, chunks[:length])
		case (kind == chunkInit || kind == chunkInitAck) && length >= 8:
			// The peer will send under the tag announced here, from a new TSN.
			delete(r.flows, newFlowKey(to, from, binary.BigEndian.Uint32(chunks[4:])))
		}
		chunks = chunks[min((length+3)&^3, len(chunks)):]
	}
	return r.messages
}

// flow finds a packet's flow, and learns which association its path belongs to.
func (r *Receiver) flow(from, to netip.AddrPort, tag uint32) *flow {
	if r.flows == nil {
		r.flows, r.paths = map[flowKey]*flow{}, map[path]int{}
	}
	key, p := newFlowKey(from, to, tag), path{from, to}
	if from.Compare(to) > 0 {
		p = path{to, from}
	}
	f := r.flows[key]
	if f == nil {
		f = &flow{association: r.paths[p]}
		r.flows[key] = f
	}
	if f.association == 0 {
		r.associations++
		f.association = r.associations
	}
	if f.path != p {
		f.path, r.paths[p] = p, f.association
	}
	return f
}

func (r *Receiver) data(f *flow, m Message, chunk []byte) {
	const first, last = 2, 1 // the flags B and E
	tsn, data := binary.BigEndian.Uint32(chunk[4:]), chunk[16:]
	if f.repeats(tsn, data) {
		r.Repeated++
		return
	}
	if flags := chunk[1] & (first | last); flags != first|last {
		if data = r.pieces.add(pieceKey{f, tsn}, flags&first != 0, flags&last != 0, data); data == nil {
			return
		}
	}
	m.Association, m.Protocol, m.Data = f.association, binary.BigEndian.Uint32(chunk[12:]), data
	m.Skipped, f.skipped = f.skipped, 0
	r.messages = append(r.messages, m)
}

// Unjoined counts the fragments whose message never became whole.
func (r *Receiver) Unjoined() int { return r.pieces.dropped + r.pieces.count }

// Adopt numbers the association of a message that was captured without SCTP.
func (r *Receiver) Adopt(m Message) Message {
	m.Association = r.flow(m.From, m.To, 0).association
	return m
}
