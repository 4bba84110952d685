package follow

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

type identityKind uint8

const (
	anonymous identityKind = iota
	byIMSI
	bySUCI
	byGUTI
	by5GGUTI
	bySTMSI
	byTMSI
	byIMEI
	byIMEISV
)

// identity is a name that a UE goes by. A 5G-GUTI is kept as the GUTI that it
// maps to (TS 23.003 2.10.2), so that one UE has one name across N26.
type identity struct {
	kind identityKind
	// imsi is zero in a SUCI that conceals it. home is the PLMN of a SUCI.
	imsi  nas.IMSI
	home  nas.PLMN
	guti  nas.GUTI
	stmsi radio.STMSI
}

func (id identity) String() string {
	switch id.kind {
	case byIMSI:
		return "the IMSI"
	case bySUCI:
		return "a SUCI"
	case byGUTI:
		return "GUTI " + id.guti.String()
	case by5GGUTI:
		return "5G-GUTI " + id.guti.To5G().String()
	case bySTMSI:
		return "S-TMSI " + id.stmsi.String()
	}
	return [...]string{anonymous: "no identity", byTMSI: "the TMSI", byIMEI: "the IMEI", byIMEISV: "the IMEISV"}[id.kind]
}

func (id identity) hasGUTI() bool { return id.kind == byGUTI || id.kind == by5GGUTI }

func gutiIdentity(system nas.System, guti nas.GUTI) identity {
	return identity{kind: choose(system == nas.EPS, byGUTI, by5GGUTI), guti: guti}
}

func epsIdentity(id eps.MobileIdentity) identity {
	switch id.Type {
	case eps.IdentityIMSI:
		return identity{kind: byIMSI, imsi: id.IMSI}
	case eps.IdentityGUTI:
		return identity{kind: byGUTI, guti: id.GUTI}
	case eps.IdentityTMSI:
		return identity{kind: byTMSI}
	case eps.IdentityIMEI:
		return identity{kind: byIMEI}
	case eps.IdentityIMEISV:
		return identity{kind: byIMEISV}
	}
	return identity{}
}

func fiveGSIdentity(id fivegs.MobileIdentity) identity {
	switch id.Type {
	case fivegs.IdentitySUCI:
		// That reveals the null scheme, and the test keys of TS 33.501 C.4.
		imsi, _ := id.SUCI.Reveal(security.Key{})
		return identity{kind: bySUCI, imsi: imsi, home: id.SUCI.PLMN}
	case fivegs.IdentityGUTI:
		return identity{kind: by5GGUTI, guti: id.GUTI.ToEPS()}
	case fivegs.IdentitySTMSI:
		return shortIdentity(id.STMSI)
	case fivegs.IdentityIMEI:
		return identity{kind: byIMEI}
	case fivegs.IdentityIMEISV:
		return identity{kind: byIMEISV}
	}
	return identity{}
}

func shortIdentity(s fivegs.STMSI) identity {
	return identity{kind: bySTMSI, stmsi: radio.STMSIOf5G(nas.GUTI5G{AMFSetID: s.AMFSetID, AMFPointer: s.AMFPointer, TMSI: s.TMSI})}
}

// stmsiOf returns the short form of a GUTI in a system.
func stmsiOf(system nas.System, guti nas.GUTI) radio.STMSI {
	if system == nas.EPS {
		return radio.STMSIOf(guti)
	}
	return radio.STMSIOf5G(guti.To5G())
}

// gutiOf makes up a GUTI of which only the short form is known.
func gutiOf(system nas.System, plmn nas.PLMN, s radio.STMSI) nas.GUTI {
	if system == nas.EPS {
		return nas.GUTI{PLMN: plmn, MMECode: uint8(s >> 32), MTMSI: nas.TMSI(s)}
	}
	return nas.GUTI5G{PLMN: plmn, AMFSetID: uint16(s >> 38), AMFPointer: uint8(s>>32) & 0x3f, TMSI: nas.TMSI(s)}.ToEPS()
}

// assignedGUTI returns the GUTI that a downlink message gives the UE.
func assignedGUTI(msg nas.Message) (nas.GUTI, bool) {
	switch m := msg.(type) {
	case *eps.AttachAccept:
		return m.GUTI.Get()
	case *eps.TAUAccept:
		return m.GUTI.Get()
	case *eps.GUTIReallocationCommand:
		return m.GUTI, true
	case *fivegs.RegistrationAccept:
		return m.GUTI.Value.ToEPS(), m.GUTI.Present
	case *fivegs.ConfigurationUpdateCommand:
		return m.GUTI.Value.ToEPS(), m.GUTI.Present
	}
	return nas.GUTI{}, false
}
