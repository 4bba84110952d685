package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/scenario"
)

func init() {
	register(newListCommand)
	register(newShowCommand)
}

func newListCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "list [CASE…]",
		Short:             "List the built-in cases",
		Example:           "  uesim list\n  uesim list 36.523-1/9.2.2",
		ValidArgsFunction: completeCases,
		RunE: func(cmd *cobra.Command, args []string) error {
			scenarios, err := loadScenarios(args)
			if err != nil {
				return err
			}
			table := tabwriter.NewWriter(printer{cmd.OutOrStdout()}, 0, 0, 2, ' ', 0)
			for _, s := range scenarios {
				fmt.Fprintf(table, "%s\t%s%s\n", s.ID, s.Title, partialMark(s))
			}
			return table.Flush()
		},
	}
}

func partialMark(s *scenario.Scenario) string {
	if len(s.Omits) > 0 {
		return " (partial)"
	}
	return ""
}

func newShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "show CASE",
		Short:             "Print the source of a built-in case",
		Example:           "  uesim show 38.523-1/6.5.2.2 > mine.scn",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeCases,
		RunE: func(cmd *cobra.Command, args []string) error {
			ids, err := conformance.Select(args[0])
			if err != nil {
				return err
			}
			if len(ids) > 1 {
				return fmt.Errorf("%s names %d cases, from %s to %s: pick one", args[0], len(ids), ids[0], ids[len(ids)-1])
			}
			text, err := conformance.Source(ids[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}

func completeCases(_ *cobra.Command, _ []string, typed string) (ids []string, _ cobra.ShellCompDirective) {
	for _, id := range conformance.IDs() {
		if strings.HasPrefix(id, typed) {
			ids = append(ids, id)
		}
	}
	return ids, cobra.ShellCompDirectiveDefault
}

// loadScenarios reads files, folders and built-in cases, and reports the
// mistakes of all of them. No name at all is the built-in suite.
func loadScenarios(names []string) ([]*scenario.Scenario, error) {
	if len(names) == 0 {
		return loadCases(conformance.IDs())
	}
	var all []*scenario.Scenario
	var mistakes []error
	for _, name := range names {
		some, err := loadNamed(name)
		all, mistakes = append(all, some...), append(mistakes, err)
	}
	return all, errors.Join(mistakes...)
}

func loadNamed(name string) ([]*scenario.Scenario, error) {
	if name == "-" {
		s, err := scenario.Parse("stdin", os.Stdin)
		return []*scenario.Scenario{s}, err
	}
	if _, err := os.Stat(name); !errors.Is(err, fs.ErrNotExist) {
		return scenario.Load(name)
	}
	ids, err := conformance.Select(name)
	switch {
	case err != nil && strings.HasSuffix(strings.ToLower(name), ".scn"):
		return nil, fmt.Errorf("%s: no such file", name)
	case err != nil:
		return nil, fmt.Errorf("%s: no such file, and %w", name, err)
	}
	return loadCases(ids)
}

func loadCases(ids []string) ([]*scenario.Scenario, error) {
	scenarios, mistakes := make([]*scenario.Scenario, len(ids)), make([]error, len(ids))
	for i, id := range ids {
		scenarios[i], mistakes[i] = conformance.Load(id)
	}
	return scenarios, errors.Join(mistakes...)
}

// loadOne is loadScenarios for a command that takes a single scenario.
func loadOne(name string) (*scenario.Scenario, error) {
	scenarios, err := loadNamed(name)
	switch {
	case err != nil:
		return nil, err
	case len(scenarios) > 1:
		return nil, fmt.Errorf("%s names %d scenarios: pick one", name, len(scenarios))
	}
	return scenarios[0], nil
}
