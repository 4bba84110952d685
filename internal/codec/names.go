package codec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/nas"
)

// allTables are the plain messages and the security headers.
func allTables() []*Table { return append(slices.Clip(tables), protectedTables[:]...) }

// Find returns the messages of a name that go in a direction: one for each
// system that has it, unless the name starts with "eps/" or "5gs/".
func Find(name string, dir nas.Direction) ([]*Table, error) {
	named := Named(name)
	found := slices.DeleteFunc(slices.Clone(named), func(t *Table) bool { return !t.Goes(dir) })
	switch {
	case len(found) > 0:
		return found, nil
	case len(named) > 0:
		return nil, fmt.Errorf("%s is not sent in the %s", named[0].Name, dir)
	}
	valid := MessageNames(dir)
	if strings.Contains(name, "/") {
		valid = nil
		for _, t := range allTables() {
			valid = append(valid, t.FullName())
		}
	}
	return nil, suggest.Unknown("message", name, valid)
}

// Named returns the messages of a name, in whichever direction they go.
func Named(name string) (found []*Table) {
	system, bare, prefixed := strings.Cut(name, "/")
	if !prefixed {
		bare = name
	}
	key := lex.Key(bare)
	for _, t := range allTables() {
		if lex.Is(key, t.Name) && (!prefixed || strings.EqualFold(system, t.Protocol.System().String())) {
			found = append(found, t)
		}
	}
	return found
}

// MessageNames returns the names of the plain messages that go in a direction, sorted.
func MessageNames(dir nas.Direction) (names []string) {
	for _, t := range tables {
		if t.Goes(dir) {
			names = append(names, t.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// tablesIn returns the messages that a container may carry: the usual ones, or all.
func (c *Carries) tablesIn(dir nas.Direction, usual bool) []*Table {
	return slices.DeleteFunc(allTables(), func(t *Table) bool {
		unusual := len(c.Usual) > 0 && !slices.Contains(c.Usual, t.Name) || len(c.Usual) == 0 && t.goType == nil
		return !t.Goes(dir) || !slices.Contains(c.Protocols, t.Protocol) || usual && unusual
	})
}

// family returns the message and all that it usually carries, itself first.
func (t *Table) family(dir nas.Direction) []*Table {
	all := []*Table{t}
	for i := 0; i < len(all); i++ {
		for _, row := range all[i].Rows {
			if row.Carries == nil {
				continue
			}
			for _, inner := range row.Carries.tablesIn(dir, true) {
				if !slices.Contains(all, inner) {
					all = append(all, inner)
				}
			}
		}
	}
	return all
}

// FieldNames returns the fields of a message and of those that it usually
// carries, and with parts also what follows their dots.
func (t *Table) FieldNames(dir nas.Direction, parts bool) (names []string) {
	for _, member := range t.family(dir) {
		for _, row := range member.Rows {
			if row.Fixed != "" || slices.Contains(names, row.Name()) {
				continue
			}
			names = append(names, row.Name())
			for i := 0; parts && i < len(row.Form.Parts); i++ {
				names = append(names, row.Name()+"."+row.Form.Parts[i].Names[0])
			}
		}
	}
	return names
}

// ValueNames returns the named values of a field, if it has any.
func (t *Table) ValueNames(dir nas.Direction, field string) []string {
	element, part, _ := strings.Cut(field, ".")
	for _, member := range t.family(dir) {
		if i := member.row(element); i >= 0 {
			if p, err := member.Rows[i].part(part); err == nil {
				return p.Values.List()
			}
		}
	}
	return nil
}

func (t *Table) unknownField(dir nas.Direction, name string) error {
	return fmt.Errorf("%s has no field %s%s", t.Name, suggest.Quote(name), suggest.Hint(name, t.FieldNames(dir, false)))
}

// part returns the part of an element that a name means; "" is the main value.
func (r *Row) part(name string) (*Part, error) {
	if name == "" {
		return &r.Form.Main, nil
	}
	key, valid := lex.Key(name), []string{}
	for i := range r.Form.Parts {
		if p := &r.Form.Parts[i]; lex.Is(key, p.Names...) {
			return p, nil
		}
		valid = append(valid, r.Form.Parts[i].Names[0])
	}
	if key == length.Names[0] {
		return &length, nil
	}
	return nil, fmt.Errorf("%s has no part %s%s", r.Name(), suggest.Quote(name), suggest.Hint(name, valid))
}
