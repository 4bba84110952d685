package radio

import (
	"fmt"
	"strconv"
	"strings"
)

func (s STMSI) String() string { return fmt.Sprintf("0x%010x", uint64(s)) }

// MarshalText returns the identity in hex.
func (s STMSI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the identity in hex.
func (s *STMSI) UnmarshalText(text []byte) error {
	v, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(string(text)), "0x"), 16, 48)
	if err != nil {
		return fmt.Errorf("%q is not an S-TMSI: want up to 12 hex digits", text)
	}
	*s = STMSI(v)
	return nil
}

func (n Node) String() string { return fmt.Sprintf("%s:%d:%d", n.PLMN, n.GroupID, n.Code) }

// MarshalText returns PLMN:GROUP:CODE.
func (n Node) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText reads PLMN:GROUP:CODE.
func (n *Node) UnmarshalText(text []byte) error {
	parts := strings.Split(string(text), ":")
	if len(parts) != 3 {
		return fmt.Errorf("%q is not an MME: want PLMN:GROUP:CODE", text)
	}
	group, groupErr := strconv.ParseUint(parts[1], 10, 16)
	code, codeErr := strconv.ParseUint(parts[2], 10, 8)
	if groupErr != nil || codeErr != nil {
		return fmt.Errorf("%q is not an MME: want a group up to 65535 and a code up to 255", text)
	}
	n.GroupID, n.Code = uint16(group), uint8(code)
	return n.PLMN.UnmarshalText([]byte(parts[0]))
}
