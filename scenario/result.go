package scenario

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/ue"
)

// Result is the outcome of a run.
type Result struct {
	Scenario *Scenario
	// Purposes has a verdict for each test purpose, by rising number.
	Purposes []Purpose
	// Failure is nil if the scenario passed.
	Failure *Failure
	// Elapsed is the simulated time that the run covered.
	Elapsed time.Duration
}

// Purpose is a test purpose.
type Purpose struct {
	Number  int
	Verdict Verdict
	// Checks counts the lines that decide it.
	Checks int

	// last is the index of the last line under one of its steps.
	last int
}

// String returns the form "TP1 pass".
func (p Purpose) String() string { return fmt.Sprintf("TP%d %s", p.Number, p.Verdict) }

// Verdict is the outcome of a test purpose.
type Verdict uint8

// The verdicts. A purpose is inconclusive if the run failed elsewhere before
// all its steps had run.
const (
	Inconclusive Verdict = iota
	Pass
	Fail
)

var verdictNames = enum.Names[Verdict]{"inconclusive", "pass", "fail"}

// String returns the verdict in lower case.
func (v Verdict) String() string { return verdictNames.Name(v) }

// Failure tells where and why a scenario failed.
type Failure struct {
	File string
	Line Line
	// At is the simulated time.
	At      time.Duration
	Problem string
	// Differences sets what was expected beside what was found.
	Differences []Difference
	// Message is the UE's message, if the failure is about one.
	Message nas.Message
	// Status is that of the addressed USIM, and Decisions are the UE's latest,
	// oldest first.
	Status    ue.Status
	Decisions []ue.Output
}

// Difference is one thing that was not as expected.
type Difference struct{ Expected, Actual string }

// Error describes the failure in several lines. The first has the place and the problem.
func (f *Failure) Error() string {
	var rows transcript.Rows
	fmt.Fprintf(&rows, "%s:%d: ", f.File, f.Line.Number)
	if f.Line.Step != "" {
		fmt.Fprintf(&rows, "step %s: ", f.Line.Step)
	}
	rows.WriteString(f.Problem)
	rows.Add("line", f.Line.String())
	for _, d := range f.Differences {
		rows.Add("expected", d.Expected)
		rows.Add("actual", d.Actual)
	}
	if f.Message != nil {
		rows.Add("message", transcript.Message(nas.Uplink, f.Message))
	}
	rows.Situation(f.At, &f.Status, f.Decisions, transcript.Epoch)
	return rows.String()
}
