package emm

import (
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
)

// grant holds the elements that the accepts of an attach and an update both have.
type grant struct {
	guti          nas.Opt[nas.GUTI]
	tais          nas.TAIList
	equivalents   nas.PLMNList
	t3412         nas.Opt[nas.GPRSTimer]
	t3412Extended nas.Opt[nas.GPRSTimer3]
	t3402, t3324  nas.Opt[nas.GPRSTimer]
	edrx          nas.Opt[nas.ExtendedDRX]
	features      nas.Opt[eps.NetworkFeatureSupport]
	imsiOffset    nas.Opt[uint16]
	capabilityID  nas.Opt[nas.RadioCapabilityID]
	deletion      nas.Opt[bool]
}

// adopt takes over an accept (TS 24.301 5.5.1.2.4, 5.5.3.2.4).
func (m *machine) adopt(g grant) {
	m.Files.EPS.GUTI = g.guti.Or(m.Files.EPS.GUTI)
	m.Accepted(g.tais, g.equivalents)

	if g.t3412Extended.Present {
		m.Periodic = g.t3412Extended.Value.Duration()
	} else if g.t3412.Present {
		m.Periodic = g.t3412.Value.Duration()
	}
	if g.t3402.Present || !m.Attempt.Periodic { // TS 24.301 5.3.6
		m.setT3402(g.t3402)
	}
	settings := &m.Settings.EPS
	m.ActiveTime = nas.Opt[time.Duration]{
		Value: g.t3324.Value.Duration(), Present: settings.T3324.Present && g.t3324.Present && !g.t3324.Value.Deactivated(),
	}
	m.UseEDRX(settings.EDRX != 0, g.edrx)
	m.Paging.Cycle = uint16(settings.PagingCycle)

	f := g.features.Value
	m.features, m.Equipment.EPS.WithoutN26 = f, f.IWKN26
	m.MUSIM = mm.MUSIMSupport{Release: f.NCR, RejectPaging: f.RPR, Restriction: f.PR, CollisionControl: f.PTCC}
	m.adoptIMSIOffset(g.imsiOffset)
	m.ApplyRACS(g.capabilityID.Value, g.deletion.Value)
}

// setT3402 takes the network's value. None, or a deactivated one, is the default
// (TS 24.301 5.3.6).
func (m *machine) setT3402(value nas.Opt[nas.GPRSTimer]) {
	m.LongRetry = nas.Opt[time.Duration]{Value: value.Value.Duration(), Present: value.Present && !value.Value.Deactivated()}
}

// adoptIMSIOffset keeps or erases the offset. Only a periodic update leaves it as
// it is (TS 24.301 5.5.1.2.4, 5.5.3.2.4).
func (m *machine) adoptIMSIOffset(negotiated nas.Opt[uint16]) {
	m.Wishes.UpdateIMSIOffset = m.Wishes.UpdateIMSIOffset && (m.Attempt.Periodic || m.Attempt.OffsetChanged)
	switch {
	case negotiated.Present && m.IsMUSIM():
		m.Decidef("TS 23.401 4.3.33.5", "listen for paging with IMSI offset %d", negotiated.Value)
		m.Paging.IMSIOffset = negotiated
	case !m.Attempt.Periodic && m.Paging.IMSIOffset.Present:
		m.Decide("TS 24.301 5.5.3.2.4", "the accept has no IMSI offset: erase it")
		m.Paging.IMSIOffset = nas.Opt[uint16]{}
	}
}
