package radio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// Occasion is a paging occasion (TS 36.304 7.1, TS 38.304 7.1).
type Occasion struct {
	// Frame is SFN mod T.
	Frame int `key:"paging-frame"`
	// Subframe is the subframe in E-UTRA, and the index i_s in NR.
	Subframe int `key:"paging-subframe"`
}

// Page is one paging record. It names the UE by STMSI or, in EPS, by IMSI.
type Page struct {
	// Cell is where it is sent. Empty is everywhere.
	Cell string `key:"cell"`
	// Occasion is when it is sent. Absent is whenever the UE listens.
	Occasion nas.Opt[Occasion] `key:",inline"`
	STMSI    nas.Opt[STMSI]    `key:"s-tmsi"`
	IMSI     nas.IMSI          `key:"imsi"`
	// CS marks a page from the circuit-switched domain.
	CS bool `key:"cs"`
}

// NB is the parameter nB as a multiple of the paging cycle T: how many paging
// occasions a cell has in a cycle (TS 36.304 7.1).
type NB uint8

// The values of nB.
const (
	OneT NB = iota
	HalfT
	QuarterT
	OneEighthT
	OneSixteenthT
	OneThirtySecondT
	TwoT
	FourT
)

var nbNames = enum.Names[NB]{"1", "1/2", "1/4", "1/8", "1/16", "1/32", "2", "4"}

func (n NB) String() string { return nbNames.Name(n) }

// MarshalText returns the multiple, such as 2 or 1/4.
func (n NB) MarshalText() ([]byte, error) { return nbNames.Marshal(n) }

// UnmarshalText reads the multiple, such as 2 or 1/4.
func (n *NB) UnmarshalText(text []byte) error { return unmarshal(nbNames, nbSpellings, n, text) }

// spacing returns T div N, the distance between paging frames, and Ns, the
// number of occasions in each.
func (n NB) spacing() (frames, ns int) {
	if n > OneThirtySecondT {
		return 1, 1 << (n - OneThirtySecondT)
	}
	return 1 << n, 1
}

const (
	defaultPagingCycle  = 128
	shortestPagingCycle = 32
	pagingIdentities    = 1024 // UE_ID is an identity modulo this
)

// pagingSubframes gives the subframe by duplex mode, Ns and i_s (TS 36.304 7.2).
var pagingSubframes = [...][5][]int{
	FDD: {1: {9}, 2: {4, 9}, 4: {0, 4, 5, 9}},
	TDD: {1: {0}, 2: {0, 5}, 4: {0, 1, 5, 6}},
}

// Cycle returns T in radio frames: the shorter of the cell's paging cycle and
// the UE's, which is 0 if it has none.
func (c *Cell) Cycle(ueCycle int) int {
	t := cmp.Or(c.PagingCycle, defaultPagingCycle)
	if ueCycle > 0 {
		t = min(t, ueCycle)
	}
	return max(t, shortestPagingCycle)
}

// Occasion returns when a UE listens for pages in a valid cell (TS 36.304 7.1,
// TS 38.304 7.1). The identity is the IMSI or the alternative IMSI in E-UTRA,
// and the 5G-S-TMSI in NR; ueCycle is as for [Cell.Cycle].
func (c *Cell) Occasion(identity uint64, ueCycle int) Occasion {
	id, t := int(identity%pagingIdentities), c.Cycle(ueCycle)
	spacing, ns := c.NB.spacing()
	n := t / spacing
	frame, index := spacing*(id%n), id/n%cmp.Or(c.Ns, ns)
	if c.RAT == NR {
		return Occasion{Frame: (frame - c.PagingFrameOffset + t) % t, Subframe: index}
	}
	return Occasion{Frame: frame, Subframe: pagingSubframes[c.Duplex][ns][index]}
}

func (c *Cell) validatePaging() error {
	switch spacing, _ := c.NB.spacing(); {
	case !slices.Contains([]int{0, 32, 64, 128, 256}, c.PagingCycle):
		return fmt.Errorf("paging-cycle is %d, not 32, 64, 128 or 256", c.PagingCycle)
	case c.NB > FourT || c.Duplex > TDD:
		return errors.New("nb or duplex has no defined value")
	case c.RAT == EUTRA && (c.Ns != 0 || c.PagingFrameOffset != 0):
		return errors.New("only an nr cell has ns and paging-frame-offset")
	case c.RAT == NR && c.NB == OneThirtySecondT:
		return errors.New("the lowest nb of an nr cell is 1/16")
	case !slices.Contains([]int{0, 1, 2, 4}, c.Ns):
		return fmt.Errorf("ns is %d, not 1, 2 or 4", c.Ns)
	case c.PagingFrameOffset < 0 || c.PagingFrameOffset >= spacing:
		return fmt.Errorf("paging-frame-offset is %d, and nb=%s allows 0 to %d", c.PagingFrameOffset, c.NB, spacing-1)
	}
	return nil
}
