package storage

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// FiveGS is what a USIM keeps for 5GMM (TS 24.501 C.1).
type FiveGS struct {
	GUTI         nas.GUTI5G `key:"guti"`
	Registration `key:",inline"`

	KAUSF      security.Key `key:"kausf"`
	KSEAF      security.Key `key:"kseaf"`
	SORCounter uint16       `key:"sor-counter"`
}

// FiveGSEquipment is what the mobile equipment keeps for 5GMM (TS 24.501 C.1).
type FiveGSEquipment struct {
	Slices []Slices `key:"nssais"`
}

// Slices are the NSSAIs for one PLMN. Without a PLMN, Configured is the default
// configured NSSAI.
type Slices struct {
	PLMN       nas.PLMN  `key:"plmn"`
	Configured nas.NSSAI `key:"configured"`
	Allowed    nas.NSSAI `key:"allowed"`
}
