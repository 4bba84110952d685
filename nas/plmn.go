package nas

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// PLMN is a PLMN identity (TS 23.003 2.2). An MNC of two digits differs from
// every MNC of three: 001-01 is not 001-001.
type PLMN struct {
	// The coded octets, inverted, so that the zero value is FF FF FF: no PLMN.
	inverted [3]byte
}

// PLMNFromOctets returns the PLMN coded as in TS 24.008 10.5.1.13.
func PLMNFromOctets(o [3]byte) PLMN { return PLMN{[3]byte{^o[0], ^o[1], ^o[2]}} }

// notDecimal starts the text of a PLMN with a digit above 9, which a network may
// send (TS 24.008 10.5.1.3). Its octets follow.
const notDecimal = "hex-"

// ParsePLMN reads "001-01", "001/01" or "00101", and whatever String returns.
func ParsePLMN(s string) (PLMN, error) {
	if s == lex.None {
		return PLMN{}, nil
	}
	if octets, ok := strings.CutPrefix(s, notDecimal); ok {
		if o, err := hex.DecodeString(octets); err == nil && len(o) == 3 {
			return PLMNFromOctets([3]byte(o)), nil
		}
	}
	d := s
	if len(s) > 3 && (s[3] == '-' || s[3] == '/') {
		d = s[:3] + s[4:]
	}
	if len(d) < 5 || len(d) > 6 || !lex.IsDigits(d) {
		return PLMN{}, lex.Bad(s, "a PLMN", "MCC-MNC with 3 and 2 or 3 digits, as in 001-01")
	}
	return plmnOf([]byte(d)), nil
}

// plmnOf codes five or six decimal characters.
func plmnOf(d []byte) PLMN {
	last := byte(0xf)
	if len(d) == 6 {
		last = d[5] & 0xf
	}
	return PLMNFromOctets([3]byte{d[1]<<4 | d[0]&0xf, last<<4 | d[2]&0xf, d[4]<<4 | d[3]&0xf})
}

// MustPLMN is [ParsePLMN] for constants: it panics on an error.
func MustPLMN(s string) PLMN { return must(ParsePLMN(s)) }

// Octets returns the coding of TS 24.008 10.5.1.13; FF FF FF for no PLMN.
func (p PLMN) Octets() [3]byte { return [3]byte{^p.inverted[0], ^p.inverted[1], ^p.inverted[2]} }

// IsZero reports whether p is no PLMN.
func (p PLMN) IsZero() bool { return p == PLMN{} }

const hexDigits = "0123456789abcdef"

// AppendMCC appends the three digits of the mobile country code.
func (p PLMN) AppendMCC(b []byte) []byte {
	o := p.Octets()
	return append(b, hexDigits[o[0]&0xf], hexDigits[o[0]>>4], hexDigits[o[1]&0xf])
}

// AppendMNC appends the two or three digits of the mobile network code.
func (p PLMN) AppendMNC(b []byte) []byte {
	o := p.Octets()
	b = append(b, hexDigits[o[2]&0xf], hexDigits[o[2]>>4])
	if p.MNCDigits() == 3 {
		b = append(b, hexDigits[o[1]>>4])
	}
	return b
}

// MCC returns the three digits of the mobile country code.
func (p PLMN) MCC() string { return string(p.AppendMCC(make([]byte, 0, 3))) }

// MNC returns the two or three digits of the mobile network code.
func (p PLMN) MNC() string { return string(p.AppendMNC(make([]byte, 0, 3))) }

// MNCDigits returns 2 or 3.
func (p PLMN) MNCDigits() int {
	if p.inverted[1]>>4 == 0 {
		return 2
	}
	return 3
}

// SameCountry reports whether both PLMNs are in one country. A few countries
// have several MCCs (TS 23.122 1.2).
func (p PLMN) SameCountry(q PLMN) bool { return p.country() == q.country() }

// country returns the lowest MCC of p's country, one digit a nibble.
func (p PLMN) country() int {
	o := p.Octets()
	switch mcc := int(o[0]&0xf)<<8 | int(o[0]>>4)<<4 | int(o[1]&0xf); mcc {
	case 0x311, 0x312, 0x313, 0x314, 0x315, 0x316:
		return 0x310
	case 0x405, 0x406:
		return 0x404
	case 0x235, 0x441, 0x461:
		return mcc - 1
	default:
		return mcc
	}
}

// String returns the form "001-01", or "hex-00f13c" if a digit is above 9.
func (p PLMN) String() string {
	if p.IsZero() {
		return lex.None
	}
	text := string(p.AppendMNC(append(p.AppendMCC(make([]byte, 0, 7)), '-')))
	if strings.ContainsAny(text, "abcdef") {
		octets := p.Octets()
		return notDecimal + hex.EncodeToString(octets[:])
	}
	return text
}

// MarshalText implements [encoding.TextMarshaler].
func (p PLMN) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *PLMN) UnmarshalText(text []byte) error { return lex.SetParsed(p, text, ParsePLMN) }

// PLMNList is a list of PLMNs (TS 24.008 10.5.1.13).
type PLMNList []PLMN

// Contains reports whether p is in the list.
func (l PLMNList) Contains(p PLMN) bool { return slices.Contains(l, p) }

// String returns the form "001-01,002-11".
func (l PLMNList) String() string { return lex.Join(l, ",", PLMN.String) }

// MarshalText implements [encoding.TextMarshaler].
func (l PLMNList) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *PLMNList) UnmarshalText(text []byte) error { return lex.SetList(l, string(text), ",") }

// parseInPLMN reads a PLMN followed by numbers of the given widths, all
// separated by colons.
func parseInPLMN(s, what, form string, bits ...int) (PLMN, []uint64, error) {
	items := strings.Split(s, ":")
	if len(items) != 1+len(bits) {
		return PLMN{}, nil, lex.Bad(s, what, form)
	}
	plmn, err := ParsePLMN(items[0])
	numbers := make([]uint64, len(bits))
	for i := 0; i < len(bits) && err == nil; i++ {
		numbers[i], err = lex.Number("a part of "+what, items[1+i], bits[i])
	}
	return plmn, numbers, err
}
