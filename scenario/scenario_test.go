package scenario_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
)

func TestFolderAsSubtests(t *testing.T) { scenario.Test(t, "testdata/passing") }

// exchange runs a scenario that has to pass, and returns its messages.
func exchange(t *testing.T, text string) (s *scenario.Scenario, octets []string) {
	t.Helper()
	s, err := scenario.Parse("saved.scn", strings.NewReader(text))
	require.NoError(t, err)
	result, err := s.Run(scenario.Options{Observers: []scenario.Observer{{Record: func(r *sim.Record) {
		if r.Uplink != nil {
			octets = append(octets, fmt.Sprintf("%v %x", r.At, r.Uplink.PDU))
		} else if r.Downlink != nil {
			octets = append(octets, fmt.Sprintf("%v %x", r.At, r.Downlink.PDU))
		}
	}}}})
	require.NoError(t, err)
	require.Nil(t, result.Failure)
	require.Equal(t, "[TP1 pass]", fmt.Sprint(result.Purposes))
	return s, octets
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	file, err := os.ReadFile("testdata/passing/reject.scn")
	require.NoError(t, err)
	const title = "Cause #11 à Zürich"
	text := strings.Replace(string(file), "Cause #11 forbids the PLMN", title, 1)
	_, want := exchange(t, text)

	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		return encoded
	}
	quoted := []string{`"Cause`, "“Cause", `Zürich"`, "Zürich”"}
	for name, saved := range map[string]string{
		"BOM":                "\ufeff" + text,
		"CRLF":               replace("\n", "\r\n"),
		"CR":                 replace("\n", "\r"),
		"no last line end":   strings.TrimSpace(text),
		"UTF-16LE":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace("\n", "\r\n")),
		"UTF-16BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"UTF-16 with no BOM": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
		"Windows-1252":       encode(charmap.Windows1252, replace(append(quoted, "-->", "–>", " plmn", "\u00a0plmn")...)),
		"blank lines":        replace("\n", "\n \t\n\n"),
		"tabs":               replace(title, title, " ", "\t", "\n", "\t\n\t"),
		"upper case":         strings.Replace(strings.ToUpper(text), strings.ToUpper(title), title, 1),
		"Word":               replace(append(quoted, " ", "\u00a0", "-85", "−85", "-->", "→", "<--", "←", "002-11", "002–11")...),
		"Wingdings arrows":   replace("-->", "\uf0e0", "<--", "\uf0df"),
		"names in quotes":    replace("attach-request", `"ATTACH REQUEST"`, "attach-reject", "“ATTACH REJECT”", "emm-cause", `"EMM cause"`, "attach-accept", `'Attach Accept'`),
		"hex with spaces":    replace("0x6f01ab", "0x6F 01 AB"),
		"hex with colons":    replace("0x6f01ab", "6f:01:ab"),
		"PLMN as digits":     replace("002-11", "00211"),
		"PLMN with a slash":  replace("002-11", "002/11"),
		"spaces around =":    replace("=", " = "),
		"continued lines":    replace(" tac", "\n  # why\n  tac"),
	} {
		t.Run(name, func(t *testing.T) {
			require.NotEqual(t, text, saved)
			s, got := exchange(t, saved)
			assert.Equal(t, want, got)
			assert.Equal(t, title, s.Title)
		})
	}
}

func TestWhatIsAmbiguousNamesItsCause(t *testing.T) {
	for line, want := range map[string]string{
		"wait 90":                       `"90" has no unit`,
		"power A=85":                    "not a whole number of dBm from -200 to -1",
		"cell B eutra plmn=101 tac=1":   `"101"`,
		"<-- raw 0x074":                 "an odd number of hex digits",
		"case x “never closed":          "a quotation mark is not closed",
		"attach-request":                "needs an arrow",
		"--> ATTACH REQUEST":            `did you mean "attach-request"`,
		"\x00\x01\x02":                  "not a text file",
		"cell A eutra plmn=001-01 tac=": "tac= has no value",
		"usim op=00112233445566778899aabbccddeeff opc=00112233445566778899aabbccddeeff": "give opc or op, not both",
	} {
		_, err := scenario.Parse("f.scn", strings.NewReader("cell A eutra plmn=001-01 tac=1\n"+line))
		assert.ErrorContains(t, err, "f.scn:2: ", line)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestSessionLogsEachLineOnce(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	s, err := scenario.NewSession(scenario.Options{Logger: zap.New(core)})
	require.NoError(t, err)
	for i, line := range []string{"cell A eutra plmn=001-01 tac=1", "power A=serving", "switch on", "wait 1s"} {
		require.NoError(t, s.Do("typed", i+1, line))
	}
	require.ErrorContains(t, s.Do("typed", 5, "wait"), "typed:5: ")
	undone, err := s.Undo(1)
	require.NoError(t, err)
	assert.Equal(t, "wait 1s", undone[0].Text)
	assert.Zero(t, s.Bench().Now())
	assert.Equal(t, 1, logs.FilterMessageSnippet("--> attach-request").Len())
}

func FuzzParse(f *testing.F) {
	for i, id := range conformance.IDs() {
		if text, err := conformance.Source(id); err == nil && i%4 == 0 {
			f.Add(string(text))
		}
	}
	f.Add("\ufeffcell A eutra plmn=001/01\r\n\ttac=1\r\npower A=−85\r\nswitch on\r\n→ “ATTACH REQUEST”\r\n← raw 07 44:0b")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := scenario.Parse("fuzz.scn", strings.NewReader(text))
		if err != nil {
			require.Regexp(t, `^fuzz\.scn:\d+: `, err.Error())
			return
		}
		records := 0
		result, err := s.Run(scenario.Options{Observers: []scenario.Observer{{Record: func(*sim.Record) {
			if records++; records > 20_000 {
				t.Skip("years of simulated time would stall the fuzzer")
			}
		}}}})
		if err != nil {
			require.ErrorIs(t, err, sim.ErrLimit)
		} else if result.Failure != nil {
			require.Regexp(t, `^fuzz\.scn:\d+: `, result.Failure.Error())
		}
	})
}

// BenchmarkLength parses and runs ever longer scenarios. The time for a line should not grow.
func BenchmarkLength(b *testing.B) {
	const (
		start = "cell A eutra plmn=001-01 tac=1\ncell B eutra plmn=001-01 tac=2\npower A=serving\nswitch on\nproceed\n"
		round = `step there tp=1
power A=off B=serving
--> tracking-area-update-request on=B
proceed
check tai=001-01:2
step back tp=2
power A=serving B=off
--> tracking-area-update-request on=A
proceed
wait 1m
`
	)
	for _, lines := range []int{1000, 10_000, 100_000} {
		text := start + strings.Repeat(round, lines/strings.Count(round, "\n"))
		b.Run(fmt.Sprint("lines=", lines), func(b *testing.B) {
			for b.Loop() {
				s, err := scenario.Parse("long.scn", strings.NewReader(text))
				require.NoError(b, err)
				result, err := s.Run(scenario.Options{})
				require.NoError(b, err)
				require.Nil(b, result.Failure)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lines), "ns/line")
		})
	}
}
