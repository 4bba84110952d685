package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/suggest"
	"github.com/uesim/uesim/internal/textfile"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/storage"
	"github.com/uesim/uesim/ue"
)

// LineError is a fault in a trace.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

// Unwrap returns the cause.
func (e *LineError) Unwrap() error { return e.Err }

type role uint8

const (
	headerLine role = iota
	inputLine
	outputLine
	// noteLine is for the reader only.
	noteLine
)

// entry is a line that was understood.
type entry struct {
	role role
	line int
	// at is absent in a line without "t", which then has the time of the one before.
	at     nas.Opt[time.Duration]
	header *header
	// event is nil in a wait.
	event  ue.Event
	output output
}

type header struct {
	name   string
	start  time.Time
	config ue.Config
}

func defaultHeader() *header { return &header{start: time.Unix(0, 0).UTC()} }

// reader reads the lines of a trace.
type reader struct {
	*textfile.Scanner
	members object
}

func newReader(r io.Reader) *reader { return &reader{Scanner: textfile.NewScanner(r, maxLine)} }

// next moves to the next line that is not blank.
func (r *reader) next() bool {
	for r.Scan() {
		if len(bytes.TrimSpace(r.Bytes())) > 0 {
			return true
		}
	}
	return false
}

func (r *reader) fault(err error) error { return &LineError{r.Line(), err} }

// parse reads the current line into e.
func (r *reader) parse(e *entry) error {
	if e.role, e.at = noteLine, (nas.Opt[time.Duration]{}); isWrittenNote(r.Bytes()) {
		return nil
	}
	o, err := parseLine(r.members[:0], r.Text())
	if err != nil {
		return err
	}
	r.members = o
	if o.has("note") || o.has("done") {
		return nil
	}
	o.take("comment")
	if o.has("format") || o.has("version") {
		e.role = headerLine
		e.header, err = parseHeader(o)
		return err
	}
	if t, timed := o.take("t"); timed {
		e.at.Present = true
		if e.at.Value, err = parseSeconds(strings.Trim(t.Raw, `"`)); err != nil {
			return err
		}
	}
	o.take("message")
	if name, found := o.take("in"); found {
		e.role = inputLine
		e.event, err = parseInput(strings.ToLower(name.String()), o)
	} else if name, found := o.take("out"); found {
		e.role = outputLine
		err = e.output.parse(name.String(), o)
	} else {
		err = errors.New(`the line has none of the keys "in", "out", "note" and "format"`)
	}
	return err
}

// isWrittenNote knows a note as a Writer puts it. Most lines are such, and need
// not be taken apart.
func isWrittenNote(text []byte) bool {
	rest, timed := bytes.CutPrefix(text, []byte(`{"t":`))
	comma := bytes.IndexByte(rest, ',')
	return timed && comma > 0 && bytes.HasPrefix(rest[comma:], []byte(`,"note":"`)) && gjson.ValidBytes(text)
}

func parseHeader(o object) (*header, error) {
	if format, found := o.take("format"); found && format.String() != formatName {
		return nil, fmt.Errorf("the format is %s, not %q", suggest.Quote(format.String()), formatName)
	}
	switch v, found := o.take("version"); {
	case !found:
		return nil, errors.New(`the header has no "version"`)
	case v.Int() > version:
		return nil, fmt.Errorf("the trace has version %d, from a newer uesim: this one reads up to %d", v.Int(), version)
	case v.String() != strconv.Itoa(version):
		return nil, fmt.Errorf("%s is no version of the trace format", suggest.Quote(v.String()))
	}
	h := defaultHeader()
	for _, m := range o {
		if err := h.set(m.key, m.value); err != nil {
			return nil, fmt.Errorf("%q: %w", m.key, err)
		}
	}
	return h, nil
}

func (h *header) set(key string, value gjson.Result) (err error) {
	switch key {
	case "name":
		h.name = value.String()
	case "seed":
		if h.config.Seed, err = strconv.ParseUint(strings.Trim(value.Raw, `"`), 10, 64); err != nil {
			return errors.New("want a whole number from 0 to 2^64-1")
		}
	case "start":
		h.start, err = parseStart(value.String())
	case "settings":
		return bindObject(value, &h.config.Settings)
	case "usims":
		h.config.USIMs, err = bindList[device.USIM](value)
	case "state":
		h.config.Store, err = storage.FromSnapshot([]byte(value.Raw))
	default:
		return suggest.Unknown("key", key, []string{"format", "version", "name", "seed", "start", "settings", "usims", "state"})
	}
	return err
}

// parseStart also takes the forms of ISO 8601 that Python and SQL write.
func parseStart(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"} {
		if start, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return start, nil
		}
	}
	return time.Time{}, errors.New("want a time with its zone, such as 1970-01-01T00:00:00Z")
}

func parseInput(name string, o object) (ue.Event, error) {
	prototype, known := inputs[name]
	switch prototype.(type) {
	case ue.Cells:
		list, _ := o.take("cells")
		cells, err := bindList[radio.Cell](list)
		if err != nil {
			return nil, fmt.Errorf(`"cells": %w`, err)
		}
		return ue.Cells{Cells: cells}, o.bind(&struct{}{})
	case ue.Request:
		return parseRequest(o)
	case ue.Downlink:
		if !o.has("pdu") {
			return nil, errors.New(`a downlink needs its octets under "pdu"`)
		}
	}
	if name == wait {
		return nil, o.bind(&struct{}{})
	} else if !known {
		return nil, suggest.Unknown("input", name, validInputs())
	}
	return bindLike(o, prototype)
}

func parseRequest(o object) (e ue.Request, err error) {
	if usim, found := o.take("usim"); found {
		if err := (object{{"usim", usim}}).bind(&e); err != nil {
			return e, err
		}
	}
	name, _ := o.take("request")
	for _, prototype := range request.All() {
		if strings.EqualFold(prototype.Name(), name.String()) {
			e.What, err = bindLike(o, prototype)
			return e, err
		}
	}
	return e, suggest.Unknown("request", name.String(), requestNames())
}

func (out *output) parse(name string, o object) (err error) {
	*out = output{}
	if out.kind.UnmarshalText([]byte(name)) != nil || !isVisible(out.kind) {
		var valid []string
		for _, kind := range visible {
			valid = append(valid, kind.String())
		}
		return suggest.Unknown("output", name, valid)
	}
	if err = o.bind(out); err == nil && out.kind == ue.Uplink && len(out.PDU) == 0 {
		err = errors.New(`an uplink needs its octets under "pdu"`)
	}
	return err
}
