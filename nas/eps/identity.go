package eps

import (
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// MobileIdentity is a mobile identity or an EPS mobile identity (TS 24.008
// 10.5.1.4, TS 24.301 9.9.3.12). Type says which field holds it; 0 is no identity.
type MobileIdentity struct {
	Type   IdentityType
	IMSI   nas.IMSI
	IMEI   nas.IMEI
	IMEISV nas.IMEISV
	TMSI   nas.TMSI
	GUTI   nas.GUTI
}

const (
	// filler stands in front of the type of an identity that has no digits.
	filler = 0xf0
	// epsIMEI is the type of an IMEI in an EPS mobile identity.
	epsIMEI = 3
)

func decodeGUTI(v []byte) (nas.GUTI, bool) {
	if len(v) < 11 || IdentityType(v[0]&7) != IdentityGUTI {
		return nas.GUTI{}, false
	}
	return nas.GUTI{PLMN: ie.PLMN(v[1:]), MMEGroupID: uint16(ie.Uint(v[4:6])), MMECode: v[6], MTMSI: nas.TMSI(ie.Uint(v[7:11]))}, true
}

func appendGUTI(b []byte, g nas.GUTI) ([]byte, bool) {
	b = ie.AppendUint(ie.AppendPLMN(append(b, filler|byte(IdentityGUTI)), g.PLMN), uint32(g.MMEGroupID), 2)
	return ie.AppendUint(append(b, g.MMECode), uint32(g.MTMSI), 4), true
}

func decodeTMSI(v []byte) (nas.TMSI, bool) {
	if len(v) < 5 || IdentityType(v[0]&7) != IdentityTMSI {
		return 0, false
	}
	return nas.TMSI(ie.Uint(v[1:5])), true
}

func appendTMSI(b []byte, t nas.TMSI) ([]byte, bool) {
	return ie.AppendUint(append(b, filler|byte(IdentityTMSI)), uint32(t), 4), true
}

func decodeIMEISV(v []byte) (nas.IMEISV, bool) { return ie.Identity(v, nas.ParseIMEISV) }

func appendIMEISV(b []byte, id nas.IMEISV) ([]byte, bool) {
	return ie.AppendIdentity(b, byte(IdentityIMEISV), id.AppendDigits(make([]byte, 0, 16)))
}

func decodeMobileIdentity(v []byte) (MobileIdentity, bool) {
	if len(v) == 0 || IdentityType(v[0]&7) == IdentityGUTI {
		return MobileIdentity{}, false
	}
	return decodeIdentity(IdentityType(v[0]&7), v)
}

func decodeEPSMobileIdentity(v []byte) (MobileIdentity, bool) {
	if len(v) > 0 {
		switch kind := IdentityType(v[0] & 7); kind {
		case epsIMEI:
			return decodeIdentity(IdentityIMEI, v)
		case IdentityIMSI, IdentityGUTI:
			return decodeIdentity(kind, v)
		}
	}
	return MobileIdentity{}, false
}

func decodeIdentity(kind IdentityType, v []byte) (id MobileIdentity, ok bool) {
	switch id.Type = kind; kind {
	case 0:
		ok = true
	case IdentityIMSI:
		id.IMSI, ok = ie.Identity(v, nas.ParseIMSI)
	case IdentityIMEI:
		id.IMEI, ok = ie.Identity(v, nas.ParseIMEI)
	case IdentityIMEISV:
		id.IMEISV, ok = decodeIMEISV(v)
	case IdentityTMSI:
		id.TMSI, ok = decodeTMSI(v)
	case IdentityGUTI:
		id.GUTI, ok = decodeGUTI(v)
	}
	if !ok {
		return MobileIdentity{}, false
	}
	return id, true
}

func appendMobileIdentity(b []byte, id MobileIdentity) ([]byte, bool) {
	switch id.Type {
	case 0:
		return append(b, 0, 0, 0), true // TS 24.008 10.5.1.4, "No Identity" in an EMM identification
	case IdentityIMSI:
		return ie.AppendIdentity(b, byte(id.Type), id.IMSI.AppendDigits(make([]byte, 0, 16)))
	case IdentityIMEI:
		return ie.AppendIdentity(b, byte(id.Type), id.IMEI.AppendDigits(make([]byte, 0, 16)))
	case IdentityIMEISV:
		return appendIMEISV(b, id.IMEISV)
	case IdentityTMSI:
		return appendTMSI(b, id.TMSI)
	}
	return b, false
}

func appendEPSMobileIdentity(b []byte, id MobileIdentity) ([]byte, bool) {
	switch id.Type {
	case IdentityGUTI:
		return appendGUTI(b, id.GUTI)
	case IdentityIMSI:
		return appendMobileIdentity(b, id)
	case IdentityIMEI:
		return ie.AppendIdentity(b, epsIMEI, id.IMEI.AppendDigits(make([]byte, 0, 16)))
	}
	return b, false
}

const gutiSyntax = "`001-01:32769:1:0xc0000001`"

var (
	formGUTI              = gutiForm(codec.Code(decodeGUTI, appendGUTI))
	formTMSI              = tmsiForm()
	formIMEISV            = codec.Textual(codec.Code(decodeIMEISV, appendIMEISV), "IMEISV", "16 digits")
	formMobileIdentity    = identityForm("MobileIdentity", codec.Code(decodeMobileIdentity, appendMobileIdentity))
	formEPSMobileIdentity = identityForm("EPSMobileIdentity", codec.Code(decodeEPSMobileIdentity, appendEPSMobileIdentity))
)

func gutiForm(c codec.Coding[nas.GUTI]) *codec.Form {
	return codec.Textual(c, "GUTI", gutiSyntax,
		codec.TextPart(c, "`001-01`", func(g *nas.GUTI) *nas.PLMN { return &g.PLMN }, "plmn"),
		codec.NumberPart(c, 16, func(g *nas.GUTI) *uint16 { return &g.MMEGroupID }, "mme-group-id"),
		codec.NumberPart(c, 8, func(g *nas.GUTI) *uint8 { return &g.MMECode }, "mme-code"),
		codec.TextPart(c, "`0xc0000001`", func(g *nas.GUTI) *nas.TMSI { return &g.MTMSI }, "m-tmsi"))
}

func tmsiForm() *codec.Form {
	f := codec.Textual(codec.Code(decodeTMSI, appendTMSI), "TMSI", "`0xc0000001`")
	f.Main.OwnHex = func(text string) bool { return len(text) == len("0xc0000001") }
	return f
}

// anyIdentity has a value of each type, for a line that names only the type.
var anyIdentity = MobileIdentity{
	IMSI: nas.MustIMSI("001010000000000"), IMEI: nas.MustIMEI("000000000000000"), IMEISV: nas.MustIMEISV("0000000000000000"),
}

func identityForm(name string, c codec.Coding[MobileIdentity]) *codec.Form {
	type identity = MobileIdentity
	kind := func(id *identity) *IdentityType { return &id.Type }
	imsi := codec.Variant(c, kind, IdentityIMSI, "digits", func(id *identity) *nas.IMSI { return &id.IMSI }, "imsi")
	guti := codec.Variant(c, kind, IdentityGUTI, gutiSyntax, func(id *identity) *nas.GUTI { return &id.GUTI }, "guti")
	return &codec.Form{
		Name: name,
		Main: codec.Either(imsi, guti, "an IMSI's digits, or a GUTI", func(text string) bool { return strings.Contains(text, ":") }),
		Parts: []codec.Part{
			imsi, guti,
			codec.Variant(c, kind, IdentityIMEI, "15 digits", func(id *identity) *nas.IMEI { return &id.IMEI }, "imei"),
			codec.Variant(c, kind, IdentityIMEISV, "16 digits", func(id *identity) *nas.IMEISV { return &id.IMEISV }, "imeisv"),
			codec.Variant(c, kind, IdentityTMSI, "`0x00000001`", func(id *identity) *nas.TMSI { return &id.TMSI }, "tmsi"),
			c.Part("`imsi`, `guti`, `imei`, `imeisv` or `tmsi`",
				func(id identity) (string, bool) { return id.Type.String(), true },
				func(id *identity, text string) error {
					kind, err := lex.Parse[IdentityType](text)
					if kind != id.Type {
						*id = anyIdentity
						id.Type = kind
					}
					return err
				}, "type", "type-of-identity"),
		},
	}
}
