package nas

import (
	"slices"

	"github.com/uesim/uesim/internal/codec/lex"
)

// TAC is a tracking area code: 16 bits in EPS, 24 bits in 5GS (TS 23.003 19.4.2.3).
type TAC uint32

// String returns the code in decimal.
func (c TAC) String() string { return lex.Decimal(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c TAC) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *TAC) UnmarshalText(text []byte) error { return lex.SetNumber(c, "a TAC", string(text), 24) }

// TAI is a tracking area identity (TS 23.003 19.4.2.3).
type TAI struct {
	PLMN PLMN
	TAC  TAC
}

// IsZero reports whether t is no TAI.
func (t TAI) IsZero() bool { return t == TAI{} }

// String returns the form "001-01:7".
func (t TAI) String() string {
	if t.IsZero() {
		return lex.None
	}
	return t.PLMN.String() + ":" + t.TAC.String()
}

// MarshalText implements [encoding.TextMarshaler].
func (t TAI) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TAI) UnmarshalText(text []byte) error { return lex.SetParsed(t, text, parseTAI) }

func parseTAI(s string) (TAI, error) {
	plmn, n, err := parseInPLMN(s, "a TAI", "PLMN:TAC, as in 001-01:7", 24)
	if err != nil {
		return TAI{}, err
	}
	return TAI{plmn, TAC(n[0])}, nil
}

// TAIList is a list of tracking areas, however it was coded (TS 24.301
// 9.9.3.33, TS 24.501 9.11.3.9).
type TAIList []TAI

// Contains reports whether t is in the list.
func (l TAIList) Contains(t TAI) bool { return slices.Contains(l, t) }

// String returns the form "001-01:1,001-01:2".
func (l TAIList) String() string { return lex.Join(l, ",", TAI.String) }

// MarshalText implements [encoding.TextMarshaler].
func (l TAIList) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *TAIList) UnmarshalText(text []byte) error { return lex.SetList(l, string(text), ",") }

// LAI is a location area identification (TS 23.003 4.1).
type LAI struct {
	PLMN PLMN
	LAC  uint16
}

// IsZero reports whether l is no LAI.
func (l LAI) IsZero() bool { return l == LAI{} }

// String returns the form "001-01:7".
func (l LAI) String() string { return TAI{l.PLMN, TAC(l.LAC)}.String() }

// MarshalText implements [encoding.TextMarshaler].
func (l LAI) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *LAI) UnmarshalText(text []byte) error { return lex.SetParsed(l, text, parseLAI) }

func parseLAI(s string) (LAI, error) {
	plmn, n, err := parseInPLMN(s, "a LAI", "PLMN:LAC, as in 001-01:7", 16)
	if err != nil {
		return LAI{}, err
	}
	return LAI{plmn, uint16(n[0])}, nil
}

// ServiceAreaList is the allowed or the non-allowed area of a UE in 5GS
// (TS 24.501 9.11.3.49).
type ServiceAreaList struct {
	NotAllowed bool // TAIs is the non-allowed area
	TAIs       TAIList
	WholePLMNs PLMNList // PLMNs whose tracking areas are all allowed
}

// Allows reports whether a tracking area of the registered or an equivalent
// PLMN is in the allowed area (TS 24.501 5.3.5.2). The zero value allows all.
func (l ServiceAreaList) Allows(t TAI) bool {
	return len(l.TAIs) == 0 || len(l.WholePLMNs) > 0 || l.TAIs.Contains(t) != l.NotAllowed
}
