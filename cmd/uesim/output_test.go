package main

import (
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const switchedOn = "cell A eutra plmn=001-01 tac=1\npower A=serving\nswitch on\n"

// intoClosedPipe runs the command with nobody to read its output.
func intoClosedPipe(t *testing.T, stdin string, args ...string) (status int, stderr string) {
	t.Helper()
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	defer writer.Close()

	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), "uesim", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), writer, &complaints
	require.NoError(t, cmd.Start())
	_ = cmd.Wait() // the status tells
	return cmd.ProcessState.ExitCode(), complaints.String()
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	const bySignal, trace = -1, `{"in":"switch-on"}`
	for command, stdin := range map[string]string{
		"run -v": "", "list": "", "show 38.523-1/6.5.2.2": "", "chart emm": "", "step": switchedOn,
		"pipe": trace, "replay -": trace, "decode --dl": "07440b",
	} {
		status, stderr := intoClosedPipe(t, stdin, strings.Fields(command)...)
		assert.Contains(t, []int{statusOK, bySignal}, status, command)
		assert.Empty(t, stderr, command)
	}
}

func TestFilesOutlastAClosedPipe(t *testing.T) {
	file := filepath.Join(t.TempDir(), "out.xml")
	status, stderr := intoClosedPipe(t, switchedOn, "run", "38.523-1/6.5.2.2", "-", "--junit", file)
	assert.Equal(t, statusFailed, status, "the second scenario leaves a message untaken")
	assert.Empty(t, stderr)
	results, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Contains(t, string(results), `tests="2" failures="1"`)
}

func TestUsersTextStaysText(t *testing.T) {
	const (
		markup = `<script>alert(1)</script>]]>&amp;`
		evil   = markup + "\x1b]0;x\a\u009b2J\u202e"
	)
	scenario := strings.ReplaceAll(`case @ "@' onclick='x"
omits @
cell <i>& eutra plmn=001-01 tac=1
step @ tp=1
power <i>&=serving
switch on
proceed until attach-complete
--> attach-complete
<-- emm-information full-name-for-network="<script>"
check full-name-for-network=<b>x
`, "@", evil)
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("evil.scn", []byte(scenario), 0o644))
	require.NoError(t, os.WriteFile("wrong.scn", []byte(evil), 0o644))

	for _, command := range []string{
		"run -v evil.scn --html run.html --junit run.xml --trace run.jsonl", "replay -v run.jsonl --html replay.html",
		"list evil.scn", "step evil.scn", "run wrong.scn", "run " + evil, "--" + evil,
	} {
		cmd := exec.CommandContext(t.Context(), "uesim", strings.Fields(command)...)
		cmd.Stdin = strings.NewReader("continue\nstate\ncells\nwhy\n" + evil)
		shown, _ := cmd.CombinedOutput() // some fail, to show the text in a failure
		assert.Contains(t, string(shown), "<script>", command)
		assert.False(t, strings.ContainsAny(string(shown), "\x1b\a\u009b\u202e"), "%s: %q", command, shown)
	}

	for _, name := range []string{"run.html", "replay.html"} {
		page, err := os.ReadFile(name)
		require.NoError(t, err)
		assert.Contains(t, string(page), "&lt;script&gt;alert(1)&lt;/script&gt;]]&gt;&amp;amp;", name)
		assert.Contains(t, string(page), "cell &lt;i&gt;&amp;", name)
		assert.NotRegexp(t, `<script|<i>|<b>x|' onclick`, string(page), name)
	}

	var results struct {
		Case struct {
			Name    string `xml:"name,attr"`
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	text, err := os.ReadFile("run.xml")
	require.NoError(t, err)
	require.NoError(t, xml.Unmarshal(text, &results))
	assert.Contains(t, results.Case.Name, markup)
	assert.Contains(t, results.Case.Failure, markup)
}
