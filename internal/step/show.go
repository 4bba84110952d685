package step

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/ue"
)

func (s *Stepper) status() *ue.Status {
	if u := s.session.UE(); u != nil {
		return new(u.Status())
	}
	return new(ue.Status)
}

// showState prints the keys that a check line takes.
func (s *Stepper) showState([]string) error {
	status := s.status()
	s.printf("%s", transcript.State(status))
	for _, pair := range kv.Pairs(status) {
		s.printf("  %s=%s", pair.Key, words.Quote(pair.Value))
	}
	if u := s.session.UE(); u != nil {
		for _, up := range u.Pending() {
			s.printf("waiting to be taken: %s on cell %s", up.Message.Name(), up.Cell)
		}
	}
	return nil
}

func (s *Stepper) showTimers([]string) error {
	timers := s.status().Timers
	if len(timers) == 0 {
		s.printf("no timer is running")
	}
	for _, t := range timers {
		s.printf("%s  %s left", t.Name, words.FormatDuration(t.Left))
	}
	return nil
}

func (s *Stepper) showCells([]string) error {
	cells, status := s.session.Bench().Cells(), s.status()
	if len(cells) == 0 {
		s.printf("there are no cells")
	}
	table := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	for i := range cells {
		cell := &cells[i]
		for _, plmn := range cell.PLMNs {
			mark := " "
			if cell.Name == status.Cell && plmn == status.PLMN {
				mark = "*"
			}
			fmt.Fprintf(table, "%s %s\t%s\t%s\t%s\t%s\n", mark, cell.Name, cell.RAT, cell.TAI(plmn), transcript.Level(cell.Level), s.judge(cell, plmn.String(), status.On))
		}
	}
	return table.Flush()
}

func (s *Stepper) judge(cell *radio.Cell, plmn string, on bool) string {
	if cell.Level == radio.Off {
		return "not suitable: it is off"
	}
	if on {
		for _, c := range s.session.UE().Candidates() {
			if c.Cell.Name != cell.Name || c.PLMN.String() != plmn {
				continue
			}
			verdict := "not suitable"
			if c.Suitable() {
				verdict = "suitable"
			}
			return fmt.Sprintf("%s: %s [%s]", verdict, c.Reason, c.Reason.Clause())
		}
	}
	return "not judged: the UE is switched off"
}

func (s *Stepper) showStore([]string) error {
	s.printf("%s", strings.TrimSuffix(cmp.Or(s.session.Store().String(), "the store is empty"), "\n"))
	return nil
}

func (s *Stepper) showDecisions([]string) error {
	decisions := s.session.Decisions()
	if len(decisions) == 0 {
		s.printf("the UE has decided nothing yet")
	}
	for i := range decisions {
		s.printf("%s", transcript.Decision(&decisions[i], transcript.Epoch))
	}
	return nil
}

func (s *Stepper) save(args []string) error {
	lines := s.session.Lines()
	switch {
	case len(args) != 1:
		return errors.New("the line is: save FILE")
	case len(lines) == 0:
		return errors.New("no line has run")
	case s.file != nil && len(s.rest) > 0 && sameFile(args[0], s.file.File):
		return fmt.Errorf("%s has lines that have not run, and would lose them", args[0])
	}
	var text strings.Builder
	if s.seed != 0 {
		fmt.Fprintf(&text, "# Run with --seed %d.\n", s.seed)
	}
	mode := os.FileMode(0o666)
	for i, line := range lines {
		if line.StartsStep && i > 0 {
			text.WriteByte('\n')
		}
		if text.WriteString(line.Text + "\n"); line.Text != line.String() {
			mode = 0o600 // it has a card's keys
		}
	}
	if result, err := s.session.Result(); err == nil && result.Failure != nil {
		text.WriteString("proceed # takes the messages that are left\n")
	}
	if err := s.verify(args[0], text.String()); err != nil {
		return err
	}
	if err := os.WriteFile(args[0], []byte(text.String()), mode); err != nil {
		return err
	}
	s.printf("saved %d lines to %s", len(lines), args[0])
	return nil
}

func (s *Stepper) verify(file, text string) error {
	saved, err := scenario.Parse(file, strings.NewReader(text))
	if err != nil {
		return err
	}
	result, err := saved.Run(scenario.Options{Seed: s.seed})
	if err == nil && result.Failure != nil {
		err = fmt.Errorf("the scenario would not pass as it stands: %s", result.Failure.Problem)
	}
	return err
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
