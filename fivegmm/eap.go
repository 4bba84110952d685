package fivegmm

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// onEAPRequest answers an EAP request, as the peer of EAP-AKA' (TS 24.501 5.4.1.2.2).
func (m *machine) onEAPRequest(msg *fivegs.AuthenticationRequest) {
	peer := eap.Peer{Serving: m.PLMN(), SQN: &m.Files.SQN, ResultIndication: true}
	if m.Card != nil {
		peer.Credentials, peer.SUPI = m.Card.Credentials, m.Card.IMSI
		if request, _ := eap.Parse(msg.EAPMessage); request.Type == eap.TypeIdentity || request.Subtype == eap.Identity {
			peer.SUCI = nai(m.requestedSUCI())
		}
	}
	if m.fresh != nil {
		peer.Keys = eap.Keys{Aut: m.fresh.aut, KAUSF: m.fresh.kausf}
	}
	response, err := peer.Respond(msg.EAPMessage)
	switch {
	case err != nil:
		m.Decidef("TS 24.501 5.4.1.2.2.4", "refuse the EAP request: %v", err)
		if !m.ChallengeFailed(nas.MACFailure) {
			return
		}
	case response.Subtype == eap.Challenge:
		m.Decide("TS 24.501 5.4.1.2.2.3", "the network is authentic: respond")
		m.ChallengePassed()
		m.Start(mm.T3516, 30*time.Second)
		m.authenticated(msg.KSI, peer.Keys.KAUSF, msg.ABBA)
		m.fresh.aut = peer.Keys.Aut
	default:
		m.Decide("TS 24.501 5.4.1.2.2.6", "answer the EAP request")
	}
	m.Send(&fivegs.AuthenticationResponse{EAPMessage: response.Bytes()})
}

// nai returns the SUCI as a network access identifier (TS 23.003 28.7.3).
func nai(suci *fivegs.SUCI) string {
	user := fmt.Sprintf("type0.rid%s.schid%d.", cmp.Or(suci.RoutingIndicator, "0"), suci.Scheme)
	if suci.Scheme == security.NullScheme {
		imsi, _ := suci.Reveal(security.Key{}) // the null scheme cannot fail
		user += "userid" + imsi.String()[3+suci.PLMN.MNCDigits():]
	} else {
		const macLength = 8
		key, end := map[security.Scheme]int{security.ProfileA: 32, security.ProfileB: 33}[suci.Scheme], len(suci.Output)-macLength
		user += fmt.Sprintf("hnkey%d.ecckey%x.cip%x.mac%x", suci.KeyID, suci.Output[:key], suci.Output[key:end], suci.Output[end:])
	}
	return user + "@" + strings.Replace(security.ServingNetworkName(suci.PLMN), "5G:", "5gc.", 1)
}

// awaitsEAPResult reports whether the partial context is that of the last authentication.
func (m *machine) awaitsEAPResult() bool {
	return m.fresh != nil && m.Keys.Partial && m.Keys.NonCurrent.KSI == m.fresh.ksi
}

// onEAPResult takes an EAP-success or EAP-failure (TS 24.501 5.4.1.2.2.8, 5.4.1.2.2.11).
func (m *machine) onEAPResult(octets, abba []byte) {
	result, _ := eap.Parse(octets)
	switch partial := m.awaitsEAPResult(); result.Code {
	case eap.Success:
		m.Decide("TS 24.501 5.4.1.2.2.8", "the authentication has succeeded")
		if partial && abba != nil {
			m.deriveKAMF(abba)
		}
	case eap.Failure:
		m.Decide("TS 24.501 5.4.1.2.2.11", "the authentication has failed: delete the partial context")
		if m.fresh, m.refusedOnce = nil, true; partial {
			m.Keys.NonCurrent, m.Keys.Partial = security.State{}, false
		}
	default:
		return
	}
	m.ChallengePassed()
}
