// Package trace records what goes into a UE and what comes out, and replays it.
//
// A trace is JSON Lines: a header that describes the UE, then a line for each
// input and output. It holds the USIM's keys. docs/traces.md has the format.
package trace

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/ue"
)

const (
	formatName = "uesim-trace"
	version    = 1

	// maxLine and maxTime are the limits of docs/limits.md.
	maxLine = 1 << 20
	maxTime = 100 * 365 * 24 * time.Hour
	// maxQuiet bounds the timers that may run out between two lines.
	maxQuiet = 100_000
	// maxItems bounds the cells or USIMs of a line.
	maxItems = 1000

	// wait is the input that only lets time pass.
	wait = "wait"
)

// inputs are the events by their names in a trace.
var inputs = map[string]ue.Event{
	"switch-on":          ue.SwitchOn{},
	"switch-off":         ue.SwitchOff{},
	"cells":              ue.Cells{},
	"downlink":           ue.Downlink{},
	"page":               ue.Page{},
	"release":            ue.Release{},
	"handover":           ue.Handover{},
	"bearers":            ue.Bearers{},
	"capability-enquiry": ue.CapabilityEnquiry{},
	"request":            ue.Request{},
	"configure":          ue.Configure{},
	"remove-usim":        ue.RemoveUSIM{},
	"insert-usim":        ue.InsertUSIM{},
}

var inputNames = func() map[reflect.Type]string {
	names := map[reflect.Type]string{}
	for name, event := range inputs {
		names[reflect.TypeOf(event)] = name
	}
	return names
}()

func validInputs() []string { return append(slices.Sorted(maps.Keys(inputs)), wait) }

func requestNames() (names []string) {
	for _, r := range request.All() {
		names = append(names, r.Name())
	}
	return names
}

// visible are the kinds of output that a network sees. A replay compares these;
// the others are notes for the reader, whose wording may change.
var visible = []ue.Kind{ue.Uplink, ue.Connect, ue.Disconnect, ue.Capability}

func isVisible(kind ue.Kind) bool { return slices.Contains(visible, kind) }

// output is a visible output as a trace has it.
type output struct {
	at   time.Duration
	kind ue.Kind

	USIM       int              `key:"usim"`
	Cell       string           `key:"cell"`
	PDU        []byte           `key:"pdu"`
	Setup      radio.Setup      `key:",inline"`
	Capability radio.Capability `key:",inline"`
}

func outputOf(o *ue.Output, start time.Time) output {
	return output{o.At.Sub(start), o.Kind, o.USIM, o.Cell(), o.PDU, o.Setup(), o.Capability()}
}

// appendSeconds writes a time exactly, with no more decimals than it needs.
func appendSeconds(b []byte, d time.Duration) []byte {
	b = strconv.AppendInt(b, int64(d/time.Second), 10)
	if fraction := d % time.Second; fraction != 0 {
		b = append(b, strings.TrimRight(fmt.Sprintf(".%09d", int64(fraction)), "0")...)
	}
	return b
}

// parseSeconds reads seconds as a JSON number, or a duration such as "54m".
func parseSeconds(text string) (time.Duration, error) {
	if whole, err := strconv.ParseUint(text, 10, 31); err == nil { // 68 years at most
		return time.Duration(whole) * time.Second, nil
	}
	seconds, err := strconv.ParseFloat(text, 64)
	if err == nil {
		if seconds > maxTime.Seconds() {
			return 0, errTimeLimit
		}
		if strings.ContainsAny(text, "eE") {
			text = strconv.FormatFloat(seconds, 'f', 9, 64)
		}
		text += "s"
	}
	switch d, err := time.ParseDuration(text); {
	case err != nil || d < 0:
		return 0, fmt.Errorf(`"t" is not a time since the start: want seconds, such as 1.5, or "54m"`)
	case d > maxTime:
		return 0, errTimeLimit
	default:
		return d, nil
	}
}

var errTimeLimit = fmt.Errorf(`"t" is beyond the limit of %d years of simulated time`, maxTime/(365*24*time.Hour))
