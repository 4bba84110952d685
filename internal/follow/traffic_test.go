package follow

import (
	"bytes"
	"io"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/capture/capturetest"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// traffic is an S1AP capture of any length, in which all UEs go through the same
// day side by side, again and again.
type traffic struct {
	// frames are those of one day, and offsets their times.
	frames              [][]byte
	offsets             []time.Duration
	ues, size, messages int
}

func newTraffic(ues int, ciphering security.Algorithm) *traffic {
	const connectionsADay = 8
	days := make([][]capture.Event, ues)
	for i := range days {
		s := newScript()
		s.imsi, s.connection = s.imsi.WithOffset(2, uint64(i)), capture.Connection(i*connectionsADay)
		s.guti.MTMSI += nas.TMSI(i << 8)
		s.algorithms.Ciphering = ciphering
		s.day()
		days[i] = s.events
	}
	t := &traffic{ues: ues}
	for step := range days[0] {
		for _, day := range days {
			e := &day[step]
			pdu, fromMME := capturetest.S1AP(e)
			from, to := netip.MustParseAddrPort("192.0.2.1:50000"), netip.MustParseAddrPort("192.0.2.2:36412")
			if fromMME {
				from, to = to, from
			}
			packet := capturetest.SCTP(from.Port(), to.Port(), capturetest.Chunk(capturetest.Whole, 0, pdu))
			frame := capturetest.Ethernet(capturetest.IP(from.Addr(), to.Addr(), capturetest.ProtocolSCTP, packet))
			t.frames, t.offsets = append(t.frames, frame), append(t.offsets, e.Time.Sub(day[0].Time))
			t.size += len(capturetest.AppendFrame(nil, e.Time, frame))
			t.messages += choose(e.Kind == capture.Message, 1, 0)
		}
	}
	return t
}

func (t *traffic) write(w io.Writer, days int) error {
	const ethernet, tsnAt, batch = 1, 14 + 20 + 12 + 4, 64 << 10
	file, tsn := capturetest.Header(ethernet), uint32(0)
	for day := range days {
		for i, frame := range t.frames {
			tsn++
			copy(frame[tsnAt:], []byte{byte(tsn >> 24), byte(tsn >> 16), byte(tsn >> 8), byte(tsn)})
			if file = capturetest.AppendFrame(file, time.Unix(1e9+int64(day)*86400, 0).Add(t.offsets[i]), frame); len(file) > batch {
				if _, err := w.Write(file); err != nil {
					return err
				}
				file = file[:0]
			}
		}
	}
	_, err := w.Write(file)
	return err
}

// counts are those of a replay that checks everything.
func (t *traffic) counts(days int) Counts {
	const plainADay = 3 // the ATTACH REQUEST and the authentication
	return Counts{Messages: days * t.messages, Authentications: days * t.ues, MACsVerified: days * (t.messages - plainADay*t.ues)}
}

func (t *traffic) replay(tb testing.TB, file []byte, days int) *Result {
	result := must(Replay(must(capture.NewReader(bytes.NewReader(file))), Options{Key: testKey}))
	require.Equal(tb, t.counts(days), result.Counts)
	return result
}

func liveHeap() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

func TestMemoryGrowsWithTheUEsAndNotWithTheFile(t *testing.T) {
	const ues = 50
	traffic := newTraffic(ues, security.AES)
	kept := func(days int) int {
		var file bytes.Buffer
		require.NoError(t, traffic.write(&file, days))
		before, after, left := liveHeap(), 0, days*traffic.messages
		result := must(Replay(must(capture.NewReader(bytes.NewReader(file.Bytes()))), Options{Key: testKey, Record: func(capture.Record) {
			if left--; left == 0 {
				after = liveHeap()
			}
		}}))
		assert.Equal(t, traffic.counts(days), result.Counts)
		runtime.KeepAlive(&file)
		runtime.KeepAlive(traffic)
		return after - before
	}
	assert.Less(t, kept(60), kept(3)*5/4)
}

func BenchmarkReplay(b *testing.B) {
	const days = 10
	traffic := newTraffic(1000, security.AES)
	var file bytes.Buffer
	require.NoError(b, traffic.write(&file, days))
	b.SetBytes(int64(file.Len()))
	for b.Loop() {
		traffic.replay(b, file.Bytes(), days)
	}
}
