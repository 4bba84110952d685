package fivegmm

import (
	"cmp"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// t3519 keeps a SUCI, so that asking again does not yield a new one.
var t3519 = timer.Define("T3519", timer.FiveGS)

// identity returns the 5G-GUTI, else the SUCI, else the PEI (TS 24.501 5.5.1.2.2).
func (m *machine) identity() fivegs.MobileIdentity {
	switch guti := m.Files.FiveGS.GUTI; {
	case !guti.IsZero():
		return fivegs.MobileIdentity{Type: fivegs.IdentityGUTI, GUTI: guti}
	case m.USIMValid() && m.emergencyUnfinished && m.refusedOnce:
		return fivegs.MobileIdentity{Type: fivegs.IdentitySUCI, SUCI: *m.nullSUCI()} // TS 24.501 5.3.2 c
	case m.USIMValid():
		return fivegs.MobileIdentity{Type: fivegs.IdentitySUCI, SUCI: *m.currentSUCI()}
	}
	return fivegs.MobileIdentity{Type: fivegs.IdentityIMEI, IMEI: m.IMEISV().IMEI()}
}

// currentSUCI returns the stored SUCI, or a fresh one (TS 24.501 5.4.3.3, TS 33.501 6.12.2).
func (m *machine) currentSUCI() *fivegs.SUCI {
	if m.suci != nil {
		return m.suci
	}
	files, suci := &m.Card.FiveGS, m.nullSUCI()
	if files.Scheme != security.NullScheme {
		output, err := files.Scheme.Conceal(nil, suci.Output, files.HomeKey, m.RandomOctets())
		if err != nil {
			m.Fail(err)
		}
		suci.Scheme, suci.KeyID, suci.Output = files.Scheme, files.HomeKeyID, output
	}
	m.suci = suci
	m.Start(t3519, time.Minute)
	return m.suci
}

// requestedSUCI returns the SUCI for an identity request. A network that is asked
// for emergency services may have no way to the home network (TS 24.501 5.3.2 d).
func (m *machine) requestedSUCI() *fivegs.SUCI {
	if m.emergencyUnfinished && mm.InProcedure(m.State()) {
		return m.nullSUCI()
	}
	return m.currentSUCI()
}

func (m *machine) nullSUCI() *fivegs.SUCI {
	suci := fivegs.NullSUCI(m.Card.IMSI, m.Card.MNCDigits)
	suci.RoutingIndicator = m.Card.FiveGS.RoutingIndicator
	return &suci
}

func (m *machine) forgetSUCI() {
	m.suci = nil
	m.Stop(t3519)
}

// reviewSUCI deletes the SUCI if the attempt counter has been reset (TS 24.501 5.5.1.1).
func (m *machine) reviewSUCI() {
	if m.Attempts < m.attempts {
		m.forgetSUCI()
	}
	m.attempts = m.Attempts
}

// requestedIdentity reads the unused type as SUCI (TS 24.501 9.11.3.3).
func requestedIdentity(msg *fivegs.IdentityRequest) fivegs.IdentityType {
	return cmp.Or(msg.IdentityType, fivegs.IdentitySUCI)
}

// onIdentityRequest is TS 24.501 5.4.3.3. What the UE lacks is "no identity" (5.4.3.5).
func (m *machine) onIdentityRequest(msg *fivegs.IdentityRequest) {
	m.Decide("TS 24.501 5.4.3.3", "give the identity that is asked for")
	id, guti := fivegs.MobileIdentity{Type: requestedIdentity(msg)}, m.Files.FiveGS.GUTI
	switch {
	case id.Type == fivegs.IdentitySUCI && m.Card != nil:
		id.SUCI = *m.requestedSUCI()
	case id.Type == fivegs.IdentityGUTI && !guti.IsZero():
		id.GUTI = guti
	case id.Type == fivegs.IdentitySTMSI && !guti.IsZero():
		id.STMSI = fivegs.STMSIOf(guti)
	case id.Type == fivegs.IdentityIMEI:
		id.IMEI = m.IMEISV().IMEI()
	case id.Type == fivegs.IdentityIMEISV:
		id.IMEISV = m.IMEISV()
	default:
		id.Type = fivegs.NoIdentity
	}
	m.Send(&fivegs.IdentityResponse{MobileIdentity: id})
}
