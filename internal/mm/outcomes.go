package mm

// The outcomes that TS 24.301 and TS 24.501 give a cause alike. In
// single-registration mode the other system's parameters follow.
var (
	// Unknown is for cause #9, and Detached for #10.
	Unknown  = alike(SetNotUpdated|DeleteIdentity, 0, DeregisteredNormal)
	Detached = alike(DeleteUnfinishedKeys, 0, DeregisteredNormal)
	// PLMNForbidden is for #11, and AreaForbidden for #12.
	PLMNForbidden = alike(Expel|ResetAttempts, DeleteEquivalents|ForbidPLMN|SearchPLMN, DeregisteredPLMNSearch)
	AreaForbidden = alike(Expel|ResetAttempts, ForbidAreaForRegionalService, DeregisteredLimited)
	// NoRoaming and NoRoamingRegistered are for #13.
	NoRoaming           = alike(Expel|ResetAttempts, DeleteEquivalents|ForbidAreaForRoaming|SearchPLMN, DeregisteredLimited)
	NoRoamingRegistered = alike(SetRoamingNotAllowed|ResetAttempts, ForbidAreaForRoaming|SearchPLMN, RegisteredPLMNSearch)
	// NoSuitableCell and its two variants are for #15.
	NoSuitableCell           = alike(Expel|ResetAttempts, ForbidAreaForRoaming|SearchOtherArea, DeregisteredLimited)
	NoSuitableCellRegistered = alike(SetRoamingNotAllowed|ResetAttempts, ForbidAreaForRoaming|SearchOtherArea, RegisteredLimited)
	NoSuitableCellForService = alike(0, ForbidAreaForRoaming|SearchOtherArea, RegisteredLimited)
	// Congestion is for #22 with a value of T3346.
	Congestion = alike(SetNotUpdated|ResetAttempts, 0, DeregisteredAttempting)
	// Redirected and RedirectedRegistered are for #31.
	Redirected           = redirect(alike(Expel|ResetAttempts, 0, DeregisteredNoCell))
	RedirectedRegistered = redirect(alike(SetRoamingNotAllowed|ResetAttempts, 0, RegisteredLimited))
)

// alike returns an outcome with effects on both systems, and on the serving one only.
func alike(both, own Effect, state State) Outcome {
	return Outcome{Do: both | own, Peer: both, State: state}
}

func redirect(o Outcome) Outcome {
	o.Peer |= EnableMode
	return o.With(DisableMode | SearchOtherRAT)
}

// With returns the outcome with more effects on the serving system.
func (o Outcome) With(e Effect) Outcome {
	o.Do |= e
	return o
}

// In returns the outcome with another state.
func (o Outcome) In(state State) Outcome {
	o.State = state
	return o
}
