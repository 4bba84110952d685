package step_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/step"
)

func TestComplete(t *testing.T) {
	s, err := step.New(io.Discard, nil, 0)
	require.NoError(t, err)
	require.NoError(t, s.Do(1, "cell North eutra plmn=001-01 tac=1"))
	for typed, want := range map[string][]string{
		"con":                                  {"continue"},
		"SW":                                   {"switch"},
		"cel":                                  {"cells", "cell"},
		"switch o":                             {"off", "on"},
		"power n":                              {"North="},
		"power North=ne":                       {"North=neighbour"},
		"cell South ":                          {"eutra", "nr"},
		"--> attach-r":                         {"attach-request"},
		"<-- attach-r":                         {"attach-reject"},
		"<-- attach-reject emm-c":              {"emm-cause="},
		"<-- attach-reject protection=b":       {"protection=bad-mac"},
		"--> attach-request on=":               {"on=North"},
		"--> attach-request pdn-t":             {"pdn-type="},
		"--> detach-request detach-type.sw":    {"detach-type.switch-off="},
		"proceed until tracking-area-update-a": {"tracking-area-update-accept"},
		"check state=EMM-REGISTERED-":          {"state=EMM-REGISTERED-INITIATED"},
		"check t3412!=r":                       {"t3412!=running"},
		"break attach-c":                       {"attach-complete"},
		"<-- attach-reject emm-cause=cong":     {"emm-cause=congestion"},
		"--> attach-request pdn-type!=ipv6":    {"pdn-type!=ipv6"},
		"nonsense x":                           nil,
	} {
		assert.ElementsMatch(t, want, s.Complete(typed), typed)
	}
}
