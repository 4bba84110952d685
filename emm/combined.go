package emm

import (
	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/storage"
)

// nonEPS is what the combined procedures need of MM (TS 24.301 5.5.1.3, 5.5.3.3).
type nonEPS struct {
	// attached is the MM update status U1.
	attached bool
	// refused says that the last accept was for EPS services only, and calls for another try.
	refused bool
	// unavailable are the PLMNs that have answered with cause #18.
	unavailable nas.PLMNList
}

// combined reports whether the UE's procedures are combined ones here. They stay so
// until an IMSI detach has ended (TS 24.301 5.2.3.2.8, 5.5.2.2.4 f).
func (m *machine) combined() bool {
	wanted := m.Settings.EPS.Attach != device.AttachEPS && !m.Wishes.DetachNonEPS
	return (wanted || m.nonEPS.attached) && !m.NonEPSInvalid &&
		!m.EmergencyOnly && !m.nonEPS.unavailable.Contains(m.PLMN())
}

// nonEPSDue reports whether the UE wants non-EPS services and does not have them.
func (m *machine) nonEPSDue() bool { return m.combined() && !m.nonEPS.attached }

// reviewNonEPS lets MM follow what has happened to the EPS registration
// (TS 24.301 5.5.1.3.6, 5.5.3.3.6, 5.3.5).
func (m *machine) reviewNonEPS() {
	updated := m.Registered && !m.InterSystem() && m.Stored().Status == storage.Updated
	missedPeriodic := m.Pending&mm.PeriodicTimerExpired != 0 && m.Camp.Service == mm.NoService
	if !updated || missedPeriodic {
		m.nonEPS.attached = false
	}
	m.nonEPS.refused = m.nonEPS.refused && updated && m.nonEPSDue()
	if m.NonEPSInvalid || !updated && max(m.Attempts, m.UpdateAttempts) == mm.MaxAttempts {
		m.deleteNonEPSIdentity()
	}
}

func (m *machine) deleteNonEPSIdentity() {
	m.Files.EPS.LAI, m.Files.EPS.TMSI = nas.LAI{}, nas.Opt[nas.TMSI]{}
}

// nonEPSIdentity returns the old LAI, the TMSI status and the NRI container of
// a combined request.
func (m *machine) nonEPSIdentity() (lai nas.Opt[nas.LAI], status nas.Opt[bool], nri nas.Opt[[2]byte]) {
	stored := &m.Files.EPS
	lai = nas.Opt[nas.LAI]{Value: stored.LAI, Present: !stored.LAI.IsZero()}
	tmsi, valid := stored.TMSI.Get()
	if !valid {
		return lai, nas.Some(false), nri
	}
	return lai, status, nas.Some([2]byte{byte(tmsi >> 16), byte(tmsi>>8) & 0xc0}) // TS 24.008 10.5.5.31
}

// adoptNonEPS takes the result for non-EPS services from an accept, after so
// many failures (TS 24.301 5.5.1.3.4, 5.5.3.3.4).
func (m *machine) adoptNonEPS(success bool, lai nas.Opt[nas.LAI], identity nas.Opt[eps.MobileIdentity], cause nas.Opt[nas.Cause], failures uint8) {
	const clause = "TS 24.301 5.5.1.3.4.3"
	stored := &m.Files.EPS
	switch m.nonEPS.attached, m.nonEPS.refused = success, false; {
	case success:
		stored.LAI = lai.Or(stored.LAI)
		if identity.Present {
			stored.TMSI = nas.Opt[nas.TMSI]{Value: identity.Value.TMSI, Present: identity.Value.Type == eps.IdentityTMSI}
		}
	case cause.Value == nas.IMSIUnknownInHSS:
		m.Decide(clause, "the USIM is invalid for non-EPS services")
		m.NonEPSInvalid = true
	case cause.Value == nas.CSDomainNotAvailable:
		m.Decide(clause, "this PLMN has no CS domain: try no combined procedure in it again")
		m.nonEPS.unavailable = append(m.nonEPS.unavailable, m.PLMN())
		m.deleteNonEPSIdentity() // U2 NOT UPDATED has none (TS 24.008 4.1.2.2)
	default:
		if m.UpdateAttempts = failures; cause.Value == nas.Congestion {
			m.UpdateAttempts = mm.MaxAttempts
		}
		m.CountFailure(&m.UpdateAttempts, clause)
		m.nonEPS.refused = true
		m.Enter(mm.RegisteredAttemptingMM)
	}
}
