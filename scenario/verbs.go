package scenario

import (
	"github.com/uesim/uesim/internal/words"
)

// verb is the first word of a line.
type verb struct {
	name, usage string
	parse       func(*parser, *arguments) (action, error)
	// needsUE makes the line fix the device and its slots, if no earlier one has.
	needsUE bool
	// checks marks a line that gives a verdict, and compares one that takes !=.
	checks, compares bool
}

var verbs = []verb{
	{name: "case", usage: `case ID ["title"]`, parse: (*parser).parseCase},
	{name: "omits", usage: `omits "what"`, parse: (*parser).parseOmits},
	{name: "step", usage: "step LABEL [tp=N[,N]]", parse: (*parser).parseStep},
	{name: "cell", usage: "cell NAME [eutra|nr] KEY=VALUE…", parse: (*parser).parseCell},
	{name: "usim", usage: "usim [NAME] [KEY=VALUE…]", parse: (*parser).parseUSIM},
	{name: "ue", usage: "ue KEY=VALUE…", parse: (*parser).parseUE},
	{name: "network", usage: "network KEY=VALUE…", parse: (*parser).parseNetwork},
	{name: "power", usage: "power CELL=LEVEL…", parse: (*parser).parsePower},
	{name: "use", usage: "use USIM", parse: (*parser).parseUse},

	{name: "switch", usage: "switch on | switch off [abrupt=yes]", parse: (*parser).parseSwitch, needsUE: true},
	{name: "remove", usage: "remove usim", parse: (*parser).parseRemove, needsUE: true},
	{name: "insert", usage: "insert USIM", parse: (*parser).parseInsert, needsUE: true},
	{name: "request", usage: "request WHAT [KEY=VALUE…]", parse: (*parser).parseRequest, needsUE: true},
	{name: words.Downlink, usage: "<-- MESSAGE [FIELD=VALUE…] | <-- raw HEX", parse: (*parser).parseDownlink, needsUE: true},
	{name: "release", usage: "release [KEY=VALUE…]", parse: (*parser).parseRelease, needsUE: true},
	{name: "handover", usage: "handover CELL [lost=yes]", parse: (*parser).parseHandover, needsUE: true},
	{name: "bearers", usage: "bearers", parse: (*parser).parseBearers, needsUE: true},
	{name: "page", usage: "page [KEY=VALUE…]", parse: (*parser).parsePage, needsUE: true},
	{name: "wait", usage: "wait DURATION", parse: (*parser).parseWait, needsUE: true},
	{name: "proceed", usage: "proceed [until MESSAGE | for DURATION]", parse: (*parser).parseProceed, needsUE: true},

	{name: words.Uplink, usage: "--> MESSAGE [FIELD=VALUE…]", parse: (*parser).parseUplink, needsUE: true, checks: true, compares: true},
	{name: "reject-connection", usage: "reject-connection [KEY=VALUE…]", parse: (*parser).parseRejectConnection, needsUE: true, checks: true, compares: true},
	{name: "silent", usage: "silent DURATION [on=CELL]", parse: (*parser).parseSilent, needsUE: true, checks: true},
	{name: "check", usage: "check KEY=VALUE…", parse: (*parser).parseCheck, needsUE: true, checks: true, compares: true},
}

func verbNames() []string { return namesOf(verbs, func(v verb) string { return v.name }) }

func namesOf[T any](list []T, name func(T) string) []string {
	names := make([]string, len(list))
	for i, item := range list {
		names[i] = name(item)
	}
	return names
}
