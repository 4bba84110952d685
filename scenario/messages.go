package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

func allMessageNames() []string {
	return slices.Concat(codec.MessageNames(nas.Uplink), codec.MessageNames(nas.Downlink))
}

// parseMessageName takes the name of a message that goes either way.
func parseMessageName(a *arguments) (string, error) {
	name, err := a.next("MESSAGE")
	if err != nil {
		return "", err
	}
	if tables := codec.Named(words.Name(name)); len(tables) > 0 {
		return tables[0].Name, nil
	}
	return "", suggest.Unknown("message", name, allMessageNames())
}

// findTables returns the messages of a name, for each system that has a cell.
func (p *parser) findTables(name string, dir nas.Direction) ([]*codec.Table, error) {
	tables, err := codec.Find(words.Name(name), dir)
	if err != nil {
		return nil, err
	}
	served := slices.DeleteFunc(slices.Clone(tables), func(t *codec.Table) bool {
		return !slices.ContainsFunc(p.cells, func(c radio.Cell) bool { return c.RAT.System() == t.Protocol.System() })
	})
	switch {
	case tables[0].New() == nil:
		return nil, fmt.Errorf("write the message within the %s, and use protection=", tables[0].Name)
	case len(served) == 0 && len(p.spoiled) == 0:
		return nil, fmt.Errorf("%s is a message of %s, and no line before this one declares a cell of that system",
			tables[0].Name, strings.ToUpper(tables[0].Protocol.System().String()))
	case len(served) == 0:
		return tables, nil
	}
	return served, nil
}

// fitting keeps the tables for which each word passes a check. If none is left,
// it returns the mistake of the one that got furthest.
func fitting(tables []*codec.Table, fields []word, check func(*codec.Table, []word) (int, error)) ([]*codec.Table, error) {
	var kept []*codec.Table
	var mistake error
	furthest := -1
	for _, t := range tables {
		switch passed, err := check(t, fields); {
		case err == nil:
			kept = append(kept, t)
		case passed > furthest:
			furthest, mistake = passed, at(fields[min(passed, len(fields)-1)].line, err)
		}
	}
	if len(kept) > 0 {
		return kept, nil
	}
	return nil, mistake
}

// tableFor picks the message of a system, or nil.
func tableFor(tables []*codec.Table, system nas.System) *codec.Table {
	if i := slices.IndexFunc(tables, func(t *codec.Table) bool { return t.Protocol.System() == system }); i >= 0 {
		return tables[i]
	}
	return nil
}

func (w word) field() codec.Field {
	return codec.Field{Name: cmp.Or(words.Name(w.Key), w.Key), Value: w.Value}
}
