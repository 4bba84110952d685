package main

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/capture"
)

func init() { register(newReplayCommand) }

type replayFlags struct {
	verbose bool
	html    string
}

func newReplayCommand() *cobra.Command {
	var flags replayFlags
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Replay a trace",
		Long: `Replay a trace: give its inputs to a new UE, and compare the outputs.

FILE may be gzipped, or - for standard input.`,
		Example: "  uesim run --trace t.jsonl 38.523-1/9.1.9.7\n  uesim replay t.jsonl",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			name, file := "stdin", cmd.InOrStdin()
			if args[0] != "-" {
				f, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer f.Close()
				name, file = args[0], f
			}
			out, files := newConsole(cmd.OutOrStdout()), outputFiles{taken: args}
			err := flags.replay(name, file, out, &files)
			return outcome(err, cmp.Or(files.close(), out.flush()))
		},
	}
	cmd.Flags().BoolVarP(&flags.verbose, "verbose", "v", false, "print the timeline")
	cmd.Flags().StringVar(&flags.html, "html", "", "write a report to `FILE`")
	return cmd
}

func (f *replayFlags) replay(name string, file io.Reader, out *console, files *outputFiles) error {
	content, err := capture.Decompress(file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	html, err := files.create("html", f.html, false)
	if err != nil {
		return err
	}
	return replayTrace(name, content, out, f.verbose, html)
}
