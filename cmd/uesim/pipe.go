package main

import (
	"github.com/spf13/cobra"

	"github.com/uesim/uesim/trace"
)

func init() { register(newPipeCommand) }

func newPipeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "pipe",
		Short: "Be a bare UE on standard input and output, in trace lines",
		Long: `Be a bare UE on standard input and output, in trace lines.

Each input line is answered by the UE's outputs, and then by {"done":true}.`,
		Example: `  printf '%s\n' '{"in":"cells","cells":[{"name":"A","plmn":"001-01","tac":1,"level":-85}]}' \
    '{"in":"switch-on"}' | uesim pipe`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return placeInFile("stdin", trace.Pipe(cmd.InOrStdin(), cmd.OutOrStdout()))
		},
	}
}
