// Package scenario parses and runs scenarios: conformance test tables written
// one step a line, as docs/scenarios.md describes them.
//
// [Parse] and [Load] report every mistake before anything runs. [Scenario.Run]
// then gives a verdict for each test purpose, and [Test] runs a folder of
// scenarios as subtests. A [Session] takes lines one at a time.
package scenario

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/natural"
)

// Scenario is a parsed scenario. It can be run any number of times, also at once.
type Scenario struct {
	// ID and Title are those of the case line. Without one, ID is the file's name.
	ID, Title string
	File      string
	// Omits says which steps of the 3GPP case are left out, which makes it partial.
	Omits []string

	program  []instruction
	purposes []Purpose
}

// Line is a line of a scenario, joined with those that continue it.
type Line struct {
	Number int
	// Text is the line without its comment, in the plain characters of the
	// language. That of a usim line holds the card's keys, which String hides.
	Text string
	// Step is the label of the step that the line starts or stands under, and
	// Purposes are the test purposes that this step decides.
	Step       string
	Purposes   []int
	StartsStep bool

	masked string
}

// String returns the text without any secret key.
func (l Line) String() string {
	if l.masked != "" {
		return l.masked
	}
	return l.Text
}

// Lines returns the scenario's lines.
func (s *Scenario) Lines() []Line {
	lines := make([]Line, len(s.program))
	for i := range s.program {
		lines[i] = s.program[i].Line
	}
	return lines
}

// Parse reads a scenario. The error has a line for each mistake, in the form
// "file:line: what is wrong".
func Parse(file string, text io.Reader) (*Scenario, error) {
	p := newParser(file)
	var mistakes []error
	for words, err := range statements(text) {
		if len(mistakes) == maxMistakes {
			mistakes = append(mistakes, fmt.Errorf("%s: the rest was not read, after %d mistakes", file, maxMistakes))
			break
		}
		if err == nil {
			err = p.add(words)
		}
		if err != nil && !errors.Is(err, errReported) {
			mistakes = append(mistakes, p.locate(err))
		}
	}
	if len(mistakes) == 0 && len(p.scenario.program) == 0 {
		return nil, fmt.Errorf("%s:1: the scenario is empty", file)
	}
	if len(mistakes) > 0 {
		return nil, errors.Join(mistakes...)
	}
	return p.scenario, nil
}

// Load parses a file, or all .scn files in and below a folder, in the order of
// their names with numbers taken by value.
func Load(path string) ([]*Scenario, error) {
	files, err := findFiles(path)
	if err != nil {
		return nil, err
	}
	scenarios, mistakes := make([]*Scenario, len(files)), make([]error, len(files))
	for i, file := range files {
		scenarios[i], mistakes[i] = parseFile(file)
	}
	if err := errors.Join(mistakes...); err != nil {
		return nil, err
	}
	return scenarios, nil
}

func parseFile(file string) (*Scenario, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return Parse(file, f)
}

// findFiles passes over hidden files and folders, where editors and archivers
// leave copies that are not scenarios.
func findFiles(path string) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, err
	}
	var files []string
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", path, err)
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && strings.EqualFold(filepath.Ext(name), ".scn"):
			files = append(files, filepath.Join(path, filepath.FromSlash(name)))
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no .scn file", path)
	}
	slices.SortFunc(files, func(a, b string) int { return natural.Compare(withoutExtension(a), withoutExtension(b)) })
	return files, err
}

func withoutExtension(file string) string { return strings.TrimSuffix(file, filepath.Ext(file)) }
