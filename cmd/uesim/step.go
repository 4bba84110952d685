package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/peterh/liner"
	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/step"
	"github.com/uesim/uesim/internal/textfile"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/scenario"
)

func init() { register(newStepCommand) }

func newStepCommand() *cobra.Command {
	var seed uint64
	cmd := &cobra.Command{
		Use:   "step [FILE|CASE]",
		Short: "Step through a scenario, or start an empty bench",
		Long: `Step through a scenario, or start an empty bench.

The prompt takes any scenario line, and the commands that "help" lists. Tab
completes verbs, messages and fields.`,
		Example:           "  uesim step\n  uesim step 38.523-1/6.5.2.2",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeCases,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var file *scenario.Scenario
			if len(args) == 1 {
				if file, err = loadOne(args[0]); err != nil {
					return err
				}
			}
			out := printer{cmd.OutOrStdout()}
			stepper, err := step.New(out, file, seed)
			if err != nil {
				return err
			}
			if isTerminal(cmd.InOrStdin()) && isTerminal(cmd.OutOrStdout()) {
				return prompt(stepper, file, out)
			}
			return stepPiped(stepper, cmd.InOrStdin(), out, printer{cmd.ErrOrStderr()})
		},
	}
	cmd.Flags().Var((*decimal)(&seed), "seed", "the seed of every random choice")
	return cmd
}

func prompt(stepper *step.Stepper, file *scenario.Scenario, out io.Writer) error {
	terminal := liner.NewLiner()
	defer terminal.Close()
	terminal.SetCtrlCAborts(true)
	terminal.SetTabCompletionStyle(liner.TabPrints)
	terminal.SetWordCompleter(func(line string, pos int) (head string, completions []string, tail string) {
		typed := string([]rune(line)[:pos])
		if completions = stepper.Complete(typed); len(completions) == 1 && !strings.HasSuffix(completions[0], "=") {
			completions[0] += " "
		}
		return typed[:strings.LastIndex(typed, " ")+1], completions, line[len(typed):]
	})
	if file != nil {
		fmt.Fprintf(out, "%s  %s\nType next, continue, or help.\n", file.ID, file.Title)
	} else {
		fmt.Fprintln(out, "An empty bench. Type help, or start with: cell A eutra plmn=001-01 tac=1")
	}
	for number := 1; ; number++ {
		line, err := terminal.Prompt(stepper.Prompt())
		switch {
		case errors.Is(err, liner.ErrPromptAborted), err == nil && strings.TrimSpace(line) == "":
			continue
		case errors.Is(err, io.EOF):
			fmt.Fprintln(out)
			return nil
		case err != nil:
			return err
		}
		terminal.AppendHistory(line)
		if err := stepper.Do(number, line); errors.Is(err, step.ErrQuit) {
			return nil
		} else if err != nil {
			fmt.Fprintln(out, strings.TrimPrefix(err.Error(), fmt.Sprintf("stdin:%d: ", number)))
		}
	}
}

// stepPiped holds a scenario line back until it is known that no other continues it.
func stepPiped(stepper *step.Stepper, in io.Reader, out, errOut io.Writer) error {
	var status error
	var held string
	var number int
	run := func() (quit bool) {
		err := stepper.Do(number, held)
		held = ""
		if _, failed := errors.AsType[*scenario.Failure](err); failed {
			if fmt.Fprintln(out, err); status == nil {
				status = errFailed
			}
		} else if err != nil && !errors.Is(err, step.ErrQuit) {
			fmt.Fprintln(errOut, err)
			status = errReported
		}
		return errors.Is(err, step.ErrQuit)
	}
	lines := textfile.NewScanner(in, maxMessageLine)
	for lines.Scan() {
		all, err := words.Split(lines.Text())
		switch {
		case err == nil && len(all) == 0:
		case err == nil && held != "" && all[0].Op != words.Bare && words.Indented(lines.Text()):
			held = withoutComment(held) + " " + lines.Text()
		default:
			run()
			if held, number = lines.Text(), lines.Line(); step.IsCommand(held) && run() {
				return status
			}
		}
	}
	if run(); lines.Err() != nil {
		return fmt.Errorf("stdin:%d: %w", lines.Line(), lines.Err())
	}
	return status
}

func withoutComment(line string) string {
	all, err := words.Split(line)
	if err != nil {
		return line
	}
	texts := make([]string, len(all))
	for i, w := range all {
		texts[i] = w.String()
	}
	return strings.Join(texts, " ")
}
