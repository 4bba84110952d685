package capture_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/shared"
)

// tshark returns the fields of the frames that match a filter, a line a frame.
func tshark(t *testing.T, path, filter string, fields ...string) (rows [][]string) {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		shared.Missing(t, "tshark")
	}
	args := []string{"-r", path, "-Y", filter, "-T", "fields", "-o", `uat:user_dlts:"User 5 (DLT=152)","ngap","0","","0",""`}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(t.Context(), "tshark", args...).Output()
	require.NoError(t, err)
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

func TestFindsTheMessagesThatTsharkFinds(t *testing.T) {
	for _, row := range shared.Table(t, "data/captures.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			t.Parallel()
			path := shared.Path(t, "data/captures/"+row["file"])
			var want, got []string
			for _, fields := range tshark(t, path, "s1ap || ngap", "frame.number",
				"s1ap.NAS_PDU", "s1ap.nAS_PDU", "ngap.NAS_PDU", "ngap.nAS_PDU", "ngap.pDUSessionNAS_PDU") {
				for _, pdu := range strings.Fields(strings.ReplaceAll(strings.Join(fields[1:], " "), ",", " ")) {
					want = append(want, fields[0]+" "+pdu)
				}
			}
			file, err := os.ReadFile(path)
			require.NoError(t, err)
			events, contents := readAll(t, file)
			for _, e := range events {
				if e.PDU != nil {
					got = append(got, fmt.Sprint(e.Frame, " ", hex.EncodeToString(e.PDU)))
				}
			}
			assert.ElementsMatch(t, want, got)
			assert.Empty(t, contents.Warnings())
		})
	}
}

// readAll returns copies of all events of a file.
func readAll(t *testing.T, file []byte) (events []capture.Event, _ capture.Contents) {
	t.Helper()
	r, err := capture.NewReader(strings.NewReader(string(file)))
	require.NoError(t, err)
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return events, r.Contents()
		}
		require.NoError(t, err)
		e.PDU, e.Plain = append([]byte(nil), e.PDU...), append([]byte(nil), e.Plain...)
		events = append(events, *e)
	}
}
