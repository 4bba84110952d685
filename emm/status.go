package emm

import (
	"errors"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// This file answers what cannot be used, in the order of TS 24.301 clause 7.

// outOfTurn is TS 24.301 7.4 for a message that does not fit the state.
func (m *machine) outOfTurn(msg nas.Message, in mm.Inbound) {
	m.Decidef("TS 24.301 7.4", "the %s does not fit the state", msg.Name())
	m.report(nas.MessageTypeNotCompatible, in)
}

// report sends an EMM STATUS, but not for what anyone could have sent.
func (m *machine) report(cause nas.Cause, in mm.Inbound) {
	if in.Protected {
		m.Send(&eps.EMMStatus{Cause: cause})
	}
}

// onMalformed answers octets that are no message, if they were protected
// (TS 24.301 7.2 to 7.5).
func (m *machine) onMalformed(err error, in mm.Inbound) {
	fault := new(nas.DecodeError)
	errors.As(err, &fault)
	cause, answered := fault.Cause()
	clause := mm.Clause("TS 24.301 7.5.1")
	if cause == nas.MessageTypeNonExistent {
		clause = "TS 24.301 7.4"
	}
	switch {
	case !answered:
		m.Decidef("TS 24.301 7.2", "discard the message: %v", err)
	case !in.Protected:
		m.Decidef("TS 24.301 4.4.4.2", "discard the message, which has no integrity protection: %v", err)
	case fault.Session:
		m.Decidef(clause, "the ESM message cannot be used: %v", err)
		m.sendSessionAnswer(m.esm().Malformed(fault, nas.SMCause(cause)))
	case !m.fits(fault.Partial):
		m.outOfTurn(fault.Partial, in)
	default:
		m.Decidef(clause, "the message cannot be used: %v", err)
		m.report(cause, in)
	}
}

// hasReservedValue finds the syntactical errors that the codec lets pass
// (TS 24.007 11.4.2, TS 24.301 9.9.3.10, 9.9.3.13, 9.9.3.21).
func hasReservedValue(msg nas.Message) bool {
	switch msg := msg.(type) {
	case *eps.AttachAccept:
		return msg.EPSAttachResult != eps.AttachedEPSOnly && msg.EPSAttachResult != eps.AttachedCombined
	case *eps.TAUAccept:
		result := msg.EPSUpdateResult
		return result != eps.TAUpdated && result != eps.TAUpdatedWithISR && !updatesLocationArea(result)
	case *eps.AuthenticationRequest:
		return msg.KSI.IsZero()
	}
	return false
}
