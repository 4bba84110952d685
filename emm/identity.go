package emm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas/eps"
)

// onIdentityRequest is TS 24.301 5.4.4.3. What the UE lacks is "no identity" (5.4.4.5).
func (m *machine) onIdentityRequest(msg *eps.IdentityRequest) {
	m.Decide("TS 24.301 5.4.4.3", "give the identity that is asked for")
	var id eps.MobileIdentity
	switch tmsi := m.Files.EPS.TMSI; {
	case asksForIMSI(msg) && m.Card != nil:
		id = eps.MobileIdentity{Type: eps.IdentityIMSI, IMSI: m.Card.IMSI}
	case msg.IdentityType == eps.IdentityIMEI:
		id = eps.MobileIdentity{Type: eps.IdentityIMEI, IMEI: m.IMEISV().IMEI()}
	case msg.IdentityType == eps.IdentityIMEISV:
		id = eps.MobileIdentity{Type: eps.IdentityIMEISV, IMEISV: m.IMEISV()}
	case msg.IdentityType == eps.IdentityTMSI && tmsi.Present:
		id = eps.MobileIdentity{Type: eps.IdentityTMSI, TMSI: tmsi.Value}
	}
	m.Send(&eps.IdentityResponse{MobileIdentity: id})
}

// asksForIMSI knows that an undefined type stands for the IMSI (TS 24.008 10.5.5.9).
func asksForIMSI(msg *eps.IdentityRequest) bool {
	return msg.IdentityType != eps.IdentityIMEI && msg.IdentityType != eps.IdentityIMEISV && msg.IdentityType != eps.IdentityTMSI
}

// onGUTIReallocation is TS 24.301 5.4.1.3, with the collisions of 5.5.2.2.4 e and 5.5.3.2.6 g.
func (m *machine) onGUTIReallocation(msg *eps.GUTIReallocationCommand) {
	if m.State() == mm.DeregisteredInitiated || m.State() == mm.UpdateInitiated {
		m.Decide(m.AbnormalCases(), "ignore the GUTI reallocation, and go on")
		return
	}
	m.Decide("TS 24.301 5.4.1.3", "take the new GUTI")
	m.Files.EPS.GUTI = msg.GUTI
	m.SetTAIList(msg.TAIList)
	m.ApplyRACS(msg.UERadioCapabilityID.Value, msg.UERadioCapabilityIDDeletionIndication.Value)
	m.Send(&eps.GUTIReallocationComplete{})
}

// onInformation is TS 24.301 5.4.5.3.
func (m *machine) onInformation(msg *eps.EMMInformation) {
	if m.State() == mm.DeregisteredInitiated {
		m.Decide(m.AbnormalCases(), "ignore the information, and go on")
		return
	}
	m.Decide("TS 24.301 5.4.5.3", "keep the network's name and time")
	m.Inform(mm.NITZ{
		FullName: msg.FullNameForNetwork, ShortName: msg.ShortNameForNetwork, Zone: msg.LocalTimeZone,
		Time: msg.UniversalTimeAndLocalTimeZone, DaylightSaving: msg.NetworkDaylightSavingTime,
	})
}
