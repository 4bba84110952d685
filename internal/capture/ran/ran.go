// Package ran reads, from S1AP (TS 36.413) and NGAP (TS 38.413), what bears on
// the NAS: its messages, and where and on which connection they travel.
package ran

import (
	"errors"
	"fmt"

	"github.com/uesim/uesim/internal/capture/per"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Kind is what a message means, in either protocol.
type Kind uint8

// The kinds of message. Those up to Downlink come from the core network.
const (
	Other Kind = iota
	ContextSetup
	ReleaseCommand
	Paging
	HandoverRequest
	Downlink // any other that may carry NAS messages to the UE
	InitialUE
	Uplink
	NonDelivery
	ContextFailure
	ReleaseRequest
	ReleaseComplete
	PathSwitch
	HandoverRequired
	HandoverAcknowledge
	HandoverNotify
	Reset // or a new set-up of the interface
)

// FromCore reports whether the MME or AMF sends messages of this kind.
func (k Kind) FromCore() bool { return k <= Downlink }

// IDs names a UE's connection at the base station and in the core network.
type IDs struct{ RAN, Core nas.Opt[uint64] }

// Message is an S1AP or NGAP message. Its slices share the memory of the PDU.
type Message struct {
	Kind Kind
	IDs
	NAS     [][]byte
	TAI     nas.TAI
	Non3GPP bool
	STMSI   nas.Opt[radio.STMSI]
	IMSI    nas.IMSI // paged
	CS      bool     // paged from the circuit-switched domain
	Release radio.ReleaseCause
	// Source is the core network's ID of the connection that a path switch replaces.
	Source nas.Opt[uint64]
	// Container is what the source of a handover sends to its target.
	Container []byte
	// Only lists the connections that a reset ends, if not all.
	Only []IDs
}

// outcomes is a procedure's initiating message, successful and unsuccessful outcome.
type outcomes [3]Kind

// protocol is what sets S1AP and NGAP apart.
type protocol struct {
	procedures [256]outcomes
	element    func(m *Message, id uint16, value []byte) (ok bool)
}

// Decode reads a PDU of the system's protocol into m, whose memory it reuses.
func (m *Message) Decode(system nas.System, pdu []byte) error {
	*m = Message{NAS: m.NAS[:0]}
	p := &s1ap
	if system == nas.FiveGS {
		p = &ngap
	}
	r := per.NewReader(pdu)
	outcome, code := r.Bits(3), r.Aligned(8)
	r.Bits(2) // criticality
	body := r.OctetString()
	if r.Failed() || outcome >= uint64(len(outcomes{})) {
		return errors.New("its header or length is wrong")
	}
	if m.Kind = p.procedures[code][outcome]; m.Kind == Other {
		return nil
	}
	r = per.NewReader(body)
	r.Bit() // no message has extension additions
	for n := r.Aligned(16); n > 0 && !r.Failed(); n-- {
		if id, value := r.Field(); !r.Failed() && !p.element(m, id, value) {
			return fmt.Errorf("element %d of procedure %d is malformed", id, code)
		}
	}
	if r.Failed() {
		return fmt.Errorf("procedure %d ends within an element", code)
	}
	return nil
}

func (m *Message) addNAS(r *per.Reader) { m.NAS = append(m.NAS, r.OctetString()) }

// tai reads a TAI whose code has so many bits.
func tai(r *per.Reader, tacBits int) nas.TAI {
	r.Sequence(1)
	id := r.Aligned(24)
	plmn := nas.PLMNFromOctets([3]byte{byte(id >> 16), byte(id >> 8), byte(id)})
	return nas.TAI{PLMN: plmn, TAC: nas.TAC(r.Bits(tacBits))}
}

// stmsi reads an S-TMSI or a 5G-S-TMSI: the node's code, then the TMSI.
func stmsi(r *per.Reader, nodeBits int) nas.Opt[radio.STMSI] {
	r.Sequence(1)
	return nas.Some(radio.STMSI(r.Bits(nodeBits)<<32 | r.Aligned(32)))
}

// idRange is the greatest value of each ID.
type idRange struct{ ran, core uint64 }

// pair reads the IDs of a release command: both, or the core network's alone.
func (most idRange) pair(r *per.Reader) (ids IDs) {
	both := r.Bits(2) == 0
	if both {
		r.Sequence(1)
	}
	ids.Core = nas.Some(r.Integer(most.core))
	if both {
		ids.RAN = nas.Some(r.Integer(most.ran))
	}
	return ids
}

// item reads the IDs of one connection in a reset.
func (most idRange) item(r *per.Reader) (ids IDs) {
	s := r.Sequence(3)
	if s.Has(0) {
		ids.Core = nas.Some(r.Integer(most.core))
	}
	if s.Has(1) {
		ids.RAN = nas.Some(r.Integer(most.ran))
	}
	r.End(s)
	return ids
}
