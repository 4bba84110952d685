package nas

import (
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// CAGID identifies a closed access group within a PLMN (TS 23.003 12.7).
type CAGID uint32

// String returns the identifier in decimal.
func (c CAGID) String() string { return lex.Decimal(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c CAGID) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *CAGID) UnmarshalText(text []byte) error {
	return lex.SetNumber(c, "a CAG ID", string(text), 32)
}

// CAGEntry is what a CAG information list says about one PLMN (TS 23.122 3.8).
type CAGEntry struct {
	PLMN    PLMN
	Only    bool // the UE may access 5GS only through CAG cells
	Allowed []CAGID
}

// Allows reports whether id is in the allowed CAG list.
func (e CAGEntry) Allows(id CAGID) bool { return slices.Contains(e.Allowed, id) }

// String returns the form "002-11:1+2", with ":only" appended for CAG-only
// access. An empty allowed CAG list is "none".
func (e CAGEntry) String() string {
	s := e.PLMN.String() + ":" + lex.Join(e.Allowed, "+", CAGID.String)
	if e.Only {
		s += ":only"
	}
	return s
}

// MarshalText implements [encoding.TextMarshaler].
func (e CAGEntry) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (e *CAGEntry) UnmarshalText(text []byte) error { return lex.SetParsed(e, text, parseCAGEntry) }

func parseCAGEntry(s string) (e CAGEntry, err error) {
	s, e.Only = strings.CutSuffix(strings.ToLower(s), ":only")
	plmn, ids, _ := strings.Cut(s, ":")
	if e.PLMN, err = ParsePLMN(plmn); err == nil && ids != "" {
		err = lex.SetList(&e.Allowed, ids, "+")
	}
	return e, err
}

// CAGList is a CAG information list (TS 24.501 9.11.3.18A).
type CAGList []CAGEntry

// Entry returns the first entry for a PLMN.
func (l CAGList) Entry(p PLMN) (CAGEntry, bool) {
	for _, e := range l {
		if e.PLMN == p {
			return e, true
		}
	}
	return CAGEntry{}, false
}

// String returns the entries, separated by commas.
func (l CAGList) String() string { return lex.Join(l, ",", CAGEntry.String) }

// MarshalText implements [encoding.TextMarshaler].
func (l CAGList) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *CAGList) UnmarshalText(text []byte) error { return lex.SetList(l, string(text), ",") }
