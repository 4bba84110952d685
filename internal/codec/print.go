package codec

import (
	"bytes"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
)

// Text returns a message as a scenario writes it.
func Text(m nas.Message) string {
	dir := nas.Downlink
	if t := TableOf(m); t != nil && t.Uplink {
		dir = nas.Uplink
	}
	d, err := DraftOf(dir, m)
	if err != nil {
		return m.Name() + " # " + err.Error()
	}
	return d.String()
}

// String returns the message's name and its fields.
func (d *Draft) String() string {
	var b strings.Builder
	b.WriteString(d.Table.Name)
	for _, f := range d.Fields() {
		b.WriteString(" " + f.String())
	}
	return b.String()
}

func (f Field) String() string { return f.Name + "=" + words.Quote(f.Value) }

// Fields returns what an Editor needs to make the same octets from a blank message.
func (d *Draft) Fields() (fields []Field) {
	for _, it := range d.items {
		switch {
		case it.kind == unknown:
			fields = append(fields, Field{UnknownElement, lex.Hex(it.value)})
		case it.kind == extra:
			fields = append(fields, Field{extraOctets, lex.Hex(it.value)})
		case it.wanting || d.Table.Rows[it.row].Fixed != "" && d.Table.Rows[it.row].Fixed == string(it.value):
		default:
			fields = append(fields, d.fieldsOf(it)...)
		}
	}
	return fields
}

func (d *Draft) fieldsOf(it item) []Field {
	r, inner := &d.Table.Rows[it.row], d.carried(it.row)
	if inner == nil || !inner.inOrder() {
		return r.fields(it.value)
	}
	fields := []Field{{r.Name(), inner.Table.Name}}
	for _, f := range inner.Fields() {
		if name, _, _ := strings.Cut(f.Name, "."); d.takes(name, it.row) {
			f.Name = r.Name() + "." + f.Name
		}
		fields = append(fields, f)
	}
	return fields
}

func (d *Draft) inOrder() bool {
	for i := 1; i < len(d.items); i++ {
		if d.items[i].row < d.items[i-1].row {
			return false
		}
	}
	return true
}

// takes reports whether a name would be found before the container in a row.
func (d *Draft) takes(name string, before int) bool {
	if name == UnknownElement || name == extraOctets || d.Table.row(name) >= 0 {
		return true
	}
	for row := range before {
		if inner := d.carried(row); inner != nil && inner.takes(name, len(inner.Table.Rows)) {
			return true
		}
	}
	return false
}

// fields returns the main value and the parts that it leaves open. If those do
// not give the same octets back, it returns the octets.
func (r *Row) fields(value []byte) (fields []Field) {
	var have []byte
	add := func(name string, part *Part) {
		text, has := part.Get(value)
		if old, ok := part.Get(have); !has || fields != nil && ok && old == text && !r.Form.ByParts {
			return
		}
		if next, err := r.parse(have, fields != nil, name, text); err == nil && !strings.EqualFold(text, absent) {
			have, fields = next, append(fields, Field{strings.TrimSuffix(r.Name()+"."+name, "."), text})
		}
	}
	if !r.Form.ByParts {
		add("", &r.Form.Main)
	}
	for i := range r.Form.Parts {
		if fields == nil || r.Form.ByParts || !bytes.Equal(have, value) {
			add(r.Form.Parts[i].Names[0], &r.Form.Parts[i])
		}
	}
	if fields != nil && len(have) < len(value) {
		add(length.Names[0], &length)
	}
	if fields == nil || !bytes.Equal(have, value) {
		return []Field{{r.Name(), r.hex(value)}}
	}
	return fields
}

// hex writes the value octets so that they are not read as the main value.
func (r *Row) hex(value []byte) string {
	text := lex.Hex(value)
	if !r.isOctets(text) {
		return text[:4] + ":" + text[4:]
	}
	return text
}
