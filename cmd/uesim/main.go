// Uesim runs a reference model of a phone's NAS layer: it plays scenarios
// against it, steps through them, and replays traces and captures.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/textfile"
)

// The exit statuses.
const (
	statusOK       = 0
	statusFailed   = 1 // a failed check or a divergence
	statusBadInput = 2
)

// errFailed ends a command with statusFailed, once it has printed its results.
// Any other error is printed, and means bad input or usage.
var errFailed = errors.New("failed")

// errReported ends a command with statusBadInput, once it has printed its errors.
var errReported = errors.New("reported")

// commands holds the constructors of the subcommands.
var commands []func() *cobra.Command

// register adds a subcommand. The file that defines one calls it from init.
func register(command func() *cobra.Command) { commands = append(commands, command) }

func main() { os.Exit(exitStatus(newRoot().Execute())) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "uesim",
		Short: "A reference model of a phone's NAS layer, for EPS and 5GS",
		Long: `uesim is a reference model of a phone's NAS layer, for EPS and 5GS.

The exit status is 0 if all is well, 1 after a failed check or a divergence,
and 2 for bad input or usage.`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("uesim {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

// exitStatus prints an error that needs it, and returns the status for it.
func exitStatus(err error) int {
	switch {
	case err == nil, isClosedPipe(err):
		return statusOK
	case errors.Is(err, errFailed):
		return statusFailed
	case errors.Is(err, errReported):
		return statusBadInput
	}
	fmt.Fprintln(os.Stderr, textfile.Printable(err.Error()))
	return statusBadInput
}
