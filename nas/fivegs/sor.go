package fivegs

import (
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// SORContainer is a SOR transparent container (TS 24.501 9.11.3.51). An
// acknowledgement has only its header and the MAC.
type SORContainer struct {
	Header  SORHeader
	MAC     [16]byte
	Counter uint16
	// List is the octets after the counter, which the MAC covers.
	List []byte
}

// SORHeader is the first octet of a SOR transparent container.
type SORHeader uint8

// Its bits.
const (
	SORAcknowledgement SORHeader = 1 << iota // the container is the UE's
	SORListProvided
	SORPLMNList // the list has PLMNs, and is no secured packet
	SORAcknowledgementRequested
	SORAdditionalParameters
)

// SOREntry is a preferred PLMN with its access technologies.
type SOREntry struct {
	PLMN          nas.PLMN
	EUTRAN, NGRAN bool
}

// The access technology bits of TS 31.102 4.2.5.
const eutranBit, ngranBit = 0x40, 0x08

// PLMNs returns the preferred PLMNs, best first, or nil if the container has none.
func (c SORContainer) PLMNs() (list []SOREntry) {
	const provided, entrySize = SORListProvided | SORPLMNList, 5
	v := c.List
	if c.Header&SORAdditionalParameters != 0 {
		v, _, _ = ie.Cut(v, 1)
	}
	for ; c.Header&(provided|SORAcknowledgement) == provided && len(v) >= entrySize; v = v[entrySize:] {
		list = append(list, SOREntry{ie.PLMN(v), v[3]&eutranBit != 0, v[3]&ngranBit != 0})
	}
	return list
}

// SetPLMNs makes the container carry a list of preferred PLMNs.
func (c *SORContainer) SetPLMNs(list []SOREntry) {
	c.Header, c.List = c.Header&SORAcknowledgementRequested, nil
	for _, e := range list {
		c.Header |= SORListProvided | SORPLMNList
		c.List = append(ie.AppendPLMN(c.List, e.PLMN), codec.Bit(e.EUTRAN)*eutranBit|codec.Bit(e.NGRAN)*ngranBit, 0)
	}
}

func decodeSORContainer(v []byte) (SORContainer, bool) {
	switch {
	case len(v) >= 17 && SORHeader(v[0])&SORAcknowledgement != 0:
		return SORContainer{Header: SORHeader(v[0]), MAC: [16]byte(v[1:])}, true
	case len(v) >= 19:
		return SORContainer{SORHeader(v[0]), [16]byte(v[1:]), uint16(ie.Uint(v[17:19])), v[19:]}, true
	}
	return SORContainer{}, false
}

func appendSORContainer(b []byte, c SORContainer) ([]byte, bool) {
	if b = append(append(b, byte(c.Header)), c.MAC[:]...); c.Header&SORAcknowledgement != 0 {
		return b, true
	}
	return append(ie.AppendUint(b, uint32(c.Counter), 2), c.List...), true
}

// Append appends the container's value, as a payload container holds it.
func (c SORContainer) Append(b []byte) []byte {
	b, _ = appendSORContainer(b, c)
	return b
}

// DecodeSORContainer reads the value of a payload container of type [PayloadSOR].
func DecodeSORContainer(payload []byte) (SORContainer, bool) { return decodeSORContainer(payload) }

var formSORContainer = sorForm(codec.Code(decodeSORContainer, appendSORContainer))

func sorForm(c codec.Coding[SORContainer]) *codec.Form {
	bit := func(mask SORHeader, names ...string) codec.Part {
		return c.Part("0 or 1",
			func(c SORContainer) (string, bool) { return lex.Decimal(codec.Bit(c.Header&mask != 0)), true },
			func(c *SORContainer, text string) error {
				n, err := lex.Number("a bit", text, 1)
				c.Header = c.Header&^mask | mask*SORHeader(n)
				return err
			}, names...)
	}
	return &codec.Form{
		Name: "SORContainer",
		Main: c.Part("preferred PLMNs: `002-11:nr,003-21:eutra,004-31`",
			func(c SORContainer) (string, bool) { return lex.Join(c.PLMNs(), ",", formatSOREntry), true },
			func(c *SORContainer, text string) error {
				list, err := lex.Split(text, ",", parseSOREntry)
				c.SetPLMNs(list)
				return err
			}),
		Parts: []codec.Part{
			bit(SORAcknowledgement, "sor-data-type"), bit(SORAcknowledgementRequested, "ack"), codec.OctetsPart(1, 16, "mac"),
			codec.NumberPart(c, 16, func(c *SORContainer) *uint16 { return &c.Counter }, "counter"),
		},
		Blank: SORContainer{}.Append(nil),
	}
}

func formatSOREntry(e SOREntry) string {
	return e.PLMN.String() + [...]string{":other", ":eutra", ":nr", ""}[codec.Bit(e.EUTRAN)|codec.Bit(e.NGRAN)<<1]
}

func parseSOREntry(text string) (e SOREntry, err error) {
	plmn, rat, _ := strings.Cut(strings.ToLower(text), ":")
	if e.EUTRAN, e.NGRAN = rat == "" || rat == "eutra", rat == "" || rat == "nr"; !e.EUTRAN && !e.NGRAN && rat != "other" {
		return e, lex.Bad(rat, "an access technology", "eutra, nr or other")
	}
	e.PLMN, err = nas.ParsePLMN(plmn)
	return e, err
}
