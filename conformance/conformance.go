// Package conformance is the built-in suite: scenarios written from the test
// cases of TS 36.523-1 and TS 38.523-1, and from the clauses of the
// specifications. A scenario's ID is SPEC/CLAUSE, which is also its file's name.
package conformance

import (
	"bytes"
	"embed"
	"io/fs"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/natural"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/scenario"
)

//go:embed */*.scn
var files embed.FS

const extension = ".scn"

// IDs returns the ID of each case, in the order of the clauses.
func IDs() []string {
	ids, _ := fs.Glob(files, "*/*"+extension) // the pattern is valid
	for i := range ids {
		ids[i] = strings.TrimSuffix(ids[i], extension)
	}
	slices.SortFunc(ids, natural.Compare)
	return ids
}

// Select returns the case with an ID or, if there is none, those under a
// specification or clause, such as "36.523-1/9.2.2". Letter case is ignored.
func Select(name string) ([]string, error) {
	all, wanted := IDs(), strings.ToLower(strings.TrimRight(name, "/."))
	var under []string
	for _, id := range all {
		switch rest, found := strings.CutPrefix(strings.ToLower(id), wanted); {
		case found && rest == "":
			return []string{id}, nil
		case found && strings.ContainsAny(rest[:1], "/.-"):
			under = append(under, id)
		}
	}
	if len(under) == 0 {
		return nil, suggest.Unknown("case", name, all)
	}
	return under, nil
}

// Source returns the text of a case.
func Source(id string) ([]byte, error) {
	text, err := files.ReadFile(id + extension)
	if err != nil {
		return nil, suggest.Unknown("case", id, IDs())
	}
	return text, nil
}

// Load returns a case, ready to run.
func Load(id string) (*scenario.Scenario, error) {
	text, err := Source(id)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(id+extension, bytes.NewReader(text))
}
