package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/trace"
	"github.com/uesim/uesim/ue"
)

// placeInFile gives a fault in a trace the form file:line:.
func placeInFile(name string, err error) error {
	if fault, ok := errors.AsType[*trace.LineError](err); ok {
		return fmt.Errorf("%s:%d: %w", name, fault.Line, fault.Err)
	}
	return err
}

// traceViewer shows a replay. Without -v it prints only a trace that has nothing
// to compare with.
type traceViewer struct {
	out           *console
	verbose, html bool
	sections      []report.Section
	// held are the inputs before the first output, which tells what the trace has.
	held []transcript.Entry
}

const maxHeld = 1000

func (v *traceViewer) observe(step *trace.Step) {
	if step.Recorded && !v.verbose && !v.html {
		v.held = nil
		return
	}
	entries := entriesOf(step)
	if v.html {
		for len(v.sections) <= step.Trace {
			v.sections = append(v.sections, report.Section{ID: cmp.Or(step.Name, "trace")})
		}
		section := &v.sections[step.Trace]
		section.Elapsed = step.At
		for _, e := range entries {
			section.Timeline.Add(e)
		}
	}
	switch v.held = append(v.held, entries...); {
	case step.Recorded && !v.verbose:
		v.held = nil
	case v.verbose || len(step.Outputs) > 0 || len(v.held) > maxHeld:
		v.release()
	}
}

func (v *traceViewer) release() {
	for _, e := range v.held {
		v.out.linef("%s", e)
	}
	v.held = v.held[:0]
}

func entriesOf(step *trace.Step) (entries []transcript.Entry) {
	if e, ok := transcript.OfInput(step.At, step.Input); ok {
		entries = append(entries, e)
	}
	read := false
	for i := range step.Outputs {
		entries, read = append(entries, transcript.OfOutput(&step.Outputs[i], step.Start)), read || step.Outputs[i].Kind == ue.Received
	}
	if down, ok := step.Input.(ue.Downlink); ok && !read {
		raw := transcript.Entry{At: step.At, USIM: down.USIM, Kind: transcript.Downlink, Text: transcript.Raw(nas.Downlink, down.PDU)}
		entries = append([]transcript.Entry{raw}, entries...)
	}
	return entries
}

// replayTrace replays a trace, and writes a report if html is not nil.
func replayTrace(name string, content io.Reader, out *console, verbose bool, html io.Writer) error {
	viewer := traceViewer{out: out, verbose: verbose, html: html != nil}
	result, err := trace.Replay(content, viewer.observe)
	if err != nil {
		return placeInFile(name, err)
	}
	page := report.Page{Title: "uesim replay " + name, Sections: viewer.sections}
	if result.Compared == 0 && result.Divergence == nil {
		viewer.release()
	}
	if result.CutOff > 0 {
		page.Notes = []string{fmt.Sprintf("%s:%d: the trace is cut off in this line; it was replayed up to there", name, result.CutOff)}
		out.linef("%s", page.Notes[0])
	}
	verdict := "no divergence"
	if d := result.Divergence; d != nil {
		verdict, err = "1 divergence", errFailed
		text := fmt.Sprintf("%s:%d: %s", name, d.Line, d)
		if out.linef("%s", text); len(page.Sections) == 0 {
			page.Sections = []report.Section{{ID: "trace"}}
		}
		last := &page.Sections[len(page.Sections)-1]
		last.Failure = text
		last.Timeline.Fail(d.At, d.Problem)
	} else if result.Compared == 0 {
		verdict = "the trace has no outputs to compare"
	}
	page.Summary = fmt.Sprintf("%d inputs in %s of simulated time, %d outputs as recorded, %s",
		result.Inputs, words.FormatDuration(result.Elapsed), result.Compared, verdict)
	if out.linef("%s", page.Summary); html != nil {
		return outcome(err, report.HTML(html, page))
	}
	return err
}
