package follow

import (
	"bytes"
	"flag"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/capture/capturetest"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/nas"
)

var benchUEs = flag.Int("ues", 10000, "the number of UEs in a benchmark's capture")

// traffic is an S1AP capture of any length, in which all UEs go through the same
// day side by side, again and again.
type traffic struct {
	// frames are those of one day, and offsets their times.
	frames   [][]byte
	offsets  []time.Duration
	size     int
	messages int
}

func newTraffic(ues int) *traffic {
	const connectionsADay = 8
	days := make([][]capture.Event, ues)
	for i := range days {
		s := newScript()
		s.imsi, s.connection = s.imsi.WithOffset(2, uint64(i)), capture.Connection(i*connectionsADay)
		s.guti.MTMSI += nas.TMSI(i << 8)
		s.day()
		days[i] = s.events
	}
	t := new(traffic)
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

// replay follows the traffic, and checks that all of it was checked.
func (t *traffic) replay(tb testing.TB, file io.Reader, days int) *Result {
	result := must(Replay(must(capture.NewReader(file)), Options{Key: testKey}))
	const plainADay = 3 // the ATTACH REQUEST and the authentication
	ues := len(result.UEs)
	require.Equal(tb, Counts{Messages: days * t.messages, Authentications: days * ues, MACsVerified: days * (t.messages - plainADay*ues)}, result.Counts)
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
	traffic := newTraffic(ues)
	kept := func(days int) int {
		var file bytes.Buffer
		require.NoError(t, traffic.write(&file, days))
		before := liveHeap()
		result := traffic.replay(t, bytes.NewReader(file.Bytes()), days) // its UEs lead to all that the follower holds
		after := liveHeap()
		assert.Len(t, result.UEs, ues)
		runtime.KeepAlive(&file)
		runtime.KeepAlive(traffic)
		return after - before
	}
	assert.Less(t, kept(60), kept(3)*5/4)
}

// BenchmarkGigabyte replays 1 GB through a pipe. MB-peak is all the memory that
// the process has taken, the generator's included.
func BenchmarkGigabyte(b *testing.B) {
	traffic := newTraffic(*benchUEs)
	days := 1e9/traffic.size + 1
	b.SetBytes(int64(days * traffic.size))
	for b.Loop() {
		r, w, err := os.Pipe()
		require.NoError(b, err)
		written := make(chan error, 1)
		go func() {
			defer w.Close()
			written <- traffic.write(w, days)
		}()
		traffic.replay(b, r, days)
		require.NoError(b, <-written)
		require.NoError(b, r.Close())
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	b.ReportMetric(float64(m.Sys)/1e6, "MB-peak")
	b.ReportMetric(float64(b.N*days*traffic.messages)/b.Elapsed().Seconds(), "messages/s")
}

// BenchmarkAgainstTshark replays a file with its key, and has tshark list the same messages.
func BenchmarkAgainstTshark(b *testing.B) {
	if _, err := exec.LookPath("tshark"); err != nil {
		shared.Missing(b, "tshark")
	}
	const days = 10
	traffic, path := newTraffic(1000), filepath.Join(b.TempDir(), "traffic.pcap")
	var file bytes.Buffer
	require.NoError(b, traffic.write(&file, days))
	require.NoError(b, os.WriteFile(path, file.Bytes(), 0o600))

	start := time.Now()
	listing, err := exec.CommandContext(b.Context(), "tshark", "-n", "-r", path, "-Y", "nas-eps", "-T", "fields", "-e", "frame.number", "-e", "s1ap.NAS_PDU").Output()
	tshark := time.Since(start)
	require.NoError(b, err)
	require.Equal(b, days*traffic.messages, bytes.Count(listing, []byte("\n")))

	b.SetBytes(int64(file.Len()))
	for b.Loop() {
		f := must(os.Open(path))
		traffic.replay(b, f, days)
		require.NoError(b, f.Close())
	}
	b.ReportMetric(tshark.Seconds(), "tshark-s")
	b.ReportMetric(tshark.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "times-as-fast")
}
