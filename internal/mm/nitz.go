package mm

import (
	"cmp"

	"github.com/uesim/uesim/nas"
)

// NITZ is the network's identity and time (TS 22.042).
type NITZ struct {
	FullName, ShortName nas.Opt[nas.NetworkName]
	Zone                nas.Opt[nas.TimeZone]
	Time                nas.Opt[nas.UniversalTime]
	DaylightSaving      nas.Opt[uint8]
}

// Inform keeps the parts that a message has, and the old values of the others
// (TS 24.301 5.4.5.3, TS 24.501 5.4.4.3).
func (c *Context) Inform(n NITZ) {
	if n == (NITZ{}) {
		return
	}
	old := cmp.Or(c.NITZ, new(NITZ))
	if n.Time.Present {
		n.Zone = nas.Some(n.Time.Value.Zone)
	}
	c.NITZ = &NITZ{
		cmp.Or(n.FullName, old.FullName), cmp.Or(n.ShortName, old.ShortName),
		cmp.Or(n.Zone, old.Zone), cmp.Or(n.Time, old.Time), cmp.Or(n.DaylightSaving, old.DaylightSaving),
	}
}
