package capture

import (
	"encoding/binary"
	"net/netip"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	_ "github.com/uesim/uesim/nas/fivegs" // for codec.Decode
	"github.com/uesim/uesim/nas/security"
)

// logKey names the log of one UE: by the host that sends it, or by its number
// in a file of ours.
type logKey struct {
	host netip.Addr
	ue   uint32
}

// ueLog is what is known of one log.
type ueLog struct {
	connection Connection
	// marksUplink says that the tool sets GSMTAP's uplink flag, which not all do.
	marksUplink bool
	last        nas.Direction
}

func (r *Reader) log(key logKey) *ueLog {
	if r.logs[key] == nil {
		r.connections.last++
		r.logs[key] = &ueLog{connection: r.connections.last}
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
	var direction nas.Opt[nas.Direction]
	if log := r.log(logKey{host: host}); binary.BigEndian.Uint16(packet[4:])&uplinkFlag != 0 {
		direction, log.marksUplink = nas.Some(nas.Uplink), true
	} else if log.marksUplink {
		direction = nas.Some(nas.Downlink)
	}
	r.readBareNAS(logKey{host: host}, direction, packet[4*int(packet[1]):])
}

// readBareNAS reads a message from a UE's own log, which may hold it as sent or
// with its protection removed.
func (r *Reader) readBareNAS(key logKey, direction nas.Opt[nas.Direction], pdu []byte) {
	h, _ := security.ParseHeader(pdu)
	log := r.log(key)
	if !direction.Present {
		direction = sender(h)
	}
	log.last = direction.Or(1 - log.last) // most messages answer the one before
	e := Event{Log: true, Connection: log.connection, System: h.System, Direction: log.last, Guessed: !direction.Present, PDU: pdu}
	if h.Type == security.Plain {
		e.PDU, e.Plain = nil, pdu
	}
	r.emit(e)
}

// sender returns the direction of a message, if only one end can have sent it.
func sender(h security.Header) nas.Opt[nas.Direction] {
	switch h.Type {
	case security.NewContext:
		return nas.Some(nas.Downlink)
	case security.NewContextCiphered, security.PartiallyCiphered, security.ServiceRequest:
		return nas.Some(nas.Uplink)
	}
	up, upErr := codec.Decode(h.System, nas.Uplink, h.Body)
	_, downErr := codec.Decode(h.System, nas.Downlink, h.Body)
	_, namesUE := up.(*eps.DetachRequest) // the network's has the same type, and no identity
	switch {
	case upErr == nil && (downErr != nil || namesUE):
		return nas.Some(nas.Uplink)
	case upErr != nil && downErr == nil:
		return nas.Some(nas.Downlink)
	}
	return nas.Opt[nas.Direction]{}
}
