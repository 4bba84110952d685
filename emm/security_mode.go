package emm

import (
	"bytes"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
)

// securityCapabilities are those of the UE's last request.
type securityCapabilities struct {
	s1         nas.S1SecurityCapability
	additional nas.Opt[eps.AdditionalSecurityCapability]
}

// replayed reports whether a command has the capabilities unaltered. An MME may
// leave out the additional ones (TS 24.301 5.4.3.3).
func (c securityCapabilities) replayed(msg *eps.SecurityModeCommand) bool {
	additional := msg.ReplayedUEAdditionalSecurityCapability
	return msg.ReplayedUESecurityCapabilities == c.s1 && (!additional.Present || additional == c.additional)
}

// onSecurityModeCommand is TS 24.301 5.4.3.3 and 5.4.3.5.
func (m *machine) onSecurityModeCommand(msg *eps.SecurityModeCommand, pdu []byte) {
	m.ForgetChallenge() // TS 24.301 5.4.2.3
	if !m.sent.replayed(msg) {
		m.Decide("TS 24.301 5.4.3.5", "reject the command: the replayed security capabilities are not the UE's")
		m.Send(&eps.SecurityModeReject{Cause: nas.UESecurityCapabilitiesMismatch})
		return
	}
	state, err := m.Commanded(msg.KSI, msg.SelectedNASSecurityAlgorithms)
	if err == nil {
		err = m.TakeIntoUse(state, pdu)
	}
	if err != nil {
		m.Decidef("TS 24.301 5.4.3.5", "reject the command: %v", err)
		m.Send(&eps.SecurityModeReject{Cause: nas.SecurityModeRejected})
		return
	}
	m.Decide("TS 24.301 5.4.3.3", "take the security context into use")
	complete := &eps.SecurityModeComplete{IMEISV: nas.Opt[nas.IMEISV]{Value: m.IMEISV(), Present: msg.IMEISVRequest.Value}}
	if id := m.RadioCapabilityID(); msg.UERadioCapabilityIDRequest.Value && id != "" {
		complete.UERadioCapabilityID = nas.Some(id)
	}
	if registering := m.State() == mm.RegisteredInitiated || m.State() == mm.UpdateInitiated; registering && msg.HashMME.Present {
		if plain := m.Encode(m.request); security.HashMME(plain) != msg.HashMME.Value {
			complete.ReplayedNASMessageContainer = bytes.Clone(plain)
		}
	}
	m.answeredOnControlPlane()
	m.SendAs(complete, security.NewContextCiphered, &m.Keys.Current)
}
