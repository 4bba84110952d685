package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/uesim/uesim/internal/suggest"
)

// release is set by the linker for the archives of "make dist".
var release string

// version returns the release, or what the Go command recorded of the checkout.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

// explainFlagError adds the nearest flag, and where to find the others.
func explainFlagError(cmd *cobra.Command, err error) error {
	hint := ""
	if name, ok := strings.CutPrefix(err.Error(), "unknown flag: "); ok {
		var flags []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { flags = append(flags, "--"+f.Name) })
		hint = suggest.Hint(name, flags)
	}
	return fmt.Errorf("%w%s\nSee '%s --help'", err, hint, cmd.CommandPath())
}
