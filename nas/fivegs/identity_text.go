package fivegs

import (
	"cmp"
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

const gutiSyntax, stmsiSyntax = "`001-01:1:1:0:0xc0000001`", "`1:0:0xc0000001`"

var (
	formGUTI           = gutiForm(codec.Code(decodeGUTI, appendGUTI))
	formSTMSI          = codec.Textual(codec.Code(decodeSTMSI, appendSTMSI), "5G-S-TMSI", stmsiSyntax)
	formIMEISV         = codec.Textual(codec.Code(decodeIMEISV, appendIMEISV), "IMEISV", "16 digits")
	formMobileIdentity = identityForm(codec.Code(decodeMobileIdentity, appendMobileIdentity))
)

func gutiForm(c codec.Coding[nas.GUTI5G]) *codec.Form {
	type guti = nas.GUTI5G
	return codec.Textual(c, "5G-GUTI", gutiSyntax,
		codec.TextPart(c, "`001-01`", func(g *guti) *nas.PLMN { return &g.PLMN }, "plmn"),
		codec.NumberPart(c, 8, func(g *guti) *uint8 { return &g.AMFRegionID }, "amf-region-id"),
		codec.NumberPart(c, 10, func(g *guti) *uint16 { return &g.AMFSetID }, "amf-set-id"),
		codec.NumberPart(c, 6, func(g *guti) *uint8 { return &g.AMFPointer }, "amf-pointer"),
		codec.TextPart(c, "`0xc0000001`", func(g *guti) *nas.TMSI { return &g.TMSI }, "5g-tmsi"))
}

// anyIdentity has a value of each type, for a line that names only the type.
var anyIdentity = MobileIdentity{IMEI: nas.MustIMEI("000000000000000"), IMEISV: nas.MustIMEISV("0000000000000000")}

func identityForm(c codec.Coding[MobileIdentity]) *codec.Form {
	type identity = MobileIdentity
	kind := func(id *identity) *IdentityType { return &id.Type }
	guti := codec.Variant(c, kind, IdentityGUTI, gutiSyntax, func(id *identity) *nas.GUTI5G { return &id.GUTI }, "5g-guti", "guti")
	suci := suciParts()
	return &codec.Form{
		Name: "5GSMobileIdentity",
		Main: codec.Either(suci[0], guti, "the IMSI in a SUCI of the null scheme, or a 5G-GUTI", func(text string) bool { return strings.Contains(text, ":") }),
		Parts: append(suci, guti,
			codec.Variant(c, kind, IdentitySTMSI, stmsiSyntax, func(id *identity) *STMSI { return &id.STMSI }, "5g-s-tmsi"),
			codec.Variant(c, kind, IdentityIMEI, "15 digits", func(id *identity) *nas.IMEI { return &id.IMEI }, "imei"),
			codec.Variant(c, kind, IdentityIMEISV, "16 digits", func(id *identity) *nas.IMEISV { return &id.IMEISV }, "imeisv"),
			c.Part("`suci`, `5g-guti`, `5g-s-tmsi`, `imei`, `imeisv` or `no-identity`",
				func(id identity) (string, bool) { return id.Type.String(), true },
				func(id *identity, text string) error {
					kind, err := lex.Parse[IdentityType](text)
					if kind != id.Type {
						*id = anyIdentity
						id.Type = kind
					}
					return err
				}, "type", "type-of-identity")),
	}
}

// suciParts has the IMSI first.
func suciParts() []codec.Part {
	c := codec.Code(
		func(v []byte) (SUCI, bool) {
			id, _ := decodeMobileIdentity(v)
			return id.SUCI, id.Type == IdentitySUCI && id.Octets == nil
		},
		func(b []byte, s SUCI) ([]byte, bool) { return appendSUCI(b, &s) })
	return []codec.Part{
		c.Part("digits",
			func(s SUCI) (string, bool) {
				if s.Scheme != security.NullScheme {
					return "", false
				}
				imsi, err := s.Reveal(security.Key{})
				return imsi.String(), err == nil
			},
			func(s *SUCI, text string) error {
				imsi, err := nas.ParseIMSI(text)
				*s = NullSUCI(imsi, 2)
				return err
			}, "imsi"),
		codec.TextPart(c, "`001-01`", func(s *SUCI) *nas.PLMN { return &s.PLMN }, "plmn"),
		c.Part("one to four digits",
			func(s SUCI) (string, bool) { return cmp.Or(s.RoutingIndicator, "f"), true },
			func(s *SUCI, text string) error { s.RoutingIndicator = text; return nil }, "routing-indicator"),
		codec.TextPart(c, "`null`, `profile-a` or `profile-b`", func(s *SUCI) *security.Scheme { return &s.Scheme }, "protection-scheme", "scheme"),
		codec.NumberPart(c, 8, func(s *SUCI) *uint8 { return &s.KeyID }, "home-network-key-id"),
		c.Part("digits",
			func(s SUCI) (string, bool) {
				return string(ie.Digits(nil, s.Output)), s.Scheme == security.NullScheme && len(s.Output) > 0
			},
			func(s *SUCI, text string) error {
				if s.Output, _ = ie.AppendDigits(nil, text); !lex.IsDigits(text) {
					return lex.Bad(text, "an MSIN", "digits")
				}
				return nil
			}, "msin"),
		c.Part("octets",
			func(s SUCI) (string, bool) { return lex.Hex(s.Output), true },
			func(s *SUCI, text string) (err error) { s.Output, err = lex.Octets(text); return err }, "scheme-output"),
	}
}
