package observe_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/internal/observe"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// transcribed is a run, by what -v prints of its messages.
type transcribed struct {
	// printed has every message, and byLine those that each line sent or took.
	printed []string
	byLine  map[int][]string
	// octets are the messages on the air.
	octets []string
}

func transcribe(t *testing.T, s *scenario.Scenario) transcribed {
	t.Helper()
	run := transcribed{byLine: map[int][]string{}}
	var line int
	sent := map[string]string{}
	timeline := observe.Timeline(func(e transcript.Entry) {
		if e.Kind == transcript.Uplink || e.Kind == transcript.Downlink {
			run.printed = append(run.printed, e.Text)
		}
	})
	result, err := s.Run(scenario.Options{Observers: []scenario.Observer{timeline, {
		Line: func(_ time.Duration, l scenario.Line) { line = l.Number },
		Record: func(r *sim.Record) {
			switch {
			case r.Downlink != nil:
				run.byLine[line] = append(run.byLine[line], run.printed[len(run.printed)-1])
				run.octets = append(run.octets, fmt.Sprintf("%x", r.Downlink.PDU))
			case r.Uplink != nil:
				run.byLine[line] = append(run.byLine[line], sent[string(r.Uplink.PDU)])
			case r.Output != nil && r.Output.Kind == ue.Uplink:
				sent[string(r.Output.PDU)] = run.printed[len(run.printed)-1]
				run.octets = append(run.octets, fmt.Sprintf("%x", r.Output.PDU))
			}
		},
	}}})
	require.NoError(t, err)
	if result.Failure != nil {
		t.Fatal(result.Failure)
	}
	return run
}

// pasted returns a scenario's text with the printed messages in place of its own
// lines for them, and with the UE's spelled out before each proceed that took some.
func pasted(t *testing.T, s *scenario.Scenario, run transcribed, oneUSIM bool) string {
	t.Helper()
	var text strings.Builder
	for _, line := range s.Lines() {
		all, err := words.Split(line.Text)
		require.NoError(t, err)
		messages := run.byLine[line.Number]
		switch verb := all[0].Value; {
		case verb == words.Uplink || verb == words.Downlink:
			require.Len(t, messages, 1)
			line.Text = messages[0]
			for _, w := range all {
				if w.Key == "within" || w.Key == "after" {
					line.Text += " " + w.String()
				}
			}
		case verb == "proceed" && oneUSIM && (len(all) == 1 || all[1].Value == "until"):
			for _, message := range messages {
				if strings.HasPrefix(message, words.Uplink) {
					fmt.Fprintf(&text, "proceed until %s\n%s\n", strings.Fields(message)[1], message)
				}
			}
		}
		text.WriteString(line.Text + "\n")
	}
	return text.String()
}

// A printed message, pasted back, has to match the UE's or to send the same octets.
func TestPrintedMessagesPasteBack(t *testing.T) {
	for _, id := range conformance.IDs() {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			s, err := conformance.Load(id)
			require.NoError(t, err)
			first := transcribe(t, s)

			const cells = "cell A eutra plmn=001-01 tac=1\ncell B nr plmn=001-01 tac=1\n"
			_, err = scenario.Parse("printed", strings.NewReader(cells+strings.Join(first.printed, "\n")))
			require.NoError(t, err)

			cards := 0
			_, err = s.Run(scenario.Options{Observers: []scenario.Observer{{Device: func(c ue.Config) { cards = len(c.USIMs) }}}})
			require.NoError(t, err)
			again, err := scenario.Parse("pasted", strings.NewReader(pasted(t, s, first, cards == 1)))
			require.NoError(t, err)
			second := transcribe(t, again)
			for i := range min(len(first.printed), len(second.printed)) {
				require.Equal(t, first.printed[i], second.printed[i])
			}
			require.Equal(t, first.octets, second.octets)
		})
	}
}
