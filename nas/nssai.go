package nas

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// SNSSAI identifies a network slice (TS 24.501 9.11.2.8). The mapped values
// are those of the home PLMN.
type SNSSAI struct {
	SST       uint8
	MappedSST Opt[uint8]
	SD        Opt[uint32] // 24 bits
	MappedSD  Opt[uint32] // 24 bits
}

// String returns the SST, then the SD in hexadecimal if there is one, then the
// mapped values after a colon: "1", "1-0000a1", "1-0000a1:2-0000b2".
func (s SNSSAI) String() string {
	text := formatSlice(s.SST, s.SD)
	if s.MappedSST.Present {
		text += ":" + formatSlice(s.MappedSST.Value, s.MappedSD)
	}
	return text
}

func formatSlice(sst uint8, sd Opt[uint32]) string {
	if sd.Present {
		return fmt.Sprintf("%d-%06x", sst, sd.Value)
	}
	return strconv.Itoa(int(sst))
}

// MarshalText implements [encoding.TextMarshaler].
func (s SNSSAI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *SNSSAI) UnmarshalText(text []byte) error { return lex.SetParsed(s, text, parseSNSSAI) }

func parseSNSSAI(text string) (s SNSSAI, err error) {
	own, mapped, hasMapped := strings.Cut(text, ":")
	if s.SST, s.SD, err = parseSlice(own); err == nil && hasMapped {
		s.MappedSST.Present = true
		s.MappedSST.Value, s.MappedSD, err = parseSlice(mapped)
	}
	return s, err
}

func parseSlice(s string) (sst uint8, sd Opt[uint32], err error) {
	first, second, hasSD := strings.Cut(s, "-")
	if err = lex.SetNumber(&sst, "", first, 8); err == nil && hasSD {
		sd.Present = true
		err = lex.SetNumber(&sd.Value, "", "0x"+second, 24)
	}
	if err != nil {
		err = lex.Bad(s, "an S-NSSAI", "SST or SST-SD with the SD in hexadecimal, as in 1-0000a1")
	}
	return sst, sd, err
}

// NSSAI is a list of network slices (TS 24.501 9.11.3.37).
type NSSAI []SNSSAI

// Contains reports whether s is in the list.
func (n NSSAI) Contains(s SNSSAI) bool { return slices.Contains(n, s) }

// String returns the slices, separated by commas.
func (n NSSAI) String() string { return lex.Join(n, ",", SNSSAI.String) }

// MarshalText implements [encoding.TextMarshaler].
func (n NSSAI) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *NSSAI) UnmarshalText(text []byte) error { return lex.SetList(n, string(text), ",") }
