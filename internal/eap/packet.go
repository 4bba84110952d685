// Package eap is EAP (RFC 3748) and EAP-AKA' (RFC 4187, RFC 9048) as 5GS uses
// them (TS 24.501 5.4.1.2.2): the packets, the keys, the peer and the server.
package eap

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// Code is the kind of an EAP packet.
type Code uint8

// The codes of RFC 3748 clause 4.
const (
	Request Code = iota + 1
	Response
	Success
	Failure
)

// Type is the method of a request or response.
type Type uint8

// The types of RFC 3748 clause 5 and RFC 9048.
const (
	TypeIdentity     Type = 1
	TypeNotification Type = 2
	TypeNak          Type = 3
	TypeAKAPrime     Type = 50
)

// Subtype is the kind of an EAP-AKA' packet.
type Subtype uint8

// The subtypes of RFC 4187 clause 11.
const (
	Challenge              Subtype = 1
	AuthenticationReject   Subtype = 2
	SynchronizationFailure Subtype = 4
	Identity               Subtype = 5
	Notification           Subtype = 12
	ClientError            Subtype = 14
)

// Attribute is the type of an EAP-AKA' attribute.
type Attribute uint8

// The attributes of RFC 4187 clause 11 and RFC 9048.
const (
	AtRAND            Attribute = 1
	AtAUTN            Attribute = 2
	AtRES             Attribute = 3
	AtAUTS            Attribute = 4
	AtPermanentIDReq  Attribute = 10
	AtMAC             Attribute = 11
	AtNotification    Attribute = 12
	AtAnyIDReq        Attribute = 13
	AtIdentity        Attribute = 14
	AtFullauthIDReq   Attribute = 17
	AtClientErrorCode Attribute = 22
	AtKDFInput        Attribute = 23
	AtKDF             Attribute = 24
	AtResultInd       Attribute = 135
)

// sizes is the size of the value of each attribute that may not be skipped; 0 is any size.
var sizes = map[Attribute]int{
	AtRAND: 18, AtAUTN: 18, AtRES: 0, AtAUTS: 14, AtPermanentIDReq: 2, AtMAC: 18, AtNotification: 2,
	AtAnyIDReq: 2, AtIdentity: 0, AtFullauthIDReq: 2, AtClientErrorCode: 2, AtKDFInput: 0, AtKDF: 2,
}

// Packet is an EAP packet.
type Packet struct {
	Code    Code
	ID      uint8
	Type    Type    // in a request or response
	Subtype Subtype // with TypeAKAPrime
	Data    []byte  // the attributes with TypeAKAPrime; otherwise what follows the type

	reserved [2]byte // kept because AT_MAC covers them
}

// Parse reads a packet, which shares the memory of octets. With an error it
// still returns the fields before the fault.
func Parse(octets []byte) (Packet, error) {
	if len(octets) < 4 {
		return Packet{}, errors.New("the EAP packet is shorter than its header")
	}
	p := Packet{Code: Code(octets[0]), ID: octets[1]}
	length := int(binary.BigEndian.Uint16(octets[2:]))
	switch {
	case length < 4 || length > len(octets):
		return p, fmt.Errorf("the EAP packet has %d octets but the length %d", len(octets), length)
	case p.Code == Success || p.Code == Failure:
		return p, nil
	case p.Code != Request && p.Code != Response:
		return p, fmt.Errorf("the EAP code %d is unknown", p.Code)
	case length == 4:
		return p, errors.New("the EAP packet has no type")
	}
	p.Type, p.Data = Type(octets[4]), octets[5:length:length]
	if p.Type != TypeAKAPrime {
		return p, nil
	}
	if len(p.Data) < 3 {
		return p, errors.New("the EAP-AKA' packet is shorter than its header")
	}
	p.Subtype, p.reserved, p.Data = Subtype(p.Data[0]), [2]byte(p.Data[1:]), p.Data[3:]
	return p, checkAttributes(p.Data)
}

func checkAttributes(data []byte) error {
	for len(data) > 0 {
		a, value, rest := nextAttribute(data)
		size, known := sizes[a]
		switch {
		case value == nil || size != 0 && size != len(value):
			return fmt.Errorf("the EAP-AKA' attribute %d has a wrong length", a)
		case !known && a < 128:
			return fmt.Errorf("the EAP-AKA' attribute %d is unknown and may not be skipped", a)
		}
		data = rest
	}
	return nil
}

// nextAttribute splits off the first attribute; its value is nil if it is cut short.
func nextAttribute(data []byte) (a Attribute, value, rest []byte) {
	if len(data) < 4 || data[1] == 0 || 4*int(data[1]) > len(data) {
		return Attribute(data[0]), nil, nil
	}
	end := 4 * int(data[1])
	return Attribute(data[0]), data[2:end], data[end:]
}

// Bytes returns the packet's octets.
func (p Packet) Bytes() []byte {
	b := append(make([]byte, 0, 8+len(p.Data)), byte(p.Code), p.ID, 0, 0)
	if p.Code == Request || p.Code == Response {
		b = append(b, byte(p.Type))
	}
	if p.Type == TypeAKAPrime {
		b = append(b, byte(p.Subtype), p.reserved[0], p.reserved[1])
	}
	b = append(b, p.Data...)
	binary.BigEndian.PutUint16(b[2:], uint16(len(b)))
	return b
}

// values returns the value of each attribute of one type, in order.
func (p Packet) values(want Attribute) (values [][]byte) {
	for data := p.Data; p.Type == TypeAKAPrime && len(data) > 0; {
		a, value, rest := nextAttribute(data)
		if a == want && value != nil && (sizes[a] == 0 || sizes[a] == len(value)) {
			values = append(values, value)
		}
		data = rest
	}
	return values
}

// Has reports whether the packet has an attribute.
func (p Packet) Has(a Attribute) bool { return len(p.values(a)) > 0 }

// Value returns the content of the first attribute of a type, without reserved
// octets, inner length and padding. It is nil if there is none.
func (p Packet) Value(a Attribute) []byte {
	values := p.values(a)
	if len(values) == 0 {
		return nil
	}
	value := values[0]
	length := int(binary.BigEndian.Uint16(value))
	switch a {
	case AtRAND, AtAUTN, AtMAC:
		return value[2:]
	case AtRES:
		length /= 8
	case AtIdentity, AtKDFInput:
	default:
		return value
	}
	if 2+length > len(value) {
		return nil
	}
	return value[2 : 2+length]
}

// With returns the packet with one more attribute, whose content is as Value returns it.
func (p Packet) With(a Attribute, content ...byte) Packet {
	start := len(p.Data)
	data := append(slices.Clip(p.Data), byte(a), 0)
	switch a {
	case AtRAND, AtAUTN, AtMAC:
		data = append(data, 0, 0)
	case AtRES:
		data = binary.BigEndian.AppendUint16(data, uint16(8*len(content)))
	case AtIdentity, AtKDFInput:
		data = binary.BigEndian.AppendUint16(data, uint16(len(content)))
	}
	data = append(data, content...)
	data = append(data, make([]byte, (start-len(data))&3)...)
	data[start+1] = byte((len(data) - start) / 4)
	p.Data = data
	return p
}

// AKA returns an EAP-AKA' packet with no attributes yet.
func AKA(code Code, id uint8, subtype Subtype) Packet {
	return Packet{Code: code, ID: id, Type: TypeAKAPrime, Subtype: subtype}
}

var (
	typeNames    = map[Type]string{TypeIdentity: "identity", TypeNotification: "notification", TypeNak: "nak"}
	subtypeNames = map[Subtype]string{
		Challenge: "challenge", AuthenticationReject: "authentication-reject", Identity: "aka-identity",
		SynchronizationFailure: "synchronization-failure", Notification: "aka-notification", ClientError: "client-error",
	}
)

// Kind names the packet: "success", "failure", "identity", "nak", "challenge",
// "authentication-reject", "synchronization-failure", "aka-identity",
// "aka-notification" or "client-error".
func (p Packet) Kind() string {
	switch {
	case p.Code == Success:
		return "success"
	case p.Code == Failure:
		return "failure"
	case p.Type == TypeAKAPrime && subtypeNames[p.Subtype] != "":
		return subtypeNames[p.Subtype]
	case typeNames[p.Type] != "":
		return typeNames[p.Type]
	}
	return "unknown"
}
