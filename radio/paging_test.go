package radio_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// The expected values are worked out by hand from the formulas.
func TestOccasion(t *testing.T) {
	for _, c := range []struct {
		name            string
		cell            radio.Cell
		identity        uint64
		ueCycle         int
		frame, subframe int
	}{
		{"IMSI mod 1024 is 277", radio.Cell{}, 1010123456789, 0, 21, 9},
		{"TDD", radio.Cell{Duplex: radio.TDD}, 277, 0, 21, 0},
		{"the UE's shorter cycle", radio.Cell{}, 1000, 32, 8, 9},
		{"the cell's shorter cycle", radio.Cell{PagingCycle: 64}, 1000, 256, 40, 9},
		{"a quarter", radio.Cell{PagingCycle: 256, NB: radio.QuarterT}, 1000, 0, 160, 9},
		{"two, first", radio.Cell{NB: radio.TwoT}, 277, 0, 21, 4},
		{"two, second, TDD", radio.Cell{NB: radio.TwoT, Duplex: radio.TDD}, 130, 0, 2, 5},
		{"four, third", radio.Cell{NB: radio.FourT}, 277, 0, 21, 5},
		{"four, last, TDD", radio.Cell{NB: radio.FourT, Duplex: radio.TDD}, 1000, 0, 104, 6},
		{"NR", radio.Cell{RAT: radio.NR}, 0x0041c0000185, 0, 5, 0},
		{"NR with i_s", radio.Cell{RAT: radio.NR, NB: radio.FourT}, 0x0041c0000185, 0, 5, 3},
		{"NR with an offset", radio.Cell{RAT: radio.NR, NB: radio.QuarterT, Ns: 2, PagingFrameOffset: 3}, 32, 0, 125, 1},
	} {
		assert.Equal(t, radio.Occasion{Frame: c.frame, Subframe: c.subframe}, c.cell.Occasion(c.identity, c.ueCycle), c.name)
	}
}

// A cycle has nB occasions, and the identities are spread evenly over them.
func TestEveryCycleAndNB(t *testing.T) {
	perCycleOf32 := map[radio.NB]int{
		radio.FourT: 128, radio.TwoT: 64, radio.OneT: 32, radio.HalfT: 16, radio.QuarterT: 8,
		radio.OneEighthT: 4, radio.OneSixteenthT: 2, radio.OneThirtySecondT: 1,
	}
	for _, duplex := range []radio.Duplex{radio.FDD, radio.TDD} {
		for _, cycle := range []int{32, 64, 128, 256} {
			for nb, per32 := range perCycleOf32 {
				cell, used := radio.Cell{PagingCycle: cycle, NB: nb, Duplex: duplex}, map[radio.Occasion]int{}
				for id := range uint64(1024) {
					used[cell.Occasion(id, 0)]++
				}
				assert.Len(t, used, per32*cycle/32, "%+v", cell)
				for occasion, n := range used {
					assert.Equal(t, 1024/len(used), n)
					assert.Less(t, occasion.Frame, cycle)
				}
			}
		}
	}
}

func TestValidateCell(t *testing.T) {
	a, b := nas.MustPLMN("001-01"), nas.MustPLMN("002-11")
	for want, spoil := range map[string]func(*radio.Cell){
		"needs a plmn":                   func(c *radio.Cell) { c.PLMNs = nil },
		"needs a tac":                    func(c *radio.Cell) { c.TACs = nil },
		"001-01 twice":                   func(c *radio.Cell) { c.PLMNs = []nas.PLMN{a, a} },
		"one for each PLMN":              func(c *radio.Cell) { c.TACs = []nas.TAC{1, 2, 3} },
		"highest of an eutra cell":       func(c *radio.Cell) { c.TACs = []nas.TAC{65536} },
		"level is 85 dBm":                func(c *radio.Cell) { c.Level = 85 },
		"q-hyst is 25":                   func(c *radio.Cell) { c.QHyst = 25 },
		"priority is 8":                  func(c *radio.Cell) { c.Priority = nas.Some[uint8](8) },
		"can be a CAG cell":              func(c *radio.Cell) { c.CAGs = []nas.CAGID{1} },
		"manual-cag needs cag":           func(c *radio.Cell) { c.ManualCAG = true },
		"reserved for other use":         func(c *radio.Cell) { c.Reserved = radio.OtherUse },
		"paging-cycle is 100":            func(c *radio.Cell) { c.PagingCycle = 100 },
		"only an nr cell has ns":         func(c *radio.Cell) { c.Ns = 2 },
		"ns is 3":                        func(c *radio.Cell) { c.RAT, c.Ns = radio.NR, 3 },
		"lowest nb of an nr cell":        func(c *radio.Cell) { c.RAT, c.NB = radio.NR, radio.OneThirtySecondT },
		"is 2, and nb=1/2 allows 0 to 1": func(c *radio.Cell) { c.RAT, c.NB, c.PagingFrameOffset = radio.NR, radio.HalfT, 2 },
	} {
		cell := radio.Cell{PLMNs: []nas.PLMN{a, b}, TACs: []nas.TAC{1}}
		assert.NoError(t, cell.Validate())
		spoil(&cell)
		assert.ErrorContains(t, cell.Validate(), want)
	}
}
