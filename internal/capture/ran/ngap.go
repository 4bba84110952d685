package ran

import (
	"github.com/uesim/uesim/internal/capture/per"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

var ngap = protocol{
	procedures: [256]outcomes{
		4:  {Downlink},
		11: {HandoverNotify},
		12: {HandoverRequired},
		13: {HandoverRequest, HandoverAcknowledge},
		14: {ContextSetup, Other, ContextFailure},
		15: {InitialUE},
		19: {NonDelivery},
		20: {Reset},
		21: {Reset}, // NG setup
		24: {Paging},
		25: {PathSwitch},
		26: {Downlink}, // PDU session resource modify
		28: {Downlink}, // PDU session resource release
		29: {Downlink}, // PDU session resource setup
		41: {ReleaseCommand, ReleaseComplete},
		42: {ReleaseRequest},
		46: {Uplink},
	},
	element: ngapElement,
}

// The IDs of TS 38.413 9.4.7.
const (
	ngAMFUEID           = 10
	ngCause             = 15
	ngSTMSI             = 26
	ngNASPDU            = 38
	ngSessionsToModify  = 64
	ngContextSessions   = 71
	ngSessionsToSetUp   = 74
	ngRANUEID           = 85
	ngResetType         = 88
	ngSourceAMFUEID     = 100
	ngHandoverContainer = 101
	ngUEIDs             = 114
	ngPagingID          = 115
	ngLocation          = 121
)

var ngIDs = idRange{ran: 1<<32 - 1, core: 1<<40 - 1}

// ngReleases holds the radio network causes that are not an ordinary release.
var ngReleases = map[uint64]radio.ReleaseCause{
	1:  radio.Failure, // txnrelocoverall-expiry
	9:  radio.Failure, // tngrelocoverall-expiry
	21: radio.Failure, // radio-connection-with-ue-lost
	24: radio.Failure, // failure-in-radio-interface-procedure
	40: radio.Failure, // ue-in-rrc-inactive-state-not-reachable
}

func ngapElement(m *Message, id uint16, value []byte) bool {
	r := per.NewReader(value)
	switch id {
	case ngAMFUEID:
		m.Core = nas.Some(r.Integer(ngIDs.core))
	case ngRANUEID:
		m.RAN = nas.Some(r.Integer(ngIDs.ran))
	case ngSourceAMFUEID:
		m.Source = nas.Some(r.Integer(ngIDs.core))
	case ngUEIDs:
		m.IDs = ngIDs.pair(&r)
	case ngNASPDU:
		m.addNAS(&r)
	case ngLocation:
		m.ngLocation(&r)
	case ngSTMSI:
		m.STMSI = stmsi(&r, 16)
	case ngPagingID:
		if !r.Bit() {
			m.STMSI = stmsi(&r, 16)
		}
	case ngCause:
		if r.Bits(3) == 0 {
			m.Release = ngReleases[r.Enumerated(45)]
		}
	case ngHandoverContainer:
		m.Container = r.OctetString()
	case ngResetType:
		m.ngReset(&r)
	case ngContextSessions, ngSessionsToSetUp, ngSessionsToModify:
		for range r.Integer(255) + 1 {
			m.ngSession(&r, id != ngSessionsToModify)
		}
	}
	return !r.Failed()
}

func (m *Message) ngLocation(r *per.Reader) {
	const eutra, nr = 0, 1
	access := r.Bits(2)
	if m.Non3GPP = access != eutra && access != nr; m.Non3GPP {
		return
	}
	r.Sequence(2)
	cell := r.Sequence(1)
	r.Octets(3) // PLMN
	if access == eutra {
		r.Aligned(28)
	} else {
		r.Aligned(36)
	}
	r.End(cell)
	m.TAI = tai(r, 24)
}

func (m *Message) ngReset(r *per.Reader) {
	if partial := r.Bits(2) == 1; !partial {
		return
	}
	for n, _ := r.Length(); n > 0 && !r.Failed(); n-- {
		m.Only = append(m.Only, ngIDs.item(r))
	}
}

// ngSession reads one item of a PDU session resource list.
func (m *Message) ngSession(r *per.Reader, hasSlice bool) {
	item := r.Sequence(2)
	r.Integer(255) // PDU session ID
	if item.Has(0) {
		m.addNAS(r)
	}
	if hasSlice {
		slice := r.Sequence(2)
		r.Bits(8)
		if slice.Has(0) {
			r.Octets(3)
		}
		r.End(slice)
	}
	r.OctetString() // the transfer to the base station
	r.End(item)
}
