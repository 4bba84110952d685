package conformance_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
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
