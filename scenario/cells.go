package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/sim"
)

// cell returns a declared cell.
func (p *parser) cell(name string) (*radio.Cell, error) {
	if i, ok := p.cellsBy[words.Name(name)]; ok {
		return &p.cells[i], nil
	}
	return nil, p.unknown("cell", name, p.cellNames())
}

func (p *parser) cellNames() []string {
	return namesOf(p.cells, func(c radio.Cell) string { return c.Name })
}

// resolveCell gives an optional cell name the spelling of its declaration.
func (p *parser) resolveCell(name *string) error {
	if *name == "" {
		return nil
	}
	cell, err := p.cell(*name)
	if err == nil {
		*name = cell.Name
	}
	return err
}

// notBroadcast are the keys of radio.Cell that the cell line does not take.
var notBroadcast = []string{"name", "rat", "level"}

func (p *parser) parseCell(a *arguments) (action, error) {
	name, err := a.next("NAME")
	if err != nil {
		return nil, err
	}
	cell, err := p.describeCell(name, a)
	if err != nil {
		p.spoil("cell", name)
		return nil, err
	}
	if i, known := p.cellsBy[words.Name(name)]; known {
		p.cells[i] = cell
	} else {
		p.cellsBy[words.Name(name)], p.cells = len(p.cells), append(p.cells, cell)
	}
	return func(r *runner) error { return r.bench.SetCell(cell) }, nil
}

func (p *parser) describeCell(name string, a *arguments) (radio.Cell, error) {
	cell, err := p.startCell(name, a)
	if err != nil {
		return cell, err
	}
	for _, w := range a.take(func(key string) bool { return slices.Contains(notBroadcast, key) }) {
		return cell, w.errorf("%s is not a key: write cell NAME eutra|nr, and give the level with power", w.Key)
	}
	if err := a.bind(&cell); err != nil {
		return cell, err
	}
	return cell, cell.Validate()
}

// startCell returns the cell that a line changes or, if it names a technology, declares.
func (p *parser) startCell(name string, a *arguments) (radio.Cell, error) {
	i, known := p.cellsBy[words.Name(name)]
	switch {
	case known && len(a.bare) > 0:
		return radio.Cell{}, fmt.Errorf("cell %s is declared already; leave out eutra or nr to change it", p.cells[i].Name)
	case known:
		return p.cells[i], a.needKeys()
	case len(a.bare) == 0:
		return radio.Cell{}, fmt.Errorf("%w (a new cell needs eutra or nr after its name)", p.unknown("cell", name, p.cellNames()))
	case len(p.cells) == maxCells:
		return radio.Cell{}, fmt.Errorf("more cells than the limit of %d", maxCells)
	}
	cell := radio.Cell{Name: name}
	rat, err := a.oneOf("technology", radio.EUTRA.String(), radio.NR.String())
	return cell, cmp.Or(checkName(name), err, cell.RAT.UnmarshalText([]byte(rat)))
}

func (p *parser) parsePower(a *arguments) (action, error) {
	if err := a.needKeys(); err != nil {
		return nil, err
	}
	levels := make(sim.Levels, len(a.keyed))
	for _, w := range a.takeAll() {
		cell, err := p.cell(w.Key)
		if err == nil {
			levels[cell.Name], err = parseLevel(w.Value, cell.RAT)
		}
		if err != nil {
			return nil, at(w.line, err)
		}
	}
	for name, level := range levels {
		p.cells[p.cellsBy[words.Name(name)]].Level = level
	}
	return func(r *runner) error { return r.bench.Power(levels) }, nil
}

var levelNames = []string{"serving", "neighbour", "non-suitable", "off"}

func parseLevel(text string, rat radio.RAT) (radio.Level, error) {
	const weakest = -200
	name := words.Name(text)
	if i := slices.Index(levelNames, strings.Replace(name, "neighbor", "neighbour", 1)); i >= 0 {
		return [...]radio.Level{rat.Serving(), rat.Neighbour(), radio.NonSuitable, radio.Off}[i], nil
	}
	dBm, err := strconv.Atoi(strings.TrimSuffix(strings.TrimSuffix(name, "dbm"), "-"))
	if err != nil && strings.Trim(name, "-+.0123456789") != "" {
		return 0, suggest.Unknown("level", text, append(slices.Clone(levelNames), "a number of dBm"))
	}
	if err != nil || dBm >= 0 || dBm < weakest {
		return 0, fmt.Errorf("the level %s is not a whole number of dBm from %d to -1", suggest.Quote(text), weakest)
	}
	return radio.Level(dBm), nil
}
