package main

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

// dissect runs cases with --pcap, and returns a function that reads a field of
// the frames that pass a filter with tshark.
func dissect(t *testing.T, cases ...string) func(filter, field string) []string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		shared.Missing(t, "tshark")
	}
	path := filepath.Join(t.TempDir(), "run.pcap")
	filter(t, nil, append([]string{"run", "--pcap", path}, cases...)...)
	return func(filter, field string) []string {
		t.Helper()
		tshark := exec.Command("tshark", "-r", path, "-Y", filter, "-T", "fields", "-e", field)
		tshark.Env = append(tshark.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir()) // no preferences
		out, err := tshark.Output()
		require.NoError(t, err)
		return slices.DeleteFunc(strings.Split(string(out), "\n"), func(s string) bool { return s == "" })
	}
}

func TestTsharkReadsTheRequirementCases(t *testing.T) {
	read := dissect(t, "38.523-1/9.1.9.7", "38.523-1/6.5.2.2", "36.523-1/9.2.3.1.8a", "36.523-1/9.2.3.1.31", "23.401/5.11.2")
	assert.Equal(t, read("frame", "frame.number"), read("nas-eps || nas-5gs", "frame.number"))
	assert.Empty(t, read("_ws.malformed || _ws.expert.severity == error", "frame.number"))

	ids := read("nas_5gs.mm.ue_radio_cap_id", "nas_5gs.mm.ue_radio_cap_id")
	assert.Equal(t, []string{"10000000000001", "10000000000001", "10000000000002"}, ids)
	assert.Equal(t, []string{"0x00000001"}, read("nas_5gs.mm.cag_info.entry.cag_id", "nas_5gs.mm.cag_info.entry.cag_id"))
	const priority = "gsm_a.gm.gmm.device_prop_low_prio"
	assert.Equal(t, []string{"1,1"}, read("nas_eps.nas_msg_emm_type == 0x41 && "+priority, priority))
	assert.Equal(t, []string{"0"}, read("nas_eps.nas_msg_emm_type == 0x48 && "+priority, priority))
}

// The network of the suite sends malformed messages on purpose, but the UE never may.
func TestTsharkFindsNoMalformedUplinkInTheSuite(t *testing.T) {
	read := dissect(t)
	assert.Greater(t, len(read("ip.dst == 192.0.2.1", "frame.number")), 4000)
	assert.Empty(t, read("ip.dst == 192.0.2.1 && (_ws.malformed || _ws.expert.severity == error)", "_ws.col.Info"))
}
