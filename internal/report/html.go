package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
)

//go:embed *.html *.css
var sources embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"duration": words.FormatDuration, "ladder": ladder, "lanes": lanes, "lines": strings.Lines,
	}).ParseFS(sources, "*.html", "*.css"))
})

// HTML writes a page that needs nothing else, and has no script.
func HTML(w io.Writer, page Page) error { return templates().ExecuteTemplate(w, "page.html", page) }

// rung is a row of the message ladder.
type rung struct {
	Time, Class string
	// Same marks the time of the rung before, and First the first finding.
	Same, First bool
	// Who names the USIM or the frame, if that matters.
	Who  string
	Text string
	// Fields are those of a message.
	Fields []words.Word
}

func ladder(t Timeline) []rung {
	var rungs []rung
	step, found := -1, false
	for i, e := range t.entries {
		if i == maxEntries/2 && t.skipped > 0 {
			rungs = append(rungs, rung{Class: "step", Text: fmt.Sprintf("%d entries are left out", t.skipped)})
		}
		r := rung{Time: transcript.Clock(e.At), Class: string(e.Kind), Text: e.Text}
		if e.USIM > 0 {
			r.Who = fmt.Sprintf("USIM %d", e.USIM+1)
		} else if e.Frame > 0 {
			r.Who = fmt.Sprintf("#%d", e.Frame)
		}
		switch e.Kind {
		case transcript.Uplink, transcript.Downlink:
			if all, err := words.Split(e.Text); err == nil && len(all) > 1 && all[1].Value != "raw" {
				r.Text, r.Fields = all[1].Value, all[2:]
			} else {
				_, r.Text, _ = strings.Cut(e.Text, " ")
			}
		case transcript.Step:
			step = len(rungs)
		case transcript.Finding:
			if r.First, found = !found, true; step >= 0 {
				rungs[step].Class = "step failed"
			}
		}
		r.Same = i > 0 && e.At == t.entries[i-1].At && r.Who == ""
		rungs = append(rungs, r)
	}
	return rungs
}

// shortState drops what the lane's name says already.
func shortState(name string) string {
	_, rest, _ := strings.Cut(name, "MM-")
	return strings.ToLower(rest)
}
