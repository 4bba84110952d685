package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/textfile"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	_ "github.com/uesim/uesim/nas/eps"    // its tables
	_ "github.com/uesim/uesim/nas/fivegs" // its tables
)

func init() {
	register(newDecodeCommand)
	register(newEncodeCommand)
}

func newDecodeCommand() *cobra.Command {
	var uplink, downlink bool
	cmd := &cobra.Command{
		Use:   "decode --ul|--dl [HEX…]",
		Short: "Turn NAS octets into scenario lines",
		Long: `Turn NAS octets into scenario lines.

Each argument, or else each line of standard input, is one message.`,
		Example: "  uesim decode --dl 07440b",
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := nas.Downlink
			if uplink {
				dir = nas.Uplink
			}
			return convert(cmd, args, func(text string) (string, error) { return decode(dir, text) })
		},
	}
	cmd.Flags().BoolVar(&uplink, "ul", false, "the UE sent the messages")
	cmd.Flags().BoolVar(&downlink, "dl", false, "the network sent the messages")
	cmd.MarkFlagsOneRequired("ul", "dl")
	cmd.MarkFlagsMutuallyExclusive("ul", "dl")
	return cmd
}

func decode(dir nas.Direction, text string) (string, error) {
	text, _, _ = strings.Cut(text, "#")
	octets, err := words.Hex(strings.TrimSpace(text))
	if err != nil {
		return "", err
	}
	draft, err := codec.Split(dir, octets)
	if err != nil {
		return "", err
	}
	return transcript.Arrow(dir) + " " + draft.Table.Protocol.System().String() + "/" + draft.String(), nil
}

func newEncodeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "encode [LINE…]",
		Short: "Turn scenario lines into NAS octets",
		Long: `Turn scenario lines into NAS octets.

Each argument, or else each line of standard input, is one message, as decode
prints it. A mandatory element that is not given has its default, if it has one.`,
		Example: "  uesim encode '<-- eps/attach-reject emm-cause=plmn-not-allowed'",
		// A line starts with an arrow, which looks like a flag.
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && (args[0] == "-h" || args[0] == "--help") {
				return cmd.Help()
			}
			if len(args) > 0 && args[0] == "--" {
				args = args[1:]
			}
			return convert(cmd, args, encode)
		},
	}
}

func encode(text string) (string, error) {
	all, err := words.Split(text)
	if err != nil {
		return "", err
	}
	if len(all) < 2 || all[0].Value != words.Uplink && all[0].Value != words.Downlink || all[1].Op != words.Bare {
		return "", errors.New("the line is: --> MESSAGE [FIELD=VALUE…], or the same with <--")
	}
	dir := nas.Downlink
	if all[0].Value == words.Uplink {
		dir = nas.Uplink
	}
	tables, err := codec.Find(words.Name(all[1].Value), dir)
	if err != nil {
		return "", err
	}
	if len(tables) > 1 {
		return "", fmt.Errorf("both systems have this message: write %s or %s", tables[0].FullName(), tables[1].FullName())
	}
	var fields []codec.Field
	for _, w := range all[2:] {
		if w.Op != words.Equal {
			return "", fmt.Errorf("unexpected %q; write FIELD=VALUE", w)
		}
		fields = append(fields, codec.Field{Name: w.Key, Value: w.Value})
	}
	octets, err := tables[0].Encode(dir, fields)
	return fmt.Sprintf("%x", octets), err
}

// maxMessageLine has room for the longest NAS message, as text.
const maxMessageLine = 1 << 20

// convert applies a function to each argument, or to each line of standard input
// that is not blank. It goes on after a bad one.
func convert(cmd *cobra.Command, args []string, f func(string) (string, error)) error {
	out, bad := printer{cmd.OutOrStdout()}, false
	one := func(place, text string) (err error) {
		if result, mistake := f(text); mistake != nil {
			bad = true
			fmt.Fprintf(printer{cmd.ErrOrStderr()}, "%s: %v\n", place, mistake)
		} else {
			_, err = io.WriteString(out, result+"\n")
		}
		return err
	}
	for i, arg := range args {
		if err := one(fmt.Sprintf("argument %d", i+1), arg); err != nil {
			return err
		}
	}
	lines := textfile.NewScanner(cmd.InOrStdin(), maxMessageLine)
	for len(args) == 0 && lines.Scan() {
		if text := strings.TrimSpace(lines.Text()); text != "" && text[0] != '#' {
			if err := one(fmt.Sprintf("stdin:%d", lines.Line()), text); err != nil {
				return err
			}
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("stdin:%d: %w", lines.Line(), err)
	}
	if bad {
		return errReported
	}
	return nil
}
