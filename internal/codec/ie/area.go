// Package ie codes the information elements that EPS and 5GS have in common.
// For each it has a decoder, an encoder and a text form, as package codec
// describes them. Those that are only numbers and bits are generated.
package ie

import (
	"slices"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

const plmnSize = 3

// PLMN reads the three octets of a PLMN.
func PLMN(v []byte) nas.PLMN { return nas.PLMNFromOctets([plmnSize]byte(v)) }

// AppendPLMN appends the three octets of a PLMN.
func AppendPLMN(b []byte, p nas.PLMN) []byte {
	o := p.Octets()
	return append(b, o[0], o[1], o[2])
}

// Uint reads a number, most significant octet first.
func Uint(v []byte) (n uint32) {
	for _, octet := range v {
		n = n<<8 | uint32(octet)
	}
	return n
}

// AppendUint appends the low octets of a number.
func AppendUint(b []byte, n uint32, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

// DecodePLMNList reads a PLMN list (TS 24.008 10.5.1.13).
func DecodePLMNList(v []byte) (nas.PLMNList, bool) {
	if len(v)%plmnSize != 0 {
		return nil, false
	}
	list := make(nas.PLMNList, 0, len(v)/plmnSize)
	for ; len(v) > 0; v = v[plmnSize:] {
		list = append(list, PLMN(v))
	}
	return list, true
}

// AppendPLMNList appends a PLMN list.
func AppendPLMNList(b []byte, list nas.PLMNList) ([]byte, bool) {
	for _, p := range list {
		b = AppendPLMN(b, p)
	}
	return b, true
}

// tacSize is the number of octets in a tracking area code.
type tacSize int

const (
	epsTAC    tacSize = 2
	fiveGSTAC tacSize = 3
)

func (s tacSize) decodeTAI(v []byte) (nas.TAI, bool) {
	if len(v) < plmnSize+int(s) {
		return nas.TAI{}, false
	}
	return nas.TAI{PLMN: PLMN(v), TAC: nas.TAC(Uint(v[plmnSize:][:s]))}, true
}

func (s tacSize) holds(tac nas.TAC) bool { return tac>>(8*s) == 0 }

func (s tacSize) appendTAI(b []byte, t nas.TAI) ([]byte, bool) {
	return AppendUint(AppendPLMN(b, t.PLMN), uint32(t.TAC), int(s)), s.holds(t.TAC)
}

// DecodeTAI reads a tracking area identity (TS 24.301 9.9.3.32).
func DecodeTAI(v []byte) (nas.TAI, bool) { return epsTAC.decodeTAI(v) }

// AppendTAI appends a tracking area identity.
func AppendTAI(b []byte, t nas.TAI) ([]byte, bool) { return epsTAC.appendTAI(b, t) }

// DecodeTAI5G reads a 5GS tracking area identity (TS 24.501 9.11.3.8).
func DecodeTAI5G(v []byte) (nas.TAI, bool) { return fiveGSTAC.decodeTAI(v) }

// AppendTAI5G appends a 5GS tracking area identity.
func AppendTAI5G(b []byte, t nas.TAI) ([]byte, bool) { return fiveGSTAC.appendTAI(b, t) }

// DecodeLAI reads a location area identification (TS 24.008 10.5.1.3).
func DecodeLAI(v []byte) (nas.LAI, bool) {
	t, ok := epsTAC.decodeTAI(v)
	return nas.LAI{PLMN: t.PLMN, LAC: uint16(t.TAC)}, ok
}

// AppendLAI appends a location area identification.
func AppendLAI(b []byte, l nas.LAI) ([]byte, bool) {
	return epsTAC.appendTAI(b, nas.TAI{PLMN: l.PLMN, TAC: nas.TAC(l.LAC)})
}

// listType is the type of a partial list (TS 24.301 9.9.3.33, TS 24.501 9.11.3.49).
type listType uint8

const (
	separateTACs listType = iota
	consecutiveTACs
	separateTAIs
	wholePLMN // only in a service area list
)

const (
	maxTAIs       = 16
	notAllowedBit = 0x80
)

// partialList appends the areas of one partial list, and returns what follows it.
func (s tacSize) partialList(list nas.TAIList, v []byte) (_ nas.TAIList, rest []byte, ok bool) {
	kind, n, size := listType(v[0]>>5&3), min(int(v[0]&0x1f)+1, maxTAIs), int(s)
	length := [...]int{plmnSize + n*size, plmnSize + size, n * (plmnSize + size), len(v)}[kind]
	if v = v[1:]; len(v) < length {
		return nil, nil, false
	}
	list = slices.Grow(list, n)
	for i := range n {
		tai, _ := s.decodeTAI(v)
		switch kind {
		case separateTACs:
			tai.TAC = nas.TAC(Uint(v[plmnSize+i*size:][:size]))
		case consecutiveTACs:
			tai.TAC += nas.TAC(i)
		default:
			tai, _ = s.decodeTAI(v[i*(plmnSize+size):])
		}
		if !s.holds(tai.TAC) {
			return nil, nil, false
		}
		list = append(list, tai)
	}
	return list, v[length:], true
}

// decodeList keeps the first 16 areas, as the UE must.
func (s tacSize) decodeList(v []byte) (list nas.TAIList, ok bool) {
	for ok = true; ok && len(v) > 0 && len(list) < maxTAIs; {
		list, v, ok = s.partialList(list, v)
	}
	return list[:min(len(list), maxTAIs)], ok
}

// appendList makes each run of areas that a type can hold a partial list.
func (s tacSize) appendList(b []byte, list nas.TAIList, kind listType, flags byte) ([]byte, bool) {
	ok, head := len(list) <= maxTAIs, 0
	for i, tai := range list {
		ok = ok && s.holds(tai.TAC)
		joins := i > 0 && (kind == separateTAIs || tai.PLMN == list[i-1].PLMN && (kind == separateTACs || tai.TAC == list[i-1].TAC+1))
		if joins {
			b[head]++
		} else {
			head, b = len(b), append(b, flags|byte(kind)<<5)
		}
		if !joins || kind == separateTAIs {
			b = AppendPLMN(b, tai.PLMN)
		}
		if !joins || kind != consecutiveTACs {
			b = AppendUint(b, uint32(tai.TAC), int(s))
		}
	}
	return b, ok
}

// DecodeTAIList reads a tracking area identity list (TS 24.301 9.9.3.33).
func DecodeTAIList(v []byte) (nas.TAIList, bool) { return epsTAC.decodeList(v) }

// AppendTAIList appends a tracking area identity list.
func AppendTAIList(b []byte, l nas.TAIList) ([]byte, bool) {
	return epsTAC.appendList(b, l, separateTACs, 0)
}

// DecodeTAIList5G reads a 5GS tracking area identity list (TS 24.501 9.11.3.9).
func DecodeTAIList5G(v []byte) (nas.TAIList, bool) { return fiveGSTAC.decodeList(v) }

// AppendTAIList5G appends a 5GS tracking area identity list.
func AppendTAIList5G(b []byte, l nas.TAIList) ([]byte, bool) {
	return fiveGSTAC.appendList(b, l, separateTACs, 0)
}

// DecodeServiceAreaList reads a service area list (TS 24.501 9.11.3.49).
func DecodeServiceAreaList(v []byte) (l nas.ServiceAreaList, ok bool) {
	for ok = true; ok && len(v) > 0 && len(l.TAIs) < maxTAIs; {
		if listType(v[0]>>5&3) == wholePLMN && len(v) > plmnSize {
			l.WholePLMNs, v = append(l.WholePLMNs, PLMN(v[1:])), v[1+plmnSize:]
			continue
		}
		l.NotAllowed = v[0]&notAllowedBit != 0
		l.TAIs, v, ok = fiveGSTAC.partialList(l.TAIs, v)
	}
	if l.TAIs = l.TAIs[:min(len(l.TAIs), maxTAIs)]; !ok {
		return nas.ServiceAreaList{}, false
	}
	return l, true
}

// AppendServiceAreaList appends a service area list.
func AppendServiceAreaList(b []byte, l nas.ServiceAreaList) ([]byte, bool) {
	for _, p := range l.WholePLMNs {
		b = AppendPLMN(append(b, byte(wholePLMN)<<5), p)
	}
	return fiveGSTAC.appendList(b, l.TAIs, separateTACs, codec.Bit(l.NotAllowed)*notAllowedBit)
}

// The text forms of areas.
var (
	FormPLMNList  = codec.Textual(codec.Code(DecodePLMNList, AppendPLMNList), "PLMNList", "`001-01,002-11`")
	FormTAI       = codec.Textual(codec.Code(DecodeTAI, AppendTAI), "TAI", "`001-01:7`")
	FormTAI5G     = codec.Textual(codec.Code(DecodeTAI5G, AppendTAI5G), "TAI", "`001-01:7`")
	FormLAI       = codec.Textual(codec.Code(DecodeLAI, AppendLAI), "LAI", "`001-01:7`")
	FormTAIList   = codec.Textual(codec.Code(DecodeTAIList, AppendTAIList), "TAIList", taiListSyntax, epsTAC.typePart())
	FormTAIList5G = codec.Textual(codec.Code(DecodeTAIList5G, AppendTAIList5G), "TAIList", taiListSyntax, fiveGSTAC.typePart())

	FormServiceAreaList = serviceAreaForm(codec.Code(DecodeServiceAreaList, AppendServiceAreaList))
)

const taiListSyntax = "`001-01:1,001-01:2`"

// typePart codes the same areas with another type of list.
func (s tacSize) typePart() codec.Part {
	return codec.Part{
		Names: []string{"type", "type-of-list"}, Syntax: "0, 1 or 2, after the list",
		Get: func(v []byte) (string, bool) {
			if len(v) == 0 {
				return "", false
			}
			return lex.Decimal(v[0] >> 5 & 3), true
		},
		Set: func(v []byte, text string) ([]byte, error) {
			kind, err := lex.Number("a type of list", text, 2)
			if err != nil || listType(kind) == wholePLMN {
				return nil, lex.Bad(text, "a type of list", "0, 1 or 2")
			}
			list, _ := s.decodeList(v)
			v, _ = s.appendList(nil, list, listType(kind), 0)
			return v, nil
		},
	}
}

func serviceAreaForm(c codec.Coding[nas.ServiceAreaList]) *codec.Form {
	type list = nas.ServiceAreaList
	return &codec.Form{
		Name: "ServiceAreaList",
		Main: codec.TextPart(c, taiListSyntax, func(l *list) *nas.TAIList { return &l.TAIs }),
		Parts: []codec.Part{
			codec.FlagPart(c, func(l *list) *bool { return &l.NotAllowed }, "not-allowed", "allowed-type"),
			codec.TextPart(c, "`001-01`", func(l *list) *nas.PLMNList { return &l.WholePLMNs }, "whole-plmns"),
		},
	}
}
