package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

// filter runs a command on lines of standard input, and returns its lines.
func filter(t *testing.T, input []string, args ...string) []string {
	t.Helper()
	var out, errs bytes.Buffer
	root := newRoot()
	root.SetIn(strings.NewReader(strings.Join(input, "\n")))
	root.SetOut(&out)
	root.SetErr(&errs)
	root.SetArgs(args)
	require.NoError(t, root.Execute(), errs.String())
	return strings.Split(strings.TrimSpace(out.String()), "\n")
}

// outOfOrder are the rows whose elements are not in the order of clause 8. They
// may come back reordered.
var outOfOrder = []string{"eps-open5gs-testsuite-bsdloop.pcapng#166", "eps-open5gs-testsuite-bsdloop.pcapng#171"}

func TestRealMessagesSurviveDecodeAndEncode(t *testing.T) {
	rows := append(shared.Table(t, "data/pdus.tsv"), shared.Table(t, "data/ies.tsv")...)
	for _, row := range rows {
		line := filter(t, []string{row["hex"]}, "decode", "--"+row["direction"])[0]
		assert.Contains(t, line, " "+row["system"]+"/", row["source"])
		assert.NotContains(t, line, " raw ", row["source"])
		if again := filter(t, []string{line}, "encode")[0]; again != row["hex"] {
			assert.Contains(t, outOfOrder, row["source"], line)
			assert.ElementsMatch(t, []byte(row["hex"]), []byte(again))
		}
	}
}
