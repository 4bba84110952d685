package radio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/nas"
)

// defaultQRxLevMin is the Qrxlevmin of the test specifications (TS 36.508).
const defaultQRxLevMin Level = -106

// The limits of system information (TS 36.331 6.4, TS 38.331 6.4).
const (
	maxPLMNs    = 12
	maxCAGs     = 12
	maxQHyst    = 24
	maxPriority = 7
	maxEUTRATAC = 0xffff
	maxNRTAC    = 0xffffff
)

// Cell is a cell with its system information and its level at the UE.
type Cell struct {
	Name  string     `key:"name"`
	RAT   RAT        `key:"rat"`
	Level Level      `key:"level"`
	PLMNs []nas.PLMN `key:"plmn"`
	// TACs has one code for all PLMNs, or one for each.
	TACs []nas.TAC `key:"tac"`
	// CAGs makes an NR cell a CAG cell, for all its PLMNs.
	CAGs []nas.CAGID `key:"cag"`
	// ManualCAG lets the user select a CAG that the UE's list does not allow.
	ManualCAG bool `key:"manual-cag"`
	// CIoT lists the CIoT optimisations that the cell advertises.
	CIoT []CIoT `key:"ciot"`

	// QRxLevMin is the level that the cell must exceed to be used. Zero is -106 dBm.
	QRxLevMin Level `key:"q-rxlevmin"`
	// QHyst is the hysteresis in dB that favours the cell while it serves.
	QHyst uint8 `key:"q-hyst"`
	// Priority is the reselection priority of its frequency, from 0 to 7, the
	// highest. Absent is 4.
	Priority nas.Opt[uint8] `key:"priority"`

	// PagingCycle is the default paging cycle in radio frames. Zero is 128.
	PagingCycle int    `key:"paging-cycle"`
	NB          NB     `key:"nb"`
	Duplex      Duplex `key:"duplex"`
	// Ns is the number of occasions in an NR paging frame. Zero takes it from NB.
	Ns int `key:"ns"`
	// PagingFrameOffset is PF_offset of an NR cell.
	PagingFrameOffset int `key:"paging-frame-offset"`

	Barred   bool        `key:"barred"`
	Reserved Reservation `key:"reserved"`
	// BarredAccess lists the kinds of access that access class barring or
	// unified access control bars for ordinary UEs.
	BarredAccess []EstablishmentCause `key:"access-barring"`
	EAB          EABCategory          `key:"eab"`
}

// TAI returns the tracking area that the cell belongs to in one of its PLMNs.
func (c *Cell) TAI(plmn nas.PLMN) nas.TAI {
	for i, p := range c.PLMNs {
		if p == plmn && len(c.TACs) > 0 {
			return nas.TAI{PLMN: p, TAC: c.TACs[min(i, len(c.TACs)-1)]}
		}
	}
	return nas.TAI{}
}

// StrongEnough reports whether the cell fulfils the cell selection criterion S
// (TS 38.304 5.2.3.2).
func (c *Cell) StrongEnough() bool {
	return c.Level != Off && c.Level > cmp.Or(c.QRxLevMin, defaultQRxLevMin)
}

// Validate reports what no cell could broadcast.
func (c *Cell) Validate() error {
	switch {
	case c.RAT > NR:
		return fmt.Errorf("rat is %s, not eutra or nr", c.RAT)
	case c.Level > 0:
		return fmt.Errorf("the level is %d dBm: want a negative one", c.Level)
	case c.QRxLevMin > 0:
		return fmt.Errorf("q-rxlevmin is %d dBm: want a negative level", c.QRxLevMin)
	case c.QHyst > maxQHyst:
		return fmt.Errorf("q-hyst is %d dB, not 0 to %d", c.QHyst, maxQHyst)
	case c.Priority.Value > maxPriority:
		return fmt.Errorf("priority is %d, not 0 to %d", c.Priority.Value, maxPriority)
	case c.RAT == EUTRA && c.Reserved > OperatorUse:
		return fmt.Errorf("only an nr cell can be reserved for %s use", c.Reserved)
	}
	return cmp.Or(c.validateAreas(), c.validateCAGs(), c.validatePaging())
}

func (c *Cell) validateAreas() error {
	switch n := len(c.PLMNs); {
	case n == 0 || slices.Contains(c.PLMNs, nas.PLMN{}):
		return errors.New("a cell needs a plmn")
	case n > maxPLMNs:
		return fmt.Errorf("plmn has %d entries, and a cell broadcasts %d at most", n, maxPLMNs)
	case len(c.TACs) == 0:
		return errors.New("a cell needs a tac")
	case len(c.TACs) != 1 && len(c.TACs) != n:
		return fmt.Errorf("tac has %d entries: want one, or one for each PLMN", len(c.TACs))
	}
	for i, p := range c.PLMNs {
		if slices.Contains(c.PLMNs[:i], p) {
			return fmt.Errorf("plmn has %s twice", p)
		}
	}
	limit := nas.TAC(maxEUTRATAC)
	if c.RAT == NR {
		limit = maxNRTAC
	}
	if tac := slices.Max(c.TACs); tac > limit {
		return fmt.Errorf("tac is %d, and the highest of an %s cell is %d", tac, c.RAT, limit)
	}
	return nil
}

func (c *Cell) validateCAGs() error {
	switch n := len(c.CAGs); {
	case n > 0 && c.RAT != NR:
		return errors.New("only an nr cell can be a CAG cell")
	case n > maxCAGs:
		return fmt.Errorf("cag has %d entries, and a cell broadcasts %d at most", n, maxCAGs)
	case n == 0 && c.ManualCAG:
		return errors.New("manual-cag needs cag")
	}
	return nil
}
