//go:build linux

package follow

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/nas/security"
)

// These benchmarks measure the command, in a process of its own.

var gigabyteUEs = flag.Int("ues", 10000, "the number of UEs in BenchmarkGigabyte")

func buildCommand(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "uesim")
	out, err := exec.CommandContext(b.Context(), "go", "build", "-o", path, "../../cmd/uesim").CombinedOutput()
	require.NoError(b, err, "%s", out)
	return path
}

func replayCommand(b *testing.B, uesim, file string) *exec.Cmd {
	return exec.CommandContext(b.Context(), uesim, "replay", file, "--json",
		"--k", string(must(testKey.K.MarshalText())), "--opc", string(must(testKey.OPc.MarshalText())))
}

func requireCounts(b *testing.B, want Counts, output []byte) {
	var got Counts
	require.NoError(b, json.Unmarshal(output, &got))
	require.Equal(b, want, got)
}

// peakMemory is an io.Writer for a process's output. It notes the most that the
// process has had resident, which its resource usage would mix up with ours.
type peakMemory struct {
	cmd    *exec.Cmd
	output []byte
	kB     int
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+)`)

func (p *peakMemory) Write(b []byte) (int, error) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)) // it may have ended
	if match := highWaterMark.FindSubmatch(status); match != nil {
		p.kB = must(strconv.Atoi(string(match[1])))
	}
	p.output = append(p.output, b...)
	return len(b), nil
}

// BenchmarkGigabyte replays 1 GB through a pipe.
func BenchmarkGigabyte(b *testing.B) {
	uesim, traffic := buildCommand(b), newTraffic(*gigabyteUEs, security.AES)
	days := 1e9/traffic.size + 1
	b.SetBytes(int64(days * traffic.size))
	for b.Loop() {
		cmd := replayCommand(b, uesim, "-")
		peak := &peakMemory{cmd: cmd}
		cmd.Stdout = peak
		pipe := must(cmd.StdinPipe())
		require.NoError(b, cmd.Start())
		require.NoError(b, traffic.write(pipe, days))
		_, _ = peak.Write(nil)
		require.NoError(b, pipe.Close())
		require.NoError(b, cmd.Wait())
		requireCounts(b, traffic.counts(days), peak.output)
		b.ReportMetric(float64(peak.kB)*1024/1e6, "MB-peak")
	}
	b.ReportMetric(float64(b.N*days*traffic.messages)/b.Elapsed().Seconds(), "messages/s")
}

// BenchmarkAgainstTshark replays a file with its key, and has tshark list the same
// messages. They have null ciphering, since tshark cannot name them otherwise.
func BenchmarkAgainstTshark(b *testing.B) {
	if _, err := exec.LookPath("tshark"); err != nil {
		shared.Missing(b, "tshark")
	}
	const days = 10
	uesim, traffic, path := buildCommand(b), newTraffic(1000, security.Null), filepath.Join(b.TempDir(), "traffic.pcap")
	var file bytes.Buffer
	require.NoError(b, traffic.write(&file, days))
	require.NoError(b, os.WriteFile(path, file.Bytes(), 0o600))

	tshark := func(format ...string) float64 {
		start := time.Now()
		listing := must(exec.CommandContext(b.Context(), "tshark", append([]string{"-n", "-r", path, "-Y", "nas-eps"}, format...)...).Output())
		require.Equal(b, days*traffic.messages, bytes.Count(listing, []byte("\n")))
		return time.Since(start).Seconds()
	}
	fields, summary := tshark("-T", "fields", "-e", "frame.number", "-e", "s1ap.NAS_PDU"), tshark()

	b.SetBytes(int64(file.Len()))
	for b.Loop() {
		requireCounts(b, traffic.counts(days), must(replayCommand(b, uesim, path).Output()))
	}
	ours := b.Elapsed().Seconds() / float64(b.N)
	b.ReportMetric(fields/ours, "times-tshark-fields")
	b.ReportMetric(summary/ours, "times-tshark-summary")
}
