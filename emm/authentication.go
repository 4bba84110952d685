package emm

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
)

// onAuthenticationRequest is EPS AKA (TS 24.301 5.4.2.3, 5.4.2.6).
func (m *machine) onAuthenticationRequest(msg *eps.AuthenticationRequest) {
	answer, send := m.Challenge(msg.RAND, msg.AUTN)
	switch {
	case !send:
	case answer.Cause != 0:
		m.Send(&eps.AuthenticationFailure{Cause: answer.Cause, AUTS: nas.Opt[[14]byte]{Value: answer.AUTS, Present: answer.Cause == nas.SynchFailure}})
	default:
		m.Keys.Authenticated(security.State{System: nas.EPS, KSI: nas.NativeKSI(msg.KSI.Value()), Key: answer.Vector.KASME(m.PLMN())})
		res := answer.Vector.RES
		m.Send(&eps.AuthenticationResponse{RES: res[:]})
	}
}
