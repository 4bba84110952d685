package ue

import (
	"bytes"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// Decipher returns the plain message in an uplink PDU, taking it for one that a
// slot has sent lately under its current keys. It checks nothing and changes
// nothing, and serves to explain a PDU that differs from the UE's own. The result
// is false if there is no header, or no key. Like an index, it panics if the device
// has no such slot.
func (u *UE) Decipher(usim int, pdu []byte) ([]byte, bool) {
	header, err := security.ParseHeader(pdu)
	if err != nil {
		return nil, false
	}
	plain, keys := bytes.Clone(header.Body), u.view(usim).Systems[header.System].Keys.Current
	if keys.IsZero() {
		return plain, !header.Type.IsCiphered()
	}
	last := keys.Last(nas.Uplink)
	count := last + security.Count(int8(header.Sequence-uint8(last)))
	if header.Type.IsCiphered() {
		keys.CipherContainer(nas.Uplink, count, plain)
		return plain, true
	}
	var container []byte
	msg, _ := fivegs.Decode(nas.Uplink, plain)
	switch msg := msg.(type) {
	case *fivegs.RegistrationRequest:
		container = msg.NASMessageContainer
	case *fivegs.ServiceRequest:
		container = msg.NASMessageContainer
	}
	if at := bytes.LastIndex(plain, container); len(container) > 0 {
		keys.CipherContainer(nas.Uplink, count, plain[at:at+len(container)])
	}
	return plain, true
}
