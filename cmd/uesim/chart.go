package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/suggest"
)

func init() { register(newChartCommand) }

func newChartCommand() *cobra.Command {
	var format string
	machines, formats := []string{"emm", "5gmm"}, []string{"mermaid", "graphviz"}
	cmd := &cobra.Command{
		Use:       "chart emm|5gmm",
		Short:     "Print a state machine as a diagram",
		Example:   "  uesim chart emm\n  uesim chart 5gmm --format graphviz | dot -Tsvg > 5gmm.svg",
		Args:      cobra.ExactArgs(1),
		ValidArgs: machines,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			chart := emm.Kind().Chart
			if strings.EqualFold(args[0], "5gmm") {
				chart = fivegmm.Kind().Chart
			} else if !strings.EqualFold(args[0], "emm") {
				return suggest.Unknown("machine", args[0], machines)
			}
			var text string
			switch strings.ToLower(format) {
			case "mermaid":
				text, err = chart.Mermaid()
			case "graphviz", "dot":
				text = chart.Graphviz()
			default:
				err = suggest.Unknown("format", format, formats)
			}
			if err == nil {
				_, err = io.WriteString(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&format, "format", formats[0], "mermaid or graphviz")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}
