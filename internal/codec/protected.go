package codec

import (
	"slices"

	"github.com/uesim/uesim/internal/codec/lex"
)

// protectedTables describe the security header of each system, so that a
// protected message has a text form too (TS 24.301 8.2.23, TS 24.501 8.2.28).
var protectedTables = [2]*Table{
	protectedTable(EMM, "8.2.23", Row{Format: Half, Size: 1, Fixed: "\x07", Form: Octets}, headerTypeRow),
	protectedTable(FiveGMM, "8.2.28", Row{Format: V, Size: 1, Fixed: "\x7e", Form: Octets}, headerTypeRow,
		Row{Format: Half, Size: 1, Names: []string{"spare-half-octet"}, Fixed: "\x00", Form: Octets}),
}

var headerTypeRow = Row{Format: Half, Size: 1, Names: []string{"security-header-type"},
	Form: Bits("SecurityHeaderType", 1<<1, 1, BitField{Offset: 4, Width: 4, Main: true, Values: lex.Names{
		{Value: 1, Texts: []string{"integrity"}},
		{Value: 2, Texts: []string{"ciphered"}},
		{Value: 3, Texts: []string{"new-context"}},
		{Value: 4, Texts: []string{"new-context-ciphered"}},
		{Value: 5, Texts: []string{"partially-ciphered"}},
	}})}

func protectedTable(p Protocol, clause string, header ...Row) *Table {
	t := &Table{Name: "security-protected-nas-message", Clause: clause, Protocol: p, Uplink: true, Downlink: true}
	t.Rows = slices.Concat(header, []Row{
		{Format: V, Size: 4, Names: []string{"message-authentication-code", "mac"}, Form: Octets},
		{Format: V, Size: 1, Names: []string{"sequence-number"}, Form: Bits("Octet", 1<<1, 0, BitField{Width: 8, Main: true})},
		{Format: Rest, Names: []string{"nas-message"}, Form: Octets, Carries: &Carries{Protocols: []Protocol{p, p + 1}}},
	})
	return t.index()
}
