package fivegs

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// decodeSessionType reads an unused value as IPv4v6 (TS 24.501 9.11.4.11).
func decodeSessionType(v []byte) (nas.PDNType, bool) {
	return [...]nas.PDNType{nas.IPv4v6, nas.IPv4, nas.IPv6, nas.IPv4v6, nas.NonIP, nas.Ethernet, nas.IPv4v6, nas.IPv4v6}[v[0]&7], true
}

func appendSessionType(b []byte, t nas.PDNType) ([]byte, bool) {
	if t == nas.NonIP || t == nas.Ethernet {
		return append(b, byte(t)-1), true
	}
	return append(b, byte(t)), t >= nas.IPv4 && t <= nas.IPv4v6
}

var formSessionType = formSessionTypeCode

// ReactivationErrors say why PDU sessions got no user plane (TS 24.501 9.11.3.43).
type ReactivationErrors []ReactivationError

// ReactivationError is the cause for one PDU session.
type ReactivationError struct {
	ID    nas.PDUSessionID
	Cause nas.Cause
}

func decodeReactivationErrors(v []byte) (list ReactivationErrors, ok bool) {
	for ; len(v) >= 2; v = v[2:] {
		list = append(list, ReactivationError{nas.PDUSessionID(v[0]), nas.Cause(v[1])})
	}
	return list, true
}

func appendReactivationErrors(b []byte, list ReactivationErrors) ([]byte, bool) {
	for _, e := range list {
		b = append(b, byte(e.ID), byte(e.Cause))
	}
	return b, true
}

var formReactivationErrors = codec.ListForm(codec.Code(decodeReactivationErrors, appendReactivationErrors),
	"ReactivationErrors", "sessions with their causes: `1:28`",
	func(e ReactivationError) string { return fmt.Sprintf("%d:%v", e.ID, e.Cause) },
	func(text string) (e ReactivationError, err error) {
		id, cause, _ := strings.Cut(text, ":")
		err = cmp.Or(lex.SetNumber(&e.ID, "a PDU session identity", id, 8), e.Cause.UnmarshalText([]byte(cause)))
		return e, err
	})

// QoSRules are the QoS rules of a PDU session (TS 24.501 9.11.4.13).
type QoSRules []QoSRule

// QoSRule is an operation on one QoS rule.
type QoSRule struct {
	ID        uint8
	Operation RuleOperation
	Default   bool
	Filters   []PacketFilter
	// Flow is absent from a rule that is deleted.
	Flow nas.Opt[RuleFlow]
}

// RuleFlow says which QoS flow takes the traffic of a rule.
type RuleFlow struct {
	Precedence  uint8
	Segregation bool
	QFI         uint8
}

// PacketFilter is a packet filter. One that is deleted has only its ID.
type PacketFilter struct {
	ID         uint8
	Direction  FilterDirection
	Components []byte
}

func decodeQoSRules(v []byte) (rules QoSRules, ok bool) {
	for len(v) > 0 {
		r := QoSRule{ID: v[0]}
		var body []byte
		if body, v, ok = ie.Cut(v[1:], 2); !ok || len(body) == 0 || !r.decode(body) {
			return nil, false
		}
		rules = append(rules, r)
	}
	return rules, true
}

func (r *QoSRule) decode(v []byte) (ok bool) {
	r.Operation, r.Default = RuleOperation(v[0]>>5), v[0]&0x10 != 0
	filters, v := v[0]&0xf, v[1:]
	for range filters {
		if len(v) == 0 {
			return false
		}
		f := PacketFilter{ID: v[0] & 0xf, Direction: FilterDirection(v[0] >> 4 & 3)}
		if v = v[1:]; r.Operation != DeletePacketFilters {
			if f.Components, v, ok = ie.Cut(v, 1); !ok {
				return false
			}
		}
		r.Filters = append(r.Filters, f)
	}
	if len(v) >= 2 {
		r.Flow = nas.Some(RuleFlow{v[0], v[1]&0x40 != 0, v[1] & 0x3f})
	}
	return true
}

func appendQoSRules(b []byte, rules QoSRules) (_ []byte, ok bool) {
	ok = true
	for _, r := range rules {
		at := len(b) + 1
		b = append(b, r.ID, 0, 0, byte(r.Operation)<<5|codec.Bit(r.Default)<<4|byte(len(r.Filters)))
		for _, f := range r.Filters {
			if b = append(b, byte(f.Direction)<<4|f.ID); r.Operation != DeletePacketFilters {
				b = append(append(b, byte(len(f.Components))), f.Components...)
			}
			ok = ok && f.ID <= 0xf && f.Direction <= 3 && len(f.Components) <= 0xff
		}
		if flow, has := r.Flow.Get(); has {
			b = append(b, flow.Precedence, codec.Bit(flow.Segregation)<<6|flow.QFI)
		}
		ok = ie.SetLength(b, at, 2) && ok && len(r.Filters) <= 0xf && r.Operation <= 7 && r.Flow.Value.QFI <= 0x3f
	}
	return b, ok
}

// Append appends the element's value, as the protocol configuration options hold it.
func (r QoSRules) Append(b []byte) ([]byte, bool) { return appendQoSRules(b, r) }

// Parameter is a parameter of a QoS flow or of a mapped EPS bearer.
type Parameter struct {
	ID       uint8
	Contents []byte
}

// The parameters that interworking needs.
const (
	Flow5QI           = 1
	FlowEPSBearer     = 7 // the identity is in the high half of its octet
	MappedBearerQoS   = 1
	MappedBearerAMBR  = 4
	parametersPresent = 0x40 // the E bit of a flow; that of a bearer is 0x10
)

func cutParameters(v []byte, n byte) (list []Parameter, rest []byte, ok bool) {
	for range n {
		if len(v) == 0 {
			return nil, nil, false
		}
		p := Parameter{ID: v[0]}
		if p.Contents, v, ok = ie.Cut(v[1:], 1); !ok {
			return nil, nil, false
		}
		list = append(list, p)
	}
	return list, v, true
}

func appendParameters(b []byte, list []Parameter, most int) (_ []byte, ok bool) {
	ok = len(list) <= most
	for _, p := range list {
		b, ok = append(append(b, p.ID, byte(len(p.Contents))), p.Contents...), ok && len(p.Contents) <= 0xff
	}
	return b, ok
}

// QoSFlows are the QoS flow descriptions of a PDU session (TS 24.501 9.11.4.12).
type QoSFlows []QoSFlow

// QoSFlow is an operation on one QoS flow description.
type QoSFlow struct {
	QFI        uint8
	Operation  Operation
	Parameters []Parameter
}

//nolint:unparam // the generator gives every decoder this form
func decodeQoSFlows(v []byte) (flows QoSFlows, ok bool) {
	for len(v) >= 3 {
		f := QoSFlow{QFI: v[0] & 0x3f, Operation: Operation(v[1] >> 5)}
		if f.Parameters, v, ok = cutParameters(v[3:], v[2]&0x3f); !ok {
			return nil, false
		}
		flows = append(flows, f)
	}
	return flows, true
}

func appendQoSFlows(b []byte, flows QoSFlows) (_ []byte, ok bool) {
	for _, f := range flows {
		b = append(b, f.QFI, byte(f.Operation)<<5, codec.Bit(len(f.Parameters) > 0)*parametersPresent|byte(len(f.Parameters)))
		if b, ok = appendParameters(b, f.Parameters, 0x3f); !ok || f.QFI > 0x3f || f.Operation > 7 {
			return b, false
		}
	}
	return b, true
}

// Append appends the element's value, as the protocol configuration options hold it.
func (f QoSFlows) Append(b []byte) ([]byte, bool) { return appendQoSFlows(b, f) }

// MappedBearers are the EPS bearers that a PDU session becomes (TS 24.501 9.11.4.8).
type MappedBearers []MappedBearer

// MappedBearer is an operation on one mapped EPS bearer context.
type MappedBearer struct {
	EBI        nas.EBI
	Operation  Operation
	Parameters []Parameter
}

//nolint:unparam // the generator gives every decoder this form
func decodeMappedBearers(v []byte) (bearers MappedBearers, ok bool) {
	for len(v) > 0 {
		m := MappedBearer{EBI: nas.EBI(v[0] >> 4)}
		var body []byte
		if body, v, ok = ie.Cut(v[1:], 2); !ok || len(body) == 0 {
			return nil, false
		}
		m.Operation = Operation(body[0] >> 6)
		if m.Parameters, _, ok = cutParameters(body[1:], body[0]&0xf); !ok {
			return nil, false
		}
		bearers = append(bearers, m)
	}
	return bearers, true
}

func appendMappedBearers(b []byte, bearers MappedBearers) (_ []byte, ok bool) {
	for _, m := range bearers {
		at := len(b) + 1
		b = append(b, byte(m.EBI)<<4, 0, 0, byte(m.Operation)<<6|codec.Bit(len(m.Parameters) > 0)<<4|byte(len(m.Parameters)))
		if b, ok = appendParameters(b, m.Parameters, 0xf); !ok || !ie.SetLength(b, at, 2) || m.EBI > 0xf || m.Operation > Modify {
			return b, false
		}
	}
	return b, true
}

var formQoSRules, formQoSFlows, formMappedBearers = codec.Octets, codec.Octets, codec.Octets
