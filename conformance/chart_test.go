package conformance_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/chart"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// TestSuiteTakesEveryEdge counts an edge out of several substates as taken when
// a scenario takes it from one of them.
func TestSuiteTakesEveryEdge(t *testing.T) {
	charts := map[nas.System]*chart.Chart{nas.EPS: emm.Kind().Chart, nas.FiveGS: fivegmm.Kind().Chart}
	type edge struct {
		system nas.System
		index  int
	}
	taken := make(map[edge]bool)
	observer := scenario.Observer{Record: func(r *sim.Record) {
		if r.Output == nil || r.Output.Kind != ue.StateChange {
			return
		}
		c := charts[r.Output.System]
		fromName, toName := r.Output.States()
		from, err := c.Parse(fromName)
		require.NoError(t, err)
		to, err := c.Parse(toName)
		require.NoError(t, err)
		i, ok := c.Edge(from, to)
		require.True(t, ok, "no edge from %s to %s", fromName, toName)
		taken[edge{r.Output.System, i}] = true
	}}
	for _, id := range conformance.IDs() {
		_, err := load(t, id).Run(scenario.Options{Observers: []scenario.Observer{observer}})
		require.NoError(t, err, id)
	}
	for system, c := range charts {
		for i, e := range c.Edges() {
			assert.True(t, taken[edge{system, i}], "no scenario takes the edge %q to %s", e.Event, c.Name(e.To))
		}
	}
}
