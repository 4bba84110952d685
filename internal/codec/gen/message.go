package main

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
)

// protocol holds what a protocol's messages have in common.
type protocol struct {
	name, symbol, system, spec string
	// header is the rows in front of the elements, with TYPE for the message type.
	header []string
}

var (
	emm = protocol{"emm", "EMM", "EPS", "24.301", []string{"- V 2 =07TYPE | Header"}}
	esm = protocol{"esm", "ESM", "EPS", "24.301", []string{
		"- V half =02 | ", "- V half EBI EBI | EPS bearer identity", "- V 1 PTI PTI | Procedure transaction identity", "- V 1 =TYPE | ",
	}}
	fiveGMM = protocol{"5gmm", "FiveGMM", "FiveGS", "24.501", []string{"- V 3 =7e00TYPE | Header"}}
	fiveGSM = protocol{"5gsm", "FiveGSM", "FiveGS", "24.501", []string{
		"- V 1 =2e | ", "- V 1 PDUSessionID | PDU session ID", "- V 1 PTI PTI | PTI", "- V 1 =TYPE | ",
	}}
	// serviceRequestHeader has no message type (TS 24.301 8.2.25).
	serviceRequestHeader = []string{"- V 1 =c7 | Header"}
)

type message struct {
	protocol
	goName, clause, direction, code, title string
	rows                                   []row
}

type row struct {
	iei, format, kind, goName string
	size                      int
	names, carries            []string
	fixed                     []byte
	element                   *element
}

func parseMessage(d declaration, p protocol, c *catalogue) *message {
	m := &message{protocol: p, goName: d.words[1], clause: d.words[2], direction: d.words[3], code: d.words[4], title: d.doc}
	header := p.header
	if m.code == "-" {
		m.code, header = "00", serviceRequestHeader
	}
	for _, line := range header {
		m.rows = append(m.rows, parseRow(strings.Replace(line, "TYPE", m.code, 1), c))
	}
	for _, line := range d.body {
		m.rows = append(m.rows, parseRow(line, c))
	}
	return m
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

func parseRow(line string, c *catalogue) row {
	columns := append(strings.Split(line, "|"), "")
	w, title := append(strings.Fields(columns[0]), ""), strings.TrimSpace(columns[1])
	r := row{iei: strings.Replace(w[0], "-", "0", 1), format: strings.Replace(w[1], "-", "", 1), kind: w[3], size: 1}
	if w[2] == "half" {
		r.format = strings.TrimSuffix(r.format, "V") + "Half"
	} else {
		r.size = number(w[2])
	}
	short := parentheses.ReplaceAllString(strings.Replace(title, "(s)", "s", 1), "")
	r.goName, r.carries = cmp.Or(w[4], goName(short)), strings.Fields(columns[2])
	if strings.Contains(title, `"`) {
		short = wordStart.ReplaceAllString(r.goName, "$1 $2")
	}
	if title != "" {
		r.names = withAlias([]string{textName(short)}, textName(title))
	}
	switch {
	case r.kind[0] == '=':
		r.fixed, _ = hex.DecodeString(r.kind[1:])
	case r.kind == "spare":
		r.fixed = []byte{0}
	case r.kind != "octets" && r.kind != "array" && r.kind != "-":
		r.element = c.find(r.kind)
	}
	if r.fixed != nil || r.kind == "-" || r.goName == "-" {
		r.goName = ""
	} else {
		r.names = withAlias(r.names, r.goName)
	}
	return r
}

func (r *row) optional() bool { return r.format[0] == 'T' }

// nilable reports whether nil stands for an absent element.
func (r *row) nilable() bool { return r.kind == "octets" || r.element != nil && r.element.has("list") }

func (r *row) goType(pkg string) (typ string) {
	switch r.kind {
	case "octets":
		typ = "[]byte"
	case "array":
		typ = fmt.Sprintf("[%d]byte", r.size)
	default:
		typ = r.element.goType(pkg)
	}
	if r.optional() && !r.nilable() {
		return "nas.Opt[" + typ + "]"
	}
	return typ
}

func (f *file) message(m *message) {
	f.line("\n// %s is the %s (TS %s %s).\ntype %[1]s struct {", m.goName, m.title, m.spec, m.clause)
	for _, r := range m.rows {
		if r.goName != "" {
			f.line("%s %s", r.goName, r.goType(f.pkg))
		}
	}
	f.line(`
kept codec.Kept
}

// Name returns %[2]q.
func (*%[1]s) Name() string { return %[2]q }

// System returns [nas.%[3]s].
func (*%[1]s) System() nas.System { return nas.%[3]s }

// String returns the message as a scenario writes it.
func (m *%[1]s) String() string { return codec.Text(m) }

// Append appends the plain message's octets to b.
func (m *%[1]s) Append(b []byte) ([]byte, error) {
w := table%[1]s.Write()
return w.Finish(m.write(&w, b), len(b), m.kept)
}

func init() { codec.Register(&table%[1]s, (*%[1]s)(nil), read%[1]s) }`, m.goName, textName(m.title), m.system)
	f.table(m)
	f.reader(m)
	f.writer(m)
}

func (f *file) table(m *message) {
	f.line("\nvar table%s = codec.Table{Name: %q, Clause: %q, Protocol: codec.%s, Type: 0x%s, Uplink: %t, Downlink: %t, Rows: []codec.Row{",
		m.goName, textName(m.title), m.clause, m.symbol, m.code, m.direction != "dl", m.direction != "ul")
	for _, r := range m.rows {
		form, more := "codec.Octets", ""
		if r.element != nil {
			form = r.element.symbol(f.pkg, "form")
		}
		if r.fixed != nil {
			more = fmt.Sprintf(", Fixed: %+q", r.fixed)
		}
		if len(r.carries) > 0 {
			symbol := map[string]string{"emm": "EMM", "esm": "ESM", "5gmm": "FiveGMM", "5gsm": "FiveGSM"}[r.carries[0]]
			more = fmt.Sprintf(", Carries: &codec.Carries{Protocols: []codec.Protocol{codec.%s}, Usual: %#v}", symbol, r.carries[1:])
		}
		f.line("{IEI: 0x%s, Format: codec.%s, Size: %d, Names: %#v, Form: %s%s},", r.iei, r.format, r.size, r.names, form, more)
	}
	f.line("}}")
}

func (f *file) reader(m *message) {
	f.line("\nfunc read%s(b []byte) (nas.Message, error) {\nm, r := new(%[1]s), table%[1]s.Read(b)\nfor r.Next() {\nswitch r.Row {", m.goName)
	for i, r := range m.rows {
		if r.goName == "" {
			continue
		}
		f.line("case %d:", i)
		switch field := "m." + r.goName; {
		case r.kind == "octets":
			f.line("%s = r.Value", field)
		case r.kind == "array" && r.optional():
			f.line("%s = nas.Some([%d]byte(r.Value))", field, r.size)
		case r.kind == "array":
			f.line("%s = [%d]byte(r.Value)", field, r.size)
		case !r.optional():
			f.line("var ok bool\n%s, ok = %s(r.Value)\nr.Mandatory(ok)", field, r.element.symbol(f.pkg, "decode"))
		case r.nilable():
			f.line("%s, _ = %s(r.Value)", field, r.element.symbol(f.pkg, "decode"))
		default:
			f.line("%s.Value, %[1]s.Present = %s(r.Value)", field, r.element.symbol(f.pkg, "decode"))
		}
	}
	f.line(`}
}
if r.Failed() {
return nil, r.Err(m)
}
w := table%s.Write()
m.kept = codec.Keep(b, m.write(&w, make([]byte, 0, 256)))
return m, nil
}`, m.goName)
}

func (f *file) writer(m *message) {
	f.line("\nfunc (m *%s) write(w *codec.Writer, b []byte) []byte {", m.goName)
	for i, r := range m.rows {
		field, guard := "m."+r.goName, ""
		if r.optional() && r.nilable() {
			guard = field + " != nil"
		} else if r.optional() {
			field, guard = field+".Value", field+".Present"
		}
		value := fmt.Sprintf("append(w.Open(b, %d), %s...), true", i, field)
		switch {
		case r.fixed != nil:
			value = fmt.Sprintf("append(w.Open(b, %d), %+q...), true", i, r.fixed)
		case r.goName == "":
			continue
		case r.kind == "array":
			value = strings.Replace(value, "...", "[:]...", 1)
		case r.element != nil:
			value = fmt.Sprintf("%s(w.Open(b, %d), %s)", r.element.symbol(f.pkg, "append"), i, field)
		}
		if guard == "" {
			f.line("b = w.Close(%s)", value)
		} else {
			f.line("if %s {\nb = w.Close(%s)\n}", guard, value)
		}
	}
	f.line("return b\n}")
}
