package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/storage"
	"github.com/uesim/uesim/ue"
)

// Writer writes the trace of one UE. Several may follow each other in one file.
type Writer struct {
	w     io.Writer
	start time.Time
	// written is the time of the last input, and reached the time that has passed.
	written, reached time.Duration
	buffer           line
	err              error
}

// NewWriter writes the header for a UE that is about to be made from config, or
// has had no event yet. The name, which may be empty, is for the reader.
func NewWriter(w io.Writer, name string, config ue.Config) (*Writer, error) {
	if config.Clock == nil {
		return nil, errors.New("a UE that is traced needs a clock")
	}
	t := &Writer{w: w, start: config.Clock.Now()}
	l := line{}.open().text("format", formatName).raw("version", strconv.Itoa(version))
	if name != "" {
		l = l.text("name", name)
	}
	l = l.raw("seed", strconv.FormatUint(config.Seed, 10)).text("start", t.start.UTC().Format(time.RFC3339Nano))
	l = l.key("settings").open().fields(&config.Settings).close()

	cards := make([]device.USIM, max(1, len(config.USIMs)))
	copy(cards, config.USIMs)
	for i := range cards {
		cards[i] = cards[i].WithDefaults()
	}
	l = objects(l, "usims", cards)

	state, err := snapshot(config.Store)
	if err != nil {
		return nil, err
	}
	t.write(l.raw("state", state).end())
	return t, t.err
}

func snapshot(store *storage.Store) (string, error) {
	if store == nil {
		store = storage.NewMemory()
	}
	document, err := store.Snapshot()
	if err != nil {
		return "", err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, document)
	return compact.String(), err
}

// Record writes one call of UE.Handle with its outputs, or of UE.Advance if
// event is nil. An error in writing is kept for Close.
func (t *Writer) Record(at time.Time, event ue.Event, outputs []ue.Output) {
	l := t.buffer[:0]
	t.reached = at.Sub(t.start)
	for len(outputs) > 0 && (event == nil || outputs[0].At.Before(at)) {
		l, outputs = l.output(&outputs[0], t.start), outputs[1:]
	}
	if event != nil {
		name, known := inputNames[reflect.TypeOf(event)]
		if !known {
			t.err = fmt.Errorf("a trace cannot hold a %T", event)
			return
		}
		l, t.written = l.input(t.reached, name, event, outputs), t.reached
	}
	for i := range outputs {
		l = l.output(&outputs[i], t.start)
	}
	t.write(l)
}

// Close ends the trace at the time last recorded, and returns the first error.
// It does not close the io.Writer.
func (t *Writer) Close() error {
	if t.reached > t.written {
		t.write(t.buffer[:0].begin(t.reached, "in", wait).end())
		t.written = t.reached
	}
	return t.err
}

func (t *Writer) write(l line) {
	if t.buffer = l; t.err == nil && len(l) > 0 {
		_, t.err = t.w.Write(l)
	}
}
