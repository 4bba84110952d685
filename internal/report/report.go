// Package report writes the results of a run as a web page or as JUnit XML.
package report

import (
	"time"

	"github.com/uesim/uesim/internal/transcript"
)

// Page is a whole report.
type Page struct {
	Title, Summary string
	// Notes are what the reader should know about the input.
	Notes    []string
	Sections []Section
}

// Section is the part of a report for one scenario, trace or UE.
type Section struct {
	ID, Title string
	Omits     []string
	Verdicts  []Verdict
	// Failure explains what failed. It is empty if all went well.
	Failure  string
	Elapsed  time.Duration
	Timeline Timeline
}

// Verdict is that of a test purpose. Outcome is "pass", "fail" or "inconclusive".
type Verdict struct{ Text, Outcome string }

// maxEntries keeps a page usable. A longer timeline keeps its start and its end.
const maxEntries = 4000

// Timeline collects the entries of a section, in bounded memory.
type Timeline struct {
	entries []transcript.Entry
	// skipped counts those that are left out after the first half.
	skipped int
}

// Add appends an entry.
func (t *Timeline) Add(e transcript.Entry) {
	if len(t.entries) == maxEntries {
		const kept, dropped = maxEntries / 2, maxEntries / 4
		t.entries = append(t.entries[:kept], t.entries[kept+dropped:]...)
		t.skipped += dropped
	}
	t.entries = append(t.entries, e)
}

// Fail marks the place of a failure, and with it the step that it is in.
func (t *Timeline) Fail(at time.Duration, text string) {
	t.Add(transcript.Entry{At: at, Kind: transcript.Finding, Text: text})
}
