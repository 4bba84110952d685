package storage

import "github.com/uesim/uesim/nas"

// SessionBackOff is T3396, T3584 or T3585 across a switch-off (TS 24.301
// 6.5.1.4.2, TS 24.501 6.4.1.4.2).
type SessionBackOff struct {
	// BackOff has no PLMN if the timer holds in all.
	BackOff `key:",inline"`
	Timer   string              `key:"timer"`
	APN     nas.APN             `key:"apn"`
	SNSSAI  nas.Opt[nas.SNSSAI] `key:"s-nssai"`
}
