package scenario

import (
	"slices"
	"strings"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// Usage returns the form of each kind of line.
func Usage() []string { return namesOf(verbs, func(v verb) string { return v.usage }) }

// Complete returns the words that can finish the last word of a line.
func (s *Session) Complete(line string) []string {
	before := strings.Fields(line)
	typed := ""
	if len(before) > 0 && !strings.HasSuffix(line, " ") {
		before, typed = before[:len(before)-1], before[len(before)-1]
	}
	candidates := s.parser.candidates(before, typed)
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c string) bool { return !strings.HasPrefix(strings.ToLower(c), strings.ToLower(typed)) })
	slices.Sort(candidates)
	return slices.Compact(candidates)
}

func (p *parser) candidates(before []string, typed string) []string {
	if len(before) == 0 {
		return verbNames()
	}
	verb, first := words.Name(before[0]), len(before) == 1
	if first {
		if names := p.firstWords(verb); names != nil {
			return names
		}
	}
	switch {
	case verb == words.Uplink || verb == words.Downlink:
		return p.messageKeys(verb, before[1], typed)
	case verb == "proceed" && len(before) == 2 && strings.EqualFold(before[1], "until"):
		return allMessageNames()
	case verb == "cell" && len(before) == 2 && !slices.Contains(p.cellNames(), before[1]):
		return []string{radio.EUTRA.String(), radio.NR.String()}
	case verb == "power":
		cell, _, hasLevel := strings.Cut(typed, "=")
		if hasLevel {
			return asValues(cell, levelNames)
		}
		return asKeys(p.cellNames())
	case verb == "check" && strings.Contains(typed, "="):
		return p.checkValues(typed)
	case verb == "check":
		return asKeys(checkKeys())
	case verb == "request" && findRequest(before[1]) != nil:
		return p.keysAndValues(typed, findRequest(before[1]))
	}
	return p.keysAndValues(typed, keyedBy[verb]...)
}

// keyedBy are the structs whose keys a verb takes.
var keyedBy = map[string][]any{
	"cell": {radio.Cell{}}, "usim": {cardKeys{}}, "ue": {device.Settings{}, offsetKey{}}, "network": {network.Settings{}},
	"step": {stepKeys{}}, "switch": {ue.SwitchOff{}}, "release": {radio.Release{}}, "handover": {handoverKeys{}},
	"page": {network.Paging{}}, "silent": {silentKeys{}}, "reject-connection": {waitTimes{}, window{}, carrier{}},
}

// firstWords returns what can follow a verb, or nil if that is a key.
func (p *parser) firstWords(verb string) []string {
	switch verb {
	case words.Uplink:
		return codec.MessageNames(nas.Uplink)
	case words.Downlink:
		return append(codec.MessageNames(nas.Downlink), "raw")
	case "switch":
		return []string{"on", "off"}
	case "proceed":
		return []string{"until", "for"}
	case "request":
		return requestNames
	case "remove":
		return []string{"usim"}
	case "use", "insert":
		return p.cardNames()
	case "cell", "handover":
		return p.cellNames()
	}
	return nil
}

func (p *parser) messageKeys(arrow, name, typed string) []string {
	dir, own := nas.Downlink, []any{network.Delivery{}}
	if arrow == words.Uplink {
		dir, own = nas.Uplink, []any{window{}, carrier{}}
	}
	keys := p.keysAndValues(typed, own...)
	tables, _ := p.findTables(name, dir)
	field, _, hasValue := strings.Cut(typed, "=")
	for _, t := range tables {
		if hasValue {
			keys = append(keys, asValues(field, t.ValueNames(dir, strings.TrimSuffix(field, "!")))...)
		} else {
			keys = append(keys, asKeys(t.FieldNames(dir, strings.Contains(typed, ".")))...)
		}
	}
	return keys
}

// keysAndValues returns the keys of some structs or, after an =, that key's values.
func (p *parser) keysAndValues(typed string, structs ...any) []string {
	key, _, hasValue := strings.Cut(typed, "=")
	if !hasValue {
		return asKeys(slices.DeleteFunc(keysOf(structs...), func(key string) bool { return slices.Contains(notBroadcast, key) }))
	}
	var values []string
	for _, s := range structs {
		if field := kv.Of(s).Find(key); field != nil && field.Key == "on" {
			values = p.cellNames()
		} else if field != nil {
			values = field.Choices()
		}
	}
	return asValues(key, values)
}

// checkValues returns the values of a key of the check line, in either system.
func (p *parser) checkValues(typed string) (values []string) {
	written, _, _ := strings.Cut(typed, "=")
	key := words.Name(strings.TrimSuffix(written, "!"))
	for _, prefix := range []string{"", systemPrefixes[nas.EPS], systemPrefixes[nas.FiveGS]} {
		if field := kv.For[ue.Status]().Find(prefix + key); field != nil {
			values = append(values, field.Choices()...)
		}
	}
	if key == "cell" {
		values = p.cellNames()
	} else if slices.Contains(timer.Names(), strings.ToUpper(key)) {
		values = timerStates
	}
	return asValues(written, values)
}

func asKeys(names []string) []string {
	return namesOf(names, func(name string) string { return name + "=" })
}

func asValues(key string, values []string) []string {
	return namesOf(values, func(value string) string { return key + "=" + value })
}
