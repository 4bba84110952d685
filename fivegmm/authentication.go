package fivegmm

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// anchorKeys are what an authentication yields besides KAMF (TS 33.501 6.2.2.2).
type anchorKeys struct {
	ksi          nas.KSI
	kausf, kseaf security.Key
	// aut is K_aut of EAP-AKA', for a notification.
	aut security.Key
}

// onAuthenticationRequest is 5G AKA (TS 24.501 5.4.1.3.3, 5.4.1.3.6), or the
// transport of an EAP request (5.4.1.2.4).
func (m *machine) onAuthenticationRequest(msg *fivegs.AuthenticationRequest, protected bool) {
	switch {
	case msg.EAPMessage == nil && (!msg.RAND.Present || !msg.AUTN.Present):
		m.Decide("TS 24.501 7.7.2", "the request has neither a challenge nor an EAP message")
		if protected {
			m.Send(&fivegs.MMStatus{Cause: nas.ConditionalIEError})
		}
	case m.inUse(msg.KSI):
		m.Decide("TS 24.501 5.4.1.3.7", "refuse the challenge: its ngKSI is already in use")
		if m.ChallengeFailed(nas.NgKSIAlreadyInUse) {
			m.Send(&fivegs.AuthenticationFailure{Cause: nas.NgKSIAlreadyInUse})
		}
	case msg.EAPMessage != nil:
		m.onEAPRequest(msg)
	default:
		m.onChallenge(msg)
	}
}

// inUse reports whether a full context has this identifier.
func (m *machine) inUse(ksi nas.KSI) bool {
	return !ksi.IsZero() && (ksi == m.Keys.KSI() || !m.Keys.Partial && ksi == m.Keys.NonCurrent.KSI)
}

func (m *machine) onChallenge(msg *fivegs.AuthenticationRequest) {
	answer, send := m.Challenge(msg.RAND.Value, msg.AUTN.Value)
	switch {
	case !send:
	case answer.Cause != 0:
		m.Send(&fivegs.AuthenticationFailure{Cause: answer.Cause, AUTS: nas.Opt[[14]byte]{Value: answer.AUTS, Present: answer.Cause == nas.SynchFailure}})
	default:
		m.authenticated(msg.KSI, answer.Vector.KAUSF(m.PLMN()), msg.ABBA)
		res := answer.Vector.RESStar(m.PLMN())
		m.Send(&fivegs.AuthenticationResponse{RES: res[:]})
	}
}

// authenticated makes the partial native context.
func (m *machine) authenticated(ksi nas.KSI, kausf security.Key, abba []byte) {
	m.fresh = &anchorKeys{ksi: nas.NativeKSI(ksi.Value()), kausf: kausf, kseaf: security.KSEAF(kausf, m.PLMN())}
	m.deriveKAMF(abba)
}

func (m *machine) deriveKAMF(abba []byte) {
	m.Keys.Authenticated(security.State{System: nas.FiveGS, KSI: m.fresh.ksi, Key: security.KAMF(m.fresh.kseaf, m.Card.IMSI, abba)})
}

// onAuthenticationReject is TS 24.501 5.4.1.3.5 and 5.4.1.2.2.11.
func (m *machine) onAuthenticationReject(protected bool) {
	if m.AuthenticationRejected(protected) {
		m.forgetSUCI()
		m.fresh, m.refusedOnce = nil, true
	}
}
