// Package chart adapts looplab/fsm to state machines that exist by the million.
// One chart serves all UEs, each of which keeps only its State. The library
// decides which transitions exist and draws the diagrams; its answers are
// tabulated once, because asking it at every transition would cost more than
// the rest of a procedure.
package chart

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/looplab/fsm"

	"github.com/uesim/uesim/internal/suggest"
)

// State is an index into a chart's state names.
type State uint8

// Edge leads from any of some states to one state. An edge with several
// sources is the statechart's transition out of a state with substates.
type Edge struct {
	From []State
	To   State
	// Event says what happens, in a few words.
	Event string
}

// Chart is a state machine's states and edges.
type Chart struct {
	names []string
	edges []Edge

	once  sync.Once
	table []int16 // by from*len(names)+to: the edge's index plus one
}

// New returns a chart that starts in state 0. A state with no name is not part of it.
func New(names []string, edges []Edge) *Chart { return &Chart{names: names, edges: edges} }

// Name returns the specification's name for a state.
func (c *Chart) Name(s State) string {
	if int(s) >= len(c.names) || c.names[s] == "" {
		return fmt.Sprintf("state %d", s)
	}
	return c.names[s]
}

// Parse returns the state with a name, in any letter case.
func (c *Chart) Parse(name string) (State, error) {
	named := slices.DeleteFunc(slices.Clone(c.names), func(n string) bool { return n == "" })
	if i := slices.IndexFunc(c.names, func(n string) bool { return n != "" && strings.EqualFold(n, name) }); i >= 0 {
		return State(i), nil
	}
	return 0, suggest.Unknown("state", name, named)
}

// Names returns the names by state, empty for the states that the chart lacks.
func (c *Chart) Names() []string { return c.names }

// Edges returns the edges.
func (c *Chart) Edges() []Edge { return c.edges }

// Edge returns the index of the first edge between two states, if there is one.
func (c *Chart) Edge(from, to State) (int, bool) {
	c.once.Do(c.tabulate)
	i := int(c.table[int(from)*len(c.names)+int(to)])
	return i - 1, i > 0
}

// Mermaid draws the chart as a Mermaid flow chart.
func (c *Chart) Mermaid() (string, error) {
	return fsm.VisualizeWithType(c.machine(c.grouped), fsm.MermaidFlowChart)
}

// Graphviz draws the chart in the DOT language.
func (c *Chart) Graphviz() string { return fsm.Visualize(c.machine(c.grouped)) }

func (c *Chart) machine(sources func(Edge) []string) *fsm.FSM {
	events := make(fsm.Events, len(c.edges))
	for i, e := range c.edges {
		events[i] = fsm.EventDesc{Name: e.Event, Src: sources(e), Dst: c.Name(e.To)}
	}
	return fsm.NewFSM(c.Name(0), events, nil)
}

// sources names each state that an edge leaves.
func (c *Chart) sources(e Edge) (names []string) {
	for _, from := range e.From {
		if from != e.To {
			names = append(names, c.Name(from))
		}
	}
	return names
}

// grouped is sources for a drawing. An edge that leaves all substates of a state
// leaves STATE.* there, and one that leaves all that wait for the network leaves
// *-INITIATED.
func (c *Chart) grouped(e Edge) []string {
	names := c.sources(e)
	for _, name := range slices.Clone(names) {
		group := groupOf(name)
		outside := func(n string) bool { return groupOf(n) == group && n != c.Name(e.To) && !slices.Contains(names, n) }
		if group != "" && slices.Contains(names, name) && !slices.ContainsFunc(c.names, outside) {
			names = append(slices.DeleteFunc(names, func(n string) bool { return groupOf(n) == group }), group)
		}
	}
	return names
}

func groupOf(name string) string {
	if strings.HasSuffix(name, "-INITIATED") {
		return "*-INITIATED"
	}
	if state, _, hasSubstates := strings.Cut(name, "."); hasSubstates {
		return state + ".*"
	}
	return ""
}

// tabulate fires each event in each of its source states and notes where the
// library arrives.
func (c *Chart) tabulate() {
	machine := c.machine(c.sources)
	c.table = make([]int16, len(c.names)*len(c.names))
	for i, e := range c.edges {
		for _, from := range e.From {
			machine.SetState(c.Name(from))
			cell := &c.table[int(from)*len(c.names)+int(e.To)]
			if machine.Event(context.Background(), e.Event) == nil && machine.Is(c.Name(e.To)) && *cell == 0 {
				*cell = int16(i + 1)
			}
		}
	}
}
