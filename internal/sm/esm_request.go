package sm

import (
	"bytes"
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
		e.close(e.SM.Open[i].PTI)
	}
	var t *mm.Transaction
	if i := slices.IndexFunc(e.SM.Open, func(t mm.Transaction) bool {
		return (t.Transfer || emergency) && t.Session.Emergency == emergency
	}); i >= 0 {
		t = &e.SM.Open[i]
	} else {
		s := mm.Session{Type: nas.IPv4, PSI: e.freePSI(), Emergency: emergency}
		if !emergency {
			s.APN, s.NormalPriority = e.Settings.EPS.APN, e.Settings.LowPriorityOverride && !e.LowPriority() && !e.HighPriority()
		}
		t = e.add(mm.Establishment, s)
	}
	t.WithAttach, t.Due, t.Sent, t.System = true, false, 1, nas.EPS
	return bytes.Clone(e.Encode(e.request(t)))
}

// The QoS class that the UE asks for, and a traffic flow aggregate with one
// bidirectional filter on a remote port (TS 24.008 10.5.6.12).
const requestedQCI = 8

func trafficFlowAggregate(operation byte) []byte {
	const bidirectional, precedence, remotePort = 0x30, 1, 0x50
	return []byte{operation<<5 | 1, bidirectional, precedence, 3, remotePort, 0x13, 0xc4}
}

// The operations on a traffic flow template.
const (
	createTFT  = 1
	addFilters = 3
)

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
		return &eps.BearerResourceModificationRequest{
			PTI: t.PTI, EPSBearerIdentityForPacketFilter: nas.EBI(s.EBI), DeviceProperties: priority,
			TrafficFlowAggregate: trafficFlowAggregate(addFilters), RequiredTrafficFlowQoS: nas.Some(eps.QoS{QCI: requestedQCI}),
		}
	}
	msg := &eps.PDNConnectivityRequest{PTI: t.PTI, RequestType: requestType(t), PDNType: s.Type, DeviceProperties: priority}
	switch {
	case s.APN == "" || s.Emergency:
	case t.WithAttach:
		msg.ESMInformationTransferFlag = nas.Some(true) // the APN waits for ciphering
	default:
		msg.APN = nas.Some(s.APN)
	}
	if e.Peer().Enabled() {
		msg.PCO = nas.PCO{{ID: nas.PCOPDUSessionID, Contents: []byte{s.PSI}}} // TS 24.301 6.5.1.2
	}
	return msg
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
