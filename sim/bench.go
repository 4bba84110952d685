// Package sim is a test bench: UEs, cells and a network on one simulated clock.
//
// A test gives stimuli (cell levels, power, requests) and takes the UE's
// messages one by one with [Expect], or lets the network answer by itself with
// [Bench.Proceed]. An uplink message waits in a queue until it is taken, and
// only then reaches the network; the network's answer waits for [Send] or
// Proceed. Time passes only when the test says so, and jumps from one deadline
// to the next.
//
// A bench is not safe for concurrent use, but benches share nothing, so tests
// with one each can run in parallel.
package sim

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// Config describes a bench. The zero value is one with no cells.
type Config struct {
	// Seed drives the network's random choices. Each UE has a seed of its own.
	Seed    uint64
	Cells   []radio.Cell
	Network network.Settings
	// Observer is told of every input and output of every UE, in order.
	Observer func(*Record)
}

// Record is one thing that happened to a UE. It is valid only while the observer
// runs, and the observer must not change the bench.
type Record struct {
	// At is the time since the bench was made.
	At time.Duration
	// UE counts the devices in the order in which they were added, from 0.
	UE int
	// One of Input, Output and Uplink is set. Uplink is a message that the UE has
	// sent, now that it reaches the network.
	Input  ue.Event
	Output *ue.Output
	Uplink *Uplink
	// Downlink is the message within an Input of type ue.Downlink.
	Downlink *network.Downlink
	// USIM, System and TAI say where an Uplink or a Downlink was sent.
	USIM   int
	System nas.System
	TAI    nas.TAI
}

// Bench holds UEs, the cells that they all hear, and one network behind them.
type Bench struct {
	clock    timer.Clock
	cells    []radio.Cell
	network  *network.Network
	phones   []*phone
	observer func(*Record)
}

// New returns a bench with no UEs, at time zero.
func New(config Config) (*Bench, error) {
	n, err := network.New(config.Network, config.Seed)
	if err != nil {
		return nil, fmt.Errorf("network: %w", err)
	}
	b := &Bench{clock: timer.Clock{Start: epoch}, network: n, observer: config.Observer}
	for _, cell := range config.Cells {
		if b.cellIndex(cell.Name) >= 0 {
			return nil, fmt.Errorf("two cells are named %q", cell.Name)
		}
		if err := b.SetCell(cell); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// Now returns the time since the bench was made.
func (b *Bench) Now() time.Duration { return b.clock.Elapsed }

// Network returns the network's settings.
func (b *Bench) Network() network.Settings { return b.network.Settings() }

// SetNetwork replaces the network's settings.
func (b *Bench) SetNetwork(settings network.Settings) error { return b.network.Configure(settings) }

// Cells returns the cells, with their levels, in the order in which they were added.
func (b *Bench) Cells() []radio.Cell { return slices.Clone(b.cells) }

// Cell returns the cell with a name. Letter case is ignored.
func (b *Bench) Cell(name string) (radio.Cell, bool) {
	if i := b.cellIndex(name); i >= 0 {
		return b.cells[i], true
	}
	return radio.Cell{}, false
}

// SetCell adds a cell, or changes the one with its name.
func (b *Bench) SetCell(cell radio.Cell) error {
	if err := validCell(&cell); err != nil {
		return err
	}
	heard := cell.Level != radio.Off
	if i := b.cellIndex(cell.Name); i >= 0 {
		heard = heard || b.cells[i].Level != radio.Off
		b.cells[i] = cell
	} else {
		b.cells = append(b.cells, cell)
	}
	if !heard {
		return nil
	}
	for u := range b.ues {
		if c := u.open; c.alive() && c.cell.Name == cell.Name && c.cell.RAT == cell.RAT && !slices.Equal(c.cell.TACs, cell.TACs) {
			c.cell = cell
			if u.served == c {
				c.subscriber.Handover(&cell)
			}
		}
	}
	return b.broadcast()
}

// Levels gives cells their levels, by name.
type Levels map[string]radio.Level

// Power changes the levels of some cells, all at once.
func (b *Bench) Power(levels Levels) error {
	for name, level := range levels {
		if b.checkLevel(name, level) != nil {
			return b.firstBadLevel(levels)
		}
	}
	for name, level := range levels {
		b.cells[b.cellIndex(name)].Level = level
	}
	return b.broadcast()
}

func (b *Bench) checkLevel(name string, level radio.Level) error {
	cell, err := b.cell(name)
	if err != nil {
		return err
	}
	changed := *cell
	changed.Level = level
	return validCell(&changed)
}

// firstBadLevel keeps the order of a map out of the error.
func (b *Bench) firstBadLevel(levels Levels) error {
	for _, name := range slices.Sorted(maps.Keys(levels)) {
		if err := b.checkLevel(name, levels[name]); err != nil {
			return err
		}
	}
	return nil
}

func validCell(cell *radio.Cell) error {
	if cell.Name == "" {
		return errNoCellName
	}
	if err := cell.Validate(); err != nil {
		return fmt.Errorf("cell %s: %w", cell.Name, err)
	}
	return nil
}

func (b *Bench) cellIndex(name string) int {
	for i := range b.cells {
		if strings.EqualFold(b.cells[i].Name, name) {
			return i
		}
	}
	return -1
}

func (b *Bench) cell(name string) (*radio.Cell, error) {
	i := b.cellIndex(name)
	if i < 0 {
		return nil, fmt.Errorf("there is no cell %q", name)
	}
	return &b.cells[i], nil
}

func (b *Bench) anyCellOn() bool {
	return slices.ContainsFunc(b.cells, func(c radio.Cell) bool { return c.Level != radio.Off })
}

// broadcast tells every UE which cells there are.
func (b *Bench) broadcast() error {
	for _, p := range b.phones {
		if err := p.handle(ue.Cells{Cells: b.cells}); err != nil {
			return err
		}
	}
	return nil
}
