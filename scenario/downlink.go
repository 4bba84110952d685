package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
)

func (p *parser) parseDownlink(a *arguments) (action, error) {
	var delivery network.Delivery
	name, err := a.next("MESSAGE")
	if err := cmp.Or(err, a.bindSome(&delivery)); err != nil {
		return nil, err
	}
	if strings.EqualFold(name, "raw") {
		return parseRaw(a, delivery)
	}
	fields := a.takeAll()
	tables, err := p.findTables(name, nas.Downlink)
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	if delivery.Challenge != network.Genuine && tables[0].Name != "authentication-request" {
		return nil, fmt.Errorf("%s has no challenge to spoil", tables[0].Name)
	}
	tables, err = fitting(tables, fields, func(t *codec.Table, fields []word) (int, error) {
		editor := codec.Edit(t.Blank(nas.Downlink), codec.Blanks)
		for i, w := range fields {
			if err := editor.Set(w.field()); err != nil {
				return i, err
			}
		}
		return len(fields), nil
	})
	return func(r *runner) error { return r.send(tables, fields, delivery) }, err
}

func parseRaw(a *arguments, delivery network.Delivery) (action, error) {
	first, err := a.next("HEX")
	for more, end := a.next(""); end == nil; more, end = a.next("") {
		first += " " + more
	}
	if err := cmp.Or(err, a.finish()); err != nil {
		return nil, err
	}
	octets, err := words.Hex(first)
	return func(r *runner) error { return r.ue.SendRaw(octets, delivery) }, err
}

// displaced returns the words that remove the defaults which a line's fields rule out.
func displaced(t *codec.Table, fields []word) (absent []word) {
	for _, w := range fields {
		var name string
		switch key, _, _ := strings.Cut(words.Name(w.Key), "."); {
		case key == "payload-container" && t.Name == "dl-nas-transport":
			name = "5gmm-cause" // the default returns the UE's message as not forwarded
		case key == "ue-radio-capability-id-deletion-indication" && words.Name(w.Value) != "absent":
			name = "ue-radio-capability-id" // a message has one or the other (TS 24.501 5.5.1.2.4)
		default:
			continue
		}
		absent = append(absent, word{Word: words.Word{Key: name, Op: words.Equal, Value: "absent"}})
	}
	return absent
}

// send has the network send its default contents for a message, with some fields changed.
func (r *runner) send(tables []*codec.Table, fields []word, delivery network.Delivery) error {
	system := r.ue.System()
	t := tableFor(tables, system)
	if t == nil {
		return fmt.Errorf("the line is for %s, but the UE is in %s", tables[0].Protocol.System(), system)
	}
	if len(fields) == 0 {
		msg := t.New()
		if err := r.ue.Fill(msg); err != nil {
			return err
		}
		return r.ue.Send(msg, delivery)
	}
	draft, err := r.defaults(t, nas.Downlink)
	if err != nil {
		return err
	}
	editor := codec.Edit(draft, r.defaults)
	for _, w := range slices.Concat(displaced(t, fields), fields) {
		if err := editor.Set(w.field()); err != nil {
			return err
		}
	}
	octets, err := editor.Bytes()
	if err != nil {
		return err
	}
	if msg, err := codec.Decode(system, nas.Downlink, octets); err == nil {
		return r.ue.Send(msg, delivery)
	}
	return r.ue.SendRaw(octets, delivery)
}

// defaults returns what the network would put into a message now.
func (r *runner) defaults(t *codec.Table, dir nas.Direction) (*codec.Draft, error) {
	msg := t.New()
	if msg == nil || dir != nas.Downlink || t.Protocol.System() != r.ue.System() {
		return t.Blank(dir), nil
	}
	if err := r.ue.Fill(msg); err != nil {
		return nil, err
	}
	if draft, err := codec.DraftOf(dir, msg); err == nil {
		return draft, nil
	}
	return t.Blank(dir), nil // the network has no default for a mandatory element
}
