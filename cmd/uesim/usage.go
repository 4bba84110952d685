package main

import (
	"fmt"
	"math"
	"runtime/debug"
	"strconv"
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

// decimal is a flag's number. The library's own would read 010 as octal.
type decimal uint64

func (d *decimal) String() string { return strconv.FormatUint(uint64(*d), 10) }
func (*decimal) Type() string     { return "N" }

func (d *decimal) Set(text string) error {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return fmt.Errorf("it is not a number from 0 to %d", uint64(math.MaxUint64))
	}
	*d = decimal(n)
	return nil
}
