package emm_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

func TestSuiteTakesEveryEdge(t *testing.T) {
	chart := emm.Kind().Chart
	taken := make([]bool, len(chart.Edges()))
	observer := scenario.Observer{Record: func(r *sim.Record) {
		if r.Output == nil || r.Output.Kind != ue.StateChange || r.Output.System != nas.EPS {
			return
		}
		fromName, toName := r.Output.States()
		from, err := chart.Parse(fromName)
		require.NoError(t, err)
		to, err := chart.Parse(toName)
		require.NoError(t, err)
		i, ok := chart.Edge(from, to)
		require.True(t, ok, "no edge from %s to %s", fromName, toName)
		taken[i] = true
	}}
	for _, id := range conformance.IDs() {
		s, err := conformance.Load(id)
		require.NoError(t, err)
		_, err = s.Run(scenario.Options{Observers: []scenario.Observer{observer}})
		require.NoError(t, err, id)
	}
	for i, edge := range chart.Edges() {
		assert.True(t, taken[i], "no scenario takes the edge %q", edge.Event)
	}
}

func TestUpdateStatusNames(t *testing.T) {
	// TS 24.301 5.1.3.3
	for status, name := range map[emm.UpdateStatus]string{emm.Updated: "EU1", emm.NotUpdated: "EU2", emm.RoamingNotAllowed: "EU3"} {
		assert.Equal(t, name, status.String())
	}
}
