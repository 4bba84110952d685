// Package capturetest makes up captures for tests and benchmarks.
package capturetest

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/nas"
)

var be = binary.BigEndian

// open returns octets behind their length, as aligned PER has it (X.691 11.9).
func open(value ...byte) []byte {
	if len(value) < 128 {
		return append([]byte{byte(len(value))}, value...)
	}
	return append(be.AppendUint16(nil, 0x8000|uint16(len(value))), value...)
}

func element(id byte, value ...byte) []byte { return append([]byte{0, id, 0}, open(value...)...) }

func message(outcome, procedure byte, elements ...[]byte) []byte {
	body := append([]byte{0, 0, byte(len(elements))}, slices.Concat(elements...)...)
	return append([]byte{outcome << 5, procedure, 0}, open(body...)...)
}

// The elements that mean nothing to NAS.
var (
	pagingIndex   = element(80, 0x12, 0x40)
	packetDomain  = element(109, 0)
	pagingAreas   = element(46, append([]byte{0}, element(47, 0, 0, 0xf1, 0x10, 0, 1)...)...)
	bitRates      = element(66, 0x18, 5, 0xf5, 0xe1, 0, 0x60, 5, 0xf5, 0xe1, 0)
	bearers       = element(24, append([]byte{0}, element(52, 5, 0, 9, 0x3c, 0x0f, 0x80, 192, 0, 2, 3, 0, 0, 0, 1)...)...)
	algorithms    = element(107, 0x1c, 0, 0x0e, 0, 0)
	stationKey    = element(73, make([]byte, 32)...)
	normalRelease = element(2, 0x20)
	moSignalling  = element(134, 0x30)
)

// S1AP returns the message of TS 36.413 that gives an event, with its mandatory
// elements, and says whether the MME sends it.
func S1AP(e *capture.Event) (pdu []byte, fromMME bool) {
	id := []byte{0x80, byte(e.Connection >> 16), byte(e.Connection >> 8), byte(e.Connection)}
	mme, enb := element(0, id...), element(8, id...)
	plmn, s := e.TAI.PLMN.Octets(), e.STMSI.Value
	tai := element(67, 0, plmn[0], plmn[1], plmn[2], byte(e.TAI.TAC>>8), byte(e.TAI.TAC))
	nasPDU := element(26, open(e.PDU...)...)
	cell := element(100, 0, plmn[0], plmn[1], plmn[2], 0, 0, 0x10, 0x10)
	switch {
	case e.Kind == capture.Paged:
		paged := element(43, be.AppendUint32([]byte{byte(s >> 36 & 0xf), byte(s>>32) << 4}, uint32(s))...)
		return message(0, 10, pagingIndex, paged, packetDomain, pagingAreas), true
	case e.Kind == capture.Bearers:
		return message(0, 9, mme, enb, bitRates, bearers, algorithms, stationKey), true
	case e.Kind == capture.Released:
		return message(0, 23, element(99, slices.Concat([]byte{0x08}, id[1:], id)...), normalRelease), true
	case e.Kind == capture.Closed:
		return message(1, 23, mme, enb), false
	case e.Direction == nas.Downlink:
		return message(0, 11, mme, enb, nasPDU), true
	case !e.Initial.Value:
		return message(0, 13, mme, enb, nasPDU, cell, tai), false
	case e.STMSI.Present:
		return message(0, 12, enb, nasPDU, tai, cell, moSignalling, element(96, be.AppendUint32([]byte{byte(s >> 34 & 0x3f), byte(s>>32) << 6}, uint32(s))...)), false
	}
	return message(0, 12, enb, nasPDU, tai, cell, moSignalling), false
}

// The flags of an SCTP DATA chunk.
const (
	Last = 1 << iota
	First
	Whole = First | Last
)

// Chunk returns an SCTP DATA chunk of S1AP.
func Chunk(flags byte, tsn uint32, data []byte) []byte {
	const s1ap = 18
	b := be.AppendUint32(be.AppendUint16([]byte{0, flags}, uint16(16+len(data))), tsn)
	b = append(be.AppendUint32(append(b, 0, 1, 0, 0), s1ap), data...)
	return append(b, make([]byte, -len(data)&3)...)
}

// SCTP returns a packet, without its checksum.
func SCTP(from, to uint16, chunks ...[]byte) []byte {
	b := be.AppendUint32(be.AppendUint16(be.AppendUint16(nil, from), to), 0x10000+uint32(to))
	return append(append(b, 0, 0, 0, 0), slices.Concat(chunks...)...)
}

// The IP protocols.
const (
	ProtocolUDP  = 17
	ProtocolSCTP = 132
)

// IP returns a packet of the addresses' version, without its checksum.
func IP(from, to netip.Addr, protocol byte, payload []byte) []byte {
	header := append(be.AppendUint16([]byte{0x45, 0}, uint16(20+len(payload))), 0, 0, 0, 0, 64, protocol, 0, 0)
	if from.Is6() {
		header = append(be.AppendUint16([]byte{0x60, 0, 0, 0}, uint16(len(payload))), protocol, 64)
	}
	return slices.Concat(header, from.AsSlice(), to.AsSlice(), payload)
}

// Ethernet returns the frame for an IPv4 packet.
func Ethernet(packet []byte) []byte {
	return append([]byte{2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 8, 0}, packet...)
}

// Header returns the start of a pcap file.
func Header(linkType uint32) []byte {
	return be.AppendUint32([]byte{0xa1, 0xb2, 0xc3, 0xd4, 0, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0}, linkType)
}

// AppendFrame adds a frame to a pcap file.
func AppendFrame(file []byte, at time.Time, frame []byte) []byte {
	for _, field := range [...]int{int(at.Unix()), at.Nanosecond() / 1000, len(frame), len(frame)} {
		file = be.AppendUint32(file, uint32(field))
	}
	return append(file, frame...)
}
