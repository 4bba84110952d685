package mm

import (
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/storage"
)

// DeleteNSSAI erases stored NSSAIs, whichever system is serving.
func (c *Context) DeleteNSSAI(r request.DeleteNSSAI) {
	c.Decide("TS 24.501 4.6.2.2", "erase stored NSSAIs on request")
	var kept []storage.Slices
	for _, s := range c.Equipment.FiveGS.Slices {
		if r.Allowed || !r.Configured {
			s.Allowed = nil
		}
		if r.Configured || !r.Allowed {
			s.Configured = nil
		}
		if len(s.Allowed)+len(s.Configured) > 0 {
			kept = append(kept, s)
		}
	}
	c.Equipment.FiveGS.Slices = kept
}
