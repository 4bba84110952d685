package mm

import (
	"slices"

	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// saveCongestion stores T3396, T3584 and T3585 at a switch-off, which ends every
// other session back-off.
func (c *Context) saveCongestion() {
	for i, ban := range c.SM.Bans {
		if left, holds := c.BanLeft(i); holds && !ban.Lasting && ban.Kind < BackOff {
			saved := storage.SessionBackOff{Timer: BanTimers[ban.Kind].Name, APN: ban.APN, SNSSAI: ban.SNSSAI}
			saved.Remaining, saved.SwitchedOff, saved.LowPriority = left, c.Epoch.Add(c.Now).UTC(), ban.LowPriority
			if len(ban.PLMNs) > 0 {
				saved.PLMN = ban.PLMNs[0]
			}
			c.Equipment.SessionBackOffs = append(c.Equipment.SessionBackOffs, saved)
		}
	}
}

// restoreCongestion restarts them with what the time switched off has left.
func (c *Context) restoreCongestion() {
	for _, saved := range c.Equipment.SessionBackOffs {
		i := slices.IndexFunc(BanTimers[:BackOff], func(t *timer.Timer) bool { return t.Name == saved.Timer })
		left := saved.Remaining - max(0, c.Epoch.Add(c.Now).Sub(saved.SwitchedOff))
		if i < 0 || left <= 0 {
			continue
		}
		kind := BanKind(i)
		ban := SessionBan{
			Kind: kind, Target: Target{saved.APN, saved.SNSSAI}, ByAPN: kind != SliceCongested, BySlice: kind != APNCongested,
			System: nas.FiveGS, BothSystems: kind == APNCongested, LowPriority: saved.LowPriority,
		}
		if !saved.PLMN.IsZero() {
			ban.PLMNs = nas.PLMNList{saved.PLMN}
		}
		c.Decide(c.CiteServing("TS 24.301 6.5.1.4.2", "TS 24.501 6.4.1.4.2"), "a session back-off was running at switch-off: go on with it")
		c.Ban(ban, left)
	}
	c.Equipment.SessionBackOffs = nil
}
