package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uesim/uesim/internal/capture/sctp"
	"github.com/uesim/uesim/nas"
)

// The tags before a PDU in Wireshark's link type 252.
const (
	tagEnd       = 0
	tagDissector = 12
	tagIPv4From  = 20
	tagIPv4To    = 21
	tagIPv6From  = 22
	tagIPv6To    = 23
	tagFrame     = 30
	// tagRecord is ours, and Wireshark passes over it. It holds an octet of
	// flags, the TAI (3 + 4 octets), the UE's number (4), and the length (2)
	// and octets of the message as sent.
	tagRecord = 0x5545
)

const recordHeader = 14

// The flags of tagRecord.
const (
	flagDownlink = 1 << iota
	flagFiveGS
	flagInitial
	flagPlain // the frame's PDU is the plain message
	flagRestarted
)

// Record is a NAS message to be written.
type Record struct {
	Time time.Time
	// UE tells subscribers apart, from 0. Wireshark shows UE 0 as 10.0.0.1, and
	// the network as 192.0.2.1.
	UE        int
	System    nas.System
	Direction nas.Direction
	TAI       nas.TAI // where the UE is
	Initial   bool    // the message opens a connection
	// Restarted says that since its last message the UE was switched on, got a
	// USIM, or had a network selected by its user.
	Restarted bool
	// PDU is the message as sent, and Plain the same deciphered and without its
	// security header. Wireshark shows Plain, or PDU if there is no Plain.
	PDU, Plain []byte
	// Frame is the message's frame in the capture that it was taken from, if any.
	Frame int
}

// Writer writes a pcap file that Wireshark reads with no preferences set, and
// that a Reader reads back with all of each Record.
type Writer struct {
	file  *pcapgo.Writer
	frame []byte
}

// NewWriter writes the file's header. It does not buffer.
func NewWriter(w io.Writer) (*Writer, error) {
	const snapshotLength = 1 << 18
	file := pcapgo.NewWriter(w)
	return &Writer{file: file}, file.WriteFileHeader(snapshotLength, linkExportedPDU)
}

// Write adds a message.
func (w *Writer) Write(r Record) error {
	const maxPDU = 1<<16 - 4 - recordHeader
	if len(r.PDU) > maxPDU {
		r.PDU, r.Plain = nil, r.shown() // too long for a tag
	}
	ue := binary.BigEndian.AppendUint32(nil, 10<<24+uint32(r.UE)+1)
	from, to := ue, []byte{192, 0, 2, 1}
	if r.Direction == nas.Downlink {
		from, to = to, from
	}
	b := appendTag(w.frame[:0], tagDissector, []byte(r.dissector()))
	b = appendTag(appendTag(b, tagIPv4From, from), tagIPv4To, to)
	if r.Frame != 0 {
		b = appendTag(b, tagFrame, binary.BigEndian.AppendUint32(nil, uint32(r.Frame)))
	}
	b = appendTag(appendTag(b, tagRecord, r.tag()), tagEnd, nil)
	b = append(b, r.shown()...)
	w.frame = b
	if r.Time.Unix() < 0 { // pcapgo would take the zero time for the present
		r.Time = time.Unix(0, 0)
	}
	return w.file.WritePacket(gopacket.CaptureInfo{Timestamp: r.Time, CaptureLength: len(w.frame), Length: len(w.frame)}, w.frame)
}

func (r *Record) shown() []byte {
	if r.Plain != nil {
		return r.Plain
	}
	return r.PDU
}

func (r *Record) dissector() string {
	shown := r.shown()
	switch {
	case r.System == nas.FiveGS:
		return "nas-5gs"
	case r.Plain == nil || len(shown) > 0 && shown[0] == 0xc7: // SERVICE REQUEST has no plain form
		return "nas-eps"
	}
	return "nas-eps_plain"
}

func (r *Record) tag() []byte {
	flags := byte(r.Direction)*flagDownlink | byte(r.System)*flagFiveGS
	if r.Restarted {
		flags |= flagRestarted
	}
	if r.Initial {
		flags |= flagInitial
	}
	if r.Plain != nil {
		flags |= flagPlain
	}
	plmn := r.TAI.PLMN.Octets()
	b := binary.BigEndian.AppendUint32(append([]byte{flags}, plmn[:]...), uint32(r.TAI.TAC))
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(b, uint32(r.UE)), uint16(len(r.PDU)))
	return append(b, r.PDU...)
}

func appendTag(b []byte, tag uint16, value []byte) []byte {
	padding := -len(value) & 3
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, tag), uint16(len(value)+padding))
	return append(append(b, value...), make([]byte, padding)...)
}

// exported is the tags of one frame.
type exported struct {
	dissector, record []byte
	from, to          netip.Addr
}

func parseExported(frame []byte) (x exported, pdu []byte, err error) {
	for len(frame) >= 4 {
		tag, end := binary.BigEndian.Uint16(frame), 4+int(binary.BigEndian.Uint16(frame[2:]))
		if end > len(frame) {
			break
		}
		switch value := frame[4:end]; tag {
		case tagEnd:
			return x, frame[end:], nil
		case tagDissector:
			x.dissector = bytes.TrimRight(value, "\x00")
		case tagIPv4From, tagIPv6From:
			x.from, _ = netip.AddrFromSlice(value)
		case tagIPv4To, tagIPv6To:
			x.to, _ = netip.AddrFromSlice(value)
		case tagRecord:
			x.record = value
		}
		frame = frame[end:]
	}
	return x, nil, errors.New("its tags are cut short")
}

func (r *Reader) readExported(frame []byte) {
	x, pdu, err := parseExported(frame)
	if err == nil && x.record != nil {
		err = r.readRecord(x.record, pdu)
	}
	carrier := sctp.Message{From: netip.AddrPortFrom(x.from, 0), To: netip.AddrPortFrom(x.to, 0), Data: pdu}
	switch name := string(x.dissector); {
	case err != nil:
		r.noteMalformed("exported PDU", err)
	case x.record != nil:
	case name == "nas-eps" || name == "nas-eps_plain" || name == "nas-5gs":
		r.readBareNAS(logKey{}, nas.Opt[nas.Direction]{}, pdu)
	case name == "s1ap":
		r.readRAN(nas.EPS, r.sctp.Adopt(carrier))
	case name == "ngap":
		r.readRAN(nas.FiveGS, r.sctp.Adopt(carrier))
	default:
		r.passOver("exported PDUs of other protocols")
	}
}

func (r *Reader) readRecord(record, shown []byte) error {
	if len(record) < recordHeader || recordHeader+int(binary.BigEndian.Uint16(record[12:])) > len(record) {
		return fmt.Errorf("tag %d is cut short", tagRecord)
	}
	flags := record[0]
	e := Event{
		Log: true, Connection: r.log(logKey{ue: binary.BigEndian.Uint32(record[8:]) + 1}).connection,
		System: nas.System(flags / flagFiveGS & 1), Direction: nas.Direction(flags & flagDownlink),
		Initial: nas.Some(flags&flagInitial != 0), Restarted: flags&flagRestarted != 0,
		TAI: nas.TAI{PLMN: nas.PLMNFromOctets([3]byte(record[1:])), TAC: nas.TAC(binary.BigEndian.Uint32(record[4:]))},
	}
	if length := int(binary.BigEndian.Uint16(record[12:])); length > 0 {
		e.PDU = record[recordHeader:][:length]
	}
	if flags&flagPlain != 0 {
		e.Plain = shown
	}
	r.emit(e)
	return nil
}
