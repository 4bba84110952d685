package trace

import (
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/ue"
)

// line is a JSON object being built, with its members in a fixed order.
type line []byte

func (l line) open() line  { return append(l, '{') }
func (l line) close() line { return append(l, '}') }
func (l line) end() line   { return append(l, '}', '\n') }

func (l line) comma() line {
	if last := l[len(l)-1]; last != '{' && last != '[' {
		return append(l, ',')
	}
	return l
}

func (l line) key(name string) line { return append(append(append(l.comma(), '"'), name...), '"', ':') }

func (l line) raw(name, value string) line { return append(l.key(name), value...) }

func (l line) seconds(name string, d time.Duration) line { return appendSeconds(l.key(name), d) }

func (l line) text(name, value string) line {
	quoted, _ := json.Marshal(value) // a string always encodes
	return append(l.key(name), quoted...)
}

func (l line) octets(name string, value []byte) line {
	return append(hex.AppendEncode(append(l.key(name), '"'), value), '"')
}

// begin starts the line of an input, an output or a note.
func (l line) begin(at time.Duration, role, what string) line {
	return l.open().seconds("t", at).text(role, what)
}

// fields adds the keys of a struct that are not zero.
func (l line) fields(v any) line {
	for _, f := range kv.Of(v).Fields {
		if f.IsZero(v) {
			continue
		}
		text := f.Get(v)
		switch _, err := strconv.ParseInt(text, 10, 32); {
		case f.Kind() == kv.Bool:
			l = l.raw(f.Key, strconv.FormatBool(text == "yes"))
		case f.Kind() == kv.Number && err == nil:
			l = l.raw(f.Key, text)
		case f.Kind() == kv.Octets:
			l = l.text(f.Key, strings.TrimPrefix(text, "0x"))
		default:
			l = l.text(f.Key, text)
		}
	}
	return l
}

func objects[T any](l line, name string, list []T) line {
	l = append(l.key(name), '[')
	for i := range list {
		l = l.comma().open().fields(&list[i]).close()
	}
	return append(l, ']')
}

// input adds the line of an event. Its outputs tell the name of a ciphered message.
func (l line) input(at time.Duration, name string, event ue.Event, outputs []ue.Output) line {
	l = l.begin(at, "in", name)
	switch e := event.(type) {
	case ue.Cells:
		l = objects(l, "cells", e.Cells)
	case ue.Request:
		l = l.fields(e).text("request", e.What.Name()).fields(e.What)
	case ue.Downlink:
		l = l.fields(ue.Downlink{USIM: e.USIM}).octets("pdu", e.PDU)
		for i := range outputs {
			if outputs[i].Kind == ue.Received {
				l = l.text("message", outputs[i].Message.Name())
				break
			}
		}
	default:
		l = l.fields(event)
	}
	return l.end()
}

// output adds the line of an output or a note.
func (l line) output(o *ue.Output, start time.Time) line {
	if isVisible(o.Kind) {
		out := outputOf(o, start)
		l = l.begin(out.at, "out", o.Kind.String()).fields(&out)
		if o.Kind == ue.Uplink {
			l = l.text("message", o.Message.Name())
		}
		return l.end()
	}
	l = l.begin(o.At.Sub(start), "note", o.Kind.String())
	if o.USIM != 0 {
		l = l.raw("usim", strconv.Itoa(o.USIM))
	}
	return l.note(o).end()
}

func (l line) note(o *ue.Output) line {
	switch o.Kind {
	case ue.Received:
		return l.text("message", o.Message.Name())
	case ue.Camp:
		tai, service := o.Camp()
		return l.text("cell", o.Cell()).text("tai", tai.String()).text("service", service.String())
	case ue.StateChange:
		from, to := o.States()
		return l.text("from", from).text("to", to)
	case ue.Decision:
		reason, clause := o.Decision()
		return l.text("reason", reason).text("clause", clause)
	}
	name, value := o.Timer()
	if l = l.text("timer", name); o.Kind == ue.TimerStart {
		l = l.seconds("seconds", value)
	}
	return l
}
