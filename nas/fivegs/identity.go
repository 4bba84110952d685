package fivegs

import (
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// MobileIdentity is a 5GS mobile identity (TS 24.501 9.11.3.4). Type says which
// field holds it.
type MobileIdentity struct {
	Type   IdentityType
	SUCI   SUCI
	GUTI   nas.GUTI5G
	STMSI  STMSI
	IMEI   nas.IMEI
	IMEISV nas.IMEISV
	// Octets is the whole value of a MAC address, an EUI-64, or a SUCI that is
	// not made from an IMSI.
	Octets []byte
}

// SUCI is a concealed IMSI (TS 23.003 2.2B).
type SUCI struct {
	PLMN nas.PLMN
	// RoutingIndicator is one to four digits. Empty is 0.
	RoutingIndicator string
	Scheme           security.Scheme
	KeyID            uint8
	// Output is what the scheme made of the MSIN in BCD.
	Output []byte
}

// NullSUCI returns the SUCI of an IMSI under the null scheme.
func NullSUCI(imsi nas.IMSI, mncDigits int) SUCI {
	plmn, digits := imsi.Home(mncDigits), imsi.AppendDigits(make([]byte, 0, 16))
	msin, _ := ie.AppendDigits(make([]byte, 0, 5), digits[min(3+plmn.MNCDigits(), len(digits)):])
	return SUCI{PLMN: plmn, Output: msin}
}

// Reveal returns the IMSI. The zero key stands for the test key of TS 33.501 C.4.
func (s SUCI) Reveal(homePrivate security.Key) (nas.IMSI, error) {
	msin, err := s.Scheme.Reveal(s.Output, homePrivate)
	if err != nil {
		return nas.IMSI{}, err
	}
	return nas.ParseIMSI(string(ie.Digits(s.PLMN.AppendMNC(s.PLMN.AppendMCC(make([]byte, 0, 32))), msin)))
}

// STMSI is a 5G-S-TMSI (TS 23.003 2.11).
type STMSI struct {
	AMFSetID   uint16 // 10 bits
	AMFPointer uint8  // 6 bits
	TMSI       nas.TMSI
}

// STMSIOf returns the 5G-S-TMSI within a 5G-GUTI.
func STMSIOf(g nas.GUTI5G) STMSI { return STMSI{g.AMFSetID, g.AMFPointer, g.TMSI} }

// String returns the form "1:0:0xc0000001".
func (s STMSI) String() string { return fmt.Sprintf("%d:%d:%v", s.AMFSetID, s.AMFPointer, s.TMSI) }

// MarshalText implements [encoding.TextMarshaler].
func (s STMSI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *STMSI) UnmarshalText(text []byte) error {
	guti, err := lex.Parse[nas.GUTI5G]("001-01:0:" + string(text))
	if err != nil {
		return lex.Bad(string(text), "a 5G-S-TMSI", "SET:POINTER:5G-TMSI, as in 1:0:0xc0000001")
	}
	*s = STMSIOf(guti)
	return nil
}

// filler stands in front of the type of a temporary identity.
const filler = 0xf0

func readSTMSI(v []byte) STMSI {
	return STMSI{uint16(ie.Uint(v[:2]) >> 6), v[1] & 0x3f, nas.TMSI(ie.Uint(v[2:6]))}
}

func (s STMSI) append(b []byte) ([]byte, bool) {
	b = ie.AppendUint(b, uint32(s.AMFSetID)<<6|uint32(s.AMFPointer), 2)
	return ie.AppendUint(b, uint32(s.TMSI), 4), s.AMFSetID < 1<<10 && s.AMFPointer < 1<<6
}

func decodeSTMSI(v []byte) (STMSI, bool) {
	if len(v) < 7 || IdentityType(v[0]&7) != IdentitySTMSI {
		return STMSI{}, false
	}
	return readSTMSI(v[1:]), true
}

func appendSTMSI(b []byte, s STMSI) ([]byte, bool) {
	return s.append(append(b, filler|byte(IdentitySTMSI)))
}

func decodeGUTI(v []byte) (nas.GUTI5G, bool) {
	if len(v) < 11 || IdentityType(v[0]&7) != IdentityGUTI {
		return nas.GUTI5G{}, false
	}
	s := readSTMSI(v[5:])
	return nas.GUTI5G{PLMN: ie.PLMN(v[1:]), AMFRegionID: v[4], AMFSetID: s.AMFSetID, AMFPointer: s.AMFPointer, TMSI: s.TMSI}, true
}

func appendGUTI(b []byte, g nas.GUTI5G) ([]byte, bool) {
	return STMSIOf(g).append(append(ie.AppendPLMN(append(b, filler|byte(IdentityGUTI)), g.PLMN), g.AMFRegionID))
}

func decodeIMEISV(v []byte) (nas.IMEISV, bool) { return ie.Identity(v, nas.ParseIMEISV) }

func appendIMEISV(b []byte, id nas.IMEISV) ([]byte, bool) {
	return ie.AppendIdentity(b, byte(IdentityIMEISV), id.AppendDigits(make([]byte, 0, 16)))
}

func decodeSUCI(v []byte) (SUCI, bool) {
	if len(v) < 8 {
		return SUCI{}, false
	}
	routing := strings.TrimRight(string(ie.Digits(make([]byte, 0, 4), v[4:6])), "f")
	return SUCI{ie.PLMN(v[1:]), strings.Clone(routing), security.Scheme(v[6] & 0xf), v[7], v[8:]}, true
}

func appendSUCI(b []byte, s *SUCI) ([]byte, bool) {
	routing := [4]byte{'0', 'f', 'f', 'f'}
	copy(routing[:], s.RoutingIndicator)
	b, ok := ie.AppendDigits(ie.AppendPLMN(append(b, byte(IdentitySUCI)), s.PLMN), routing[:])
	return append(append(b, byte(s.Scheme), s.KeyID), s.Output...), ok && len(s.RoutingIndicator) <= len(routing) && s.Scheme <= 0xf
}

func decodeMobileIdentity(v []byte) (id MobileIdentity, ok bool) {
	if len(v) == 0 {
		return id, false
	}
	const supiFormat = 0x70
	switch id.Type = IdentityType(v[0] & 7); {
	case id.Type == NoIdentity:
		ok = true
	case id.Type == IdentitySUCI && v[0]&supiFormat == 0:
		id.SUCI, ok = decodeSUCI(v)
	case id.Type == IdentityGUTI:
		id.GUTI, ok = decodeGUTI(v)
	case id.Type == IdentitySTMSI:
		id.STMSI, ok = decodeSTMSI(v)
	case id.Type == IdentityIMEI:
		id.IMEI, ok = ie.Identity(v, nas.ParseIMEI)
	case id.Type == IdentityIMEISV:
		id.IMEISV, ok = decodeIMEISV(v)
	default:
		id.Octets, ok = v, true
	}
	if !ok {
		return MobileIdentity{}, false
	}
	return id, true
}

func appendMobileIdentity(b []byte, id MobileIdentity) ([]byte, bool) {
	if len(id.Octets) > 0 && IdentityType(id.Octets[0]&7) == id.Type {
		return append(b, id.Octets...), true
	}
	switch id.Type {
	case NoIdentity:
		return append(b, 0), true
	case IdentitySUCI:
		return appendSUCI(b, &id.SUCI)
	case IdentityGUTI:
		return appendGUTI(b, id.GUTI)
	case IdentitySTMSI:
		return appendSTMSI(b, id.STMSI)
	case IdentityIMEI:
		return ie.AppendIdentity(b, byte(id.Type), id.IMEI.AppendDigits(make([]byte, 0, 16)))
	case IdentityIMEISV:
		return appendIMEISV(b, id.IMEISV)
	}
	return b, false
}
