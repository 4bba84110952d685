package ie

import (
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
)

// DecodeKSI reads a NAS key set identifier (TS 24.301 9.9.3.21).
func DecodeKSI(v []byte) (nas.KSI, bool) {
	if len(v) > 0 && v[0]&8 != 0 {
		return nas.MappedKSI(v[0]), true
	}
	return first(v, nas.NativeKSI)
}

// AppendKSI appends a NAS key set identifier.
func AppendKSI(b []byte, k nas.KSI) ([]byte, bool) {
	return append(b, codec.Bit(k.Mapped())<<3|k.Value()), true
}

func first[T any](v []byte, convert func(uint8) T) (x T, ok bool) {
	if len(v) == 0 {
		return x, false
	}
	return convert(v[0]), true
}

// DecodeGPRSTimer reads a GPRS timer or a GPRS timer 2.
func DecodeGPRSTimer(v []byte) (nas.GPRSTimer, bool) {
	return first(v, func(o uint8) nas.GPRSTimer { return nas.GPRSTimer(o) })
}

// AppendGPRSTimer appends a GPRS timer or a GPRS timer 2.
func AppendGPRSTimer(b []byte, t nas.GPRSTimer) ([]byte, bool) { return append(b, byte(t)), true }

// DecodeGPRSTimer3 reads a GPRS timer 3.
func DecodeGPRSTimer3(v []byte) (nas.GPRSTimer3, bool) {
	return first(v, func(o uint8) nas.GPRSTimer3 { return nas.GPRSTimer3(o) })
}

// AppendGPRSTimer3 appends a GPRS timer 3.
func AppendGPRSTimer3(b []byte, t nas.GPRSTimer3) ([]byte, bool) { return append(b, byte(t)), true }

// DecodeIDSet reads a status of bearers or sessions (TS 24.301 9.9.2.1).
func DecodeIDSet(v []byte) (nas.IDSet, bool) {
	if len(v) < 2 {
		return 0, false
	}
	return nas.IDSet(v[0]&^1) | nas.IDSet(v[1])<<8, true // there is no identity 0
}

// AppendIDSet appends a status of bearers or sessions.
func AppendIDSet(b []byte, s nas.IDSet) ([]byte, bool) { return append(b, byte(s), byte(s>>8)), true }

// DecodePagingRestriction reads a paging restriction (TS 24.301 9.9.3.66).
func DecodePagingRestriction(v []byte) (r nas.PagingRestriction, ok bool) {
	if len(v) == 0 {
		return r, false
	}
	r.Type = nas.PagingRestrictionType(v[0] & 0xf)
	r.Except, _ = DecodeIDSet(v[1:])
	return r, true
}

// AppendPagingRestriction appends a paging restriction.
func AppendPagingRestriction(b []byte, r nas.PagingRestriction) ([]byte, bool) {
	if b = append(b, byte(r.Type)); r.Except != 0 || r.Type >= nas.RestrictExceptSessions {
		b, _ = AppendIDSet(b, r.Except)
	}
	return b, r.Type <= 0xf
}

// The text forms of the small elements.
var (
	FormKSI        = ksiForm()
	FormGPRSTimer  = timerForm(codec.Textual(codec.Code(DecodeGPRSTimer, AppendGPRSTimer), "GPRSTimer", timerSyntax))
	FormGPRSTimer3 = timerForm(codec.Textual(codec.Code(DecodeGPRSTimer3, AppendGPRSTimer3), "GPRSTimer3", timerSyntax))
	FormIDSet      = withBlank(codec.Textual(codec.Code(DecodeIDSet, AppendIDSet), "IDSet", "`5,6` or `none`"), 0, 0)

	FormPagingRestriction = restrictionForm(codec.Code(DecodePagingRestriction, AppendPagingRestriction))
)

const timerSyntax = "`90s`, `12m`, `2h` or `deactivated`"

func withBlank(f *codec.Form, blank ...byte) *codec.Form {
	f.Blank = blank
	return f
}

func ksiForm() *codec.Form {
	f := codec.Textual(codec.Code(DecodeKSI, AppendKSI), "KSI", "`2`, `2:mapped` or `no-key`",
		codec.BitField{Names: []string{"tsc", "mapped"}, Offset: 4, Width: 1}.Part(1<<1),
		codec.BitField{Names: []string{"value"}, Offset: 5, Width: 3}.Part(1<<1))
	f.Default, _ = AppendKSI(nil, nas.NoKey)
	return f
}

// timerForm adds the unit and the value, which tell codings of the same time apart.
func timerForm(f *codec.Form) *codec.Form {
	f.Parts = []codec.Part{
		codec.BitField{Names: []string{"unit"}, Width: 3}.Part(1 << 1),
		codec.BitField{Names: []string{"value"}, Offset: 3, Width: 5}.Part(1 << 1),
	}
	return f
}

func restrictionForm(c codec.Coding[nas.PagingRestriction]) *codec.Form {
	type restriction = nas.PagingRestriction
	return &codec.Form{
		Name:  "PagingRestriction",
		Main:  codec.TextPart(c, "`all`, `except-voice`, `except-sessions` or `except-voice-and-sessions`", func(r *restriction) *nas.PagingRestrictionType { return &r.Type }),
		Parts: []codec.Part{codec.TextPart(c, "`5,6`", func(r *restriction) *nas.IDSet { return &r.Except }, "sessions")},
		Blank: []byte{byte(nas.RestrictAll)},
	}
}
