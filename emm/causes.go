package emm

import (
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/selection"
)

// The messages that carry a cause: the columns of the table.
const (
	attachReject = iota
	updateReject
	serviceReject
	networkDetach
)

var causeClauses = [...]mm.Clause{"TS 24.301 5.5.1.2.5", "TS 24.301 5.5.3.2.5", "TS 24.301 5.6.1.5", "TS 24.301 5.5.2.3.2"}

// Outcomes that only EPS has. The others are in package mm.
var (
	noEPSServices = mm.Outcome{Do: mm.Expel | mm.InvalidateUSIM, Peer: mm.Expel | mm.InvalidateUSIM, State: mm.DeregisteredNoIdentity}
	illegal       = noEPSServices.With(mm.DeleteEquivalents | mm.InvalidateNonEPS)
	notInPLMN     = mm.Outcome{
		Do:   mm.Expel | mm.ResetAttempts | mm.DeleteEquivalents | mm.ForbidSystemInPLMN | mm.SearchPLMN,
		Peer: mm.Expel | mm.ResetAttempts, State: mm.DeregisteredPLMNSearch,
	}
	severe = mm.Outcome{
		Do:   mm.SetNotUpdated | mm.DeleteIdentity | mm.DeleteEquivalents | mm.DisableMode | mm.SearchPLMN,
		Peer: mm.SetNotUpdated | mm.DeleteIdentity, State: mm.DeregisteredPLMNSearch,
	}
	// notInCSG is for a detach only: a reject with #25 needs a CSG cell, and there is none.
	notInCSG = mm.Outcome{
		Do: mm.SetRoamingNotAllowed | mm.ResetAttempts, Peer: mm.SetRoamingNotAllowed | mm.ResetAttempts, State: mm.DeregisteredLimited,
	}
	carryOn  = mm.Outcome{State: mm.RegisteredNormal}
	abnormal mm.Outcome
)

// causes is what TS 24.301 lists for each cause. Any other is an abnormal case.
var causes = map[nas.Cause][4]mm.Outcome{
	//                                   ATTACH REJECT, TAU REJECT, SERVICE REJECT, DETACH REQUEST
	nas.IllegalUE:                        {illegal, illegal, illegal, illegal},
	nas.IllegalME:                        {illegal, illegal, illegal, illegal},
	nas.ServicesNotAllowed:               {noEPSServices, noEPSServices, noEPSServices, noEPSServices},
	nas.EPSAndNonEPSServicesNotAllowed:   {illegal, illegal, illegal, illegal},
	nas.UEIdentityCannotBeDerived:        {abnormal, mm.Unknown, mm.Unknown, abnormal},
	nas.ImplicitlyDetached:               {abnormal, mm.Detached, mm.Detached, abnormal},
	nas.PLMNNotAllowed:                   {mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden},
	nas.TrackingAreaNotAllowed:           {mm.AreaForbidden, mm.AreaForbidden, mm.AreaForbidden, mm.AreaForbidden},
	nas.RoamingNotAllowedInTrackingArea:  {mm.NoRoaming, mm.NoRoamingRegistered.With(mm.DeleteEquivalents), mm.NoRoamingRegistered, mm.NoRoaming.In(mm.DeregisteredPLMNSearch)},
	nas.EPSServicesNotAllowedInPLMN:      {notInPLMN, notInPLMN, abnormal, notInPLMN},
	nas.NoSuitableCellsInTrackingArea:    {mm.NoSuitableCell, mm.NoSuitableCellRegistered, mm.NoSuitableCellForService, mm.NoSuitableCell},
	nas.CSDomainNotAvailable:             {abnormal, abnormal, carryOn, abnormal},
	nas.Congestion:                       {mm.Congestion, mm.Congestion.In(mm.RegisteredAttempting), carryOn, abnormal},
	nas.NotAuthorizedForCSG:              {abnormal, abnormal, abnormal, notInCSG},
	nas.RedirectionRequired:              {mm.Redirected, mm.RedirectedRegistered, mm.RedirectedRegistered, abnormal},
	nas.ServiceOptionNotAuthorizedInPLMN: {mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden, abnormal},
	nas.CSServiceTemporarilyNotAvailable: {abnormal, abnormal, carryOn, abnormal},
	nas.NoEPSBearerContextActivated:      {abnormal, mm.Detached, mm.Detached, abnormal},
	nas.SevereNetworkFailure:             {severe, severe, severe, abnormal},
}

// severeFailureTimer keeps E-UTRA disabled after cause #42.
var severeFailureTimer = timer.Define("severe-network-failure", timer.EPS)

// rejection holds what the three rejects have in common.
type rejection struct {
	cause     nas.Cause
	t3346     nas.Opt[nas.GPRSTimer]
	extended  nas.Opt[eps.ExtendedCause]
	protected bool
}

// outcome returns the table's entry, as far as it applies to this UE.
func (m *machine) outcome(column int, r rejection) mm.Outcome {
	o := causes[r.cause][column]
	switch {
	case r.cause == nas.RedirectionRequired && (!m.Settings.EPS.ControlPlaneCIoT || !m.Settings.Supports(m.Peer().RAT())):
		return abnormal
	case r.cause == nas.NoSuitableCellsInTrackingArea && r.extended.Value.EUTRANNotAllowed && m.Settings.EPS.EUTRADisabling && r.protected:
		return o.With(mm.DisableMode)
	}
	return o
}

// rejected ends the procedure that the network has rejected.
func (m *machine) rejected(column int, r rejection) {
	o := m.outcome(column, r)
	switch {
	case r.cause == nas.Congestion && m.Congested(causeClauses[column], r.t3346, o, r.protected):
	case r.cause == nas.Congestion || o == abnormal:
		m.RejectedAbnormally(r.cause)
	default:
		m.act(column, r, o)
	}
}

// act carries out an outcome, with what the combined procedures add to it
// (TS 24.301 5.5.1.3.5, 5.5.3.3.5).
func (m *machine) act(column int, r rejection, o mm.Outcome) {
	if o == carryOn {
		m.GiveUpService()
	}
	m.Reject(causeClauses[column], r.cause, o, r.protected)
	switch r.cause {
	case nas.PLMNNotAllowed, nas.TrackingAreaNotAllowed, nas.RoamingNotAllowedInTrackingArea,
		nas.NoSuitableCellsInTrackingArea, nas.ServiceOptionNotAuthorizedInPLMN:
		m.detachedFromNonEPS()
		if !m.Registered {
			m.deleteNonEPSIdentity()
		}
	case nas.CSDomainNotAvailable:
		m.detachedFromNonEPS()
	case nas.SevereNetworkFailure:
		m.deleteNonEPSIdentity()
		if column != serviceReject {
			m.ExhaustAttempts()
		}
		period := time.Hour
		if m.Card != nil {
			period = max(period, selection.SearchPeriod(m.Card))
		}
		m.Start(severeFailureTimer, 2*period)
	}
}
