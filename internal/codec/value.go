package codec

// The helpers of the generated decoders and encoders. A decoder returns the
// zero value and false for a value that is syntactically wrong, and ignores
// octets and bits that it does not know. An encoder reports false for a value
// that its element cannot hold.

// DecodeNumber reads a number of up to eight bits.
func DecodeNumber[T ~uint8](v []byte, mask byte) (T, bool) { return T(v[0] & mask), true }

// AppendNumber appends a number of up to eight bits.
func AppendNumber[T ~uint8](b []byte, n T, mask byte) ([]byte, bool) {
	return append(b, byte(n)), byte(n) <= mask
}

// DecodeUint16 reads a number of two octets.
func DecodeUint16(v []byte) (uint16, bool) { return uint16(v[0])<<8 | uint16(v[1]), true }

// AppendUint16 appends a number of two octets.
func AppendUint16(b []byte, n uint16) ([]byte, bool) { return append(b, byte(n>>8), byte(n)), true }

// DecodeFlag reads a value in which 1 means yes and all else no.
func DecodeFlag(v []byte, mask byte) (yes, ok bool) { return v[0]&mask == 1, true }

// AppendFlag appends 1 for yes and 0 for no.
func AppendFlag(b []byte, yes bool) ([]byte, bool) { return append(b, Bit(yes)), true }

// Bit returns 1 for true and 0 for false.
func Bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// Lengths is the set of lengths that a value may have: bit n stands for n octets.
type Lengths uint16

// AtLeast returns the shortest length in the set that is not less than n.
func (l Lengths) AtLeast(n int) int {
	for l>>n != 0 && l>>n&1 == 0 {
		n++
	}
	return n
}

// Trim returns v without the zero octets at its end that may be left out.
func (l Lengths) Trim(v []byte) []byte {
	n := len(v)
	for n > 0 && v[n-1] == 0 {
		n--
	}
	return v[:min(l.AtLeast(n), len(v))]
}

// Unnamed returns v with the named bits cleared, or "" if those alone give v back.
func (l Lengths) Unnamed(v []byte, named string) string {
	regular := len(v) <= len(named) && l>>len(v)&1 != 0 && len(l.Trim(v)) == len(v)
	for i := 0; regular && i < len(v); i++ {
		regular = v[i]&^named[i] == 0
	}
	if regular {
		return ""
	}
	rest := append(make([]byte, 0, 32), v...)
	for i := range min(len(v), len(named)) {
		rest[i] &^= named[i]
	}
	return string(rest)
}

// AppendOverlaid appends the octets that have the bits of both v and unnamed.
func AppendOverlaid(b, v []byte, unnamed string) []byte {
	start := len(b)
	b = append(b, unnamed...)
	for i, octet := range v {
		if i < len(unnamed) {
			b[start+i] |= octet
		} else {
			b = append(b, octet)
		}
	}
	return b
}
