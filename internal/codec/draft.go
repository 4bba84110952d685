package codec

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/uesim/uesim/nas"
)

// Draft is a message as a list of elements with their octets. Unlike a message
// struct, it can hold any octets at all.
type Draft struct {
	Table *Table
	dir   nas.Direction
	items []item
	// depth counts the containers around it.
	depth int
}

// item is an element, or a stretch of octets that is none of the table's.
type item struct {
	kind kind // known, unknown or extra
	// row is the element's, or else that of the element that the stretch follows.
	row   int
	value []byte
	// wanting marks a mandatory element that has no default and is not given yet.
	wanting bool
}

// maxDepth bounds the nesting of containers. Real messages reach four.
const maxDepth = 8

// Split returns the elements of a message of either system, plain or with a
// security header. It fails as [Decode] does.
func Split(dir nas.Direction, b []byte) (*Draft, error) {
	t, failure := identify(dir, b)
	if failure != nil && failure.Fault == nas.NotPlain {
		h, _ := readHeader(b)
		t, failure = protectedTables[h.protocol.System()], nil
	}
	if failure != nil {
		return nil, failure
	}
	return t.split(dir, b)
}

// DraftOf returns the elements of a message that goes in a direction.
func DraftOf(dir nas.Direction, m nas.Message) (*Draft, error) {
	b, err := m.Append(nil)
	if err != nil {
		return nil, err
	}
	t := TableOf(m)
	if t == nil {
		return Split(dir, b)
	}
	return t.split(dir, b)
}

func (t *Table) split(dir nas.Direction, b []byte) (*Draft, error) {
	d, r := &Draft{Table: t, dir: dir}, t.Read(b)
	for {
		switch k := r.step(); {
		case k == end && r.failure == nas.ComprehensionRequired:
			d.items = append(d.items, item{kind: extra, row: len(t.Rows), value: b[r.at:]})
			return d, nil
		case k == end && r.Failed():
			return nil, r.Err(nil)
		case k == end:
			return d, nil
		case k <= misplaced:
			d.items = append(d.items, item{row: r.Row, value: r.Value})
		case k == extra:
			d.items = append(d.items, item{kind: extra, row: len(t.Rows), value: r.Value})
		default:
			d.items = append(d.items, item{kind: unknown, row: r.next - 1, value: r.Value})
		}
	}
}

// Blank returns a message with nothing but its mandatory elements, at their defaults.
func (t *Table) Blank(dir nas.Direction) *Draft {
	d := &Draft{Table: t, dir: dir}
	for i := range t.mandatory {
		value := t.Rows[i].Form.Default
		if fixed := t.Rows[i].Fixed; fixed != "" {
			value = []byte(fixed)
		}
		d.items = append(d.items, item{row: i, value: value, wanting: value == nil})
	}
	return d
}

// Clone returns a copy that can be changed.
func (d *Draft) Clone() *Draft {
	clone := *d
	clone.items = slices.Clone(d.items)
	return &clone
}

func (d *Draft) index(row int) int {
	return slices.IndexFunc(d.items, func(it item) bool { return it.kind == known && it.row == row })
}

// get returns the value of an element, and whether it is there.
func (d *Draft) get(row int) ([]byte, bool) {
	if i := d.index(row); i >= 0 && !d.items[i].wanting {
		return d.items[i].value, true
	}
	return nil, false
}

func (d *Draft) put(row int, value []byte) {
	if i := d.index(row); i >= 0 {
		d.items[i] = item{row: row, value: value}
	} else {
		d.insert(item{row: row, value: value})
	}
}

// insert keeps the order of the table.
func (d *Draft) insert(it item) {
	at := slices.IndexFunc(d.items, func(o item) bool { return o.row > it.row })
	if at < 0 {
		at = len(d.items)
	}
	d.items = slices.Insert(d.items, at, it)
}

func (d *Draft) remove(row int) {
	if i := d.index(row); i >= 0 {
		d.items = slices.Delete(d.items, i, i+1)
	}
}

// Bytes returns the message's octets.
func (d *Draft) Bytes() ([]byte, error) {
	var b []byte
	w := d.Table.Write()
	for _, it := range d.items {
		switch {
		case it.wanting:
			return nil, fmt.Errorf("%s needs a value for %s", d.Table.Name, d.Table.Rows[it.row].Name())
		case it.kind == known:
			b = w.Close(append(w.Open(b, it.row), it.value...), true)
		default:
			b = append(b, it.value...)
		}
	}
	return b, w.Err()
}

// carried returns the message in a container, if that holds one that it may.
func (d *Draft) carried(row int) *Draft {
	value, present := d.get(row)
	carries := d.Table.Rows[row].Carries
	if !present || carries == nil || d.depth == maxDepth {
		return nil
	}
	inner, err := Split(d.dir, value)
	if err != nil || !slices.Contains(carries.Protocols, inner.Table.Protocol) {
		return nil
	}
	inner.depth = d.depth + 1
	return inner
}

// Holds reports whether the message is of a table, or carries one that is.
func (d *Draft) Holds(t *Table) *Draft {
	if d.Table == t {
		return d
	}
	for row := range d.Table.Rows {
		if inner := d.carried(row); inner != nil {
			if found := inner.Holds(t); found != nil {
				return found
			}
		}
	}
	return nil
}

// merge applies to the octets that were received what has changed between the
// coding of their fields then and now.
func (t *Table) merge(received, then, now []byte) ([]byte, error) {
	var drafts [3]*Draft
	var errs [3]error
	for i, b := range [...][]byte{received, then, now} {
		drafts[i], errs[i] = t.split(nas.Uplink, b)
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	for row := range t.Rows {
		old, was := drafts[1].get(row)
		switch value, is := drafts[2].get(row); {
		case is && (!was || !bytes.Equal(old, value)):
			drafts[0].put(row, value)
		case was && !is:
			drafts[0].remove(row)
		}
	}
	return drafts[0].Bytes()
}
