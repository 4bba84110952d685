package sm

import (
	"bytes"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// FiveGSM is 5GS session management. This file has the UE's own procedures
// (TS 24.501 6.4).
type FiveGSM struct{ entity }

// NewFiveGSM returns the 5GSM entity of a system. It has no state of its own.
func NewFiveGSM(s *mm.System) FiveGSM { return FiveGSM{entity{s}} }

// Flush sends the requests that are due, or only those for an emergency.
func (e FiveGSM) Flush(emergencyOnly bool) { e.flush(emergencyOnly, e.request) }

// Due reports whether Flush has a request to send.
func (e FiveGSM) Due(emergencyOnly bool) bool {
	return slices.ContainsFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Due && (t.Session.Emergency || !emergencyOnly) })
}

// Status returns the PDU sessions that are not inactive, or only those for an emergency.
func (e FiveGSM) Status(emergencyOnly bool) (active nas.IDSet) {
	for _, s := range e.Sessions {
		if s.PSI != 0 && (s.Emergency || !emergencyOnly) {
			active = active.WithSession(nas.PDUSessionID(s.PSI))
		}
	}
	return active
}

// AlwaysOn returns the always-on PDU sessions that lack their user plane.
func (e FiveGSM) AlwaysOn() (set nas.IDSet) {
	for _, s := range e.Sessions {
		if s.AlwaysOn && !e.Link.UserPlane {
			set = set.WithSession(nas.PDUSessionID(s.PSI))
		}
	}
	return set
}

// Bearers returns the EPS bearers that the sessions were, or would become.
func (e FiveGSM) Bearers() nas.IDSet { return ESM(e).Status() }

// PickSlices names the slice of each new session as the allowed NSSAI does, and
// refuses the session if pick does.
func (e FiveGSM) PickSlices(pick func(wanted nas.SNSSAI) (nas.SNSSAI, bool)) {
	e.abort(func(t *mm.Transaction) bool {
		wanted, named := t.Session.Asked.SNSSAI.Get()
		if !named || t.Kind != mm.Establishment || t.Sent > 0 || t.Transfer || !e.Updated() {
			return false
		}
		slice, usable := pick(wanted)
		if t.Session.SNSSAI = nas.Some(slice); !usable {
			e.refuse(t.Kind, "the network has rejected its S-NSSAI")
		}
		return !usable
	})
}

// NeedSession opens the default session for user data, if there is none.
func (e FiveGSM) NeedSession() {
	if e.Wishes.Data && len(e.Sessions) == 0 {
		if e.Wishes.Data = false; len(e.SM.Open) == 0 {
			e.Decide("TS 24.501 6.4.1.1", "user data needs a PDU session")
			e.establish(mm.Session{})
		}
	}
}

// transport wraps a message (TS 24.501 5.4.5.2.2).
func (e FiveGSM) transport(id nas.PDUSessionID, msg nas.Message) *fivegs.ULNASTransport {
	return &fivegs.ULNASTransport{PayloadContainerType: fivegs.PayloadN1SM, PayloadContainer: bytes.Clone(e.Encode(msg)), PDUSessionID: nas.Some(id)}
}

func (e FiveGSM) request(t *mm.Transaction) {
	id := nas.PDUSessionID(t.Session.PSI)
	switch t.Kind {
	case mm.Establishment:
		e.Send(e.establishmentRequest(t))
	case mm.Disconnection:
		e.Send(e.transport(id, &fivegs.PDUSessionReleaseRequest{PDUSessionID: id, PTI: t.PTI, Cause: nas.Some(t.Cause)}))
	default:
		msg := e.transport(id, modificationRequest(t))
		msg.RequestType = nas.Some(fivegs.ModificationRequest)
		e.Send(msg)
	}
}

// modificationRequest deletes what is faulty, or else asks for a new QoS flow
// with its rule (TS 24.501 6.4.2.2).
func modificationRequest(t *mm.Transaction) nas.Message {
	msg := &fivegs.PDUSessionModificationRequest{PDUSessionID: nas.PDUSessionID(t.Session.PSI), PTI: t.PTI}
	if r := t.Repair; r != nil {
		msg.RequestedQoSRules, msg.RequestedQoSFlowDescriptions, msg.MappedEPSBearerContexts = r.Rules, r.Flows, r.Bearers
		msg.Cause = nas.Some(t.Cause)
	} else {
		msg.RequestedQoSRules = fivegs.QoSRules{{
			Operation: fivegs.CreateRule, Flow: nas.Some(fivegs.RuleFlow{Precedence: requestedPrecedence}),
			Filters: []fivegs.PacketFilter{{ID: 1, Direction: fivegs.FilterBidirectional, Components: requestedComponents}},
		}}
		msg.RequestedQoSFlowDescriptions = fivegs.QoSFlows{{
			Operation: fivegs.Create, Parameters: []fivegs.Parameter{{ID: fivegs.Flow5QI, Contents: []byte{requestedQCI}}},
		}}
	}
	return msg
}

func (e FiveGSM) establishmentRequest(t *mm.Transaction) nas.Message {
	const fullRate, sscMode1 = 0xff, 1
	s, id := &t.Session, nas.PDUSessionID(t.Session.PSI)
	msg := e.transport(id, &fivegs.PDUSessionEstablishmentRequest{
		PDUSessionID: id, PTI: t.PTI, PDUSessionType: nas.Some(s.Type), SSCMode: nas.Some[fivegs.SSCMode](sscMode1),
		IntegrityProtectionMaximumDataRate: fivegs.IntegrityDataRate{Uplink: fullRate, Downlink: fullRate},
	})
	switch {
	case s.Emergency && t.Transfer:
		msg.RequestType = nas.Some(fivegs.ExistingEmergencyPDUSession)
	case s.Emergency:
		msg.RequestType = nas.Some(fivegs.InitialEmergencyRequest)
	case t.Transfer:
		msg.RequestType = nas.Some(fivegs.ExistingPDUSession)
	default:
		msg.RequestType = nas.Some(fivegs.InitialRequest)
	}
	if !s.Emergency {
		msg.SNSSAI, msg.DNN = s.SNSSAI, nas.Opt[nas.APN]{Value: s.APN, Present: s.APN != ""}
	}
	return msg
}
