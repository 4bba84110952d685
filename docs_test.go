package uesim_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/conformance"
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/ue"
)

var update = flag.Bool("update", false, "write the generated pages anew")

func pages(t *testing.T) map[string]string {
	t.Helper()
	names, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	all := map[string]string{}
	for _, name := range append(names, "README.md") {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		all[filepath.ToSlash(name)] = string(text)
	}
	return all
}

func blocks(page, language string) (found []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestScenariosInTheDocsPass(t *testing.T) {
	count := 0
	for name, page := range pages(t) {
		for _, text := range blocks(page, "scn") {
			s, err := scenario.Parse(name, strings.NewReader(text))
			require.NoError(t, err)
			result, err := s.Run(scenario.Options{})
			require.NoError(t, err)
			assert.Nil(t, result.Failure, "%v", result.Failure)
			count++
		}
	}
	assert.GreaterOrEqual(t, count, 2)
}

// The README may leave out lines, and the end of a line after "…".
func TestREADMEShowsRealOutput(t *testing.T) {
	readme := pages(t)["README.md"]
	run := exec.Command("go", "run", "./cmd/uesim", "run", "-v", "-")
	run.Stdin = strings.NewReader(blocks(readme, "scn")[0])
	out, err := run.Output()
	require.NoError(t, err)
	rest := strings.Split(string(out), "\n")
	for _, shown := range strings.Split(strings.TrimSpace(blocks(readme, "console")[0]), "\n")[1:] {
		start, cut := strings.CutSuffix(shown, "…")
		i := slices.IndexFunc(rest, func(line string) bool { return line == shown || cut && strings.HasPrefix(line, start) })
		require.GreaterOrEqual(t, i, 0, "the output lacks %q", shown)
		rest = rest[i+1:]
	}
}

func TestLinksAndCasesInTheDocsExist(t *testing.T) {
	all := pages(t)
	for name, page := range all {
		prose := regexp.MustCompile("(?s)```.*?```|`.*?`").ReplaceAllString(page, "")
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(prose, -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(name), link[1]))
			assert.NoError(t, err, name)
		}
		for _, id := range regexp.MustCompile("`(\\d\\d\\.\\d{3}(?:-1)?/[^` ]+)`").FindAllStringSubmatch(page, -1) {
			_, err := conformance.Select(id[1])
			assert.NoError(t, err, name)
		}
		if name != "README.md" {
			assert.Contains(t, all["README.md"], "("+name+")")
		}
	}
}

func TestSettingsPageHasEveryKey(t *testing.T) {
	page := pages(t)["docs/settings.md"]
	structs := []any{device.Settings{}, device.USIM{}, network.Settings{}, network.Context{}, radio.Cell{}, ue.Status{}}
	for _, r := range request.All() {
		structs = append(structs, r)
		assert.Contains(t, page, "`"+r.Name()+"`")
	}
	for _, s := range structs {
		for _, key := range kv.Of(s).Keys() {
			key = strings.TrimPrefix(strings.TrimPrefix(key, "eps."), "5gs.")
			if !slices.Contains([]string{"name", "rat", "level"}, key) {
				assert.True(t, strings.Contains(page, "`"+key+"`"), "%T: %s", s, key)
			}
		}
	}
}

func assertGenerated(t *testing.T, name, text string) {
	t.Helper()
	if *update {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
	assert.Equal(t, text, pages(t)[name], "run: go test . -update")
}

func TestChartsPageIsCurrent(t *testing.T) {
	eps, err := emm.Kind().Chart.Mermaid()
	require.NoError(t, err)
	fiveGS, err := fivegmm.Kind().Chart.Mermaid()
	require.NoError(t, err)
	assertGenerated(t, "docs/charts.md", "# The state machines\n\n"+
		"`uesim chart emm` and `uesim chart 5gmm` print these from the charts that the UE runs on, and `go test . -update` writes this page. "+
		"An arrow from `STATE.*` leaves any substate of that state, and one from `*-INITIATED` any state that waits for the network.\n\n"+
		"## EMM\n\n```mermaid\n"+eps+"```\n\n## 5GMM\n\n```mermaid\n"+fiveGS+"```\n")
}

const conformanceIntro = `# Conformance cases

The built-in suite has scenarios written from the TTCN-3 of TS 36.523-1 and TS 38.523-1: the same cells, the same stimuli in order, and each verdict step as a check. uesim is a model that follows these cases, and this page claims no certification. ` + "`go test . -update`" + ` writes it from the suite.

- A **whole** case has every step. A **partial** one leaves out steps that need 2G, 3G or the radio layers, and names them.
- Most LTE cases follow the Release 10 suite, and the others Release 18. Where a case and the current specification differ, the scenario follows the specification and says so in a comment.
- The TTCN-3 seldom numbers its test purposes, and has no USIM tables. So most ` + "`tp=`" + ` numbers are this project's, and the contents of USIM files are inferred from the steps.

`

func TestConformancePageIsCurrent(t *testing.T) {
	var covered, uncovered strings.Builder
	var areas []string
	counts, missing := map[string]*[3]int{}, map[string][]string{}
	for _, row := range shared.ReadTable(t, "conformance/cases.tsv") {
		area, later := strings.CutPrefix(row["area"], "later:")
		if counts[area] == nil {
			areas, counts[area] = append(areas, area), new([3]int)
		}
		s, err := conformance.Load(row["case"])
		switch {
		case err != nil:
			assert.True(t, later, "%s is missing from the suite", row["case"])
			counts[area][2]++
			missing[area] = append(missing[area], row["case"])
		case len(s.Omits) > 0:
			counts[area][1]++
			fmt.Fprintf(&covered, "| %s | %s | Partial, without %s |\n", s.ID, s.Title, strings.Join(s.Omits, "; "))
		default:
			counts[area][0]++
			fmt.Fprintf(&covered, "| %s | %s | Whole |\n", s.ID, s.Title)
		}
	}
	slices.SortStableFunc(areas, func(a, b string) int { return min(len(missing[a]), 1) - min(len(missing[b]), 1) })
	text := conformanceIntro + "| Area | Whole | Partial | Not covered |\n| --- | --- | --- | --- |\n"
	for _, area := range areas {
		text += fmt.Sprintf("| %s | %d | %d | %d |\n", area, counts[area][0], counts[area][1], counts[area][2])
		if len(missing[area]) > 0 {
			fmt.Fprintf(&uncovered, "| %s | %s |\n", area, strings.Join(missing[area], ", "))
		}
	}
	var total [3]int
	for _, c := range counts {
		total = [3]int{total[0] + c[0], total[1] + c[1], total[2] + c[2]}
	}
	readme := pages(t)["README.md"]
	assert.Contains(t, readme, fmt.Sprintf("has %d cases of TS 36.523-1 and TS 38.523-1, of which %d are partial", total[0]+total[1], total[1]))
	assert.Contains(t, readme, fmt.Sprintf("The %d cases for", total[2]))
	assertGenerated(t, "docs/conformance.md", text+
		"\n## Covered\n\n| Case | Title | Coverage |\n| --- | --- | --- |\n"+covered.String()+
		"\n## Not covered\n\n| Area | Cases |\n| --- | --- |\n"+uncovered.String())
}
