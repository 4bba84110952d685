package capture_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	. "github.com/uesim/uesim/internal/capture/capturetest" //nolint:revive // the tests read as packets
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

var (
	enb, mme   = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	enb6, mme6 = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
	tai        = nas.TAI{PLMN: nas.MustPLMN("262-01"), TAC: 7}
	// serviceRequest opens a connection.
	serviceRequest = capture.Event{
		Frame: 1, Connection: 1, Initial: nas.Some(true), PDU: []byte{0xc7, 1, 2, 3}, TAI: tai, STMSI: nas.Some(radio.STMSI(0xa5c0000001)),
	}
)

const linkEthernet, linkRaw = 1, 101

func file(linkType uint32, frames ...[]byte) []byte {
	b := Header(linkType)
	for _, frame := range frames {
		b = AppendFrame(b, time.Unix(1, 0), frame)
	}
	return b
}

func s1ap(e capture.Event) []byte {
	pdu, _ := S1AP(&e)
	return pdu
}

func packet(chunks ...[]byte) []byte { return IP(enb, mme, ProtocolSCTP, SCTP(5000, 6000, chunks...)) }

func udp(port uint16, data []byte) []byte {
	header := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16([]byte{0x80, 0}, port), uint16(8+len(data)))
	return IP(enb, mme, ProtocolUDP, slices.Concat(header, []byte{0, 0}, data))
}

func eventsOf(t *testing.T, file []byte) []capture.Event {
	events, _ := readAll(t, file)
	for i := range events {
		events[i].Time = time.Time{}
	}
	return events
}

func gzipped(t *testing.T, file []byte) []byte {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, err := z.Write(file)
	require.NoError(t, err)
	require.NoError(t, z.Close())
	return b.Bytes()
}

func TestLinkLayers(t *testing.T) {
	sctp := SCTP(5000, 6000, Chunk(Whole, 1, s1ap(serviceRequest)))
	v4, v6, macs := IP(enb, mme, ProtocolSCTP, sctp), IP(enb6, mme6, ProtocolSCTP, sctp), make([]byte, 12)
	for name, file := range map[string][]byte{
		"Ethernet":  file(linkEthernet, Ethernet(v4)),
		"gzipped":   gzipped(t, file(linkEthernet, Ethernet(v4))),
		"two VLANs": file(linkEthernet, slices.Concat(macs, []byte{0x88, 0xa8, 0, 5, 0x81, 0, 0, 6, 0x86, 0xdd}, v6)),
		"cooked":    file(113, slices.Concat([]byte{0, 0, 0, 1, 0, 6}, macs[:8], []byte{8, 0}, v4)),
		"cooked v2": file(276, slices.Concat([]byte{8, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 6}, macs[:8], v4)),
		"loopback":  file(0, append([]byte{2, 0, 0, 0}, v4...)),
		"raw IPv4":  file(linkRaw, v4),
		"raw IPv6":  file(linkRaw, v6),
		"over UDP":  file(linkRaw, udp(9899, sctp)),
		"srsRAN":    file(150, s1ap(serviceRequest)),
	} {
		assert.Equal(t, []capture.Event{serviceRequest}, eventsOf(t, file), name)
	}
}

func TestSCTP(t *testing.T) {
	first, other := s1ap(serviceRequest), serviceRequest
	other.Connection = 2
	head, middle, tail := Chunk(First, 1, first[:5]), Chunk(0, 2, first[5:11]), Chunk(Last, 3, first[11:])
	for name, c := range map[string]struct {
		packets [][]byte
		frames  []int
	}{
		"bundle":                 {[][]byte{packet(Chunk(Whole, 1, first), Chunk(Whole, 2, s1ap(other)))}, []int{1, 1}},
		"retransmission":         {[][]byte{packet(Chunk(Whole, 1, first)), packet(Chunk(Whole, 1, first), Chunk(Whole, 2, s1ap(other)))}, []int{1, 2}},
		"fragments":              {[][]byte{packet(head), packet(middle, tail)}, []int{2}},
		"fragments out of order": {[][]byte{packet(tail), packet(head), packet(head), packet(middle)}, []int{4}},
		"fragment missing":       {[][]byte{packet(head), packet(tail)}, nil},
	} {
		events, contents := readAll(t, file(linkRaw, c.packets...))
		var frames []int
		for _, e := range events {
			assert.Equal(t, serviceRequest.PDU, e.PDU, name)
			frames = append(frames, e.Frame)
		}
		assert.Equal(t, c.frames, frames, name)
		assert.Equal(t, c.frames == nil, len(contents.Warnings()) > 0, name)
	}
}

func TestSkippedChunksAreCounted(t *testing.T) {
	for _, c := range []struct {
		tsns    []uint32
		skipped string
	}{{[]uint32{7, 10, 12}, "3"}, {[]uint32{1<<32 - 2, 1}, "2"}, {[]uint32{7, 10, 8}, "1"}, {[]uint32{7, 9, 8, 10}, ""}} {
		var packets [][]byte
		for _, tsn := range c.tsns {
			packets = append(packets, packet(Chunk(Whole, tsn, s1ap(serviceRequest))))
		}
		_, contents := readAll(t, file(linkRaw, packets...))
		_, skipped, _ := strings.Cut(strings.Join(contents.Warnings(), ""), ": ")
		assert.Equal(t, c.skipped, skipped, c.tsns)
	}
}

func TestAnIDFromNowhereShowsAMissedMessage(t *testing.T) {
	answer := capture.Event{Frame: 2, Connection: 1, Initial: nas.Some(false), PDU: []byte{7, 0x5e}, TAI: tai}
	events := eventsOf(t, file(linkRaw, packet(Chunk(Whole, 1, s1ap(serviceRequest))), packet(Chunk(Whole, 2, s1ap(answer)))))
	assert.Equal(t, []capture.Event{serviceRequest, {Kind: capture.Missed, Frame: 2, Connection: 1}, answer}, events)
}

func lifeOfAConnection() (events []capture.Event, pcap []byte) {
	events = []capture.Event{
		{Kind: capture.Paged, STMSI: serviceRequest.STMSI},
		serviceRequest,
		{Kind: capture.Bearers, Connection: 1},
		{Connection: 1, Direction: nas.Downlink, Initial: nas.Some(false), PDU: []byte{7, 0x55, 1}},
		{Kind: capture.Released, Connection: 1},
		{Kind: capture.Closed, Connection: 1},
	}
	pcap = Header(linkRaw)
	for i := range events {
		events[i].Frame = i + 1
		pdu, fromMME := S1AP(&events[i])
		frame := packet(Chunk(Whole, uint32(i), pdu))
		if fromMME {
			frame = IP(mme, enb, ProtocolSCTP, SCTP(6000, 5000, Chunk(Whole, uint32(i), pdu)))
		}
		pcap = AppendFrame(pcap, time.Unix(1, 0), frame)
	}
	return events, pcap
}

func TestTheLifeOfAConnection(t *testing.T) {
	want, pcap := lifeOfAConnection()
	assert.Equal(t, want, eventsOf(t, pcap))

	// tshark vouches for the made-up messages.
	path := filepath.Join(t.TempDir(), "life.pcap")
	require.NoError(t, os.WriteFile(path, pcap, 0o600))
	stmsi := fmt.Sprint(0xc0000001)
	assert.Equal(t, [][]string{{"10", "", "165", stmsi}, {"12", "1", "165", stmsi}, {"9", "1", "", ""}, {"11", "1", "", ""}, {"23", "1,1", "", ""}, {"23", "1", "", ""}},
		tshark(t, path, "s1ap && !_ws.malformed", "s1ap.procedureCode", "s1ap.ENB_UE_S1AP_ID", "s1ap.mMEC", "s1ap.m_TMSI"))
}

func TestAFileThatIsCutOffIsReadUpToThere(t *testing.T) {
	whole := file(linkRaw, packet(Chunk(Whole, 1, s1ap(serviceRequest))))
	longer := AppendFrame(whole, time.Unix(2, 0), udp(53, nil))
	for end := len(whole); end <= len(longer); end++ {
		events, contents := readAll(t, longer[:end])
		assert.Len(t, events, 1)
		assert.Equal(t, end != len(whole) && end != len(longer), contents.CutOff, "%d octets", end)
	}
}

func TestALogsDirectionComesFromItsMessages(t *testing.T) {
	const up, down = nas.Uplink, nas.Downlink
	var frames [][]byte
	messages := []struct {
		octets    string
		direction nas.Direction
		guessed   bool
	}{
		{"075501", down, false},                       // IDENTITY REQUEST
		{"0756080910101032547698", up, false},         // IDENTITY RESPONSE
		{"37000000000007", down, false},               // under the header for a new context
		{"c7010203", up, false},                       // SERVICE REQUEST
		{"0745010bf600f110000201c0000001", up, false}, // the UE's DETACH REQUEST
		{"0746", down, true},                          // DETACH ACCEPT
		{"074501", down, false},                       // the network's DETACH REQUEST
		{"0746", up, true},                            // DETACH ACCEPT
	}
	for _, m := range messages {
		pdu, err := hex.DecodeString(m.octets)
		require.NoError(t, err)
		frames = append(frames, udp(4729, slices.Concat([]byte{2, 4, 0x12}, make([]byte, 13), pdu)))
	}
	events := eventsOf(t, file(linkRaw, frames...))
	require.Len(t, events, len(messages))
	for i, m := range messages {
		assert.Equal(t, []any{true, m.direction, m.guessed}, []any{events[i].Log, events[i].Direction, events[i].Guessed}, m.octets)
	}
}

func TestOurOwnFilesReadBack(t *testing.T) {
	var b bytes.Buffer
	w, err := capture.NewWriter(&b)
	require.NoError(t, err)
	pdu, plain := []byte{0x7e, 2, 1, 2, 3, 4, 5, 9, 9, 9}, []byte{0x7e, 0, 0x43}
	require.NoError(t, w.Write(capture.Record{UE: 3, System: nas.FiveGS, TAI: tai, Initial: true, Restarted: true, PDU: pdu, Plain: plain}))
	assert.Equal(t, []capture.Event{{
		Frame: 1, System: nas.FiveGS, Connection: 1, Log: true, Initial: nas.Some(true), Restarted: true, PDU: pdu, Plain: plain, TAI: tai,
	}}, eventsOf(t, b.Bytes()))
}

func FuzzReader(f *testing.F) {
	_, pcap := lifeOfAConnection()
	f.Add(pcap)
	f.Add(file(152, []byte{0, 15, 0x40, 3, 0, 0, 0}))
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := capture.NewReader(bytes.NewReader(file))
		for err == nil {
			var e *capture.Event
			if e, err = r.Next(); err == nil {
				require.Equal(t, r.Contents().Frames, e.Frame)
			}
		}
	})
}
