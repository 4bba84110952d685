package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/radio"
)

// chart shows states and cell levels over time. Its axis is the order of the
// changes, because a whole procedure takes no simulated time.
type chart struct {
	Ticks []span
	Lanes []lane
}

type lane struct {
	Name  string
	Spans []span
}

// span lasts for some of the chart's columns.
type span struct {
	Text, Class string
	Columns     int
}

// maxColumns keeps a chart readable. It shows the start of a longer run.
const maxColumns = 120

func lanes(t Timeline) *chart {
	c, columns := new(chart), 0
	var tick time.Duration
	for _, e := range t.entries {
		changed := false
		for i := range e.Cells {
			changed = c.set("cell "+e.Cells[i].Name, levelSpan(&e.Cells[i]), columns) || changed
		}
		if e.Kind == transcript.Change {
			name, _, _ := strings.Cut(e.State, "-")
			if e.USIM > 0 {
				name += fmt.Sprintf(", USIM %d", e.USIM+1)
			}
			changed = c.set(name, stateSpan(e.State), columns)
		}
		if !changed {
			continue
		}
		if columns == 0 || e.At != tick {
			c.Ticks, tick = append(c.Ticks, span{Text: transcript.Clock(e.At)}), e.At
		}
		c.Ticks[len(c.Ticks)-1].Columns++
		for _, l := range c.Lanes {
			l.Spans[len(l.Spans)-1].Columns++
		}
		if columns++; columns == maxColumns {
			break
		}
	}
	if columns == 0 {
		return nil
	}
	return c
}

// set starts a new span in a lane, unless it has that value already.
func (c *chart) set(name string, s span, columns int) bool {
	i := slices.IndexFunc(c.Lanes, func(l lane) bool { return l.Name == name })
	if i < 0 {
		i, c.Lanes = len(c.Lanes), append(c.Lanes, lane{Name: name})
		if columns > 0 {
			c.Lanes[i].Spans = []span{{Class: "off", Columns: columns}}
		}
	}
	if spans := c.Lanes[i].Spans; len(spans) > 0 && spans[len(spans)-1].Text == s.Text {
		return false
	}
	c.Lanes[i].Spans = append(c.Lanes[i].Spans, s)
	return true
}

func levelSpan(cell *radio.Cell) span {
	switch {
	case cell.Level == radio.Off:
		return span{Text: "off", Class: "off"}
	case !cell.StrongEnough():
		return span{Text: transcript.Level(cell.Level) + " dBm", Class: "weak"}
	}
	return span{Text: transcript.Level(cell.Level) + " dBm", Class: "good"}
}

func stateSpan(state string) span {
	s := span{Text: shortState(state), Class: "weak"}
	switch {
	case strings.HasSuffix(state, "INITIATED"):
		s.Class = "busy"
	case strings.HasSuffix(state, "-REGISTERED.NORMAL-SERVICE"):
		s.Class = "good"
	case strings.HasSuffix(state, "NULL"), strings.HasSuffix(state, "NO-CELL-AVAILABLE"):
		s.Class = "off"
	}
	return s
}
