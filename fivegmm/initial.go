package fivegmm

import (
	"bytes"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// sendInitial sends a message that can open a connection (TS 24.501 4.4.6).
// cleartext is the same with only the elements that may be read on the air, and
// container its NAS message container, or nil if there is nothing to hide.
func (m *machine) sendInitial(whole, cleartext nas.Message, container *[]byte) {
	m.initial, m.concealed, m.initialCount = whole, m.Keys.Current.IsZero(), m.Keys.Current.Uplink
	switch {
	case m.concealed:
		m.Send(cleartext)
	case m.Link.Secure || container == nil:
		m.Send(whole)
	default:
		*container = bytes.Clone(m.Encode(whole))
		m.SendWithContainer(cleartext, container, security.Integrity)
	}
}

// distrustNullCiphering deletes a context that would show the whole request to
// a PLMN that has not chosen that (TS 24.501 4.4.6).
func (m *machine) distrustNullCiphering() {
	keys := &m.Keys.Current
	if !keys.IsZero() && keys.Algorithms.Ciphering == security.Null && !m.Link.Up && !m.Equivalent(m.PLMN(), m.Files.RPLMN) {
		m.Decide("TS 24.501 4.4.6", "delete the security context: it has null ciphering, and the PLMN is new")
		m.DeleteKeys()
	}
}
