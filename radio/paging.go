package radio

import "github.com/uesim/uesim/nas"

// Occasion is a paging occasion (TS 36.304 7.1, TS 38.304 7.1).
type Occasion struct {
	// Frame is SFN mod T.
	Frame int `key:"paging-frame"`
	// Subframe is the subframe in E-UTRA, and the index i_s in NR.
	Subframe int `key:"paging-subframe"`
}

// Page is one paging record. It names the UE by STMSI or, in EPS, by IMSI.
type Page struct {
	// Cell is where it is sent. Empty is everywhere.
	Cell string `key:"cell"`
	// Occasion is when it is sent. Absent is whenever the UE listens.
	Occasion nas.Opt[Occasion] `key:",inline"`
	STMSI    nas.Opt[STMSI]    `key:"s-tmsi"`
	IMSI     nas.IMSI          `key:"imsi"`
	// CS marks a page from the circuit-switched domain.
	CS bool `key:"cs"`
}
