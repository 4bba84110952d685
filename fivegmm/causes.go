package fivegmm

import (
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// The messages that carry a cause: the columns of the table.
const (
	initialReject = iota
	updateReject
	serviceReject
	networkDeregistration
)

var causeClauses = [...]mm.Clause{"TS 24.501 5.5.1.2.5", "TS 24.501 5.5.1.3.5", "TS 24.501 5.6.1.5", "TS 24.501 5.5.2.3.2"}

// Outcomes that only 5GS has. The others are in package mm.
var (
	no5GSServices = mm.Outcome{Do: mm.Expel | mm.InvalidateUSIM, Peer: mm.Expel | mm.InvalidateUSIM, State: mm.DeregisteredNoIdentity}
	illegal       = no5GSServices.With(mm.DeleteEquivalents | mm.InvalidateNonEPS)
	noN1Mode      = mm.Outcome{Do: mm.Expel | mm.ResetAttempts | disable, Peer: mm.Expel | mm.ResetAttempts, State: mm.DeregisteredLimited}
	noN1ModeKept  = mm.Outcome{Do: refused | disable, Peer: refused, State: mm.RegisteredLimited}
	restrictedTo  = mm.Outcome{State: mm.RegisteredNonAllowed}
	noSlices      = mm.Congestion
	notInCAG      = mm.Outcome{Do: refused, Peer: refused, State: mm.DeregisteredLimited}
	carryOn       = mm.Outcome{State: mm.RegisteredNormal}
	abnormal      mm.Outcome
)

const (
	refused = mm.SetRoamingNotAllowed | mm.ResetAttempts
	disable = mm.DisableMode | mm.ForbidSystemInPLMN | mm.SearchOtherRAT
)

// causes is what TS 24.501 lists for each cause. Any other is an abnormal case.
var causes = map[nas.Cause][4]mm.Outcome{
	//                                  initial, update, SERVICE REJECT, DEREGISTRATION REQUEST
	nas.IllegalUE:                       {illegal, illegal, illegal, illegal},
	nas.IllegalME:                       {illegal, illegal, illegal, illegal},
	nas.ServicesNotAllowed:              {no5GSServices, no5GSServices, no5GSServices, no5GSServices},
	nas.UEIdentityCannotBeDerived:       {abnormal, mm.Unknown, mm.Unknown, abnormal},
	nas.ImplicitlyDetached:              {abnormal, mm.Detached, mm.Detached, abnormal},
	nas.PLMNNotAllowed:                  {mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden},
	nas.TrackingAreaNotAllowed:          {mm.AreaForbidden, mm.AreaForbidden, mm.AreaForbidden, mm.AreaForbidden},
	nas.RoamingNotAllowedInTrackingArea: {mm.NoRoaming, mm.NoRoamingRegistered.With(mm.DeleteEquivalents), mm.NoRoamingRegistered, mm.NoRoaming.In(mm.DeregisteredPLMNSearch)},
	nas.NoSuitableCellsInTrackingArea:   {mm.NoSuitableCell, mm.NoSuitableCellRegistered, mm.NoSuitableCellForService, mm.NoSuitableCell},
	nas.Congestion:                      {mm.Congestion, mm.Congestion.In(mm.RegisteredAttempting), carryOn, mm.Congestion},
	nas.N1ModeNotAllowed:                {noN1Mode, noN1ModeKept, noN1ModeKept, noN1Mode},
	nas.RestrictedServiceArea:           {abnormal, abnormal, restrictedTo, abnormal},
	nas.RedirectionRequired:             {mm.Redirected, mm.RedirectedRegistered, mm.RedirectedRegistered, abnormal},
	nas.NoNetworkSlicesAvailable:        {noSlices, noSlices.In(mm.RegisteredAttempting), abnormal, noSlices.In(mm.DeregisteredNormal)},
	nas.ServingNetworkNotAuthorized:     {mm.PLMNForbidden, mm.PLMNForbidden, mm.PLMNForbidden, abnormal},
	nas.NotAuthorizedForCAG:             {notInCAG, notInCAG.In(mm.RegisteredLimited), notInCAG.In(mm.RegisteredLimited), notInCAG},
}

// rejection holds what the messages with a cause have in common.
type rejection struct {
	cause     nas.Cause
	t3346     nas.Opt[nas.GPRSTimer]
	cags      nas.Opt[nas.CAGList]
	slices    fivegs.RejectedNSSAI
	protected bool
}

// act carries out the table's entry. It returns false for an abnormal case.
func (m *machine) act(column int, r rejection) bool {
	o, clause := causes[r.cause][column], causeClauses[column]
	switch {
	case o == abnormal,
		r.cause == nas.RedirectionRequired && (!m.capability().CPCIoT && !m.capability().UPCIoT || !m.Settings.Supports(m.Peer().RAT())),
		r.cause == nas.NotAuthorizedForCAG && !m.Settings.Selection.CAG:
		return false
	case r.cause == nas.Congestion:
		return m.Congested(clause, r.t3346, o, r.protected)
	case r.cause == nas.NotAuthorizedForCAG:
		o = m.refusedByCAG(o, r.cags)
	case r.cause == nas.NoNetworkSlicesAvailable && r.protected:
		o = m.refusedSlices(o, r.slices)
	case r.cause == nas.RestrictedServiceArea:
		m.refusedArea = m.Camp.TAI
		m.Pending |= requestedAfterRelease
	}
	m.refusedOnce = m.refusedOnce || column <= updateReject && o.Do&mm.InvalidateUSIM != 0
	m.Reject(clause, r.cause, o, r.protected)
	return true
}
