package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

// replayJSON runs a replay, and returns its result and its error.
func replayJSON(t *testing.T, args ...string) (result jsonResult, _ error) {
	t.Helper()
	var out bytes.Buffer
	root := newRoot()
	root.SetOut(&out)
	root.SetArgs(append([]string{"replay", "--json"}, args...))
	err := root.Execute()
	if out.Len() > 0 {
		require.NoError(t, json.Unmarshal(out.Bytes(), &result))
	}
	return result, err
}

func TestReplayReportsTheCipheredUpdate(t *testing.T) {
	result, err := replayJSON(t, shared.Path(t, "data/captures/eps-periodic-tau-aes.pcap"),
		"--k", "640f441067cd56f1474cbcacd7a0588f", "--opc", "cb698a2341629c3241ae01de9d89de4f")
	require.ErrorIs(t, err, errFailed)
	require.Equal(t, 1, result.Divergences)
	finding := result.Subscribers[0].Findings[0]
	assert.Equal(t, []any{15, "TS 24.301 4.4.5"}, []any{finding.Frame, finding.Clause})
}

func TestReplaySaysWhatACaptureWithoutNASHolds(t *testing.T) {
	_, err := replayJSON(t, shared.Path(t, "data/captures/5gs-qcore-f1ap.pcap"))
	assert.ErrorContains(t, err, "it holds F1AP")
}

func TestReplaySaysThatAFileIsCutOff(t *testing.T) {
	for _, name := range []string{"5gs-oai-phone.pcap", "eps-open5gs-phone-attach-detach.pcapng"} {
		file, err := os.ReadFile(shared.Path(t, "data/captures/"+name))
		require.NoError(t, err)
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, file[:len(file)*2/3+1], 0o600))
		result, err := replayJSON(t, path)
		require.NoError(t, err)
		assert.True(t, result.CutOff)
		assert.NotZero(t, result.Messages)
		assert.Contains(t, result.Notes[0], "cut off in frame")
	}
}

// The model must find no fault with itself, whatever the suite puts it through.
func TestTheSuitesOwnCaptureHasNoFinding(t *testing.T) {
	path := filepath.Join(t.TempDir(), "suite.pcap")
	root := newRoot()
	root.SetOut(new(bytes.Buffer))
	root.SetArgs([]string{"run", "--pcap", path})
	require.NoError(t, root.Execute())

	result, _ := replayJSON(t, path, "--k", "465b5ce8b199b49faa5f0a2ee238a6bc", "--opc", "cd63cb71954a9f4e48a5994e37a02baf")
	require.Greater(t, result.UEs, 300)
	for _, u := range result.Subscribers {
		for _, finding := range u.Findings { // a card with another key than this one refuses what this one proves
			assert.Equal(t, "AUTHENTICATION FAILURE with cause #20", finding.Recorded, "frame %d: %s", finding.Frame, finding.Fault)
		}
		for _, note := range u.Notes {
			assert.NotContains(t, note.Text, "cannot follow", "UE %d", u.Number)
		}
	}
}
