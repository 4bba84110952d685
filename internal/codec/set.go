package codec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// The words that any field takes, and the fields that any message has.
const (
	present = "present"
	absent  = "absent"

	// UnknownElement is a whole element with its IEI and length. It may be given
	// several times, and follows the field before it.
	UnknownElement = "unknown-element"
	// extraOctets end the message.
	extraOctets = "extra"
)

// Field is a field's name with its value as text.
type Field struct{ Name, Value string }

// Defaults returns the contents of a message that a line puts into a container.
type Defaults func(*Table, nas.Direction) (*Draft, error)

// Blanks is the Defaults that leave all to the line.
func Blanks(t *Table, dir nas.Direction) (*Draft, error) { return t.Blank(dir), nil }

// Editor changes the fields of a message. Carried messages stay open until
// Bytes, so that one may be incomplete while its fields are being set.
type Editor struct {
	draft    *Draft
	defaults Defaults
	inner    map[int]*Editor
	// last is the latest row that was set.
	last int
}

// Edit returns an editor that takes over a draft.
func Edit(d *Draft, defaults Defaults) *Editor {
	return &Editor{draft: d, defaults: defaults, inner: map[int]*Editor{}, last: d.Table.mandatory - 1}
}

// Set gives a field its value. One that the message lacks is looked up in the
// messages that it carries.
func (e *Editor) Set(f Field) error {
	d := e.draft
	name, rest, _ := strings.Cut(f.Name, ".")
	if key := lex.Key(f.Name); lex.Is(key, UnknownElement, extraOctets) {
		return e.addOctets(f, key == extraOctets)
	}
	if row := d.Table.row(name); row >= 0 {
		e.last = max(e.last, row)
		if err := e.setRow(row, rest, f.Value); err != nil {
			return fmt.Errorf("%s: %w", d.Table.Rows[row].Name(), err)
		}
		return nil
	}
	if holder := e.holder(name); holder != nil {
		return holder.Set(f)
	}
	return e.setInNewMessage(name, f)
}

// setInNewMessage puts the message that has a field into an empty container.
func (e *Editor) setInNewMessage(name string, f Field) error {
	d := e.draft
	for row, r := range d.Table.Rows {
		if r.Carries == nil {
			continue
		}
		usual := r.Carries.tablesIn(d.dir, true)
		i := slices.IndexFunc(usual, func(t *Table) bool { return t.row(name) >= 0 })
		if i < 0 {
			continue
		}
		if _, full := d.get(row); full || e.inner[row] != nil {
			return fmt.Errorf("the message in %s has no field %s: name one that has, as in %s=%s", r.Name(), name, r.Name(), usual[i].Name)
		}
		if err := e.carry(row, usual[i].Name); err != nil {
			return err
		}
		return e.inner[row].Set(f)
	}
	return d.Table.unknownField(d.dir, name)
}

func (e *Editor) addOctets(f Field, atEnd bool) error {
	octets, err := lex.Octets(f.Value)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	if atEnd {
		e.draft.insert(item{kind: extra, row: len(e.draft.Table.Rows), value: octets})
	} else {
		e.draft.insert(item{kind: unknown, row: e.last, value: octets})
	}
	return nil
}

// holder returns the editor of the carried message that has a field, or nil.
func (e *Editor) holder(name string) *Editor {
	for row := range e.draft.Table.Rows {
		if inner := e.open(row); inner != nil && (inner.draft.Table.row(name) >= 0 || inner.holder(name) != nil) {
			return inner
		}
	}
	return nil
}

func (e *Editor) open(row int) *Editor {
	if e.inner[row] == nil {
		if inner := e.draft.carried(row); inner != nil {
			e.inner[row] = Edit(inner, e.defaults)
		}
	}
	return e.inner[row]
}

func (e *Editor) setRow(row int, part, text string) error {
	d, r := e.draft, &e.draft.Table.Rows[row]
	old, had := d.get(row)
	_, isHex := lex.CutHexPrefix(text)
	switch word := strings.ToLower(text); {
	case r.Carries != nil && part != "":
		if inner := e.open(row); inner != nil {
			return inner.Set(Field{part, text})
		}
		return fmt.Errorf("there is no message in it to have %s", part)
	case part == "" && word == absent:
		d.remove(row)
	case part == "" && word == present && had:
		return nil
	case r.Carries != nil && !isHex:
		return e.carry(row, text)
	default:
		value, err := r.parse(old, had, part, text)
		if err != nil {
			return err
		}
		d.put(row, value)
	}
	delete(e.inner, row)
	return nil
}

// carry puts a new message into a container.
func (e *Editor) carry(row int, name string) error {
	d := e.draft
	t, err := d.Table.Rows[row].Carries.find(d.dir, name)
	if err != nil {
		return err
	}
	if d.depth == maxDepth {
		return fmt.Errorf("containers are nested deeper than the limit of %d", maxDepth)
	}
	inner, err := e.defaults(t, d.dir)
	if err != nil {
		return err
	}
	inner.depth = d.depth + 1
	d.put(row, nil)
	e.inner[row] = Edit(inner, e.defaults)
	return nil
}

func (c *Carries) find(dir nas.Direction, name string) (*Table, error) {
	may, valid := c.tablesIn(dir, false), []string{}
	if strings.EqualFold(name, present) {
		return c.tablesIn(dir, true)[0], nil
	}
	for _, t := range Named(name) {
		if slices.Contains(may, t) {
			return t, nil
		}
	}
	for _, t := range may {
		valid = append(valid, t.Name)
	}
	return nil, fmt.Errorf("%q is neither 0x… nor a message that it can carry%s", lex.Shorten(name), lex.Nearest(name, valid))
}

// parse returns an element's value with one part of it set.
func (r *Row) parse(old []byte, had bool, name, text string) (value []byte, err error) {
	part, err := r.part(name)
	if err != nil {
		return nil, err
	}
	if !had {
		old = r.Form.start()
	}
	switch {
	case name == "" && strings.EqualFold(text, present):
		if value = r.Form.Present; value == nil {
			value = r.Form.start()
		}
		if len(value) < r.Size {
			value, err = part.example(value)
		}
	case name == "" && r.isOctets(text):
		value, err = r.octets(text)
	default:
		value, err = part.Set(slices.Clone(old), text)
	}
	if err == nil && !r.fits(value) {
		err = fmt.Errorf("%d octets do not fit its format %v, which %s", len(value), r.Format, r.room())
	}
	return value, err
}

// example returns the first value in the part's syntax that it takes.
func (p *Part) example(blank []byte) ([]byte, error) {
	pieces := strings.Split(p.Syntax, "`")
	for i := 1; i < len(pieces); i += 2 {
		if value, err := p.Set(slices.Clone(blank), pieces[i]); err == nil {
			return value, nil
		}
	}
	return nil, fmt.Errorf("it has no default value: want %s", p.Syntax)
}

func (f *Form) start() []byte {
	if f.Default != nil {
		return f.Default
	}
	return f.Blank
}

func (r *Row) room() string {
	switch r.Format {
	case Half, THalf:
		return "holds 0x0 to 0xf"
	case V, TV:
		return fmt.Sprintf("holds exactly %d", r.Size)
	case LV, TLV:
		return "holds 255 at most"
	}
	return "holds 65535 at most"
}

// isOctets reports whether a text is the element's value octets.
func (r *Row) isOctets(text string) bool {
	_, isHex := lex.CutHexPrefix(text)
	return isHex && (r.Form.Main.OwnHex == nil || !r.Form.Main.OwnHex(text))
}

func (r *Row) octets(text string) ([]byte, error) {
	if r.half() && len(text) == len("0x0") {
		text = "0" + text[2:]
	}
	return lex.Octets(text)
}

// Bytes returns the octets of the message as it stands.
func (e *Editor) Bytes() ([]byte, error) {
	for row := range e.draft.Table.Rows {
		if inner := e.inner[row]; inner != nil {
			octets, err := inner.Bytes()
			if err != nil {
				return nil, err
			}
			e.draft.put(row, octets)
		}
	}
	return e.draft.Bytes()
}

// Encode returns the octets of a message that has nothing but these fields.
func (t *Table) Encode(dir nas.Direction, fields []Field) ([]byte, error) {
	e := Edit(t.Blank(dir), Blanks)
	for _, f := range fields {
		if err := e.Set(f); err != nil {
			return nil, err
		}
	}
	return e.Bytes()
}
