package sm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// This file has ESM's answers to the network (TS 24.301 6.4, 6.6, 7).

// firstBearer is the lowest identity for a UE with up to eight bearers (TS 24.301 9.3.2).
const firstBearer nas.EBI = 5

// Answer acts on a message and returns the answer, which may be nil. It reports
// whether the message is one of ESM.
func (e ESM) Answer(msg nas.Message) (answer nas.Message, known bool) {
	switch msg := msg.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest:
		return e.activateDefault(msg), true
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		return e.activateDedicated(msg), true
	case *eps.ModifyEPSBearerContextRequest:
		return e.modify(msg), true
	case *eps.DeactivateEPSBearerContextRequest:
		return e.deactivate(msg), true
	case *eps.ESMInformationRequest:
		return e.inform(msg), true
	case *eps.PDNConnectivityReject:
		e.rejected(msg.PTI, msg.Cause, msg.BackOffTimerValue, mm.Establishment)
	case *eps.PDNDisconnectReject:
		e.rejected(msg.PTI, msg.Cause, nas.Opt[nas.GPRSTimer3]{}, mm.Disconnection)
	case *eps.BearerResourceAllocationReject:
		e.rejected(msg.PTI, msg.Cause, msg.BackOffTimerValue, mm.Allocation)
	case *eps.BearerResourceModificationReject:
		e.rejected(msg.PTI, msg.Cause, msg.BackOffTimerValue, mm.Modification)
	case *eps.ESMStatus:
		if msg.Cause == nas.SMInvalidIdentity {
			e.dropBearer(msg.EBI)
		}
		e.onStatus(uint8(msg.EBI), msg.PTI, msg.Cause)
	case *eps.Notification, *eps.ESMDataTransport, *eps.ESMDummyMessage:
		e.Decide("TS 24.301 6.6", "hand the contents to the upper layers")
	case *eps.RemoteUEReportResponse:
		return &eps.ESMStatus{EBI: msg.EBI, PTI: msg.PTI, Cause: nas.SMMessageTypeNonExistent}, true
	default:
		return nil, false
	}
	return nil, true
}

// Malformed returns the answer to octets that are no ESM message (TS 24.301 7.4, 7.5.3).
func (e ESM) Malformed(err *nas.DecodeError, cause nas.SMCause) nas.Message {
	switch err.Partial.(type) {
	case *eps.ActivateDefaultEPSBearerContextRequest:
		return &eps.ActivateDefaultEPSBearerContextReject{EBI: err.EBI, Cause: cause}
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		return &eps.ActivateDedicatedEPSBearerContextReject{EBI: err.EBI, Cause: cause}
	case *eps.ModifyEPSBearerContextRequest:
		return &eps.ModifyEPSBearerContextReject{EBI: err.EBI, Cause: cause}
	case *eps.DeactivateEPSBearerContextRequest:
		return e.deactivate(&eps.DeactivateEPSBearerContextRequest{EBI: err.EBI, PTI: err.PTI})
	}
	return &eps.ESMStatus{EBI: err.EBI, PTI: err.PTI, Cause: cause}
}

func (e ESM) refusal(clause mm.Clause, cause nas.SMCause) nas.SMCause {
	e.Decidef(clause, "refuse the bearer with cause #%d (%s)", uint8(cause), cause)
	return cause
}

// activateDefault is TS 24.301 6.4.1.
func (e ESM) activateDefault(msg *eps.ActivateDefaultEPSBearerContextRequest) nas.Message {
	reject := func(clause mm.Clause, cause nas.SMCause) nas.Message {
		return &eps.ActivateDefaultEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal(clause, cause)}
	}
	accept := &eps.ActivateDefaultEPSBearerContextAccept{EBI: msg.EBI}
	switch old := e.Sessions.Find(nas.EPS, uint8(msg.EBI)); {
	case msg.PTI == 0 || msg.PTI > lastPTI:
		return reject("TS 24.301 7.3.1", nas.SMInvalidPTI)
	case msg.EBI < firstBearer:
		return reject("TS 24.301 7.3.2", nas.SMInvalidIdentity)
	case old != nil && old.PTI == msg.PTI && e.find(msg.PTI) == nil:
		e.Decide("TS 24.301 6.5.1.3", "the network repeats its request: accept it again")
		return accept
	}
	t, asked := e.take(msg.PTI, mm.Establishment)
	if !asked {
		return reject("TS 24.301 7.3.1", nas.SMPTIMismatch)
	}
	e.Decide("TS 24.301 6.4.1.3", "activate the default bearer")
	e.dropBearer(msg.EBI) // TS 24.301 6.4.1.5
	s := t.Session
	s.EBI, s.APN, s.Type, s.PTI = uint8(msg.EBI), msg.APN, msg.PDNAddress.Type, msg.PTI
	_, inPCO := msg.PCO.Find(nas.PCOQoSRules)
	if _, inEPCO := msg.EPCO.Find(nas.PCOQoSRules); !inPCO && !inEPCO && !e.Equipment.EPS.WithoutN26 {
		s.PSI = 0 // TS 24.501 6.1.4.1: no interworking with 5GS
	}
	e.Sessions = append(e.Sessions, s)
	return accept
}

// activateDedicated is TS 24.301 6.4.2.
func (e ESM) activateDedicated(msg *eps.ActivateDedicatedEPSBearerContextRequest) nas.Message {
	var cause nas.SMCause
	switch {
	case msg.EBI < firstBearer || msg.EBI == msg.LinkedEPSBearerIdentity || e.Sessions.Find(nas.EPS, uint8(msg.LinkedEPSBearerIdentity)) == nil:
		cause = nas.SMInvalidIdentity
	case msg.TFT[0]>>5 != createTFT:
		cause = nas.SMSemanticErrorInTFT
	case msg.TFT[0]&0x0f == 0:
		cause = nas.SMSyntacticalErrorInTFT
	}
	if cause = cmp.Or(e.checkPTI(msg.PTI, mm.Allocation, mm.Modification), cause); cause != 0 {
		return &eps.ActivateDedicatedEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal("TS 24.301 6.4.2.4", cause)}
	}
	e.Decide("TS 24.301 6.4.2.3", "activate the dedicated bearer")
	e.dropBearer(msg.EBI) // TS 24.301 6.4.2.5
	e.Sessions.Find(nas.EPS, uint8(msg.LinkedEPSBearerIdentity)).Dedicated |= 1 << msg.EBI
	return &eps.ActivateDedicatedEPSBearerContextAccept{EBI: msg.EBI}
}

// modify is TS 24.301 6.4.3.
func (e ESM) modify(msg *eps.ModifyEPSBearerContextRequest) nas.Message {
	cause := e.checkPTI(msg.PTI, mm.Allocation, mm.Modification)
	if cause == 0 && !e.Status().HasBearer(msg.EBI) {
		cause = nas.SMInvalidIdentity
	}
	if cause != 0 {
		return &eps.ModifyEPSBearerContextReject{EBI: msg.EBI, Cause: e.refusal("TS 24.301 6.4.3.4", cause)}
	}
	e.Decide("TS 24.301 6.4.3.3", "modify the bearer")
	return &eps.ModifyEPSBearerContextAccept{EBI: msg.EBI}
}

// deactivate is TS 24.301 6.4.4. An unknown bearer is accepted too (7.3.2).
func (e ESM) deactivate(msg *eps.DeactivateEPSBearerContextRequest) nas.Message {
	if e.checkPTI(msg.PTI, mm.Disconnection, mm.Modification) != 0 {
		e.Decide("TS 24.301 7.3.1", "ignore the request: its PTI is not in use")
		return nil
	}
	e.Decide("TS 24.301 6.4.4.3", "deactivate the bearer")
	if found := e.Sessions.Find(nas.EPS, uint8(msg.EBI)); found != nil {
		s := *found
		e.release(s.EBI)
		switch msg.Cause {
		case nas.SMReactivationRequested:
			e.reactivate(s)
		case nas.SMInsufficientResources:
			e.backOff(&s, msg.Cause, msg.T3396Value)
		}
	}
	e.dropBearer(msg.EBI)
	return &eps.DeactivateEPSBearerContextAccept{EBI: msg.EBI}
}

// inform is TS 24.301 6.6.1.2.
func (e ESM) inform(msg *eps.ESMInformationRequest) nas.Message {
	t := e.find(msg.PTI)
	switch {
	case msg.PTI == 0 || msg.PTI > lastPTI:
		e.Decide("TS 24.301 7.3.1", "ignore the request: it has no valid PTI")
		return nil
	case t == nil || !t.WithAttach:
		return &eps.ESMStatus{PTI: msg.PTI, Cause: nas.SMInvalidPTI}
	}
	e.Decide("TS 24.301 6.6.1.2.3", "name the APN, now that ciphering is on")
	return &eps.ESMInformationResponse{PTI: msg.PTI, APN: nas.Opt[nas.APN]{Value: t.Session.APN, Present: t.Session.APN != ""}}
}

// Status returns the bearers that are active.
func (e ESM) Status() (active nas.IDSet) {
	for _, s := range e.Sessions {
		if s.EBI != 0 {
			active = active.WithBearer(nas.EBI(s.EBI)) | nas.IDSet(s.Dedicated)
		}
	}
	return active
}

// Synchronise deactivates the bearers that the network does not have
// (TS 24.301 5.5.3.2.4).
func (e ESM) Synchronise(status nas.Opt[nas.IDSet]) {
	if !status.Present || e.Status()&^status.Value == 0 {
		return
	}
	e.Decide("TS 24.301 6.4.4.6", "deactivate locally the bearers that the network does not have")
	for _, s := range slices.Clone(e.Sessions) {
		if !status.Value.HasBearer(nas.EBI(s.EBI)) {
			e.release(s.EBI)
		}
	}
	for i := range e.Sessions {
		e.Sessions[i].Dedicated &= uint16(status.Value)
	}
}

// dropBearer deactivates a bearer locally, and with a default one its session.
func (e ESM) dropBearer(id nas.EBI) {
	e.release(uint8(id))
	for i := range e.Sessions {
		e.Sessions[i].Dedicated &^= 1 << id
	}
}
