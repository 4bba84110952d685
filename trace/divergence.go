package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/ue"
)

// Divergence is a difference between a trace and the UE that replays it.
type Divergence struct {
	// Line is that of the output which differs, or the one before which the UE
	// has an output too many.
	Line    int
	At      time.Duration
	Problem string
	// Fields sets the two outputs side by side.
	Fields []Field
	// Status and Decisions are those of the UE, the oldest decision first.
	Status    ue.Status
	Decisions []ue.Output

	start time.Time
}

// Field is a part of an output, in the trace and in the replay. A side that
// lacks it is empty.
type Field struct{ Name, Recorded, Replayed string }

// String describes the divergence in several lines, the problem first.
func (d *Divergence) String() string {
	var rows transcript.Rows
	rows.WriteString(d.Problem + "\n")
	table := tabwriter.NewWriter(&rows, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "    \trecorded\treplayed")
	for _, f := range d.Fields {
		const widest = 40
		mark := " "
		if f.Recorded != f.Replayed {
			mark = "!"
		} else if len(f.Recorded) > widest {
			f.Recorded, f.Replayed = strings.ToValidUTF8(f.Recorded[:widest], "")+"…", "the same"
		}
		fmt.Fprintf(table, "\n  %s %s\t%s\t%s", mark, f.Name, cmp.Or(f.Recorded, "-"), cmp.Or(f.Replayed, "-"))
	}
	_ = table.Flush() // it writes to memory
	rows.Situation(d.At, &d.Status, d.Decisions, d.start)
	return rows.String()
}

func (o *output) equal(p *output) bool {
	return o.at == p.at && o.kind == p.kind && o.USIM == p.USIM && o.Cell == p.Cell && bytes.Equal(o.PDU, p.PDU) && o.Setup == p.Setup &&
		o.Capability.Voice == p.Capability.Voice && bytes.Equal(o.Capability.Radio, p.Capability.Radio) && bytes.Equal(o.Capability.Paging, p.Capability.Paging)
}

// diverge describes a difference. Either output may be nil.
func (r *replay) diverge(line int, recorded *output, replayed *ue.Output) *Divergence {
	d := &Divergence{Line: line, At: r.player.clock.Elapsed, Decisions: r.decisions.Last(), start: r.step.Start}
	usim := 0
	var left, right []codec.Field
	if replayed != nil {
		actual := outputOf(replayed, r.step.Start)
		usim, right = actual.USIM, r.describe(&actual, actual.USIM)
	}
	if recorded != nil {
		left = r.describe(recorded, usim)
	}
	switch {
	case recorded == nil:
		d.Problem = "the UE has an output that the trace lacks before this line"
	case replayed == nil:
		d.Problem = "the UE does not have this output"
	default:
		d.Problem = "the UE's output differs"
	}
	d.Fields, d.Status = align(left, right), r.player.ue.Status(usim)
	return d
}

// describe lists the parts of an output, with its message deciphered if the UE can.
func (r *replay) describe(o *output, usim int) []codec.Field {
	fields := []codec.Field{{Name: "t", Value: string(appendSeconds(nil, o.at))}, {Name: "out", Value: o.kind.String()}}
	add := func(name, format string, value any) {
		fields = append(fields, codec.Field{Name: name, Value: fmt.Sprintf(format, value)})
	}
	for _, pair := range kv.Pairs(o) {
		if pair.Key != "pdu" {
			add(pair.Key, "%s", pair.Value)
		}
	}
	if o.kind != ue.Uplink {
		return fields
	}
	if header, err := security.ParseHeader(o.PDU); err == nil && header.Type != security.Plain {
		add("security-header-type", "%s", header.Type)
		add("message-authentication-code", "%#08x", header.MAC)
		add("sequence-number", "%d", header.Sequence)
	}
	plain, readable := r.player.ue.Decipher(usim, o.PDU)
	draft, err := codec.Split(nas.Uplink, plain)
	if !readable || err != nil {
		add("pdu", "%x", o.PDU)
		return fields
	}
	add("message", "%s", draft.Table.Name)
	return append(fields, draft.Fields()...)
}

// align pairs the fields by name, keeping the order of both sides.
func align(recorded, replayed []codec.Field) (fields []Field) {
	for _, f := range recorded {
		i := slices.IndexFunc(replayed, func(g codec.Field) bool { return strings.EqualFold(g.Name, f.Name) })
		if i < 0 {
			fields = append(fields, Field{Name: f.Name, Recorded: f.Value})
			continue
		}
		for _, g := range replayed[:i] {
			fields = append(fields, Field{Name: g.Name, Replayed: g.Value})
		}
		fields, replayed = append(fields, Field{f.Name, f.Value, replayed[i].Value}), replayed[i+1:]
	}
	for _, g := range replayed {
		fields = append(fields, Field{Name: g.Name, Replayed: g.Value})
	}
	return fields
}
