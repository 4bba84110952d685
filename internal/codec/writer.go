package codec

import (
	"fmt"
	"strings"
)

// Writer frames the elements of a message. The octets are passed from call to
// call, rather than held here, so that a buffer can stay on the stack.
type Writer struct {
	table  *Table
	row    int
	start  int  // where the open element's value begins
	high   bool // the last octet has only its low half
	failed int  // 1 + the first row that could not be coded
}

// Write returns a writer for a message of t.
func (t *Table) Write() Writer { return Writer{table: t} }

// Open starts an element. The caller appends its value and calls Close.
func (w *Writer) Open(b []byte, row int) []byte {
	switch r := &w.table.Rows[row]; r.Format {
	case LV:
		b = append(b, 0)
	case LVE:
		b = append(b, 0, 0)
	case TV:
		b = append(b, r.IEI)
	case TLV:
		b = append(b, r.IEI, 0)
	case TLVE:
		b = append(b, r.IEI, 0, 0)
	}
	w.row, w.start = row, len(b)
	return b
}

// Close ends an element; ok is whether its value could be coded.
func (w *Writer) Close(b []byte, ok bool) []byte {
	r, size := &w.table.Rows[w.row], len(b)-w.start
	switch ok = ok && r.fits(b[w.start:]); {
	case !ok && w.failed == 0:
		w.failed = 1 + w.row
	case !ok:
	case r.Format == LV || r.Format == TLV:
		b[w.start-1] = byte(size)
	case r.Format == LVE || r.Format == TLVE:
		b[w.start-2], b[w.start-1] = byte(size>>8), byte(size)
	case r.Format == THalf:
		b[w.start] |= r.IEI
	case r.Format == Half:
		if w.high {
			b[w.start-1] |= b[w.start] << 4
			b = b[:w.start]
		}
		w.high = !w.high
	}
	return b
}

// fits reports whether the element's format can frame a value.
func (r *Row) fits(value []byte) bool {
	switch r.Format {
	case Half, THalf:
		return len(value) == 1 && value[0] <= 0xf
	case V, TV:
		return len(value) == r.Size
	case LV, TLV:
		return len(value) <= 0xff
	case LVE, TLVE:
		return len(value) <= 0xffff
	}
	return true
}

// Err returns the error for the first element that could not be coded.
func (w *Writer) Err() error {
	if w.failed == 0 {
		return nil
	}
	return fmt.Errorf("%s: the value of %s is out of range or too long", w.table.FullName(), w.table.Rows[w.failed-1].Name())
}

// Kept is what a decoded message remembers when its fields alone would not give
// its octets back: unknown, repeated and malformed elements, those without a
// field, spare bits, and the sender's choice among equivalent codings. It is
// zero for every other message.
type Kept struct {
	received  string
	canonical string // the coding of the fields as they were decoded
}

// Keep compares the octets that were decoded with the coding of their fields.
func Keep(received, canonical []byte) Kept {
	if string(received) == string(canonical) {
		return Kept{}
	}
	var both strings.Builder
	both.Grow(len(received) + len(canonical))
	both.Write(received)
	both.Write(canonical)
	return Kept{both.String()[:len(received)], both.String()[len(received):]}
}

// Finish completes the message whose fields w has appended to b from start on.
// The elements that have not changed since they were decoded come out as they
// came in.
func (w *Writer) Finish(b []byte, start int, k Kept) ([]byte, error) {
	switch {
	case w.failed != 0:
		return b[:start], w.Err()
	case k.received == "":
		return b, nil
	case string(b[start:]) == k.canonical:
		return append(b[:start], k.received...), nil
	}
	merged, err := w.table.merge([]byte(k.received), []byte(k.canonical), append([]byte(nil), b[start:]...))
	return append(b[:start], merged...), err
}
