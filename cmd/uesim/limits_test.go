package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// numbered repeats a text, with a count from 1 in place of each @.
func numbered(n int, text string) string {
	var all strings.Builder
	for i := range n {
		all.WriteString(strings.ReplaceAll(text, "@", fmt.Sprint(i+1)))
	}
	return all.String()
}

// capped returns the command under a cap on its memory, where that can be had,
// and on its time, which only turns a hang into a failure.
func capped(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	info, _ := debug.ReadBuildInfo()
	if runtime.GOOS != "linux" || slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return exec.CommandContext(ctx, "uesim", args...)
	}
	return exec.CommandContext(ctx, "sh", append([]string{"-c", `ulimit -d 1048576 && exec uesim "$@"`, "sh"}, args...)...)
}

func TestLimits(t *testing.T) {
	const (
		mebibyte = 1 << 20
		cell     = `{"name":"c@","plmn":"001-01","tac":1,"level":-85}`
	)
	nested := "--> 5gs/security-mode-complete"
	for depth := range 9 {
		nested += " " + strings.Repeat("nas-message-container.", depth) + "nas-message-container=security-mode-complete"
	}

	for _, c := range []struct{ name, command, input, want string }{
		{"file size", "run -", strings.Repeat("#"+strings.Repeat(" ", 1023)+"\n", 16<<10), "limit of 16 MiB"},
		{"lines", "run -", strings.Repeat("wait 1s\n", 250_001), "more lines than the limit of 250000"},
		{"line size", "run -", "case " + strings.Repeat("x", 256<<10), "limit of 262144 bytes"},
		{"continued line", "run -", "check\n" + strings.Repeat(" mode!=idle\n", 30_000), "limit of 262144 bytes"},
		{"cells", "run -", numbered(1001, "cell c@ eutra plmn=001-01 tac=@\n"), "stdin:1001: more cells than the limit of 1000"},
		{"USIMs", "run -", numbered(1001, "usim u@ inserted=no\n"), "stdin:1001: more USIMs than the limit of 1000"},
		{"slots", "run -", numbered(9, "usim imsi=00101000000000@\n"), "stdin:9: more inserted USIMs than the limit of 8"},
		{"test purposes", "run -", "step 1 tp=1001", "limit of 1000"},
		{"simulated time", "run -", "wait 3660d\nwait 1s", "stdin:2: the scenario would run past the limit of 10 years"},
		{"one duration", "run -", "wait 99999999999d", "limit of 292 years"},
		{"mistakes", "run -", strings.Repeat("wrong\n", 1000), "after 20 mistakes"},
		{"untaken messages", "run -", switchedOn + "wait 3000d", "stdin:4: limit reached: 100000 messages"},
		{"nesting", "encode", nested, "nested deeper than the limit of 8"},
		{"line of decode", "decode --dl", strings.Repeat("07", mebibyte), "limit of 1048576 bytes"},
		{"line of step", "step", strings.Repeat("x", 2*mebibyte), "limit of 1048576 bytes"},

		{"trace line", "replay -", `{"comment":"` + strings.Repeat("x", mebibyte), "limit of 1048576 bytes"},
		{"pipe line", "pipe", `{"comment":"` + strings.Repeat("x", mebibyte), "limit of 1048576 bytes"},
		{"trace keys", "replay -", "{" + numbered(200, `"k@":1,`) + `"in":"wait"}`, "limit of 200 keys"},
		{"trace cells", "replay -", `{"in":"cells","cells":[` + numbered(1000, cell+",") + cell + "]}", "limit of 1000 items"},
		{"trace slots", "replay -", `{"version":1,"usims":[` + strings.Repeat("{},", 8) + "{}]}", "limit of 8"},
		{"trace USIMs", "replay -", `{"version":1,"usims":[` + strings.Repeat("{},", 300_000) + "{}]}", "limit of 1000 items"},
		{"trace time", "replay -", `{"t":4e9,"in":"wait"}`, "limit of 100 years"},
		{"trace timers", "replay -", `{"in":"cells","cells":[` + cell + "]}\n" + `{"in":"switch-on"}` + "\n" + `{"t":3e9,"in":"wait"}`, "limit of 100000"},
		{"trace store", "replay -", `{"version":1,"state":{"version":1,"slots":[` + strings.Repeat("{},", 100_000) + "{}]}}", "limit is 100000 entries"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			refuses(t, c.input, c.want, strings.Fields(c.command)...)
		})
	}
}

func TestLimitsOfOtherFiles(t *testing.T) {
	dir := t.TempDir()
	state, keys, capture := filepath.Join(dir, "state.json"), filepath.Join(dir, "keys.csv"), filepath.Join(dir, "run.pcap")
	require.NoError(t, os.WriteFile(state, make([]byte, 16<<20+1), 0o600))
	refuses(t, switchedOn, "limit of 16 MiB", "run", "-", "--state", dir)

	require.NoError(t, capped(t, "run", "38.523-1/6.5.2.2", "--pcap", capture).Run())
	require.NoError(t, os.WriteFile(keys, []byte(strings.Repeat("imsi,", 20_000)), 0o600))
	refuses(t, "", "limit of 65536 bytes", "replay", capture, "--keys", keys)

	// A pcapng section header, and a block of an unknown type that claims 1 GiB.
	const section = "\n\r\r\n\x1c\x00\x00\x00\x4d\x3c\x2b\x1a\x01\x00\x00\x00\xff\xff\xff\xff\xff\xff\xff\xff\x1c\x00\x00\x00"
	refuses(t, section+"\x99\x00\x00\x00\x00\x00\x00\x40"+strings.Repeat("\x00", 17<<20), "limit of 16 MiB", "replay", "-")
}

func refuses(t *testing.T, stdin, want string, args ...string) {
	t.Helper()
	var stderr strings.Builder
	cmd := capped(t, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	require.Error(t, cmd.Run())
	assert.Equal(t, statusBadInput, cmd.ProcessState.ExitCode())
	assert.Contains(t, stderr.String(), want)
}
