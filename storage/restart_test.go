package storage_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/storage"
)

// runFrom runs a scenario with the store in a directory and a new network.
func runFrom(t *testing.T, dir, source string) {
	t.Helper()
	s, err := scenario.Parse("restart.scn", strings.NewReader(source))
	require.NoError(t, err)
	store, err := storage.Open(dir)
	require.NoError(t, err)
	result, err := s.Run(scenario.Options{Store: store})
	require.NoError(t, store.Close())
	require.NoError(t, err)
	require.Nil(t, result.Failure, "%v", result.Failure)
}

// The second network knows the card's key, but not its GUTI, security context,
// sequence number or radio capability ID.
func TestStoredUEGetsAlongWithANewNetwork(t *testing.T) {
	const bench = "ue racs=yes\nnetwork racs=yes\ncell L eutra plmn=001-01 tac=1\ncell N nr plmn=001-01 tac=1\n"
	const served = `
proceed
check service=normal network.registered=yes
request data
--> service-request
proceed
check mode=idle network.radio-capability=present ue-radio-capability-id=present`
	requests := map[string]string{
		"L": "--> attach-request eps-mobile-identity.type=guti ue-radio-capability-id-availability=1",
		"N": "--> registration-request 5gs-mobile-identity.type=guti",
	}
	endings := map[string]string{"switch-off": "switch off\nproceed", "power cut": "switch off abrupt=yes", "still on": ""}
	for _, first := range []string{"L", "N"} {
		for second, request := range requests {
			if first != second {
				request = "" // what a UE maps from the other system depends on the ending
			}
			for name, ending := range endings {
				t.Run(first+" to "+second+" after "+name, func(t *testing.T) {
					dir := t.TempDir()
					runFrom(t, dir, bench+"power "+first+"=serving\nswitch on\nproceed\n"+ending)
					runFrom(t, dir, bench+"power "+second+"=serving\nswitch on\n"+request+served)
				})
			}
		}
	}
}

// A new run starts its clock anew, so it cannot tell how long the UE was off
// and keeps all of T3346 (TS 24.301 5.3.9).
func TestBackOffOutlastsTheRun(t *testing.T) {
	const attach = "ue low-priority=yes\ncell A eutra plmn=001-01 tac=1\npower A=serving\nswitch on\n"
	dir := t.TempDir()
	runFrom(t, dir, attach+"reject-connection extended-wait-time=20m\nsilent 5m\nswitch off")
	runFrom(t, dir, attach+"--> attach-request after=15m within=901s")
}

// The second run's settings say automatic mode, in which the UE would take cell H.
func TestManualModeOutlastsTheRun(t *testing.T) {
	const cells = "cell V eutra plmn=002-11 tac=1\ncell H eutra plmn=003-21 tac=1\n"
	dir := t.TempDir()
	runFrom(t, dir, cells+"power V=serving\nswitch on\nproceed\nrequest plmn plmn=002-11\nswitch off\nproceed")
	runFrom(t, dir, cells+"power H=serving\nswitch on\nsilent 1m\ncheck selection=manual service=limited")
}
