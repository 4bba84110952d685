package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
)

// action is what a line does on the bench. It changes nothing that it has
// captured, so that runs can share it.
type action func(*runner) error

// instruction is a line, ready to run.
type instruction struct {
	Line
	// slot is the USIM that the line addresses.
	slot int
	// phone is set on the first line that needs the UE.
	phone *phone
	// act is nil for a line that only declares something.
	act action
}

// parser follows what the lines so far have set up. A scenario has no branches,
// so it knows the cells, cards and settings at each line before anything runs.
// A line with a mistake leaves all that as it was.
type parser struct {
	scenario *Scenario
	named    bool
	step     Line
	// longest is the most time that the lines so far can take.
	longest time.Duration

	cells    []radio.Cell
	cellsBy  map[string]int
	cards    []card
	settings device.Settings
	network  network.Settings

	// slots holds the card that is in each slot or was there last.
	slots   []slot
	slot    int
	started bool

	// spoiled are the names whose declaration had a mistake.
	spoiled []string
}

// errReported is a mistake that only follows from an earlier one.
var errReported = errors.New("reported before")

func newParser(file string) *parser {
	return &parser{
		scenario: &Scenario{ID: withoutExtension(filepath.Base(file)), File: file},
		cellsBy:  map[string]int{},
		slots:    []slot{{card: card{name: impliedName}, implied: true}},
	}
}

// add parses a statement and appends it to the program.
func (p *parser) add(statement []word) error {
	first := statement[0]
	v, err := findVerb(first)
	if err != nil {
		return at(first.line, err)
	}
	args, err := newArguments(v, statement[1:])
	if err != nil {
		return err
	}
	act, err := v.parse(p, args)
	if err != nil {
		return at(first.line, err)
	}

	in := instruction{Line: p.step, slot: p.slot, act: act}
	in.Number, in.StartsStep = first.line, v.name == "step"
	in.Text, in.masked = render(statement)
	if v.needsUE && !p.started {
		in.phone, p.started = p.phone(), true
	}
	for _, number := range in.Purposes {
		tp := p.purpose(number)
		tp.last = len(p.scenario.program)
		if v.checks {
			tp.Checks++
		}
	}
	p.scenario.program = append(p.scenario.program, in)
	return nil
}

func findVerb(w word) (*verb, error) {
	if w.Op != words.Bare {
		return nil, fmt.Errorf("the line starts with %s, not a verb; indent it to continue the line before",
			suggest.Quote(w.Key+w.Op.String()))
	}
	name := words.Name(w.Value)
	if i := slices.IndexFunc(verbs, func(v verb) bool { return v.name == name }); i >= 0 {
		return &verbs[i], nil
	}
	if slices.Contains(allMessageNames(), name) {
		return nil, fmt.Errorf("%s needs an arrow before it: --> from the UE, or <-- from the network", name)
	}
	return nil, suggest.Unknown("verb", w.Value, verbNames())
}

// locate puts the file and the line before a mistake.
func (p *parser) locate(err error) error {
	m, _ := errors.AsType[*mistake](err)
	return fmt.Errorf("%s:%d: %w", p.scenario.File, m.line, err)
}

// spend accounts for the time that a line can take. It is the last check of a line.
func (p *parser) spend(d time.Duration) error {
	if d > maxDuration-p.longest {
		return fmt.Errorf("the scenario would run past the limit of %d years of simulated time", maxYears)
	}
	p.longest += d
	return nil
}

// purpose returns a test purpose, which it adds if it is new.
func (p *parser) purpose(number int) *Purpose {
	purposes := &p.scenario.purposes
	i, found := slices.BinarySearchFunc(*purposes, number, func(tp Purpose, n int) int { return tp.Number - n })
	if !found {
		*purposes = slices.Insert(*purposes, i, Purpose{Number: number})
	}
	return &(*purposes)[i]
}

// unknown is the error for a cell or card that was not declared.
func (p *parser) unknown(kind, name string, valid []string) error {
	if slices.Contains(p.spoiled, kind+" "+words.Name(name)) {
		return errReported
	}
	if len(valid) == 0 {
		return fmt.Errorf("unknown %s %s; no line before this one declares any", kind, suggest.Quote(name))
	}
	return suggest.Unknown(kind, name, valid)
}

func (p *parser) spoil(kind, name string) { p.spoiled = append(p.spoiled, kind+" "+words.Name(name)) }
