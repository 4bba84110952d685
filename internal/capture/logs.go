package capture

import (
	"encoding/binary"
	"net/netip"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// logKey names the log of one UE: by the host that sends it, or by its number
// in a file of ours.
type logKey struct {
	host netip.Addr
	ue   uint32
}

func (r *Reader) log(key logKey) Connection {
	if r.logs[key] == 0 {
		r.connections.last++
		r.logs[key] = r.connections.last
	}
	return r.logs[key]
}

// readGSMTAP reads a message of version 2 of Osmocom's GSMTAP.
func (r *Reader) readGSMTAP(host netip.Addr, packet []byte) {
	const version, shortest, typeLTENAS, uplinkFlag = 2, 16, 0x12, 0x4000
	if len(packet) < shortest || packet[0] != version || packet[2] != typeLTENAS || 4*int(packet[1]) > len(packet) {
		r.passOver("GSMTAP other than LTE NAS")
		return
	}
	var direction nas.Opt[nas.Direction] // not every tool sets the flag
	if binary.BigEndian.Uint16(packet[4:])&uplinkFlag != 0 {
		direction = nas.Some(nas.Uplink)
	}
	r.readBareNAS(logKey{host: host}, direction, packet[4*int(packet[1]):])
}

// readBareNAS reads a message from a UE's own log, which may hold it as sent or
// with its protection removed.
func (r *Reader) readBareNAS(key logKey, direction nas.Opt[nas.Direction], pdu []byte) {
	h, _ := security.ParseHeader(pdu)
	e := Event{Log: true, Connection: r.log(key), System: h.System, Direction: direction.Or(sender(h)), PDU: pdu}
	if h.Type == security.Plain {
		e.PDU, e.Plain = nil, pdu
	}
	r.emit(e)
}

func sender(security.Header) nas.Direction { return nas.Downlink }
