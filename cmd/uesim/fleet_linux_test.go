package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestMain has put the command on the PATH.

const registerExample = "../../examples/fleet/register.scn"

func TestFleetEndsOnCtrlCWithTheResultsSoFar(t *testing.T) {
	dir := t.TempDir()
	csv, html := filepath.Join(dir, "load.csv"), filepath.Join(dir, "load.html")
	cmd := exec.CommandContext(t.Context(), "uesim", "fleet", registerExample, "--ues", "10000000000", "--csv", csv, "--html", html)
	var out strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &out
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool { // the files are made once the signal is caught
		_, err := os.Stat(html)
		return err == nil
	}, time.Minute, 50*time.Millisecond)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.EqualError(t, cmd.Wait(), "exit status 1")

	match := regexp.MustCompile(`(?s)^STOPPED .*\nInterrupted: .*\n(\d+) passed, 0 failed, (\d+) not run\n$`).FindStringSubmatch(out.String())
	require.NotNil(t, match, out.String())
	passed, _ := strconv.ParseUint(match[1], 10, 64)
	assert.Equal(t, fmt.Sprint(1e10-passed), match[2])
	for file, want := range map[string]string{csv: fmt.Sprintf("\n0,1,%d", 7*passed), html: match[2] + " not run"} {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		assert.Contains(t, string(text), want)
	}
}

func TestFleetPrintsCommandsThatReproduceItsFailures(t *testing.T) {
	const name, text = "-it's $HOME.scn", `cell A eutra plmn=001-01 tac=1
power A=serving
switch on
--> attach-request
<-- attach-reject emm-cause=22 t3346-value=2s protection=none
release
silent 20m
--> attach-request within=5m
proceed until attach-accept
<-- identity-request identity-type=imsi
--> identity-response mobile-identity.imsi=001010000000000
`
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	failing := func(program string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		require.EqualError(t, err, "exit status 1", "%s", out)
		return string(out)
	}
	out := failing("uesim", "fleet", "--ues", "40", "--seed", "99", "--spread", "1h", "--", name)
	failures := regexp.MustCompile(`(?s)failed at line [^\n]*\n(.*?)Play it alone: ([^\n]*)`).FindAllStringSubmatch(out, -1)
	require.Len(t, failures, 3, out)
	for _, f := range failures {
		assert.Contains(t, failing("sh", "-c", f[2]), f[1])
	}
}

// BenchmarkFleet registers UEs with the command, in a process of its own.
func BenchmarkFleet(b *testing.B) {
	for _, ues := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(ues), func(b *testing.B) {
			var peak float64
			var cpu time.Duration
			for b.Loop() {
				cmd := exec.CommandContext(b.Context(), "uesim", "fleet", registerExample, "--ues", strconv.Itoa(ues), "--spread", "1h")
				out, err := cmd.Output()
				require.NoError(b, err)
				require.Contains(b, string(out), fmt.Sprintf("\n%d passed, 0 failed\n", ues))
				cpu += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
				peak = max(peak, float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)
			}
			b.ReportMetric(cpu.Seconds()/float64(b.N), "CPU-s/op")
			b.ReportMetric(peak, "MB-peak")
			b.ReportMetric(float64(b.N*ues)/b.Elapsed().Seconds(), "UEs/s")
		})
	}
}
