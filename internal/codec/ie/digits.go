package ie

import (
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
)

const hexDigits = "0123456789abcdef"

// Digits appends the digits that octets hold, low half first, up to a filler at the end.
func Digits(text, v []byte) []byte {
	for i, octet := range v {
		if text = append(text, hexDigits[octet&0xf]); octet>>4 != 0xf || i < len(v)-1 {
			text = append(text, hexDigits[octet>>4])
		}
	}
	return text
}

// AppendDigits packs hexadecimal digits, low half first, with a filler after an odd number.
func AppendDigits[T string | []byte](b []byte, text T) (_ []byte, ok bool) {
	ok = true
	for i := range len(text) {
		digit := int(text[i] - '0')
		if digit > 9 {
			digit = strings.IndexByte(hexDigits, text[i])
		}
		if ok = ok && digit >= 0; i%2 == 0 {
			b = append(b, 0xf0|byte(digit))
		} else {
			b[len(b)-1] &= byte(digit)<<4 | 0xf
		}
	}
	return b, ok
}

// Identity reads an IMSI, IMEI or IMEISV, whose first digit stands beside the
// type of identity (TS 24.008 10.5.1.4).
func Identity[T any](v []byte, parse func(string) (T, error)) (id T, ok bool) {
	if len(v) == 0 {
		return id, false
	}
	id, err := parse(string(Digits(append(make([]byte, 0, 32), hexDigits[v[0]>>4]), v[1:])))
	return id, err == nil
}

// AppendIdentity appends the digits of an IMSI, IMEI or IMEISV with its type.
func AppendIdentity(b []byte, kind byte, digits []byte) ([]byte, bool) {
	if len(digits) == 0 {
		return b, false
	}
	return AppendDigits(append(b, digits[0]<<4|byte(len(digits)&1)<<3|kind), digits[1:])
}

// DecodeRadioCapabilityID reads a UE radio capability ID (TS 24.501 9.11.3.68).
func DecodeRadioCapabilityID(v []byte) (nas.RadioCapabilityID, bool) {
	return nas.RadioCapabilityID(Digits(make([]byte, 0, 32), v)), len(v) > 0
}

// AppendRadioCapabilityID appends a UE radio capability ID.
func AppendRadioCapabilityID(b []byte, id nas.RadioCapabilityID) ([]byte, bool) {
	return AppendDigits(b, string(id))
}

// FormRadioCapabilityID is the text form of a UE radio capability ID.
var FormRadioCapabilityID = codec.Textual(codec.Code(DecodeRadioCapabilityID, AppendRadioCapabilityID), "RadioCapabilityID", "`10000000000001`")
