package conformance_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/scenario"
)

func load(t testing.TB, id string) *scenario.Scenario {
	t.Helper()
	s, err := conformance.Load(id)
	require.NoError(t, err)
	return s
}

func TestSuite(t *testing.T) {
	for _, id := range conformance.IDs() {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			s := load(t, id)
			assert.Equal(t, id, s.ID, "the case line and the file's name")
			assert.NotEmpty(t, s.Title)
			for seed := range uint64(3) {
				result, err := s.Run(scenario.Options{Seed: seed})
				require.NoError(t, err)
				require.Nil(t, result.Failure, "seed %d: %v", seed, result.Failure)
				require.NotEmpty(t, result.Purposes, "a case needs a step with tp=")
				for _, purpose := range result.Purposes {
					assert.Positive(t, purpose.Checks, "TP%d has no check", purpose.Number)
				}
			}
		})
	}
}

// requirementCases are the five scenarios of the requirements, each with a
// change to its premise and the step at which that has to show.
var requirementCases = []struct{ file, id, premise, changed, step string }{
	{"racs-inter-system", "38.523-1/9.1.9.7", "<-- attach-accept ue-radio-capability-id=10000000000001", "<-- attach-accept", "2"},
	{"low-priority-override", "36.523-1/9.2.3.1.8a", "<-- tracking-area-update-accept", "<-- tracking-area-update-accept guti=absent", "3-4"},
	{"low-priority-override", "36.523-1/9.2.3.1.8a", "device-properties=0\nproceed\n", "\n<-- pdn-connectivity-reject\nrelease\n", "2"},
	{"capability-handling", "23.401/5.11.2", "ue radio-config=2", "ue racs=yes", "change"},
	{"cag-automatic", "38.523-1/6.5.2.2", "cag-information-list=002-11:1\n-->", "cag-information-list=002-11:1,003-21:2\n-->", "24"},
	{"musim-imsi-offset", "36.523-1/9.2.3.1.31", "negotiated-imsi-offset=absent", "negotiated-imsi-offset=10", "24-34"},
}

func TestRequirementScenariosAreAsGiven(t *testing.T) {
	for _, c := range requirementCases {
		given, err := os.ReadFile(shared.Path(t, "scenarios/"+c.file+".scn"))
		require.NoError(t, err)
		ours, err := conformance.Source(c.id)
		require.NoError(t, err)
		assert.Equal(t, string(given), string(ours))
	}
}

func TestChangedPremiseFails(t *testing.T) {
	for _, c := range requirementCases {
		t.Run(c.file, func(t *testing.T) {
			source, err := conformance.Source(c.id)
			require.NoError(t, err)
			require.Contains(t, string(source), c.premise)
			s, err := scenario.Parse(c.file, strings.NewReader(strings.Replace(string(source), c.premise, c.changed, 1)))
			require.NoError(t, err)
			result, err := s.Run(scenario.Options{})
			require.NoError(t, err)
			require.NotNil(t, result.Failure)
			assert.Equal(t, c.step, result.Failure.Line.Step, result.Failure)
		})
	}
}

// BenchmarkSuite parses and runs every case.
func BenchmarkSuite(b *testing.B) {
	var hours float64
	for b.Loop() {
		hours = 0
		for _, id := range conformance.IDs() {
			result, err := load(b, id).Run(scenario.Options{})
			require.NoError(b, err)
			hours += result.Elapsed.Hours()
		}
	}
	b.ReportMetric(hours, "simulated-hours")
	b.ReportMetric(float64(len(conformance.IDs())), "cases")
}
