// Package step is the interpreter behind "uesim step": scenario lines, and the
// commands that move through a scenario and look at the UE.
package step

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/uesim/uesim/internal/observe"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/scenario"
)

// Stepper is one session at the prompt.
type Stepper struct {
	out     io.Writer
	seed    uint64
	session *scenario.Session
	// file is the scenario being stepped through, or nil, and rest its lines still to run.
	file *scenario.Scenario
	rest []scenario.Line
	// fromFile says for each line that has run whether it is the file's.
	fromFile []bool
	// entries are those of the line that is running.
	entries []transcript.Entry
	breaks  []breakpoint
}

// ErrQuit is the result of the command quit.
var ErrQuit = errors.New("quit")

// New returns a stepper at the start of a scenario, or with an empty bench if that is nil.
func New(out io.Writer, file *scenario.Scenario, seed uint64) (s *Stepper, err error) {
	s = &Stepper{out: out, seed: seed, file: file}
	if file != nil {
		s.rest = file.Lines()
	}
	collect := observe.Timeline(func(e transcript.Entry) {
		if e.Kind != transcript.Step {
			s.entries = append(s.entries, e)
		}
	})
	s.session, err = scenario.NewSession(scenario.Options{Seed: seed, Observers: []scenario.Observer{collect}})
	return s, err
}

type command struct {
	name, arguments, help string
	run                   func(s *Stepper, args []string) error
}

func commands() []command {
	return []command{
		{"next", "[N]", "run the scenario's next line, or N of them", (*Stepper).next},
		{"continue", "", "run up to a break, a failure or the end", (*Stepper).resume},
		{"break", "[STEP|MESSAGE|STATE|clear]", "stop before a step, or after the line with a message or state", (*Stepper).setBreak},
		{"back", "[N]", "take back the last scenario line, or N of them", (*Stepper).back},
		{"state", "", "show the UE's state", (*Stepper).showState},
		{"timers", "", "show the running timers", (*Stepper).showTimers},
		{"cells", "", "show each cell, and why it is or is not suitable", (*Stepper).showCells},
		{"store", "", "show the non-volatile memory", (*Stepper).showStore},
		{"why", "", "show the last decisions with their clauses", (*Stepper).showDecisions},
		{"save", "FILE", "write the lines that have run as a scenario", (*Stepper).save},
		{"help", "", "show this", (*Stepper).help},
		{"quit", "", "leave", func(*Stepper, []string) error { return ErrQuit }},
	}
}

func findCommand(name string) (command, bool) {
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return strings.EqualFold(c.name, name) }); i >= 0 {
		return all[i], true
	}
	return command{}, false
}

// IsCommand reports whether a line is a command, and not a line of a scenario.
func IsCommand(text string) bool {
	first, _, _ := strings.Cut(strings.Join(strings.Fields(text), " "), " ")
	_, found := findCommand(first)
	return found
}

// source is the name by which errors know what was typed.
const source = "stdin"

// Do takes a line of input, with its number. An error is ErrQuit, a
// *scenario.Failure, or a mistake; the last two have changed nothing.
func (s *Stepper) Do(number int, text string) error {
	all, err := words.Split(text)
	if err != nil {
		return fmt.Errorf("%s:%d: %w", source, number, err)
	} else if len(all) == 0 {
		return nil
	}
	c, found := findCommand(all[0].Value)
	if !found {
		if verbs := s.Complete(""); all[0].Op == words.Bare && !slices.Contains(verbs, words.Name(all[0].Value)) {
			if near, ok := suggest.Nearest(all[0].Value, verbs); ok && IsCommand(near) {
				return fmt.Errorf("%s:%d: %w", source, number, suggest.Unknown("command", all[0].Value, verbs))
			}
		}
		return s.run(source, number, text, false)
	}
	var args []string
	for _, w := range all[1:] {
		args = append(args, w.Key+w.Op.String()+w.Value)
	}
	if c.arguments == "" && len(args) > 0 {
		err = fmt.Errorf("%s takes nothing after it", c.name)
	} else {
		err = c.run(s, args)
	}
	if _, failed := errors.AsType[*scenario.Failure](err); err == nil || failed || errors.Is(err, ErrQuit) {
		return err
	}
	return fmt.Errorf("%s:%d: %w", source, number, err)
}

// run runs a scenario line, and prints what happened unless it is taken back.
func (s *Stepper) run(file string, number int, text string, fromFile bool) error {
	s.entries = s.entries[:0]
	if err := s.session.Do(file, number, text); err != nil {
		return err
	}
	s.fromFile = append(s.fromFile, fromFile)
	for _, e := range s.entries {
		s.printf("%s", e)
	}
	return nil
}

func (s *Stepper) printf(format string, args ...any) { fmt.Fprintf(s.out, format+"\n", args...) }

func count(args []string) (int, error) {
	if len(args) == 0 {
		return 1, nil
	}
	n, err := strconv.Atoi(args[0])
	if err != nil || n < 1 || len(args) > 1 {
		return 0, fmt.Errorf("%s is not a number of lines", suggest.Quote(strings.Join(args, " ")))
	}
	return n, nil
}

func (s *Stepper) next(args []string) error {
	n, err := count(args)
	if err != nil {
		return err
	}
	return s.advance(func() bool { n--; return n == 0 })
}

func (s *Stepper) resume([]string) error { return s.advance(s.atBreak) }

// advance runs the file's lines until stop, which is asked after each, says so.
func (s *Stepper) advance(stop func() bool) error {
	switch {
	case s.file == nil:
		return errors.New("no scenario is loaded: type its lines, or start with uesim step FILE")
	case len(s.rest) == 0:
		s.printf("the scenario has ended")
		return nil
	}
	for len(s.rest) > 0 {
		line := s.rest[0]
		s.printf("%d: %s", line.Number, line)
		if err := s.run(s.file.File, line.Number, line.Text, true); err != nil {
			return err
		}
		if s.rest = s.rest[1:]; stop() && len(s.rest) > 0 {
			return nil
		}
	}
	result, err := s.session.Result()
	if err != nil {
		return err
	}
	if result.Failure != nil {
		return result.Failure
	}
	verdicts := []string{"PASS " + s.file.ID}
	for _, purpose := range result.Purposes {
		verdicts = append(verdicts, purpose.String())
	}
	s.printf("%s", strings.Join(verdicts, ", "))
	return nil
}

func (s *Stepper) back(args []string) error {
	n, err := count(args)
	if err != nil {
		return err
	}
	lines, err := s.session.Undo(n)
	if err != nil {
		return err
	}
	var again []scenario.Line
	kept := len(s.fromFile) - n
	for i, line := range lines {
		if s.printf("took back: %s", line); s.fromFile[kept+i] {
			again = append(again, line)
		}
	}
	s.rest, s.fromFile = append(again, s.rest...), s.fromFile[:kept]
	return nil
}

func (s *Stepper) help([]string) error {
	s.printf("Commands:")
	for _, c := range commands() {
		s.printf("  %-34s %s", c.name+" "+c.arguments, c.help)
	}
	s.printf("Scenario lines:")
	for _, usage := range scenario.Usage() {
		s.printf("  %s", usage)
	}
	return nil
}

// Complete returns the words that can finish the last word of a line.
func (s *Stepper) Complete(line string) []string {
	first, typed, more := strings.Cut(strings.TrimLeft(line, " "), " ")
	var own []string
	switch {
	case !more:
		typed = first
		for _, c := range commands() {
			own = append(own, c.name)
		}
	case strings.EqualFold(first, "break"):
		own = s.breakNames()
	}
	own = slices.DeleteFunc(own, func(name string) bool { return !strings.HasPrefix(strings.ToLower(name), strings.ToLower(typed)) })
	return append(own, s.session.Complete(line)...)
}

// Prompt returns the prompt, which has the simulated time.
func (s *Stepper) Prompt() string { return transcript.Clock(s.session.Bench().Now()) + "> " }
