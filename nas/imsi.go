package nas

import (
	"fmt"

	"github.com/uesim/uesim/internal/codec/lex"
)

// digits is a string of up to 16 decimal digits: its value, shifted left by
// eight bits, and its length.
type digits uint64

const maxDigits = 16

func newDigits(value uint64, n int) digits { return digits(value<<8 | uint64(n)) }

func parseDigits(what, s string, shortest, longest int) (digits, error) {
	if len(s) < shortest || len(s) > longest || !lex.IsDigits(s) {
		if shortest == longest {
			return 0, lex.Bad(s, what, fmt.Sprintf("%d digits", longest))
		}
		return 0, lex.Bad(s, what, fmt.Sprintf("%d to %d digits", shortest, longest))
	}
	var value uint64
	for i := range len(s) {
		value = value*10 + uint64(s[i]-'0')
	}
	return newDigits(value, len(s)), nil
}

func (d digits) len() int      { return int(d & 0xff) }
func (d digits) value() uint64 { return uint64(d >> 8) }

func (d digits) append(b []byte) []byte {
	var text [maxDigits]byte
	for i, v := d.len()-1, d.value(); i >= 0; i, v = i-1, v/10 {
		text[i] = '0' + byte(v%10)
	}
	return append(b, text[:d.len()]...)
}

func (d digits) String() string {
	if d == 0 {
		return lex.None
	}
	return string(d.append(make([]byte, 0, maxDigits)))
}

// IMSI is an international mobile subscriber identity (TS 23.003 2.2).
type IMSI struct{ d digits }

// ParseIMSI reads 6 to 15 digits.
func ParseIMSI(s string) (IMSI, error) {
	d, err := parseDigits("an IMSI", s, 6, 15)
	return IMSI{d}, err
}

// MustIMSI is [ParseIMSI] for constants: it panics on an error.
func MustIMSI(s string) IMSI { return must(ParseIMSI(s)) }

// IsZero reports whether i is no IMSI.
func (i IMSI) IsZero() bool { return i.d == 0 }

// Len returns the number of digits.
func (i IMSI) Len() int { return i.d.len() }

// Uint64 returns the digits as one decimal number.
func (i IMSI) Uint64() uint64 { return i.d.value() }

// AppendDigits appends the digits as ASCII characters.
func (i IMSI) AppendDigits(b []byte) []byte { return i.d.append(b) }

// Home returns the PLMN that the IMSI starts with, given the length of its MNC.
func (i IMSI) Home(mncDigits int) PLMN {
	if i.IsZero() {
		return PLMN{}
	}
	return plmnOf(i.d.append(make([]byte, 0, maxDigits))[:plmnDigits(mncDigits)])
}

func plmnDigits(mncDigits int) int {
	if mncDigits == 3 {
		return 6
	}
	return 5
}

// WithOffset returns the IMSI whose MSIN is greater by offset, modulo the
// number of MSINs: the alternative IMSI of TS 23.401 4.3.33.
func (i IMSI) WithOffset(mncDigits int, offset uint64) IMSI {
	space := uint64(1)
	for range i.Len() - plmnDigits(mncDigits) {
		space *= 10
	}
	msin := i.Uint64() % space
	return IMSI{newDigits(i.Uint64()-msin+(msin+offset%space)%space, i.Len())}
}

// String returns the digits.
func (i IMSI) String() string { return i.d.String() }

// MarshalText implements [encoding.TextMarshaler].
func (i IMSI) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *IMSI) UnmarshalText(text []byte) error { return lex.SetParsed(i, text, ParseIMSI) }

// IMEI is an international mobile equipment identity (TS 23.003 6.2.1).
type IMEI struct{ d digits }

// ParseIMEI reads 15 digits.
func ParseIMEI(s string) (IMEI, error) {
	d, err := parseDigits("an IMEI", s, 15, 15)
	return IMEI{d}, err
}

// MustIMEI is [ParseIMEI] for constants: it panics on an error.
func MustIMEI(s string) IMEI { return must(ParseIMEI(s)) }

// IsZero reports whether i is no IMEI.
func (i IMEI) IsZero() bool { return i.d == 0 }

// AppendDigits appends the digits as ASCII characters.
func (i IMEI) AppendDigits(b []byte) []byte { return i.d.append(b) }

// String returns the digits.
func (i IMEI) String() string { return i.d.String() }

// MarshalText implements [encoding.TextMarshaler].
func (i IMEI) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *IMEI) UnmarshalText(text []byte) error { return lex.SetParsed(i, text, ParseIMEI) }

// IMEISV is an equipment identity with its software version (TS 23.003 6.2.2).
type IMEISV struct{ d digits }

// ParseIMEISV reads 16 digits.
func ParseIMEISV(s string) (IMEISV, error) {
	d, err := parseDigits("an IMEISV", s, 16, 16)
	return IMEISV{d}, err
}

// MustIMEISV is [ParseIMEISV] for constants: it panics on an error.
func MustIMEISV(s string) IMEISV { return must(ParseIMEISV(s)) }

// IsZero reports whether i is no IMEISV.
func (i IMEISV) IsZero() bool { return i.d == 0 }

// AppendDigits appends the digits as ASCII characters.
func (i IMEISV) AppendDigits(b []byte) []byte { return i.d.append(b) }

// String returns the digits.
func (i IMEISV) String() string { return i.d.String() }

// MarshalText implements [encoding.TextMarshaler].
func (i IMEISV) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *IMEISV) UnmarshalText(text []byte) error { return lex.SetParsed(i, text, ParseIMEISV) }

// IMEI returns the IMEI of the same equipment, with the spare digit 0 that the
// UE sends in place of the check digit (TS 23.003 6.2.1).
func (i IMEISV) IMEI() IMEI {
	if i.IsZero() {
		return IMEI{}
	}
	return IMEI{newDigits(i.d.value()/100*10, 15)}
}
