package nas

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/codec/lex"
)

// IDSet is a set of EPS bearer identities or of PDU session identities: bit n
// stands for identity n. It is the EPS bearer context status, the PDU session
// status, the uplink data status and their like (TS 24.301 9.9.2.1, TS 24.501 9.11.3.44).
type IDSet uint16

// HasBearer reports whether id is in the set.
func (s IDSet) HasBearer(id EBI) bool { return s&(1<<id) != 0 }

// HasSession reports whether id is in the set.
func (s IDSet) HasSession(id PDUSessionID) bool { return s&(1<<id) != 0 }

// WithBearer returns the set with id added.
func (s IDSet) WithBearer(id EBI) IDSet { return s | 1<<id }

// WithSession returns the set with id added.
func (s IDSet) WithSession(id PDUSessionID) IDSet { return s | 1<<id }

// String returns the form "5,6".
func (s IDSet) String() string { return formatBits(func(i uint8) bool { return s&(1<<i) != 0 }, 16) }

// MarshalText implements [encoding.TextMarshaler].
func (s IDSet) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *IDSet) UnmarshalText(text []byte) error { return lex.SetParsed(s, text, parseIDSet) }

func parseIDSet(text string) (s IDSet, err error) {
	ids, err := lex.Split(text, ",", func(item string) (uint64, error) { return lex.Number("an identity", item, 4) })
	for _, id := range ids {
		s |= 1 << id
	}
	return s, err
}

// formatBits lists the numbers below n that are in a set.
func formatBits(has func(uint8) bool, n uint8) string {
	var members []uint8
	for i := range n {
		if has(i) {
			members = append(members, i)
		}
	}
	return lex.Join(members, ",", lex.Decimal)
}

// PagingRestriction is a paging restriction (TS 24.301 9.9.3.66, TS 24.501 9.11.3.77).
type PagingRestriction struct {
	Type   PagingRestrictionType
	Except IDSet // the default bearers or PDU sessions, for the types that name some
}

// PDNAddress is a PDN address or a PDU address (TS 24.301 9.9.4.9, TS 24.501 9.11.4.10).
type PDNAddress struct {
	Type        PDNType
	IPv4        [4]byte // for the types IPv4 and IPv4v6
	InterfaceID [8]byte // for the types IPv6 and IPv4v6
}

// String returns "10.45.0.2", the interface identifier as in "::1", both with
// "+" between them, or the type if it has no address.
func (a PDNAddress) String() string {
	var v6 [16]byte
	copy(v6[8:], a.InterfaceID[:])
	switch a.Type {
	case 0:
		return lex.None
	case IPv4:
		return netip.AddrFrom4(a.IPv4).String()
	case IPv6:
		return netip.AddrFrom16(v6).String()
	case IPv4v6:
		return netip.AddrFrom4(a.IPv4).String() + "+" + netip.AddrFrom16(v6).String()
	default:
		return a.Type.String()
	}
}

// MarshalText implements [encoding.TextMarshaler].
func (a PDNAddress) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *PDNAddress) UnmarshalText(text []byte) error { return lex.SetParsed(a, text, parsePDNAddress) }

func parsePDNAddress(s string) (a PDNAddress, err error) {
	if t, err := lex.Parse[PDNType](s); err == nil && t > IPv4v6 {
		return PDNAddress{Type: t}, nil
	}
	for item := range strings.SplitSeq(s, "+") {
		ip, err := netip.ParseAddr(item)
		octets := ip.As16()
		switch {
		case err == nil && ip.Is4() && a.Type&IPv4 == 0:
			a.Type, a.IPv4 = a.Type|IPv4, ip.As4()
		case err == nil && ip.Is6() && a.Type&IPv6 == 0 && [8]byte(octets[:8]) == [8]byte{}:
			a.Type, a.InterfaceID = a.Type|IPv6, [8]byte(octets[8:])
		default:
			return a, lex.Bad(s, "an address", "10.45.0.2, an IPv6 interface identifier such as ::1, both with + between them, non-ip or ethernet")
		}
	}
	return a, nil
}

// PCO is the protocol configuration options, plain or extended
// (TS 24.008 10.5.6.3, 10.5.6.3A).
type PCO []PCOContainer

// PCOContainer is one protocol or container of the protocol configuration options.
type PCOContainer struct {
	ID       PCOID
	Contents []byte
}

// PCOID identifies a protocol or a container. In the uplink most containers
// are empty and ask for what the same identifier carries in the downlink.
type PCOID uint16

// The identifiers that interworking and an ordinary connection use.
const (
	PCODNSServerIPv6       PCOID = 0x0003
	PCOAddressViaNAS       PCOID = 0x000a
	PCODNSServerIPv4       PCOID = 0x000d
	PCOLinkMTU             PCOID = 0x0010
	PCOPDUSessionID        PCOID = 0x001a
	PCOSNSSAI              PCOID = 0x001b
	PCOQoSRules            PCOID = 0x001c
	PCOSessionAMBR         PCOID = 0x001d
	PCOQoSFlowDescriptions PCOID = 0x001f
	PCOIPCP                PCOID = 0x8021
)

// Find returns the contents of the first container with the given identifier.
func (p PCO) Find(id PCOID) ([]byte, bool) {
	if i := slices.IndexFunc(p, func(c PCOContainer) bool { return c.ID == id }); i >= 0 {
		return p[i].Contents, true
	}
	return nil, false
}
