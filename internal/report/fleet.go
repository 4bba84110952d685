package report

import (
	"io"
	"time"
)

// Fleet is the report of one scenario that many UEs played.
type Fleet struct {
	ID, Title, Summary string
	// Verdict is that of the whole fleet.
	Verdict Verdict
	// Notes say how the fleet was run.
	Notes    []string
	Purposes []Verdict
	Failures []FleetFailure
	// Interval is the time that each count of a load covers.
	Interval time.Duration
	// Loads are those of the types of message, and Total is their sum.
	Loads []Load
	Total Load
}

// FleetFailure is a line at which UEs failed.
type FleetFailure struct {
	// Heading says which did, and Text why the first one did.
	Heading, Text string
	// Hint may be empty. Command plays that UE alone.
	Hint, Command string
}

// Load is a number of messages over time.
type Load struct {
	Name   string
	Counts []uint64
	// Sum is that of the counts, and Peak the greatest, which is first met at PeakAt.
	Sum, Peak uint64
	PeakAt    string
}

// FleetHTML writes a page that needs nothing else, and has no script.
func FleetHTML(w io.Writer, page Fleet) error {
	return templates().ExecuteTemplate(w, "fleet.html", struct {
		Fleet
		Plot plot
	}{page, newPlot(&page)})
}
