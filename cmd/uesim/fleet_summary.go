package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/fleet"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/scenario"
)

// describe puts a result into words, for the console and the page alike.
func (r *fleetRun) describe(result *fleet.Result) report.Fleet {
	f, load := &r.fleet, &result.Load
	page := report.Fleet{
		ID: f.Scenario.ID, Title: f.Scenario.Title + partialMark(f.Scenario),
		Verdict:  report.Verdict{Text: "PASS", Outcome: "pass"},
		Summary:  fmt.Sprintf("%d passed, %d failed", result.Passed, result.Failed),
		Interval: load.Interval(), Total: describeLoad("all messages", load.Total(), load.Interval()),
	}
	started := "at once"
	if f.Spread > 0 {
		started = "over " + words.FormatDuration(f.Spread)
	}
	page.Notes = []string{fmt.Sprintf("%s from seed %d, started %s; %s of simulated time",
		countUEs(f.UEs), f.Seed, started, words.FormatDuration(load.End.Round(time.Second)))}
	if played := result.Passed + result.Failed; played < f.UEs {
		page.Notes = append(page.Notes, fmt.Sprintf("Interrupted: these are the results of the first %s", countUEs(played)))
		page.Summary += fmt.Sprintf(", %d not run", f.UEs-played)
		page.Verdict = report.Verdict{Text: "STOPPED", Outcome: "inconclusive"}
	}
	if result.Failed > 0 {
		page.Verdict = report.Verdict{Text: "FAIL", Outcome: "fail"}
	}
	if rest := result.Unlisted(); rest > 0 {
		page.Notes = append(page.Notes, countUEs(rest)+" failed at later lines than those shown")
	}
	for _, purpose := range result.Purposes {
		page.Purposes = append(page.Purposes, describePurpose(purpose))
	}
	for _, failure := range result.Failures {
		page.Failures = append(page.Failures, r.describeFailure(failure))
	}
	for _, s := range load.Series {
		page.Loads = append(page.Loads, describeLoad(s.Message.String(), s.Counts, load.Interval()))
	}
	return page
}

func countUEs(n uint64) string {
	if n == 1 {
		return "1 UE"
	}
	return fmt.Sprintf("%d UEs", n)
}

// describePurpose gives a test purpose the worst verdict of any UE.
func describePurpose(p fleet.Purpose) report.Verdict {
	var counts []string
	var worst scenario.Verdict
	for _, verdict := range [...]scenario.Verdict{scenario.Pass, scenario.Inconclusive, scenario.Fail} {
		if n := p.UEs[verdict]; n > 0 {
			counts, worst = append(counts, fmt.Sprintf("%d %s", n, verdict)), verdict
		}
	}
	return report.Verdict{Text: fmt.Sprintf("TP%d: %s", p.Number, strings.Join(counts, ", ")), Outcome: worst.String()}
}

func (r *fleetRun) describeFailure(f fleet.Failure) report.FleetFailure {
	var named []string
	for _, index := range f.UEs {
		named = append(named, strconv.FormatUint(index, 10))
	}
	if f.Count > uint64(len(named)) {
		named = append(named, "…")
	}
	described := report.FleetFailure{
		Heading: fmt.Sprintf("%s failed at line %d: UE %s", countUEs(f.Count), f.First.Line.Number, strings.Join(named, ", ")),
		Text:    f.First.Error(), Command: r.command(f.UEs[0]),
	}
	if f.NeedsOwnIMSI {
		described.Hint = "The line depends on the IMSI: this UE passes it with the scenario's, but in a fleet each UE has its own."
	}
	return described
}

func describeLoad(name string, counts fleet.Counts, interval time.Duration) report.Load {
	at, peak := counts.Peak()
	return report.Load{Name: name, Counts: counts, Sum: counts.Sum(), Peak: peak, PeakAt: transcript.Clock(time.Duration(at) * interval)}
}

func printFleet(c *console, page *report.Fleet) {
	c.verdict(page.Verdict.Text, page.Verdict.Outcome == "pass")
	c.linef("%s", strings.TrimRight("  "+page.ID+"  "+page.Title, " "))
	for _, verdict := range page.Purposes {
		c.linef("      %s", verdict.Text)
	}
	for _, f := range page.Failures {
		c.linef("\n%s\n%s", f.Heading, f.Text)
		if f.Hint != "" {
			c.linef("%s", f.Hint)
		}
		c.linef("Play it alone: %s", f.Command)
	}

	loads, width := append(slices.Clip(page.Loads), page.Total), 0
	for _, load := range loads {
		width = max(width, len(load.Name))
	}
	const row = "%-*s  %11v  %13v  %s"
	c.linef("\n"+row, width, "message", "count", "peak in "+words.FormatDuration(page.Interval), "at")
	for _, load := range loads {
		c.linef(row, width, load.Name, load.Sum, load.Peak, load.PeakAt)
	}
	c.linef("\n%s\n%s", strings.Join(page.Notes, "\n"), page.Summary)
}
