package step

import (
	"errors"
	"slices"
	"strings"

	"github.com/uesim/uesim/emm"
	"github.com/uesim/uesim/fivegmm"
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
)

// breakpoint is a step, a message or a state.
type breakpoint struct{ kind, name string }

func (b breakpoint) String() string { return b.kind + " " + b.name }

// possibleBreaks returns all that one can break at.
func (s *Stepper) possibleBreaks() (all []breakpoint) {
	add := func(kind string, names ...string) {
		for _, name := range names {
			if b := (breakpoint{kind, name}); name != "" && !slices.Contains(all, b) {
				all = append(all, b)
			}
		}
	}
	if s.file != nil {
		for _, line := range s.file.Lines() {
			add("step", line.Step)
		}
	}
	add("message", slices.Concat(codec.MessageNames(nas.Uplink), codec.MessageNames(nas.Downlink))...)
	add("state", slices.Concat(emm.Kind().Chart.Names(), fivegmm.Kind().Chart.Names())...)
	return all
}

func (s *Stepper) breakNames() (names []string) {
	for _, b := range s.possibleBreaks() {
		names = append(names, b.name)
	}
	return names
}

func (s *Stepper) setBreak(args []string) error {
	kind := ""
	if len(args) == 2 && slices.Contains([]string{"step", "message", "state"}, strings.ToLower(args[0])) {
		kind, args = strings.ToLower(args[0]), args[1:]
	}
	switch {
	case len(args) > 1:
		return errors.New("break takes one step, message or state")
	case len(args) == 0:
	case kind == "" && strings.EqualFold(args[0], "clear"):
		s.breaks = nil
	default:
		all := s.possibleBreaks()
		i := slices.IndexFunc(all, func(b breakpoint) bool {
			return (kind == "" || kind == b.kind) && words.Name(b.name) == words.Name(args[0])
		})
		if i < 0 {
			return suggest.Unknown("step, message or state", args[0], s.breakNames())
		}
		if !slices.Contains(s.breaks, all[i]) {
			s.breaks = append(s.breaks, all[i])
		}
	}
	if len(s.breaks) == 0 {
		s.printf("no breaks")
	}
	for _, b := range s.breaks {
		s.printf("break at %s", b)
	}
	return nil
}

// atBreak reports whether the line that has run, or the next one, calls for a stop.
func (s *Stepper) atBreak() bool {
	for _, b := range s.breaks {
		beforeStep := b.kind == "step" && len(s.rest) > 0 && s.rest[0].StartsStep && s.rest[0].Step == b.name
		if beforeStep || slices.ContainsFunc(s.entries, b.matches) {
			s.printf("stopped at %s", b)
			return true
		}
	}
	return false
}

// matches also finds a message that another carries.
func (b breakpoint) matches(e transcript.Entry) bool {
	switch e.Kind {
	case transcript.Change:
		return b.kind == "state" && e.State == b.name
	case transcript.Uplink, transcript.Downlink:
		return b.kind == "message" && slices.ContainsFunc(strings.Fields(e.Text), func(word string) bool {
			return word == b.name || strings.HasSuffix(word, "container="+b.name)
		})
	}
	return false
}
