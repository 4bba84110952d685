package nas

import (
	"fmt"

	"github.com/uesim/uesim/internal/codec/lex"
)

// TMSI is a TMSI, M-TMSI or 5G-TMSI (TS 23.003 2.4, 2.8, 2.10).
type TMSI uint32

// String returns the form "0xc0000001".
func (t TMSI) String() string { return fmt.Sprintf("0x%08x", uint32(t)) }

// MarshalText implements [encoding.TextMarshaler].
func (t TMSI) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TMSI) UnmarshalText(text []byte) error { return lex.SetNumber(t, "a TMSI", string(text), 32) }

// GUTI is the temporary identity of a UE in EPS (TS 23.003 2.8).
type GUTI struct {
	PLMN       PLMN
	MMEGroupID uint16
	MMECode    uint8
	MTMSI      TMSI
}

// IsZero reports whether g is no GUTI.
func (g GUTI) IsZero() bool { return g == GUTI{} }

// To5G maps the GUTI to a 5G-GUTI (TS 23.003 2.10.2.2.2).
func (g GUTI) To5G() GUTI5G {
	return GUTI5G{
		PLMN:        g.PLMN,
		AMFRegionID: uint8(g.MMEGroupID >> 8),
		AMFSetID:    g.MMEGroupID&0xff<<2 | uint16(g.MMECode>>6),
		AMFPointer:  g.MMECode & 0x3f,
		TMSI:        g.MTMSI,
	}
}

// String returns the form "001-01:32769:1:0xc0000001".
func (g GUTI) String() string {
	if g.IsZero() {
		return lex.None
	}
	return fmt.Sprintf("%v:%d:%d:%v", g.PLMN, g.MMEGroupID, g.MMECode, g.MTMSI)
}

// MarshalText implements [encoding.TextMarshaler].
func (g GUTI) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (g *GUTI) UnmarshalText(text []byte) error { return lex.SetParsed(g, text, parseGUTI) }

func parseGUTI(s string) (GUTI, error) {
	plmn, n, err := parseInPLMN(s, "a GUTI", "PLMN:GROUP:CODE:M-TMSI, as in 001-01:32769:1:0xc0000001", 16, 8, 32)
	if err != nil {
		return GUTI{}, err
	}
	return GUTI{plmn, uint16(n[0]), uint8(n[1]), TMSI(n[2])}, nil
}

// GUTI5G is the temporary identity of a UE in 5GS (TS 23.003 2.10).
type GUTI5G struct {
	PLMN        PLMN
	AMFRegionID uint8
	AMFSetID    uint16 // 10 bits
	AMFPointer  uint8  // 6 bits
	TMSI        TMSI
}

// IsZero reports whether g is no 5G-GUTI.
func (g GUTI5G) IsZero() bool { return g == GUTI5G{} }

// ToEPS maps the 5G-GUTI to a GUTI (TS 23.003 2.10.2.1.2).
func (g GUTI5G) ToEPS() GUTI {
	return GUTI{
		PLMN:       g.PLMN,
		MMEGroupID: uint16(g.AMFRegionID)<<8 | g.AMFSetID>>2&0xff,
		MMECode:    uint8(g.AMFSetID)<<6 | g.AMFPointer&0x3f,
		MTMSI:      g.TMSI,
	}
}

// String returns the form "001-01:1:1:1:0xc0000001".
func (g GUTI5G) String() string {
	if g.IsZero() {
		return lex.None
	}
	return fmt.Sprintf("%v:%d:%d:%d:%v", g.PLMN, g.AMFRegionID, g.AMFSetID, g.AMFPointer, g.TMSI)
}

// MarshalText implements [encoding.TextMarshaler].
func (g GUTI5G) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (g *GUTI5G) UnmarshalText(text []byte) error { return lex.SetParsed(g, text, parseGUTI5G) }

func parseGUTI5G(s string) (GUTI5G, error) {
	plmn, n, err := parseInPLMN(s, "a 5G-GUTI", "PLMN:REGION:SET:POINTER:5G-TMSI, as in 001-01:1:1:1:0xc0000001", 8, 10, 6, 32)
	if err != nil {
		return GUTI5G{}, err
	}
	return GUTI5G{plmn, uint8(n[0]), uint16(n[1]), uint8(n[2]), TMSI(n[3])}, nil
}
