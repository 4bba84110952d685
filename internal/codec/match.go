package codec

import (
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// Check reports a field that neither the message nor one that it usually carries
// has, or a value that the field cannot take.
func (t *Table) Check(dir nas.Direction, f Field) (err error) {
	name, rest, _ := strings.Cut(f.Name, ".")
	for _, member := range t.family(dir) {
		row := member.row(name)
		if row < 0 {
			continue
		}
		r := &member.Rows[row]
		if r.Carries == nil || rest == "" {
			if _, err := r.wanted(dir, rest, f.Value); err != nil {
				return fmt.Errorf("%s: %w", r.Name(), err)
			}
			return nil
		}
		for _, inner := range r.Carries.tablesIn(dir, true) {
			if err = inner.Check(dir, Field{rest, f.Value}); err == nil {
				return nil
			}
		}
		return err
	}
	return t.unknownField(dir, name)
}

// wanted returns a value as the field would print it.
func (r *Row) wanted(dir nas.Direction, name, text string) (string, error) {
	part, err := r.part(name)
	switch word := strings.ToLower(text); {
	case err != nil:
		return "", err
	case word == present || word == absent:
		return word, nil
	case name == "" && r.isOctets(text):
		octets, err := r.octets(text)
		return lex.Hex(octets), err
	case r.Carries != nil:
		t, err := r.Carries.find(dir, text)
		if err != nil {
			return "", err
		}
		return t.Name, nil
	}
	value, err := r.parse(nil, false, name, text)
	if printed, ok := part.Get(value); ok && err == nil {
		return printed, nil
	}
	return text, err
}

// Match reports whether a field has a value, and returns the value that it has.
// A field that the message lacks is looked up in those that it carries.
func (d *Draft) Match(f Field) (actual string, matches bool) {
	name, rest, _ := strings.Cut(f.Name, ".")
	holder, row := d.locate(name)
	if holder == nil {
		return absent, strings.EqualFold(f.Value, absent)
	}
	r, inner := &holder.Table.Rows[row], holder.carried(row)
	if inner != nil && rest != "" {
		return inner.Match(Field{rest, f.Value})
	}
	value, _ := holder.get(row)
	want, err := r.wanted(d.dir, rest, f.Value)
	if err != nil {
		return r.hex(value), false
	}
	part, _ := r.part(rest)
	actual, has := part.Get(value)
	switch {
	case rest == "" && r.isOctets(f.Value):
		actual = lex.Hex(value)
	case inner != nil:
		actual = inner.Table.Name
	case !has && rest == "":
		actual = r.hex(value)
	case !has:
		return absent, want == absent
	}
	return actual, want == present || want != absent && strings.EqualFold(want, actual)
}

// locate returns the outermost message that has an element, and its row there.
func (d *Draft) locate(name string) (*Draft, int) {
	if row := d.Table.row(name); row >= 0 && d.index(row) >= 0 {
		return d, row
	}
	for row := range d.Table.Rows {
		// The EPS message within a 5GS one has fields of the same names that mean
		// something else: it is reached through its container's name.
		if inner := d.carried(row); inner != nil && (inner.Table.Protocol.System() == d.Table.Protocol.System() || d.Table.row(name) < 0) {
			if holder, row := inner.locate(name); holder != nil {
				return holder, row
			}
		}
	}
	return nil, 0
}
