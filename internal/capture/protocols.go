package capture

import (
	"math/bits"
	"net/netip"

	"github.com/uesim/uesim/internal/capture/ran"
	"github.com/uesim/uesim/internal/capture/sctp"
	"github.com/uesim/uesim/nas"
)

// The protocols over SCTP, by IANA's payload protocol identifiers and ports.
var (
	byIdentifier = map[uint32]string{
		3: "M3UA", 18: "S1AP", 19: "RUA", 20: "HNBAP", 24: "SBcAP", 27: "X2AP", 43: "M2AP", 44: "M3AP",
		46: "Diameter", 47: "Diameter", 60: "NGAP", 61: "XnAP", 62: "F1AP", 64: "E1AP", 66: "NGAP over DTLS", 70: "E2AP",
	}
	byPort = map[uint16]string{
		2905: "M3UA", 3868: "Diameter", 29118: "SGsAP", 36412: "S1AP", 36421: "E2AP", 36422: "X2AP",
		38412: "NGAP", 38422: "XnAP", 38462: "E1AP", 38472: "F1AP",
	}
	ranNames = [...]string{nas.EPS: "S1AP", nas.FiveGS: "NGAP"}
)

func (r *Reader) readSCTP(from, to netip.Addr, packet []byte) {
	messages := r.sctp.Receive(from, to, packet)
	if len(messages) == 0 {
		r.passOver("SCTP without new data")
	}
	for _, m := range messages {
		switch name := r.protocolOf(m); name {
		case ranNames[nas.EPS]:
			r.readRAN(nas.EPS, m)
		case ranNames[nas.FiveGS]:
			r.readRAN(nas.FiveGS, m)
		default:
			r.passOver(name)
		}
	}
}

// protocolOf goes by the identifier, which some stacks send in the wrong byte
// order or not at all, then by the ports, then by the content.
func (r *Reader) protocolOf(m sctp.Message) string {
	if name, ok := byIdentifier[min(m.Protocol, bits.ReverseBytes32(m.Protocol))]; ok {
		return name
	}
	for _, port := range [...]uint16{m.To.Port(), m.From.Port()} {
		if name, ok := byPort[port]; ok {
			return name
		}
	}
	if system, ok := r.guessed[m.Association]; ok {
		return ranNames[system]
	}
	for _, system := range [...]nas.System{nas.FiveGS, nas.EPS} {
		if ap := &r.message; ap.Decode(system, m.Data) == nil && ap.Kind != ran.Reset && ap.RAN.Present && len(ap.NAS) > 0 {
			r.guessed[m.Association] = system
			return ranNames[system]
		}
	}
	return "other SCTP"
}
