package ie

import (
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// Cut returns a value that has a length of size octets before it, and what follows.
func Cut(v []byte, size int) (value, rest []byte, ok bool) {
	if len(v) < size {
		return nil, nil, false
	}
	end := size + int(Uint(v[:size]))
	if end > len(v) {
		return nil, nil, false
	}
	return v[size:end:end], v[end:], true
}

// SetLength fills in the size octets at an offset with the number of those after them.
func SetLength(b []byte, at, size int) (ok bool) {
	n := len(b) - at - size
	AppendUint(b[:at], uint32(n), size)
	return n>>(8*size) == 0
}

// DecodeAPN reads an access point name or a DNN (TS 24.008 10.5.6.1).
func DecodeAPN(v []byte) (nas.APN, bool) {
	name := make([]byte, 0, 128)
	for len(v) > 0 {
		label, rest, ok := Cut(v, 1)
		if !ok {
			return "", false
		}
		name, v = append(append(name, '.'), label...), rest
	}
	if apn := nas.APN(name[min(1, len(name)):]); apn.Valid() {
		return apn, true
	}
	return "", false
}

// AppendAPN appends an access point name or a DNN.
func AppendAPN(b []byte, apn nas.APN) ([]byte, bool) {
	for label := range strings.SplitSeq(string(apn), ".") {
		b = append(append(b, byte(len(label))), label...)
	}
	return b, apn.Valid()
}

// DecodePDNAddress reads a PDN address or a PDU address (TS 24.301 9.9.4.9).
func DecodePDNAddress(v []byte) (a nas.PDNAddress, ok bool) {
	if len(v) < 5 {
		return a, false
	}
	switch a.Type = nas.PDNType(v[0] & 7); {
	case a.Type == nas.IPv4:
		a.IPv4 = [4]byte(v[1:])
	case a.Type == nas.IPv6 && len(v) >= 9:
		a.InterfaceID = [8]byte(v[1:])
	case a.Type == nas.IPv4v6 && len(v) >= 13:
		a.InterfaceID, a.IPv4 = [8]byte(v[1:]), [4]byte(v[9:])
	case a.Type != nas.NonIP && a.Type != nas.Ethernet:
		return nas.PDNAddress{}, false
	}
	return a, true
}

// AppendPDNAddress appends a PDN address or a PDU address.
func AppendPDNAddress(b []byte, a nas.PDNAddress) ([]byte, bool) {
	if b = append(b, byte(a.Type)); a.Type == nas.IPv6 || a.Type == nas.IPv4v6 {
		b = append(b, a.InterfaceID[:]...)
	}
	if a.Type != nas.IPv6 {
		b = append(b, a.IPv4[:]...)
	}
	return b, a.Type != 0 && a.Type <= nas.Ethernet
}

// options is a coding of the protocol configuration options. They differ in the
// containers that have two octets of length (TS 24.008 10.5.6.3).
type options uint8

const (
	plainOptions options = iota
	uplinkOptions
	downlinkOptions
)

func (o options) lengthSize(id nas.PCOID) int {
	switch id {
	case 0x41, 0x51, 0x56:
		return 1 + int(codec.Bit(o != plainOptions))
	case 0x23, 0x24, 0x30, 0x31, 0x32:
		return 1 + int(codec.Bit(o == downlinkOptions))
	}
	return 1
}

func (o options) decode(v []byte) (nas.PCO, bool) {
	if len(v) == 0 {
		return nil, false
	}
	const usual = 4
	pco := make(nas.PCO, 0, usual)
	for v = v[1:]; len(v) > 0; {
		id := nas.PCOID(Uint(v[:min(2, len(v))]))
		contents, rest, ok := Cut(v[min(2, len(v)):], o.lengthSize(id))
		if !ok {
			return nil, false
		}
		pco, v = append(pco, nas.PCOContainer{ID: id, Contents: contents}), rest
	}
	return pco, true
}

func (o options) append(b []byte, pco nas.PCO) (_ []byte, ok bool) {
	const ppp = 0x80
	b, ok = append(b, ppp), true
	for _, c := range pco {
		size := o.lengthSize(c.ID)
		b = append(AppendUint(AppendUint(b, uint32(c.ID), 2), uint32(len(c.Contents)), size), c.Contents...)
		ok = ok && len(c.Contents)>>(8*size) == 0
	}
	return b, ok
}

// DecodePCO reads the protocol configuration options.
func DecodePCO(v []byte) (nas.PCO, bool) { return plainOptions.decode(v) }

// AppendPCO appends the protocol configuration options.
func AppendPCO(b []byte, pco nas.PCO) ([]byte, bool) { return plainOptions.append(b, pco) }

// DecodeUplinkEPCO reads a UE's extended protocol configuration options.
func DecodeUplinkEPCO(v []byte) (nas.PCO, bool) { return uplinkOptions.decode(v) }

// AppendUplinkEPCO appends a UE's extended protocol configuration options.
func AppendUplinkEPCO(b []byte, pco nas.PCO) ([]byte, bool) { return uplinkOptions.append(b, pco) }

// DecodeDownlinkEPCO reads a network's extended protocol configuration options.
func DecodeDownlinkEPCO(v []byte) (nas.PCO, bool) { return downlinkOptions.decode(v) }

// AppendDownlinkEPCO appends a network's extended protocol configuration options.
func AppendDownlinkEPCO(b []byte, pco nas.PCO) ([]byte, bool) { return downlinkOptions.append(b, pco) }

// The text forms of what describes a session.
var (
	FormAPN          = codec.Textual(codec.Code(DecodeAPN, AppendAPN), "APN", "`internet`")
	FormPDNAddress   = codec.Textual(codec.Code(DecodePDNAddress, AppendPDNAddress), "PDNAddress", "`10.45.0.2`, `::1`, `10.45.0.2+::1`, `non-ip` or `ethernet`")
	FormPCO          = plainOptions.form()
	FormUplinkEPCO   = uplinkOptions.form()
	FormDownlinkEPCO = downlinkOptions.form()
)

func (o options) form() *codec.Form {
	format := func(c nas.PCOContainer) string {
		return strings.TrimSuffix(fmt.Sprintf("%04x:%x", uint16(c.ID), c.Contents), ":")
	}
	parse := func(text string) (c nas.PCOContainer, err error) {
		id, contents, _ := strings.Cut(text, ":")
		if err = lex.SetNumber(&c.ID, "a container identifier", "0x"+id, 16); err == nil {
			c.Contents, err = lex.Octets(contents)
		}
		return c, err
	}
	return codec.ListForm(codec.Code(o.decode, o.append), "PCO", "identifiers with their contents in hex: `000d,001a:05`", format, parse)
}
