package codec

import (
	"fmt"

	"github.com/uesim/uesim/nas"
)

// kind is what a stretch of a message's octets is.
type kind uint8

const (
	known     kind = iota // an element of the table
	misplaced             // the same, but out of sequence
	repeated              // the same, but not for the first time
	unknown               // an element that the table lacks
	extra                 // the rest of a message that ends within an element
	end                   // nothing is left, or nothing more can be read
)

// nibbles holds the value of every half-octet element, so that none is allocated.
var nibbles = [16]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

func nibble(v byte) []byte {
	v &= 0xf
	return nibbles[v : v+1 : v+1]
}

// Reader splits a message into its elements.
type Reader struct {
	Row   int    // the element's index in the table
	Value []byte // its value, a part of the message's octets

	table   *Table
	octets  []byte
	at      int
	next    int  // the first row that is still in sequence
	high    bool // the low half of the octet at is taken
	seen    [2]uint64
	failure nas.Fault
}

// Read returns a reader for the message in b, whose header belongs to t.
func (t *Table) Read(b []byte) Reader { return Reader{table: t, octets: b} }

// Next moves to the next element that counts. It passes over what is unknown,
// out of sequence, repeated, cut off or too short (TS 24.301 7.6, 7.7.1).
func (r *Reader) Next() bool {
	for {
		switch k := r.step(); {
		case k == end:
			return false
		case k == known && len(r.Value) >= r.table.Rows[r.Row].Size:
			return true
		}
	}
}

// step moves to the next stretch of octets. For all kinds but known and
// misplaced, Value is the whole stretch, with its IEI and length.
func (r *Reader) step() kind {
	switch {
	case r.failure != 0:
		return end
	case r.next < r.table.mandatory:
		return r.imperative()
	case r.at == len(r.octets):
		return end
	}
	return r.nonImperative()
}

func (r *Reader) imperative() kind {
	r.Row = r.next
	r.next++
	row := &r.table.Rows[r.Row]
	if !r.take(row.Format, row.Size) || len(r.Value) < row.Size {
		r.failure = nas.InvalidMandatory
		return end
	}
	return known
}

func (r *Reader) nonImperative() kind {
	start, iei := r.at, r.octets[r.at]
	r.Row = int(r.table.byIEI[iei])
	row := &r.table.Rows[r.Row]
	format, k := row.Format, known
	switch bit := uint64(1) << (r.Row & 63); {
	case r.Row == 0 && iei < 0x10:
		r.failure = nas.ComprehensionRequired
		return end
	case r.Row == 0:
		format, k = r.table.formatOfUnknown(iei), unknown
	case r.seen[r.Row>>6&1]&bit != 0:
		k = repeated
	default:
		r.seen[r.Row>>6&1] |= bit
		if r.Row < r.next {
			k = misplaced
		}
		r.next = max(r.next, r.Row+1)
	}
	if !r.take(format, row.Size) {
		r.at, k = len(r.octets), extra
	}
	if k > misplaced {
		r.Value = r.octets[start:r.at:r.at]
	}
	return k
}

// formatOfUnknown tells from an IEI how to skip its element (TS 24.007 11.2.4).
func (t *Table) formatOfUnknown(iei byte) Format {
	switch {
	case iei >= 0x80:
		return THalf
	case iei >= 0x78, iei >= 0x70 && t.Protocol.System() == nas.FiveGS:
		return TLVE
	}
	return TLV
}

// framing is the number of octets in front of the value, by format.
var framing = [...]int{LV: 1, LVE: 2, TV: 1, TLV: 2, TLVE: 3}

// take reads an element into Value, or reports that the message ends within it.
func (r *Reader) take(format Format, size int) bool {
	b, from := r.octets, r.at+framing[format]
	if from > len(b) {
		return false
	}
	switch format {
	case Half, THalf:
		return r.takeHalf(format)
	case Rest:
		size = len(b) - from
	case LV, TLV:
		size = int(b[from-1])
	case LVE, TLVE:
		size = int(b[from-2])<<8 | int(b[from-1])
	}
	if size > len(b)-from {
		return false
	}
	r.at = from + size
	r.Value = b[from:r.at:r.at]
	return true
}

func (r *Reader) takeHalf(format Format) bool {
	if r.at == len(r.octets) {
		return false
	}
	octet := r.octets[r.at]
	if r.high {
		octet >>= 4
	}
	r.Value, r.high = nibble(octet), format == Half && !r.high
	if !r.high {
		r.at++
	}
	return true
}

// Mandatory takes the result of decoding the present element, a mandatory one.
func (r *Reader) Mandatory(ok bool) {
	if !ok {
		r.failure = nas.InvalidMandatory
	}
}

// Failed reports whether the octets turned out to be no valid message.
func (r *Reader) Failed() bool { return r.failure != 0 }

// Err returns the error of a reader that failed, with the message so far.
func (r *Reader) Err(partial nas.Message) error {
	detail := fmt.Sprintf("the mandatory element %s is missing, cut off or malformed", r.table.Rows[r.Row].Name())
	if r.failure == nas.ComprehensionRequired {
		detail = fmt.Sprintf("the unknown element 0x%02x at octet %d must be understood", r.octets[r.at], r.at+1)
	}
	e := withHeader(fault(r.failure, "%s: %s", r.table.FullName(), detail), r.octets)
	e.Partial = partial
	return e
}
