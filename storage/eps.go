package storage

import "github.com/uesim/uesim/nas"

// EPS is what a USIM keeps for EMM (TS 24.301 annex C).
type EPS struct {
	GUTI         nas.GUTI `key:"guti"`
	Registration `key:",inline"`

	// LAI and TMSI come from a combined attach or update.
	LAI  nas.LAI           `key:"lai"`
	TMSI nas.Opt[nas.TMSI] `key:"tmsi"`
}

// EPSEquipment is what the mobile equipment keeps for EMM (TS 24.301 annex C).
type EPSEquipment struct {
	// WithoutN26 is the network's "interworking without N26 interface" indicator.
	WithoutN26 bool `key:"without-n26"`
}
