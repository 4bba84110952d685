// Package per reads as much of the aligned packed encoding rules (ITU-T X.691)
// as S1AP and NGAP need.
package per

import "math/bits"

// Reader reads one encoded value. Past the end it returns zeros and is Failed,
// so a caller checks once, after the last field.
type Reader struct {
	data   []byte
	at     int // in bits
	failed bool
}

// NewReader returns a reader at the start of data.
func NewReader(data []byte) Reader { return Reader{data: data} }

// Failed reports whether a read went past the end or met an impossible length.
func (r *Reader) Failed() bool { return r.failed }

// Bits reads an unaligned field of at most 64 bits.
func (r *Reader) Bits(n int) (v uint64) {
	if r.failed = r.failed || r.at+n > 8*len(r.data); r.failed {
		return 0
	}
	for n > 0 {
		left := 8 - r.at%8
		take := min(n, left)
		v = v<<take | uint64(r.data[r.at/8])>>(left-take)&(1<<take-1)
		r.at, n = r.at+take, n-take
	}
	return v
}

// Bit reads a flag.
func (r *Reader) Bit() bool { return r.Bits(1) == 1 }

// Aligned reads a field of at most 64 bits that starts at an octet.
func (r *Reader) Aligned(n int) uint64 {
	r.at = (r.at + 7) &^ 7
	return r.Bits(n)
}

// Octets reads n aligned octets, which share the reader's memory.
func (r *Reader) Octets(n int) []byte {
	start := (r.at + 7) / 8
	if r.failed = r.failed || start+n > len(r.data); r.failed {
		return nil
	}
	r.at = 8 * (start + n)
	return r.data[start : start+n : start+n]
}

// Integer reads a whole number from 0 to most (X.691 11.5.7).
func (r *Reader) Integer(most uint64) uint64 {
	width := bits.Len64(most)
	switch {
	case most < 255:
		return r.Bits(width)
	case most < 1<<16:
		return r.Aligned((width + 7) &^ 7)
	}
	octets := 1 + r.Bits(bits.Len(uint(width-1)/8))
	return r.Aligned(8 * int(octets))
}

// Enumerated reads a value of an extensible enumeration whose root has count values.
func (r *Reader) Enumerated(count uint64) uint64 {
	if r.Bit() {
		return count + r.Bits(7)
	}
	return r.Integer(count - 1)
}

// Length reads a length with no upper bound; more says that it is that of a
// fragment, which another length follows (X.691 11.9.3).
func (r *Reader) Length() (n int, more bool) {
	first := int(r.Aligned(8))
	switch first >> 6 {
	case 2:
		return first&0x3f<<8 | int(r.Bits(8)), false
	case 3:
		r.failed = r.failed || first == 0xc0 || first > 0xc4
		return first & 0x3f << 14, !r.failed
	}
	return first, false
}

// OctetString reads an octet string with no bounds, or the octets of an open type.
func (r *Reader) OctetString() []byte {
	n, more := r.Length()
	value := r.Octets(n)
	for more {
		n, more = r.Length()
		value = append(value, r.Octets(n)...)
	}
	return value
}

// Preamble is the start of an extensible SEQUENCE.
type Preamble struct {
	extended bool
	present  uint64
	optional int
}

// Sequence reads the preamble of a SEQUENCE with so many optional fields.
func (r *Reader) Sequence(optional int) Preamble {
	return Preamble{r.Bit(), r.Bits(optional), optional}
}

// Has reports whether an optional field, counted from 0, is present.
func (p Preamble) Has(field int) bool { return p.present>>(p.optional-1-field)&1 == 1 }

// End skips the tail of a SEQUENCE whose last optional field is iE-Extensions,
// as in all of S1AP and NGAP.
func (r *Reader) End(p Preamble) {
	if p.Has(p.optional - 1) {
		for n := r.Aligned(16) + 1; n > 0 && !r.failed; n-- {
			r.Field()
		}
	}
	if p.extended {
		for range bits.OnesCount64(r.Bits(int(r.Bits(7)%64 + 1))) {
			r.OctetString()
		}
	}
}

// Field reads a ProtocolIE-Field: its ID and, past the criticality, its value.
func (r *Reader) Field() (id uint16, value []byte) {
	id = uint16(r.Aligned(16))
	r.Bits(2)
	return id, r.OctetString()
}
