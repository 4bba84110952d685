package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/storage"
)

func init() { register(newStateCommand) }

func newStateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "state DIR",
		Short: "Show what a UE's non-volatile memory holds, without the keys",
		Long: `Show what a UE's non-volatile memory holds, without the keys.

DIR is a directory that "uesim run --state DIR" has written. It is only read,
and may be in use.`,
		Example:           "  uesim run --state phone 38.523-1/6.5.2.2\n  uesim state phone",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			store, err := storage.Load(args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), cmp.Or(store.String(), "the store is empty\n"))
			return err
		},
	}
}
