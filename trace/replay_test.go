package trace_test

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/internal/observe"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/trace"
	"github.com/uesim/uesim/ue"
)

func record(t testing.TB, s *scenario.Scenario, seed uint64) string {
	t.Helper()
	var text strings.Builder
	tracer := observe.Tracer{To: &text, Name: s.ID}
	result, err := s.Run(scenario.Options{Seed: seed, Observers: []scenario.Observer{tracer.Observer()}})
	require.NoError(t, err)
	require.Nil(t, result.Failure)
	require.NoError(t, tracer.Close(result.Elapsed))
	return text.String()
}

// recordAttach returns the trace of an attach, and of some more lines.
func recordAttach(t testing.TB, more string) string {
	t.Helper()
	const attach = "case Zürich\ncell A eutra plmn=001-01 tac=1\ncell B eutra plmn=001-01 tac=2\npower A=serving\nswitch on\nproceed\n"
	s, err := scenario.Parse("attach.scn", strings.NewReader(attach+more))
	require.NoError(t, err)
	return record(t, s, 0)
}

func replay(t testing.TB, text string) *trace.Result {
	t.Helper()
	result, err := trace.Replay(strings.NewReader(text), nil)
	require.NoError(t, err)
	return result
}

// without returns a trace less the lines that hold any of some texts.
func without(text string, marks ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(text)), func(line string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return strings.Contains(line, mark) })
	}), "")
}

func lineOf(text, mark string) int {
	before, _, _ := strings.Cut(text, mark)
	return 1 + strings.Count(before, "\n")
}

func TestSuiteReplaysAndRepeats(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	scenarios, traces := map[string]*scenario.Scenario{}, map[string]string{}
	for i, id := range conformance.IDs() {
		s, err := conformance.Load(id)
		require.NoError(t, err)
		scenarios[id], traces[id] = s, record(t, s, uint64(i%3))
	}
	runtime.GOMAXPROCS(8)
	t.Run("on more cores", func(t *testing.T) {
		for i, id := range conformance.IDs() {
			t.Run(id, func(t *testing.T) {
				t.Parallel()
				require.Equal(t, traces[id], record(t, scenarios[id], uint64(i%3)))
				result := replay(t, traces[id])
				require.Nil(t, result.Divergence, "%v", result.Divergence)
				assert.Equal(t, strings.Count(traces[id], `"out":`), result.Compared)
			})
		}
	})
}

// The sample is never written again. A correction of the UE may change its
// outputs, so only the form of those is held to; the inputs must keep their meaning.
func TestVersion1(t *testing.T) {
	file, err := os.ReadFile("testdata/version1.jsonl")
	require.NoError(t, err)
	sample := string(file)
	replay(t, sample)

	var given, states []string
	result, err := trace.Replay(strings.NewReader(without(sample, `"out":`)), func(step *trace.Step) {
		if name := fmt.Sprintf("%T", step.Input); step.Input != nil && !slices.Contains(given, name) {
			given = append(given, name)
		}
		for _, out := range step.Outputs {
			_, to := out.States()
			states = append(states, to)
		}
	})
	require.NoError(t, err)
	assert.Equal(t, strings.Count(sample, `"in":`)-strings.Count(sample, `"in":"wait"`), result.Inputs)
	assert.Len(t, given, 13, "every kind of input")
	assert.Contains(t, states, "EMM-REGISTERED.NORMAL-SERVICE")
	assert.Contains(t, states, "5GMM-REGISTERED.NORMAL-SERVICE")

	for line := range strings.Lines(without(sample, `"in":`, `"note":`, `"format":`)) {
		assert.Equal(t, "the UE does not have this output", replay(t, line).Divergence.Problem, line)
	}

	_, err = trace.Replay(strings.NewReader(strings.Replace(sample, `"version":1`, `"version":2`, 1)), nil)
	assert.ErrorContains(t, err, "line 1: the trace has version 2, from a newer uesim")
}

func TestDivergence(t *testing.T) {
	text := recordAttach(t, "proceed for 1h")
	const complete, update = `"message":"attach-complete"`, `"message":"tracking-area-update-request"`

	t.Run("another message", func(t *testing.T) {
		d := replay(t, strings.Replace(text, `"imsi":"001010123456789"`, `"imsi":"001010123456780"`, 1)).Divergence
		require.NotNil(t, d)
		assert.Equal(t, lineOf(text, `"message":"attach-request"`), d.Line)
		assert.Equal(t, []trace.Field{{Name: "eps-mobile-identity", Recorded: "001010123456789", Replayed: "001010123456780"}},
			slices.DeleteFunc(slices.Clone(d.Fields), func(f trace.Field) bool { return f.Recorded == f.Replayed }))
		assert.Contains(t, d.String(), "EMM-REGISTERED-INITIATED")
		assert.Contains(t, d.String(), "[TS 24.301 5.5.1.2.2]")
	})
	t.Run("a ciphered message", func(t *testing.T) {
		mac := regexp.MustCompile(`"pdu":"27[0-9a-f]{8}([0-9a-f]+",` + complete + `)`)
		d := replay(t, mac.ReplaceAllString(text, `"pdu":"2700000000$1`)).Divergence
		require.NotNil(t, d)
		assert.Regexp(t, `! message-authentication-code +0x00000000 `, d.String())
		assert.Contains(t, d.Fields, trace.Field{Name: "message", Recorded: "attach-complete", Replayed: "attach-complete"})
	})
	t.Run("an output too many", func(t *testing.T) {
		d := replay(t, without(text, complete)).Divergence
		require.NotNil(t, d)
		assert.Contains(t, d.Problem, "an output that the trace lacks")
	})
	t.Run("an output too few", func(t *testing.T) {
		d := replay(t, text+`{"t":"1h8m","out":"disconnect","cell":"A"}`).Divergence
		require.NotNil(t, d)
		assert.Equal(t, "the UE does not have this output", d.Problem)
		assert.Equal(t, []ue.Timer{{Name: "T3412", Left: 40 * time.Minute}}, d.Status.Timers)
	})
	t.Run("another time", func(t *testing.T) {
		require.Contains(t, text, update)
		d := replay(t, strings.ReplaceAll(text, `"t":3240,`, `"t":3241,`)).Divergence
		require.NotNil(t, d)
		assert.Contains(t, d.Fields, trace.Field{Name: "t", Recorded: "3241", Replayed: "3240"})
	})
	t.Run("notes are not compared", func(t *testing.T) {
		assert.Nil(t, replay(t, strings.ReplaceAll(text, "T3410", "T9999")).Divergence)
	})
}

const byHand = `{"in":"cells","cells":[{"name":"A","plmn":"001-01","tac":1,"level":-85}]}
{"in":"switch-on"}
{"t":"1m","in":"wait"}
`

func TestInputsOnly(t *testing.T) {
	var sent []string
	result, err := trace.Replay(strings.NewReader(byHand), func(step *trace.Step) {
		assert.False(t, step.Recorded)
		for _, out := range step.Outputs {
			if out.Kind == ue.Uplink {
				sent = append(sent, fmt.Sprint(step.At, " ", out.Message.Name()))
			}
		}
	})
	require.NoError(t, err)
	assert.Equal(t, &trace.Result{Inputs: 2, Elapsed: time.Minute}, result)
	assert.Equal(t, []string{"0s attach-request", "25s attach-request", "50s attach-request"}, sent, "T3410 and T3411 apart")
}

func TestCutOffAnywhereInALine(t *testing.T) {
	text, start := recordAttach(t, ""), 0
	for line := range strings.Lines(text) {
		for _, kept := range []int{1, len(line) / 2, len(line) - len("}\n")} {
			result := replay(t, text[:start+kept])
			assert.Equal(t, 1+strings.Count(text[:start], "\n"), result.CutOff)
			assert.Equal(t, strings.Count(text[:start], `"out":`), result.Compared)
			assert.Nil(t, result.Divergence)
		}
		start += len(line)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := recordAttach(t, "proceed for 1h")
	want := replay(t, text)
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		require.NoError(t, err)
		return encoded
	}
	for name, saved := range map[string]string{
		"BOM":                "\ufeff" + text,
		"CRLF":               encode(encoding.Nop),
		"UTF-16LE":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":       encode(charmap.Windows1252),
		"blank lines":        strings.ReplaceAll(text, "\n", "\n\n \t\n"),
		"tabs and spaces":    strings.NewReplacer(`":`, "\":\t", `,"`, `, "`, "\n", " \n\t").Replace(text),
		"start with a space": strings.Replace(text, "T00:00:00Z", " 00:00:00.000+0000", 1),
		"no last line end":   strings.TrimSpace(text),
		"upper-case hex":     regexp.MustCompile(`"pdu":"\w+"`).ReplaceAllStringFunc(text, strings.ToUpper),
	} {
		result, err := trace.Replay(strings.NewReader(saved), func(step *trace.Step) { assert.Equal(t, "Zürich", step.Name, name) })
		require.NoError(t, err, name)
		assert.Equal(t, want, result, name)
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	for line, want := range map[string]string{
		`{"in":"swich-on"}`:                    `did you mean "switch-on"`,
		`{"in":"downlink"}`:                    `needs its octets under "pdu"`,
		`{"in":"downlink","pdu":"074"}`:        "odd number of hex digits",
		`{"in":"release","usim":3}`:            "3",
		`{"in":"release","caus":"normal"}`:     `did you mean "cause"`,
		`{"t":59,"in":"wait"}`:                 "goes back from 60 to 59",
		`{"t":61,"t":62,"in":"wait"}`:          "is there twice",
		`{"t":61}`:                             "none of the keys",
		`{"t":61,"note":"state","from":`:       "not JSON",
		`["in"]`:                               "want a JSON object",
		`{"in":"request","request":"atach"}`:   `did you mean "attach"`,
		`{"format":"other","version":1}`:       `the format is "other"`,
		`{"in":"cells","cells":[{"tac":"x"}]}`: "item 1",
	} {
		_, err := trace.Replay(strings.NewReader(byHand+line+"\n"), nil)
		assert.ErrorContains(t, err, "line 4: ", line)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestPipeAnswersAsTheTraceHasIt(t *testing.T) {
	text := recordAttach(t, "proceed for 1h")
	inputs := without(text, `"out":`, `"note":`)
	var answers strings.Builder
	require.NoError(t, trace.Pipe(strings.NewReader(inputs), &answers))
	assert.Equal(t, strings.Count(inputs, "\n"), strings.Count(answers.String(), `{"done":true,`))
	assert.Equal(t, without(text, `"in":`, `"format":`), without(answers.String(), `"done":`))
}

func FuzzReplay(f *testing.F) {
	sample, err := os.ReadFile("testdata/version1.jsonl")
	require.NoError(f, err)
	f.Add([]byte(without(string(sample), `"note":`)))
	f.Add([]byte(without(string(sample), `"note":`, `"out":`)))
	f.Add([]byte(recordAttach(f, "")))
	f.Add([]byte(byHand))
	f.Fuzz(func(t *testing.T, text []byte) {
		steps := 0
		result, err := trace.Replay(bytes.NewReader(text), func(*trace.Step) {
			if steps++; steps > 5000 {
				t.Skip("years of simulated time would stall the fuzzer")
			}
		})
		if err != nil {
			require.ErrorAs(t, err, new(*trace.LineError))
		} else if result.Divergence != nil {
			require.NotEmpty(t, result.Divergence.String())
		}
	})
}

// BenchmarkReplay replays traces as run writes them. An event is an input, or an
// output that is compared; the notes between them are read but not counted.
func BenchmarkReplay(b *testing.B) {
	const move = "power A=off B=serving\nproceed for 1h\npower A=serving B=off\nproceed\npage\nproceed\n"
	var suite strings.Builder
	for _, id := range conformance.IDs() {
		s, err := conformance.Load(id)
		require.NoError(b, err)
		suite.WriteString(record(b, s, 0))
	}
	for _, c := range []struct{ name, text string }{{"long", recordAttach(b, strings.Repeat(move, 1000))}, {"suite", suite.String()}} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.text)))
			events := 0
			for b.Loop() {
				result := replay(b, c.text)
				require.Nil(b, result.Divergence)
				events += result.Inputs + result.Compared
			}
			b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
		})
	}
}
