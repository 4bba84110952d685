package chart

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func door() *Chart {
	return New([]string{"CLOSED", "OPEN", "LOCKED"}, []Edge{
		{From: []State{0}, To: 1, Event: "open"},
		{From: []State{0, 1, 2}, To: 0, Event: "reset"},
		{From: []State{0}, To: 2, Event: "lock"},
	})
}

func TestOnlyListedEdgesExist(t *testing.T) {
	want := map[[2]State]int{{0, 1}: 0, {1, 0}: 1, {2, 0}: 1, {0, 2}: 2}
	c := door()
	for from := range State(3) {
		for to := range State(3) {
			edge, exists := c.Edge(from, to)
			wantEdge, wantExists := want[[2]State{from, to}]
			require.Equal(t, wantExists, exists, "%d to %d", from, to)
			if exists {
				assert.Equal(t, wantEdge, edge)
			}
		}
	}
}

func TestDiagrams(t *testing.T) {
	assert.Contains(t, door().Graphviz(), `"LOCKED" -> "CLOSED" [ label = "reset" ]`)
	mermaid, err := door().Mermaid()
	require.NoError(t, err)
	assert.Contains(t, mermaid, "|lock|")
}
