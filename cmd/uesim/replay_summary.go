package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/follow"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
)

// This file presents the result for a capture as text, as a page and as JSON.

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func countsText(c follow.Counts) string {
	parts := []string{count(c.Messages, "message"), count(c.Authentications, "authentication"), count(c.MACsVerified, "MAC") + " verified"}
	for _, part := range []struct {
		n    int
		text string
	}{{c.MACsFailed, "failed"}, {c.MACsUnchecked, "unchecked"}, {c.Undecoded, "undecoded"}} {
		if part.n > 0 {
			parts = append(parts, fmt.Sprint(part.n, " ", part.text))
		}
	}
	return strings.Join(append(parts, count(c.Divergences, "divergence")), ", ")
}

func totalsText(result *follow.Result) string {
	return count(len(result.UEs), "UE") + ", " + countsText(result.Counts)
}

func nameOf(u *follow.UE) string {
	switch alias := u.Alias(); {
	case !u.IMSI.IsZero():
		return "IMSI " + u.IMSI.String()
	case alias != "":
		return "IMSI unknown, " + alias
	}
	return "no identity in the capture"
}

func storyOf(u *follow.UE) string {
	if half := len(u.Story) / 2; u.Untold > 0 {
		return fmt.Sprintf("%s, (%d more), %s", strings.Join(u.Story[:half], ", "), u.Untold, strings.Join(u.Story[half:], ", "))
	}
	return strings.Join(u.Story, ", ")
}

// findingsText explains each finding of a UE in an indented block.
func findingsText(u *follow.UE) string {
	var rows transcript.Rows
	for _, f := range u.Findings {
		fmt.Fprintf(&rows, "\n  frame %d at %s", f.Frame, transcript.Clock(f.At))
		for _, fault := range f.Faults {
			rows.Add("recorded", fault.Recorded)
			rows.Add("expected", fault.Expected+" ("+fault.Clause+")")
		}
		if f.State != "" {
			rows.Add("model", f.State+"; timers: "+f.Timers)
		}
		label := "decisions"
		for _, decision := range f.Decisions {
			rows.Add(label, decision)
			label = ""
		}
	}
	if more := u.Divergences - len(u.Findings); more > 0 {
		fmt.Fprintf(&rows, "\n  and %d more, which -v shows", more)
	}
	return strings.TrimPrefix(rows.String(), "\n")
}

// captureNotes says, once for all UEs, what went unchecked and why.
func captureNotes(result *follow.Result) []string {
	notes := append([]string{}, result.Contents.Warnings()...)
	var byFit [follow.KeyFits + 1][]*follow.UE
	for _, u := range result.UEs {
		if u.Key == follow.KeyWrong || u.Key == follow.NoKey || u.MACsUnchecked > 0 {
			byFit[u.Key] = append(byFit[u.Key], u)
		}
	}
	for fit, format := range [...]string{
		follow.NoKey:     "no key for %s, so AUTN, RES and the MACs went unchecked: give --k with --opc or --op, or --keys",
		follow.KeyUnused: "the capture has no authentication of %s, so the key is of no use and the MACs went unchecked",
		follow.KeyWrong:  "likely wrong key for %s: it fits no AUTN, so RES and the MACs went unchecked; check K, and that OP and OPc are not mixed up",
		follow.KeyFits:   "some MACs of %s went unchecked: their keys do not come from an authentication in the capture",
	} {
		if ues := byFit[fit]; len(ues) > 0 {
			notes = append(notes, fmt.Sprintf(format, listUEs(ues)))
		}
	}
	if result.Ciphered > 0 {
		notes = append(notes, count(result.Ciphered, "message")+" stayed ciphered, and went uncompared")
	}
	return notes
}

func listUEs(ues []*follow.UE) string {
	const most = 5
	var numbers []string
	for _, u := range ues[:min(len(ues), most)] {
		numbers = append(numbers, fmt.Sprint(u.Number))
	}
	text := "UE " + strings.Join(numbers, ", ")
	if len(ues) > most {
		text += fmt.Sprintf(" and %d more", len(ues)-most)
	}
	return text
}

func (r *captureRun) print(result *follow.Result) {
	if r.verbose {
		r.out.linef("")
	}
	for _, u := range result.UEs {
		if good := u.Divergences == 0 && u.MACsFailed == 0; good {
			r.out.verdict("ok  ", true)
		} else {
			r.out.verdict("FAIL", false)
		}
		r.out.linef("  UE %d  %s", u.Number, nameOf(u))
		r.out.linef("      %s", countsText(u.Counts))
		if story := storyOf(u); story != "" {
			r.out.linef("      %s", story)
		}
		if u.State != "" {
			r.out.linef("      at %s: %s", transcript.Clock(u.Last), u.State)
		}
		for _, note := range u.Notes {
			r.out.linef("      frame %d: %s", note.Frame, note.Text)
		}
		if text := findingsText(u); text != "" {
			r.out.linef("%s", text)
		}
	}
	for _, note := range captureNotes(result) {
		r.out.linef("note: %s", note)
	}
	r.out.linef("%s", totalsText(result))
}

func (r *captureRun) page(name string, result *follow.Result) report.Page {
	page := report.Page{Title: "uesim replay " + name, Summary: totalsText(result), Notes: captureNotes(result)}
	for _, u := range result.UEs {
		section := report.Section{
			ID: fmt.Sprint("UE ", u.Number), Title: nameOf(u) + ": " + countsText(u.Counts), Failure: findingsText(u), Elapsed: u.Last - u.First,
		}
		if section.Failure == "" && u.MACsFailed > 0 {
			section.Failure = count(u.MACsFailed, "MAC") + " of the network failed"
		}
		if timeline := r.pages[u]; timeline != nil {
			section.Timeline = *timeline
		}
		page.Sections = append(page.Sections, section)
	}
	return page
}

type jsonResult struct {
	UEs int `json:"ues"`
	follow.Counts
	Frames      int      `json:"frames"`
	CutOff      bool     `json:"cut_off"`
	Notes       []string `json:"notes"`
	Subscribers []jsonUE `json:"subscribers"`
}

type jsonUE struct {
	Number   int    `json:"ue"`
	IMSI     string `json:"imsi,omitempty"`
	Identity string `json:"identity,omitempty"`
	Key      string `json:"key"`
	follow.Counts
	State    string        `json:"state,omitempty"`
	Story    []string      `json:"story"`
	Findings []jsonFinding `json:"findings"`
	Notes    []follow.Note `json:"notes"`
	Timeline []jsonEntry   `json:"timeline,omitempty"`
}

type jsonFinding struct {
	Frame int     `json:"frame"`
	Time  float64 `json:"time"`
	follow.Fault
	Also      []follow.Fault `json:"also,omitempty"`
	State     string         `json:"state,omitempty"`
	Timers    string         `json:"timers,omitempty"`
	Decisions []string       `json:"decisions,omitempty"`
}

type jsonEntry struct {
	Frame int             `json:"frame,omitempty"`
	Time  float64         `json:"time"`
	Kind  transcript.Kind `json:"kind"`
	Text  string          `json:"text"`
}

func (r *captureRun) printJSON(result *follow.Result) error {
	all := jsonResult{UEs: len(result.UEs), Counts: result.Counts, Frames: result.Contents.Frames, CutOff: result.Contents.CutOff, Notes: captureNotes(result)}
	for _, u := range result.UEs {
		one := jsonUE{
			Number: u.Number, Identity: u.Alias(), Key: u.Key.String(), Counts: u.Counts, State: u.State,
			Story: append([]string{}, u.Story...), Findings: []jsonFinding{}, Notes: append([]follow.Note{}, u.Notes...), Timeline: r.lines[u],
		}
		if !u.IMSI.IsZero() {
			one.IMSI = u.IMSI.String()
		}
		for _, f := range u.Findings {
			one.Findings = append(one.Findings, jsonFinding{f.Frame, f.At.Seconds(), f.Faults[0], f.Faults[1:], f.State, f.Timers, f.Decisions})
		}
		all.Subscribers = append(all.Subscribers, one)
	}
	encoder := json.NewEncoder(r.out.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(all)
}
