package fivegs

import (
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

func decodeNSSAI(v []byte) (nas.NSSAI, bool) {
	n := 0
	for at := 0; at < len(v); at += 1 + int(v[at]) {
		n++
	}
	list := make(nas.NSSAI, n)
	for i := range list {
		value, rest, _ := ie.Cut(v, 1)
		s, ok := ie.DecodeSNSSAI(value)
		if !ok {
			return nil, false
		}
		list[i], v = s, rest
	}
	return list, true
}

func appendNSSAI(b []byte, list nas.NSSAI) (_ []byte, ok bool) {
	for _, s := range list {
		at := len(b)
		if b, ok = ie.AppendSNSSAI(append(b, 0), s); !ok {
			return b, false
		}
		ie.SetLength(b, at, 1)
	}
	return b, true
}

// RejectedNSSAI is a rejected NSSAI, extended or not (TS 24.501 9.11.3.46, 9.11.3.75).
type RejectedNSSAI []RejectedSlice

// RejectedSlice is a network slice that the UE may not ask for.
type RejectedSlice struct {
	SNSSAI nas.SNSSAI
	Cause  RejectionCause
	// BackOff needs the extended element.
	BackOff nas.Opt[nas.GPRSTimer3]
}

func cutRejectedSlice(v []byte) (r RejectedSlice, rest []byte, ok bool) {
	if len(v) == 0 || len(v) <= int(v[0]>>4) {
		return r, nil, false
	}
	end := 1 + int(v[0]>>4)
	r.Cause = RejectionCause(v[0] & 0xf)
	r.SNSSAI, ok = ie.DecodeSNSSAI(v[1:end])
	return r, v[end:], ok
}

func (r RejectedSlice) append(b []byte) ([]byte, bool) {
	at := len(b)
	b, ok := ie.AppendSNSSAI(append(b, byte(r.Cause)), r.SNSSAI)
	b[at] |= byte(len(b)-at-1) << 4
	return b, ok && r.Cause <= 0xf
}

func decodeRejectedNSSAI(v []byte) (list RejectedNSSAI, ok bool) {
	for len(v) > 0 {
		var r RejectedSlice
		if r, v, ok = cutRejectedSlice(v); !ok {
			return nil, false
		}
		list = append(list, r)
	}
	return list, true
}

func appendRejectedNSSAI(b []byte, list RejectedNSSAI) (_ []byte, ok bool) {
	for _, r := range list {
		if b, ok = r.append(b); !ok || r.BackOff.Present {
			return b, false
		}
	}
	return b, true
}

// withBackOff is the type of a partial list that has a timer.
const withBackOff = 0x10

func decodeExtendedRejectedNSSAI(v []byte) (list RejectedNSSAI, ok bool) {
	for len(v) > 1 {
		head, backOff := v[0], nas.Opt[nas.GPRSTimer3]{}
		if v = v[1:]; head&0x70 == withBackOff {
			backOff, v = nas.Some(nas.GPRSTimer3(v[0])), v[1:]
		}
		for range head&0xf + 1 {
			var r RejectedSlice
			if r, v, ok = cutRejectedSlice(v); !ok {
				return nil, false
			}
			r.BackOff = backOff
			list = append(list, r)
		}
	}
	return list, true
}

func appendExtendedRejectedNSSAI(b []byte, list RejectedNSSAI) (_ []byte, ok bool) {
	for _, r := range list {
		if b = append(b, codec.Bit(r.BackOff.Present)*withBackOff); r.BackOff.Present {
			b = append(b, byte(r.BackOff.Value))
		}
		if b, ok = r.append(b); !ok {
			return b, false
		}
	}
	return b, true
}

const rejectedSyntax = "slices with the cause after a slash: `1/plmn,2-0000a1/registration-area`"

var (
	formNSSAI         = codec.Textual(codec.Code(decodeNSSAI, appendNSSAI), "NSSAI", "`1,2-0000a1`")
	formRejectedNSSAI = codec.ListForm(codec.Code(decodeRejectedNSSAI, appendRejectedNSSAI),
		"RejectedNSSAI", rejectedSyntax, formatRejectedSlice, parseRejectedSlice)
	formExtendedRejectedNSSAI = codec.ListForm(codec.Code(decodeExtendedRejectedNSSAI, appendExtendedRejectedNSSAI),
		"ExtendedRejectedNSSAI", rejectedSyntax+", or `1/maximum-ues/5m`", formatRejectedSlice, parseRejectedSlice)
)

func formatRejectedSlice(r RejectedSlice) string {
	text := r.SNSSAI.String() + "/" + r.Cause.String()
	if r.BackOff.Present {
		text += "/" + r.BackOff.Value.String()
	}
	return text
}

func parseRejectedSlice(text string) (r RejectedSlice, err error) {
	slice, rest, hasCause := strings.Cut(text, "/")
	cause, backOff, hasBackOff := strings.Cut(rest, "/")
	if r.SNSSAI, err = lex.Parse[nas.SNSSAI](slice); err == nil && hasCause {
		r.Cause, err = lex.Parse[RejectionCause](cause)
	}
	if r.BackOff.Present = hasBackOff; err == nil && hasBackOff {
		r.BackOff.Value, err = lex.Parse[nas.GPRSTimer3](backOff)
	}
	return r, err
}
