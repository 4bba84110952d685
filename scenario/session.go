package scenario

import (
	"errors"
	"fmt"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/storage"
	"github.com/uesim/uesim/ue"
)

// Session runs a scenario that is given one line at a time, and can take lines back.
type Session struct {
	options Options
	parser  *parser
	runner  *runner
	// repeating silences the log while lines run again.
	repeating bool
}

// NewSession returns an empty bench. Since it goes back by running again, its
// store is always a new one in memory, whatever the options say.
func NewSession(options Options) (*Session, error) {
	s := &Session{options: options}
	if log := options.Logger; log != nil {
		s.options.Logger = log.WithOptions(zap.IncreaseLevel(zap.LevelEnablerFunc(func(level zapcore.Level) bool {
			return !s.repeating && log.Core().Enabled(level)
		})))
	}
	return s, s.restart(nil)
}

// Do runs a line, which is known by a file and a number in it. After an error,
// which is a [*Failure] or else a mistake in the line, all is as it was before.
func (s *Session) Do(file string, number int, text string) error {
	statement, err := split(text, number)
	if err == nil && len(statement) == 0 {
		return nil
	}
	before := len(s.parser.scenario.program)
	s.parser.scenario.File = file
	if err == nil {
		err = s.parser.add(statement)
	}
	if err != nil {
		err = s.parser.locate(err)
	} else {
		err = s.runner.run(&s.parser.scenario.program[before])
	}
	if err != nil {
		return errors.Join(err, s.restart(s.Lines()[:before]))
	}
	return nil
}

// Undo takes the last n lines back, by running the others again unobserved, and
// returns them in their order.
func (s *Session) Undo(n int) ([]Line, error) {
	lines := s.Lines()
	if n < 0 || n > len(lines) {
		return nil, fmt.Errorf("cannot take back %d: the number of lines that have run is %d", n, len(lines))
	}
	return lines[len(lines)-n:], s.restart(lines[:len(lines)-n])
}

func (s *Session) restart(lines []Line) (err error) {
	options := s.options
	options.Store, options.Observers, s.repeating = storage.NewMemory(), nil, true
	s.parser = newParser("")
	if s.runner, err = newRunner(s.parser.scenario, options); err != nil {
		return err
	}
	for i, line := range lines {
		statement, err := split(line.Text, line.Number)
		if err == nil {
			err = s.parser.add(statement)
		}
		if err == nil {
			err = s.runner.run(&s.parser.scenario.program[i])
		}
		if err != nil {
			return fmt.Errorf("a line that ran before does not run again: %w", err)
		}
	}
	s.runner.options.Observers, s.repeating = s.options.Observers, false
	return nil
}

// Lines returns the lines that have run.
func (s *Session) Lines() []Line { return s.parser.scenario.Lines() }

// Result returns the verdicts as they would be if the scenario ended here.
func (s *Session) Result() (*Result, error) {
	r, lines := *s.runner, len(s.parser.scenario.program)
	if err := r.finish(); err != nil {
		return r.stopped(lines-1, err)
	}
	return r.result(lines, nil), nil
}

// Bench returns the bench, to be read.
func (s *Session) Bench() *sim.Bench { return s.runner.bench }

// UE returns the addressed USIM, to be read. It is nil until a line needs the UE.
func (s *Session) UE() *sim.UE { return s.runner.ue }

// Store returns the non-volatile memory, to be read.
func (s *Session) Store() *storage.Store { return s.runner.options.Store }

// Decisions returns the UE's latest decisions, oldest first.
func (s *Session) Decisions() []ue.Output { return s.runner.decisions.Last() }
