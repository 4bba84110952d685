package fivegmm

import (
	"bytes"

	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// onSecurityModeCommand is TS 24.501 5.4.2.3 and 5.4.2.5.
func (m *machine) onSecurityModeCommand(msg *fivegs.SecurityModeCommand, pdu []byte) {
	if msg.ReplayedUESecurityCapabilities != m.sent {
		m.Decide("TS 24.501 5.4.2.5", "reject the command: the replayed security capabilities are not the UE's")
		m.Send(&fivegs.SecurityModeReject{Cause: nas.UESecurityCapabilitiesMismatch})
		return
	}
	held := m.Keys
	if result, _ := eap.Parse(msg.EAPMessage); msg.EAPMessage != nil && result.Code == eap.Success && m.awaitsEAPResult() && msg.ABBA != nil {
		m.deriveKAMF(msg.ABBA) // the check needs the key, and all else waits for the check
	}
	extra := msg.Additional5GSecurityInformation.Value
	state, err := m.Commanded(msg.KSI, msg.SelectedNASSecurityAlgorithms)
	if err == nil && !msg.SelectedEPSNASSecurityAlgorithms.Value.Supported() {
		err = security.ErrAlgorithm
	}
	if err == nil {
		if extra.HDP && state.Uplink > 0 {
			state = state.Horizontal(m.initialCount) // TS 33.501 6.9.3
		}
		state.EPS = msg.SelectedEPSNASSecurityAlgorithms.Or(state.EPS)
		err = m.TakeIntoUse(state, pdu)
	}
	if err != nil {
		m.Keys = held
		m.Decidef("TS 24.501 5.4.2.5", "reject the command: %v", err)
		m.Send(&fivegs.SecurityModeReject{Cause: nas.SecurityModeRejected})
		return
	}
	if msg.EAPMessage != nil {
		m.onEAPResult(msg.EAPMessage, msg.ABBA)
	}
	m.Decide("TS 24.501 5.4.2.3", "take the security context into use")
	m.keepConnection()
	if fresh, stored := m.fresh, &m.Files.FiveGS; fresh != nil && fresh.ksi == msg.KSI {
		stored.KAUSF, stored.KSEAF, stored.SORCounter, m.fresh = fresh.kausf, fresh.kseaf, 0, nil
	}
	complete := &fivegs.SecurityModeComplete{IMEISV: nas.Opt[nas.IMEISV]{Value: m.IMEISV(), Present: msg.IMEISVRequest.Value}}
	if m.initial != nil && (m.concealed || extra.RINMR && mm.InProcedure(m.State())) {
		complete.NASMessageContainer, m.concealed = bytes.Clone(m.Encode(m.initial)), false
	}
	m.SendAs(complete, security.NewContextCiphered, &m.Keys.Current)
}
