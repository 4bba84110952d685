package sm

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// ESM is EPS session management. This file has the UE's own procedures
// (TS 24.301 6.5).
type ESM struct{ entity }

// NewESM returns the ESM entity of a system. It has no state of its own.
func NewESM(s *mm.System) ESM { return ESM{entity{s}} }

// Flush sends the requests that are due.
func (e ESM) Flush() { e.flush(false, func(t *mm.Transaction) { e.Send(e.request(t)) }) }

// AttachRequest returns the contents of an ATTACH REQUEST's container: the
// request for the first session that is to be transferred, or for the default one.
func (e ESM) AttachRequest(emergency bool) []byte {
	if i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.WithAttach }); i >= 0 {
		e.abandon(&e.SM.Open[i])
	}
	t := e.forAttach(emergency)
	if t.PTI == 0 {
		t = e.add(*t)
	}
	t.WithAttach, t.Due, t.Sent, t.System = true, false, 1, nas.EPS
	return bytes.Clone(e.Encode(e.request(t)))
}

// forAttach returns the transaction for an attach. A new one has no PTI yet.
func (e ESM) forAttach(emergency bool) *mm.Transaction {
	for i := range e.SM.Open {
		if t := &e.SM.Open[i]; (t.Transfer || emergency) && t.Session.Emergency == emergency {
			return t
		}
	}
	if i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool { return t.Transfer }); i >= 0 && !emergency {
		return &e.SM.Open[i] // only the emergency session comes from 5GS (TS 24.501 4.8.2.3.1)
	}
	s := mm.Session{Emergency: emergency}
	if !emergency {
		s.Asked.APN, s.NormalPriority = e.Settings.EPS.APN, e.Settings.LowPriorityOverride && !e.LowPriority() && !e.HighPriority()
	}
	return &mm.Transaction{Kind: mm.Establishment, Session: e.complete(s)}
}

// HoldsAttach reports whether a back-off for its PDN connection keeps the UE from
// an attach (TS 24.301 6.5.1.4.2, 6.5.1.4.3).
func (e ESM) HoldsAttach(emergency bool) bool {
	return len(e.SM.Bans) > 0 && e.banned(e.forAttach(emergency)) != ""
}

// HoldsUserData reports whether T3396 keeps user data off the control plane
// (TS 24.301 6.6.4.4 a).
func (e ESM) HoldsUserData() bool {
	for i := range e.SM.Bans {
		b := &e.SM.Bans[i]
		if _, holds := e.BanLeft(i); holds && b.Kind == mm.APNCongested && e.covers(b, &e.Sessions[0]) {
			return !e.HighPriority()
		}
	}
	return false
}

// EndCongestion stops each T3396 that runs, as a page by IMSI does (TS 24.301 5.6.2.2.2).
func (e ESM) EndCongestion() {
	e.lift(func(b *mm.SessionBan) bool { return b.Kind == mm.APNCongested && !b.Lasting })
}

// atLimit reports whether a ban is the PLMN's maximum number of bearers, and that is reached.
func (e ESM) atLimit(b *mm.SessionBan, s *mm.Session) bool {
	return b.Kind == mm.AtLimit && b.Lasting && e.covers(b, s) && e.inUse() >= b.Limit
}

// MakeRoomForEmergency gives up the newest bearer if the PLMN's maximum leaves none
// for an emergency. An update tells the network (TS 24.301 6.5.1.4A).
func (e ESM) MakeRoomForEmergency() {
	unsent := func(t mm.Transaction) bool { return t.Kind == mm.Establishment && t.Session.Emergency && t.Sent == 0 }
	if len(e.Sessions) == 0 || !slices.ContainsFunc(e.SM.Open, unsent) {
		return
	}
	s := &e.Sessions[len(e.Sessions)-1]
	if !slices.ContainsFunc(e.SM.Bans, func(b mm.SessionBan) bool { return e.atLimit(&b, s) }) {
		return
	}
	e.Decide("TS 24.301 6.5.1.4A", "no bearer is left for the emergency: deactivate one locally")
	id := nas.EBI(s.EBI)
	if s.Dedicated != 0 {
		id = nas.EBI(bits.Len16(s.Dedicated) - 1)
	}
	e.dropBearer(id)
	e.Pending |= mm.SessionsReleased
}

// Lost aborts a procedure and starts it anew after the update, if its request
// did not arrive in another tracking area (TS 24.301 6.3.3 a).
func (e ESM) Lost(msg nas.Message) {
	var pti nas.PTI
	switch msg := msg.(type) {
	case *eps.PDNConnectivityRequest:
		pti = msg.PTI
	case *eps.PDNDisconnectRequest:
		pti = msg.PTI
	case *eps.BearerResourceAllocationRequest:
		pti = msg.PTI
	case *eps.BearerResourceModificationRequest:
		pti = msg.PTI
	}
	if t := e.find(pti); t != nil {
		e.Decide("TS 24.301 6.3.3", "the request was lost, and the area is another: start anew after the update")
		next := *t
		next.Sent, e.Link.Last = 0, nil
		e.close(pti)
		e.add(next)
	}
}

// requestedQCI is the QoS class of the bearer resources that the UE asks for.
const requestedQCI = 8

func (e ESM) request(t *mm.Transaction) nas.Message {
	s := &t.Session
	priority := nas.Opt[bool]{Value: e.lowPriority(s), Present: e.Settings.LowPriority}
	switch t.Kind {
	case mm.Disconnection:
		return &eps.PDNDisconnectRequest{PTI: t.PTI, LinkedEPSBearerIdentity: nas.EBI(s.EBI)}
	case mm.Allocation:
		return &eps.BearerResourceAllocationRequest{
			PTI: t.PTI, LinkedEPSBearerIdentity: nas.EBI(s.EBI), DeviceProperties: priority,
			TrafficFlowAggregate: trafficFlowAggregate(createTFT), RequiredTrafficFlowQoS: eps.QoS{QCI: requestedQCI},
		}
	case mm.Modification:
		msg := &eps.BearerResourceModificationRequest{PTI: t.PTI, EPSBearerIdentityForPacketFilter: t.Bearer, DeviceProperties: priority}
		if len(t.Deletes) > 0 {
			msg.TrafficFlowAggregate, msg.Cause = deletion(t.Deletes), nas.Some(t.Cause)
		} else {
			// Only a new GBR would call for the QoS element (TS 24.301 6.5.4.2).
			msg.TrafficFlowAggregate = addition(filterIDs(s.Filters, t.Bearer))
		}
		return msg
	}
	msg := &eps.PDNConnectivityRequest{PTI: t.PTI, RequestType: requestType(t), PDNType: s.Type, DeviceProperties: priority}
	switch {
	case withholdsAPN(t):
		msg.ESMInformationTransferFlag = nas.Some(true)
	case s.APN != "" && !s.Emergency:
		msg.APN = nas.Some(s.APN)
	}
	if e.Peer().Enabled() {
		options := &msg.PCO
		if s.Type == nas.NonIP || s.Type == nas.Ethernet {
			options = &msg.EPCO // TS 24.301 6.6.1.1
		}
		*options = nas.PCO{{ID: nas.PCOPDUSessionID, Contents: []byte{s.PSI}}} // TS 24.301 6.5.1.2
	}
	return msg
}

// withholdsAPN reports whether the APN waits for ciphering (TS 24.301 6.5.1.2).
func withholdsAPN(t *mm.Transaction) bool {
	return t.WithAttach && t.Session.APN != "" && !t.Session.Emergency
}

func requestType(t *mm.Transaction) eps.RequestType {
	switch {
	case t.Session.Emergency && t.Transfer:
		return eps.EmergencyHandover
	case t.Session.Emergency:
		return eps.Emergency
	case t.Transfer:
		return eps.Handover
	}
	return eps.InitialRequest
}

// UserData returns an ESM DATA TRANSPORT with one octet that stands for the
// user's data (TS 24.301 6.6.4).
func (e ESM) UserData() nas.Message {
	return &eps.ESMDataTransport{EBI: nas.EBI(e.Sessions[0].EBI), UserDataContainer: []byte{0}}
}
