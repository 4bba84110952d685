package conformance_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/storage"
)

// TestUplinkCountWrapAround is TS 24.301 4.4.3.5. No scenario can send 2^24
// messages, so the COUNT is set in the store between two runs.
func TestUplinkCountWrapAround(t *testing.T) {
	const start = "cell A eutra plmn=001-01 tac=1\npower A=serving\nswitch on\n"
	for name, c := range map[string]struct {
		count security.Count
		steps string
	}{
		"two left": {security.MaxCount - 1, `--> attach-request protection=integrity nas-key-set-identifier=0
<-- identity-request
--> identity-response protection=integrity`},
		"one left": {security.MaxCount, `--> attach-request protection=integrity nas-key-set-identifier=0
<-- identity-request
check mode=idle ksi=7
--> attach-request protection=none nas-key-set-identifier=7
proceed
check state=EMM-REGISTERED.NORMAL-SERVICE`},
		"none left": {security.MaxCount + 1, `--> attach-request protection=none nas-key-set-identifier=7 within=1s`},
	} {
		t.Run(name, func(t *testing.T) {
			store := storage.NewMemory()
			run := func(steps string) {
				s, err := scenario.Parse(name, strings.NewReader(start+steps))
				require.NoError(t, err)
				result, err := s.Run(scenario.Options{Store: store})
				require.NoError(t, err)
				if result.Failure != nil {
					t.Fatal(result.Failure)
				}
			}
			run("proceed\nswitch off\n--> detach-request")
			card := device.USIM{}.WithDefaults()
			files, _ := store.Bind(0, &card)
			require.True(t, files.EPS.Security.Present)
			files.EPS.Security.Value.Uplink = c.count
			run(c.steps)
		})
	}
}
