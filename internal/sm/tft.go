package sm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// This file reads and checks traffic flow templates (TS 24.008 10.5.6.12,
// TS 24.301 6.4.2.4, 6.4.3.4).

// The operations on a template.
const (
	ignoreTFT = iota
	createTFT
	deleteTFT
	addFilters
	replaceFilters
	deleteFilters
	noTFTOperation
)

// hasParameters is the E bit.
const hasParameters = 0x10

// The filter that the UE asks for takes both directions of remote port 5060.
const requestedPrecedence = 1

var requestedComponents = []byte{0x50, 0x13, 0xc4}

func trafficFlowAggregate(operation byte) []byte {
	const bidirectional = 0x30
	return append([]byte{operation<<5 | 1, bidirectional, requestedPrecedence, byte(len(requestedComponents))}, requestedComponents...)
}

// addition names one of the bearer's filters, if it has any, as the one that the
// new filter is linked to (TS 24.301 6.5.4.2).
func addition(existing []uint8) []byte {
	const packetFilterIdentifier = 3
	v := trafficFlowAggregate(addFilters)
	if len(existing) > 0 {
		v[0] |= hasParameters
		v = append(v, packetFilterIdentifier, 1, existing[0])
	}
	return v
}

func deletion(filters []uint8) []byte {
	return append([]byte{deleteFilters<<5 | byte(len(filters))}, filters...)
}

// componentSizes are the lengths of the values of the packet filter components.
var componentSizes = map[byte]int{
	0x10: 8, 0x11: 8, 0x20: 32, 0x21: 17, 0x23: 17, 0x30: 1, 0x40: 2, 0x41: 4, 0x50: 2, 0x51: 4, 0x60: 4, 0x70: 2, 0x80: 3,
	0x81: 6, 0x82: 6, 0x83: 2, 0x84: 2, 0x85: 1, 0x86: 1, 0x87: 2,
}

func validComponents(v []byte) bool {
	for len(v) > 0 {
		size, known := componentSizes[v[0]]
		if !known || len(v) <= size {
			return false
		}
		v = v[1+size:]
	}
	return true
}

// readTFT returns the operation and the filters of a template, or the cause for
// its syntactical error. A filter that is to be deleted has only its identifier.
func readTFT(v []byte, bearer nas.EBI) (operation byte, filters []mm.PacketFilter, fault nas.SMCause) {
	const downlinkOnly = 1
	first, v := v[0], v[1:]
	operation, count := first>>5, int(first&0x0f)
	if listless := operation == deleteTFT || operation == noTFTOperation; operation > noTFTOperation || listless != (count == 0) {
		return operation, nil, nas.SMSyntacticalErrorInTFT
	}
	for range count {
		size := 1
		if operation != deleteFilters {
			if size = 3; len(v) >= size {
				size += int(v[2])
			}
		}
		if len(v) < size {
			return operation, nil, nas.SMSyntacticalErrorInTFT
		}
		f := mm.PacketFilter{Bearer: bearer, ID: v[0] & 0x0f, Uplink: v[0]>>4&3 != downlinkOnly}
		if operation != deleteFilters {
			f.Precedence = v[1]
			twice := slices.ContainsFunc(filters, func(o mm.PacketFilter) bool { return o.ID == f.ID || o.Precedence == f.Precedence })
			if twice || size == 3 || !validComponents(v[3:size]) {
				fault = nas.SMSyntacticalErrorInPacketFilter
			}
		}
		filters, v = append(filters, f), v[size:]
	}
	if len(v) > 0 && first&hasParameters == 0 {
		fault = nas.SMSyntacticalErrorInTFT
	}
	return operation, filters, fault
}

// applyTFT returns a session's filters after an operation on the template of one
// of its bearers, and those that the new ones displace by their precedence. It
// leaves the session as it is.
func applyTFT(s *mm.Session, bearer nas.EBI, tft []byte) (result, displaced []mm.PacketFilter, fault nas.SMCause) {
	if len(tft) == 0 || tft[0]>>5 == ignoreTFT {
		return s.Filters, nil, 0
	}
	operation, given, fault := readTFT(tft, bearer)
	if fault != 0 || operation == noTFTOperation {
		return s.Filters, nil, fault
	}
	for _, old := range s.Filters {
		named := slices.ContainsFunc(given, func(f mm.PacketFilter) bool { return f.ID == old.ID })
		clashes := slices.ContainsFunc(given, func(f mm.PacketFilter) bool { return f.Precedence == old.Precedence })
		switch {
		case old.Bearer == bearer && (named || operation == createTFT || operation == deleteTFT):
		case clashes && operation != deleteFilters:
			displaced = append(displaced, old)
		default:
			result = append(result, old)
		}
	}
	if operation != deleteFilters {
		result = append(result, given...)
	}
	if bearer != nas.EBI(s.EBI) {
		if !slices.ContainsFunc(result, func(f mm.PacketFilter) bool { return f.Bearer == bearer && f.Uplink }) {
			fault = nas.SMSemanticErrorInPacketFilter
		}
		if len(filterIDs(result, bearer)) == 0 {
			fault = nas.SMSemanticErrorInTFT
		}
	}
	return result, displaced, fault
}

// deleteDisplaced has the network delete the filters that the UE has. For one of
// the default bearer, the PDN connection has to go.
func (e ESM) deleteDisplaced(s *mm.Session, displaced []mm.PacketFilter) {
	const clause = "TS 24.301 6.4.2.4"
	if len(filterIDs(displaced, nas.EBI(s.EBI))) > 0 {
		e.Decide(clause, "a packet filter has the precedence of one of the default bearer: release the PDN connection")
		if len(e.Sessions) == 1 {
			e.release(s.EBI) // EMM attaches anew
		} else {
			e.disconnect(s, 0)
		}
		return
	}
	for bearer := range nas.EBI(16) {
		t := mm.Transaction{Kind: mm.Modification, Session: *s, Bearer: bearer, Deletes: filterIDs(displaced, bearer)}
		if len(t.Deletes) == 0 {
			continue
		}
		if len(filterIDs(s.Filters, bearer)) == 0 {
			t.Cause = nas.SMRegularDeactivation
		}
		t.Cause = cmp.Or(t.Cause, nas.SMSyntacticalErrorInPacketFilter)
		e.Decide(clause, "a new packet filter has the precedence of an old one: delete that")
		e.open(t)
	}
}

func filterIDs(filters []mm.PacketFilter, bearer nas.EBI) (ids []uint8) {
	for _, f := range filters {
		if f.Bearer == bearer {
			ids = append(ids, f.ID)
		}
	}
	return ids
}

// withoutBearer returns a new list, since transactions share the old one.
func withoutBearer(filters []mm.PacketFilter, bearer nas.EBI) []mm.PacketFilter {
	return slices.DeleteFunc(slices.Clone(filters), func(f mm.PacketFilter) bool { return f.Bearer == bearer })
}
