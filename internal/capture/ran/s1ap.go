package ran

import (
	"github.com/uesim/uesim/internal/capture/per"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

var s1ap = protocol{
	procedures: [256]outcomes{
		0:  {HandoverRequired},
		1:  {HandoverRequest, HandoverAcknowledge},
		2:  {HandoverNotify},
		3:  {PathSwitch},
		5:  {Downlink}, // E-RAB setup
		6:  {Downlink}, // E-RAB modify
		7:  {Downlink}, // E-RAB release
		9:  {ContextSetup, Other, ContextFailure},
		10: {Paging},
		11: {Downlink},
		12: {InitialUE},
		13: {Uplink},
		14: {Reset},
		16: {NonDelivery},
		17: {Reset}, // S1 setup
		18: {ReleaseRequest},
		23: {ReleaseCommand, ReleaseComplete},
	},
	element: s1apElement,
}

// The IDs of TS 36.413 9.3.6.
const (
	s1MMEUEID           = 0
	s1Cause             = 2
	s1ENBUEID           = 8
	s1BearersToSetUp    = 16
	s1BearerToSetUp     = 17
	s1ContextBearers    = 24
	s1NASPDU            = 26
	s1BearersToModify   = 30
	s1BearerToModify    = 36
	s1PagingID          = 43
	s1ContextBearer     = 52
	s1TAI               = 67
	s1SourceMMEUEID     = 88
	s1ConnectionItem    = 91
	s1ResetType         = 92
	s1STMSI             = 96
	s1UEIDs             = 99
	s1HandoverContainer = 104
	s1Domain            = 109
)

var s1IDs = idRange{ran: 1<<24 - 1, core: 1<<32 - 1}

// s1Releases holds the radio network causes that are not an ordinary release.
var s1Releases = map[uint64]radio.ReleaseCause{
	1:  radio.Failure, // tx2relocoverall-expiry
	8:  radio.Failure, // tS1relocoverall-expiry
	21: radio.Failure, // radio-connection-with-ue-lost
	22: radio.LoadBalancing,
	26: radio.Failure, // failure-in-radio-interface-procedure
}

func s1apElement(m *Message, id uint16, value []byte) bool {
	r := per.NewReader(value)
	switch id {
	case s1MMEUEID:
		m.Core = nas.Some(r.Integer(s1IDs.core))
	case s1ENBUEID:
		m.RAN = nas.Some(r.Integer(s1IDs.ran))
	case s1SourceMMEUEID:
		m.Source = nas.Some(r.Integer(s1IDs.core))
	case s1UEIDs:
		m.IDs = s1IDs.pair(&r)
	case s1NASPDU:
		m.addNAS(&r)
	case s1TAI:
		m.TAI = tai(&r, 16)
	case s1STMSI:
		m.STMSI = stmsi(&r, 8)
	case s1PagingID:
		m.s1Paged(&r)
	case s1Domain:
		m.CS = r.Bit()
	case s1Cause:
		if r.Bits(4) == 0 {
			m.Release = s1Releases[r.Enumerated(36)]
		}
	case s1HandoverContainer:
		m.Container = r.OctetString()
	case s1ResetType:
		return r.Bits(2) == 0 || m.s1List(&r, s1ConnectionItem)
	case s1BearersToSetUp:
		return m.s1List(&r, s1BearerToSetUp)
	case s1ContextBearers:
		return m.s1List(&r, s1ContextBearer)
	case s1BearersToModify:
		return m.s1List(&r, s1BearerToModify)
	}
	return !r.Failed()
}

func (m *Message) s1Paged(r *per.Reader) {
	if r.Bits(2) == 0 {
		m.STMSI = stmsi(r, 8)
		return
	}
	var digits []byte
	for _, pair := range r.Octets(3 + int(r.Bits(3))) {
		if digits = append(digits, '0'+pair&0xf); pair>>4 != 0xf {
			digits = append(digits, '0'+pair>>4)
		}
	}
	m.IMSI, _ = nas.ParseIMSI(string(digits)) // what is no IMSI pages nobody
}

// s1List reads a list of items, each in a container of its own.
func (m *Message) s1List(r *per.Reader, kind uint16) bool {
	for range r.Integer(255) + 1 {
		_, value := r.Field()
		item := per.NewReader(value)
		if kind == s1ConnectionItem {
			m.Only = append(m.Only, s1IDs.item(&item))
		} else {
			m.s1Bearer(&item, kind)
		}
		if item.Failed() {
			return false
		}
	}
	return true
}

// s1Bearer reads an E-RAB item up to its NAS-PDU.
func (m *Message) s1Bearer(r *per.Reader, kind uint16) {
	if kind != s1ContextBearer {
		r.Sequence(1)
	} else if !r.Sequence(2).Has(0) {
		return
	}
	r.Bits(5) // E-RAB ID
	skipQoS(r)
	if kind != s1BearerToModify {
		r.Bit()
		r.Octets(int(r.Integer(159)+8) / 8) // transport layer address
		r.Octets(4)                         // GTP-TEID
	}
	m.addNAS(r)
}

func skipQoS(r *per.Reader) {
	qos := r.Sequence(2)
	r.Integer(255) // QCI
	priority := r.Sequence(1)
	r.Bits(6)
	r.End(priority)
	if qos.Has(0) {
		rates := r.Sequence(1)
		for range 4 {
			r.Integer(10_000_000_000)
		}
		r.End(rates)
	}
	r.End(qos)
}
