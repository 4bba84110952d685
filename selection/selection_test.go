package selection_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/selection"
)

// The rules are tested by the scenarios in conformance/23.122 and
// conformance/38.304. These tests hold what a scenario cannot show.

var home = nas.MustPLMN("001-01")

func plmn(n int) nas.PLMN { return nas.MustPLMN(fmt.Sprintf("001-%02d", n)) }

func cell(p nas.PLMN, level radio.Level) radio.Cell {
	return radio.Cell{Name: p.String(), RAT: radio.NR, Level: level, PLMNs: []nas.PLMN{p}, TACs: []nas.TAC{1}, QRxLevMin: -120}
}

func TestCandidatesComeInTheOrderOfTheClauseWithTheirReasons(t *testing.T) {
	c := &selection.Context{
		Cells: []radio.Cell{
			cell(plmn(9), -125), cell(plmn(8), -60), cell(plmn(7), -115), cell(plmn(6), -111), cell(plmn(5), -110),
			cell(plmn(4), -80), cell(plmn(3), -90), cell(home, -100), cell(plmn(2), -119),
		},
		USIM: &device.USIM{Selection: device.SelectionFiles{
			UserPLMNs: []device.PreferredPLMN{{PLMN: plmn(3)}}, OperatorPLMNs: []device.PreferredPLMN{{PLMN: plmn(4)}},
		}},
		RPLMN: plmn(2), ForbiddenPLMNs: nas.PLMNList{plmn(8)},
	}
	var got []string
	for _, x := range selection.Candidates(c) {
		got = append(got, fmt.Sprint(x.PLMN, " ", x.Reason.Service(), " ", x.Reason.Clause()))
	}
	assert.Equal(t, []string{
		"001-02 normal TS 23.122 4.4.3.1.0",
		"001-01 normal TS 23.122 4.4.3.1.1 i)",
		"001-03 normal TS 23.122 4.4.3.1.1 ii)",
		"001-04 normal TS 23.122 4.4.3.1.1 iii)",
		"001-05 normal TS 23.122 4.4.3.1.1 iv)",
		"001-06 normal TS 23.122 4.4.3.1.1 v)",
		"001-07 normal TS 23.122 4.4.3.1.1 v)",
		"001-08 limited TS 23.122 3.1",
		"001-09 none TS 38.304 5.2.3.2",
	}, got)
}

func TestTheSeedAloneOrdersHighQualityPLMNs(t *testing.T) {
	c := &selection.Context{USIM: &device.USIM{}, Cells: []radio.Cell{cell(plmn(2), -60), cell(plmn(3), -80), cell(plmn(4), -110)}}
	wins := map[nas.PLMN]int{}
	for c.Seed = range 900 {
		first := selection.Choose(c).PLMN
		wins[first]++
		slices.Reverse(c.Cells)
		require.Equal(t, first, selection.Choose(c).PLMN, "the order of the cells")
	}
	for n := 2; n <= 4; n++ {
		assert.InDelta(t, 300, wins[plmn(n)], 60)
	}
}

func TestSearchPeriod(t *testing.T) {
	period := func(files device.SelectionFiles) time.Duration {
		return selection.SearchPeriod(&device.USIM{Selection: files})
	}
	assert.Equal(t, time.Hour, period(device.SelectionFiles{}))
	assert.Equal(t, 2*time.Hour, period(device.SelectionFiles{MinimumSearchPeriod: 2 * time.Hour}))
	assert.Zero(t, period(device.SelectionFiles{SearchPeriod: nas.Some[time.Duration](0), MinimumSearchPeriod: time.Hour}))
}

func anyContext(t *rapid.T) *selection.Context {
	anyPLMN := rapid.SampledFrom([]nas.PLMN{home, plmn(2), plmn(3), plmn(4)})
	plmns := rapid.SliceOfNDistinct(anyPLMN, 0, 2, rapid.ID)
	cags := rapid.SliceOfN(rapid.SampledFrom([]nas.CAGID{1, 2}), 0, 1)
	c := &selection.Context{
		USIM: &device.USIM{}, Seed: rapid.Uint64().Draw(t, "seed"), RPLMN: anyPLMN.Draw(t, "rplmn"),
		Equivalent: plmns.Draw(t, "equivalent"), ForbiddenPLMNs: plmns.Draw(t, "forbidden"),
		CAGList: nas.CAGList{{PLMN: anyPLMN.Draw(t, "entry"), Only: rapid.Bool().Draw(t, "only"), Allowed: cags.Draw(t, "allowed")}},
	}
	c.Settings.Selection.CAG = true
	for range rapid.IntRange(0, 5).Draw(t, "cells") {
		next := cell(anyPLMN.Draw(t, "plmn"), radio.Level(rapid.IntRange(-125, -80).Draw(t, "level")))
		next.Barred, next.QHyst = rapid.Bool().Draw(t, "barred"), rapid.Uint8Max(6).Draw(t, "q-hyst")
		if next.RAT = rapid.SampledFrom([]radio.RAT{radio.EUTRA, radio.NR}).Draw(t, "rat"); next.RAT == radio.NR {
			next.CAGs = cags.Draw(t, "cags")
		}
		c.Cells = append(c.Cells, next)
	}
	return c
}

func TestNormalServiceIsNeverOnARuledOutCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := anyContext(t)
		best := selection.Choose(c)
		if !best.Suitable() {
			return
		}
		entry, _ := c.CAGList.Entry(best.PLMN)
		require.False(t, best.Cell.Barred || best.Cell.Level <= best.Cell.QRxLevMin)
		require.False(t, best.PLMN != home && c.ForbiddenPLMNs.Contains(best.PLMN))
		if len(best.Cell.CAGs) > 0 {
			require.Contains(t, entry.Allowed, best.Cell.CAGs[0])
		} else {
			require.False(t, entry.Only && best.Cell.RAT == radio.NR)
		}
	})
}

// The UE selects again after every event, so a choice has to be a resting place.
func TestChoosingAgainStays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := anyContext(t)
		first := selection.Choose(c)
		if !first.Suitable() {
			return
		}
		require.Equal(t, first, selection.Candidates(c)[0])
		c.Serving, c.Selected, c.RAT = first.Cell, first.PLMN, first.Cell.RAT
		again := selection.Choose(c)
		require.Same(t, first.Cell, again.Cell)
	})
}

func TestSelectionAllocatesNothing(t *testing.T) {
	visited := plmn(2)
	card, cells := &device.USIM{}, []radio.Cell{cell(visited, -80), cell(home, -90)}
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		c := selection.Context{USIM: card, Cells: cells, Serving: &cells[0], Selected: visited}
		selection.Choose(&c)
		selection.Reselect(&c)
		selection.Search(&c)
	}))
}

func TestAReasonCitesTheSpecificationOfTheCellsTechnology(t *testing.T) {
	for rat, want := range map[radio.RAT][]string{
		radio.EUTRA: {"TS 36.304 5.2.4.6", "TS 36.304 4.3", "TS 36.304 5.3.1", "TS 36.304 5.2.3.2"},
		radio.NR:    {"TS 38.304 5.2.4.6", "TS 38.304 4.5", "TS 38.304 5.3.1", "TS 38.304 5.2.3.2"},
	} {
		cells := []radio.Cell{cell(home, -80), cell(plmn(2), -80), cell(plmn(3), -80), cell(plmn(4), -125)}
		cells[2].Barred = true
		regional := selection.Restrictions{Regional: nas.TAIList{{PLMN: plmn(2), TAC: 1}}}
		c := &selection.Context{Cells: cells, USIM: new(device.USIM), Serving: &cells[0], Selected: home, EUTRA: regional, NR: regional}
		for i := range cells {
			cells[i].RAT = rat
			assert.Equal(t, want[i], selection.Judge(c, &cells[i], cells[i].PLMNs[0]).Reason.Clause())
		}
	}
}
