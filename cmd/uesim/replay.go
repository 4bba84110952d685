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
	captureFlags
}

func newReplayCommand() *cobra.Command {
	var flags replayFlags
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Replay a trace or a capture",
		Long: `Replay a trace or a capture.

For a trace, give its inputs to a new UE, and compare the outputs. For a pcap or
pcapng file, follow each UE in it, and say where it left the specification. With
its keys, also check each authentication and MAC, and decipher.

FILE may be gzipped, or - for standard input.`,
		Example: "  uesim run --trace t.jsonl 38.523-1/9.1.9.7\n  uesim replay t.jsonl\n" +
			"  uesim replay mme.pcap --keys subscribers.csv\n  uesim replay amf.pcapng --k HEX --opc HEX --imsi 001010123456789 -v",
		Args: cobra.ExactArgs(1),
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
			out, files := newConsole(cmd.OutOrStdout()), outputFiles{taken: []string{args[0], flags.keys}}
			meter := newMeter(file, cmd.ErrOrStderr(), flags.verbose && isTerminal(cmd.OutOrStdout()))
			err := flags.replay(name, meter, out, &files)
			meter.stop()
			return outcome(err, cmp.Or(files.close(), out.flush()))
		},
	}
	cmd.Flags().BoolVarP(&flags.verbose, "verbose", "v", false, "print the timeline")
	cmd.Flags().StringVar(&flags.html, "html", "", "write a report to `FILE`")
	flags.define(cmd.Flags())
	return cmd
}

func (f *replayFlags) replay(name string, file *meter, out *console, files *outputFiles) error {
	content, err := capture.Decompress(file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if capture.Is(content) {
		return f.replayCapture(name, content, file.stop, out, files)
	}
	if f.captureFlags != (captureFlags{}) {
		return fmt.Errorf("%s: %w, and only a capture takes --k, --opc, --op, --keys, --imsi, --pcap and --json", name, capture.ErrFormat)
	}
	var html io.Writer
	if html, err = files.create("html", f.html, false); err != nil {
		return err
	}
	file.stop()
	return replayTrace(name, content, out, f.verbose, html)
}
