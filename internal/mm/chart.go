package mm

import (
	"slices"

	"github.com/uesim/uesim/internal/chart"
)

// NewChart returns a chart with the transitions that TS 24.301 5.1.3.2 and
// TS 24.501 5.1.3.2.1 have in common, and a machine's own. A state without a
// name is left out.
func NewChart(names *[NumStates]string, own ...chart.Edge) *chart.Chart {
	named := func(in func(State) bool) (states []State) {
		for s := range NumStates {
			if names[s] != "" && in(s) {
				states = append(states, s)
			}
		}
		return states
	}
	var (
		null         = []State{Null}
		deregistered = named(IsDeregistered)
		registered   = named(IsRegistered)
		procedure    = named(InProcedure)
		requesting   = named(func(s State) bool { return s == RegisteredInitiated || s == UpdateInitiated })
		reachable    = named(func(s State) bool { return s >= RegisteredNormal && s <= RegisteredNonAllowed })
		active       = slices.Concat(registered, procedure)
		inactive     = slices.Concat(null, deregistered)
		mayRegister  = []State{DeregisteredNormal, DeregisteredAttempting, DeregisteredNeeded, DeregisteredLimited, DeregisteredNoIdentity, DeregisteredPLMNSearch}
	)
	return chart.New(names[:], append([]chart.Edge{
		{From: null, To: DeregisteredPLMNSearch, Event: "switched on"},
		{From: slices.Concat(deregistered, active), To: Null, Event: "switched off"},

		{From: inactive, To: DeregisteredNormal, Event: "suitable cell"},
		{From: inactive, To: DeregisteredLimited, Event: "acceptable cell"},
		{From: slices.Concat(inactive, active), To: DeregisteredNoCell, Event: "no cell, deregistered"},
		{From: slices.Concat(inactive, active), To: DeregisteredNoIdentity, Event: "no valid USIM"},
		{From: slices.Concat(deregistered, requesting), To: DeregisteredNeeded, Event: "registration barred"},
		{From: mayRegister, To: RegisteredInitiated, Event: "registration requested"},
		{From: slices.Concat(deregistered, active), To: DeregisteredAttempting, Event: "registration put off"},
		{From: active, To: DeregisteredNormal, Event: "registration ended"},
		{From: active, To: DeregisteredLimited, Event: "area refused"},
		{From: active, To: DeregisteredPLMNSearch, Event: "PLMN refused"},

		{From: procedure, To: RegisteredNormal, Event: "procedure ended"},
		{From: registered, To: RegisteredNormal, Event: "normal service again"},
		{From: slices.Concat(null, active), To: RegisteredLimited, Event: "limited service"},
		{From: slices.Concat(inactive, active), To: RegisteredNoCell, Event: "no cell, registered"},
		{From: active, To: RegisteredPLMNSearch, Event: "roaming refused"},
		{From: active, To: RegisteredAttempting, Event: "update put off"},
		{From: slices.Concat(registered, requesting), To: RegisteredUpdateNeeded, Event: "update barred"},
		{From: reachable, To: ServiceRequestInitiated, Event: "service requested"},
		{From: slices.Concat(reachable, []State{RegisteredInitiated, ServiceRequestInitiated}), To: DeregisteredInitiated, Event: "deregistration requested"},
	}, own...))
}
