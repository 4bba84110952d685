package fivegmm

import (
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// This file is steering of roaming (TS 23.122 C.2, C.3, TS 33.501 6.14).

// steer checks and applies a container. It returns the acknowledgement if one
// is asked for, and false if the check failed or the container is missing.
func (m *machine) steer(container nas.Opt[fivegs.SORContainer], initial bool) (ack nas.Opt[fivegs.SORContainer], trusted bool) {
	c, present := container.Get()
	if !present {
		missing := initial && m.Card != nil && m.Card.FiveGS.ExpectSteering && !m.AtHome()
		if missing {
			m.Decide("TS 23.122 C.2", "the steering information that the USIM expects is missing")
		}
		return ack, !missing
	}
	stored := &m.Files.FiveGS
	if stored.KAUSF.IsZero() || c.Header&fivegs.SORAcknowledgement != 0 || c.Counter <= stored.SORCounter ||
		security.SoRMACAUSF(stored.KAUSF, byte(c.Header), c.Counter, c.List) != c.MAC {
		m.Decide("TS 33.501 6.14.2.1", "discard the steering information: it fails the security check")
		return ack, false
	}
	stored.SORCounter = c.Counter
	if list := c.PLMNs(); c.Header&fivegs.SORListProvided != 0 && len(list) > 0 {
		m.Decide("TS 23.122 C.2", "replace the top of the operator's list of preferred PLMNs")
		m.Equipment.OperatorPLMNs = m.steeredList(list)
		m.allowSteered(list)
		m.Search |= mm.Steered
	}
	// A secured packet is acknowledged only if the card has taken it, and this one takes none.
	securedPacket := c.Header&(fivegs.SORListProvided|fivegs.SORPLMNList) == fivegs.SORListProvided
	if c.Header&fivegs.SORAcknowledgementRequested != 0 && !securedPacket {
		ack = nas.Some(fivegs.SORContainer{Header: fivegs.SORAcknowledgement, MAC: security.SoRMACUE(stored.KAUSF, c.Counter)})
	}
	return ack, true
}

// steeredList returns the list in the ME with its first entries replaced.
func (m *machine) steeredList(entries []fivegs.SOREntry) []device.PreferredPLMN {
	var list []device.PreferredPLMN
	for _, e := range entries {
		entry := device.PreferredPLMN{PLMN: e.PLMN}
		switch {
		case e.EUTRAN && !e.NGRAN:
			entry.RAT = nas.Some(radio.EUTRA)
		case e.NGRAN && !e.EUTRAN:
			entry.RAT = nas.Some(radio.NR)
		}
		list = append(list, entry)
	}
	old := m.Equipment.OperatorPLMNs
	if len(old) == 0 && m.Card != nil {
		old = m.Card.Selection.OperatorPLMNs
	}
	return slices.Concat(list, old[min(len(list), len(old)):])
}

// allowSteered takes the preferred PLMNs off the forbidden lists.
func (m *machine) allowSteered(entries []fivegs.SOREntry) {
	steered := func(p nas.PLMN) bool {
		return slices.ContainsFunc(entries, func(e fivegs.SOREntry) bool { return e.PLMN == p })
	}
	gprs := &m.Peer().Forbidden.PLMNs
	*gprs = slices.DeleteFunc(slices.Clone(*gprs), steered)
	m.Files.ForbiddenPLMNs = slices.DeleteFunc(slices.Clone(m.Files.ForbiddenPLMNs), steered)
}

// distrustPLMN follows a registration in a visited PLMN that may have tampered
// with the steering. The UE leaves it only once, and not if the user prefers it
// (TS 23.122 C.2 step 8).
func (m *machine) distrustPLMN() {
	plmn := m.PLMN()
	if m.AtHome() || m.abortedForSteering.Contains(plmn) {
		return
	}
	m.abortedForSteering = append(m.abortedForSteering, plmn)
	if m.Card != nil && !slices.ContainsFunc(m.Card.Selection.UserPLMNs, func(p device.PreferredPLMN) bool { return p.PLMN == plmn }) {
		m.rankPLMNLast("TS 23.122 C.2", true)
	}
}

// rankPLMNLast looks for another PLMN, at once or when the UE is idle. In manual
// mode and in an emergency the UE only remembers the rank.
func (m *machine) rankPLMNLast(clause mm.Clause, atOnce bool) {
	if atOnce && !m.InEmergency() && !m.ManualMode() {
		m.ReleaseLocally(clause, "the UE looks for another PLMN, with this one last")
	}
	m.Search |= mm.Untrusted
}

// onSteeringTransport takes a container after the registration (TS 24.501 5.4.5.3.3).
func (m *machine) onSteeringTransport(payload []byte) {
	c, ok := fivegs.DecodeSORContainer(payload)
	if !ok {
		m.Decide("TS 24.501 5.4.5.3.3", "discard the steering information: it is malformed")
		return
	}
	ack, trusted := m.steer(nas.Some(c), false)
	if ack.Present {
		m.Send(&fivegs.ULNASTransport{PayloadContainerType: fivegs.PayloadSOR, PayloadContainer: ack.Value.Append(nil)})
	}
	if !trusted && !m.AtHome() {
		m.rankPLMNLast("TS 23.122 C.3", len(m.Sessions) == 0)
	}
}
