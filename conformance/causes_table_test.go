package conformance_test

// The expected values of TestCauses, written from the clauses. Each is words of
// a check line that replace those of the state before the message. "own." is the
// system that sends the cause and "peer." the other one, in single-registration
// mode. "counter" is the attempt counter of the procedure, HERE the serving
// tracking area, and "*" a value that the clause leaves open.

const (
	ownForgotten  = " own.guti=none own.last-visited-registered-tai=none own.tai-list=none own.ksi=7 "
	peerForgotten = " peer.guti=none peer.last-visited-registered-tai=none peer.tai-list=none peer.ksi=7 "
	forgotten     = ownForgotten + peerForgotten
	refused       = " own.update-status=U3 peer.update-status=U3 "
	notUpdated    = " own.update-status=U2 peer.update-status=U2 "
	expelled      = refused + forgotten
	reset         = " counter=0 "
	noEquivalents = " equivalent-plmns=none "
	noRoamingHere = " own.forbidden-tais-for-roaming=HERE own.tai-list!=HERE "

	noServices = expelled + "own.state=DEREGISTERED.NO-IMSI own.usim-valid=no peer.usim-valid=no peer.state=DEREGISTERED.NO-IMSI counter=* "
	illegal    = noServices + noEquivalents + "eps.non-eps-valid=no "
	// EPS says nothing of the USIM's validity for 5GS after cause #8.
	noServicesAtAll = illegal + "peer.usim-valid=* peer.state=* "
	// Only 2G and 3G lose non-EPS services by a TAU or service reject or a detach.
	nonEPSOpen = " eps.non-eps-valid=* "

	unknownUE     = notUpdated + forgotten + "own.state=DEREGISTERED.NORMAL-SERVICE counter=*"
	detached      = "own.state=DEREGISTERED.NORMAL-SERVICE own.tai-list=* peer.tai-list=* counter=*"
	plmnForbidden = expelled + reset + noEquivalents + "own.state=DEREGISTERED.PLMN-SEARCH forbidden-plmns=002-11"
	areaForbidden = expelled + reset + "own.state=DEREGISTERED.LIMITED-SERVICE own.forbidden-tais-for-regional-service=HERE"
	noCell        = noRoamingHere + expelled + reset + "own.state=DEREGISTERED.LIMITED-SERVICE"
	noRoaming     = noCell + noEquivalents
	noEPSInPLMN   = expelled + reset + noEquivalents + "own.state=DEREGISTERED.PLMN-SEARCH own.not-allowed-in=002-11"
	congested     = notUpdated + reset + "T3346=running "
	otherMode     = refused + reset + "own.enabled=no "
	noN1Mode      = otherMode + "own.not-allowed-in=002-11 "
	severe        = notUpdated + forgotten + noEquivalents + "own.state=DEREGISTERED.PLMN-SEARCH own.enabled=no counter=5 "
	// A non-CAG cell refuses a UE that has no allowed CAG.
	cagOnly = refused + reset + "cag-information-list=002-11::only "

	limited   = " own.state=REGISTERED.LIMITED-SERVICE "
	searching = " own.state=REGISTERED.PLMN-SEARCH "
	serving   = " own.state=REGISTERED.NORMAL-SERVICE "

	// shunned is item 1 a of TS 24.501 5.3.20.2, and item 3 there and in TS 24.301 5.3.7b.
	shunned = noCell
	// suspect is items 7 and 8 of the former, and item 6 of the latter.
	suspect = noRoamingHere + "own.update-status=U3 own.state=* peer.state=* counter=*"
)

// The abnormal cases: a first failure after the one in the preamble, and the last.
const (
	attachFailed       = "own.state=DEREGISTERED.ATTEMPTING counter=2 RETRY=running"
	attachGivenUp      = notUpdated + forgotten + noEquivalents + "own.state=DEREGISTERED.ATTEMPTING counter=5 LONG-RETRY=running"
	periodicFailed     = serving + "counter=2 RETRY=running"
	mobilityFailed     = notUpdated + "own.state=REGISTERED.ATTEMPTING counter=1 RETRY=running"
	updateGivenUp      = notUpdated + noEquivalents + "own.state=REGISTERED.ATTEMPTING counter=5 LONG-RETRY=running"
	detachedAbnormally = notUpdated + forgotten + noEquivalents + "own.state=DEREGISTERED.ATTEMPTING LONG-RETRY=running"
)

// TS 24.301 5.5.1.2.5.
var attachReject = map[int]string{
	3: illegal, 6: illegal, 7: noServices, 8: noServicesAtAll,
	11: plmnForbidden, 12: areaForbidden, 13: noRoaming, 14: noEPSInPLMN, 15: noCell,
	22: congested + "own.state=DEREGISTERED.ATTEMPTING",
	31: otherMode + forgotten + "own.state=DEREGISTERED.NO-CELL-AVAILABLE",
	35: plmnForbidden, 42: severe,
}

// TS 24.301 5.5.3.2.5.
var tauReject = map[int]string{
	3: illegal + nonEPSOpen, 6: illegal + nonEPSOpen, 7: noServices, 8: noServicesAtAll + nonEPSOpen, 9: unknownUE, 10: detached,
	11: plmnForbidden, 12: areaForbidden,
	13: refused + reset + noEquivalents + noRoamingHere + searching,
	14: noEPSInPLMN + " equivalent-plmns=*",
	15: refused + reset + noRoamingHere + limited,
	22: congested + "own.state=REGISTERED.ATTEMPTING",
	31: otherMode + limited,
	35: plmnForbidden, 40: detached, 42: severe,
}

// TS 24.301 5.6.1.5. Every reject resets the counter, which TestCauses adds.
var epsServiceReject = map[int]string{
	3: illegal + nonEPSOpen, 6: illegal + nonEPSOpen, 7: noServices, 8: noServicesAtAll + nonEPSOpen, 9: unknownUE, 10: detached,
	11: plmnForbidden, 12: areaForbidden,
	13: refused + noRoamingHere + searching,
	15: noRoamingHere + limited,
	18: serving,
	22: serving + "T3346=running",
	31: otherMode + limited,
	35: plmnForbidden, 39: serving, 40: detached,
	42: severe + "own.enabled=*",
}

// TS 24.301 5.5.2.3.2, with "re-attach not required".
var networkDetach = map[int]string{
	2: "eps.non-eps-valid=no",
	3: illegal + nonEPSOpen, 6: illegal + nonEPSOpen, 7: noServices, 8: noServicesAtAll + nonEPSOpen,
	11: plmnForbidden, 12: areaForbidden,
	13: noRoaming + "own.state=DEREGISTERED.PLMN-SEARCH",
	14: noEPSInPLMN, 15: noCell,
	25: refused + "own.state=DEREGISTERED.LIMITED-SERVICE own.tai-list=* peer.tai-list=*",
}

// TS 24.501 5.5.1.2.5.
var initialReject = map[int]string{
	3: illegal, 6: illegal, 7: noServices,
	11: plmnForbidden, 12: areaForbidden, 13: noRoaming, 15: noCell,
	22: congested + "own.state=DEREGISTERED.ATTEMPTING",
	27: noN1Mode + forgotten + "own.state=DEREGISTERED.LIMITED-SERVICE",
	31: otherMode + forgotten + "own.state=DEREGISTERED.NO-CELL-AVAILABLE",
	62: notUpdated + reset + "own.state=DEREGISTERED.ATTEMPTING own.rejected-nssai=1",
	73: plmnForbidden,
	76: cagOnly + "own.state=DEREGISTERED.PLMN-SEARCH",
}

// TS 24.501 5.5.1.3.5.
var updateReject = map[int]string{
	3: illegal, 6: illegal, 7: noServices, 9: unknownUE, 10: detached,
	11: plmnForbidden, 12: areaForbidden,
	13: refused + reset + noEquivalents + noRoamingHere + searching,
	15: refused + reset + noRoamingHere + limited,
	22: congested + "own.state=REGISTERED.ATTEMPTING",
	27: noN1Mode + limited,
	31: otherMode + limited,
	62: notUpdated + reset + "own.state=REGISTERED.ATTEMPTING own.rejected-nssai=1",
	73: plmnForbidden,
	76: cagOnly + searching,
}

// TS 24.501 5.6.1.5.
var fiveGSServiceReject = map[int]string{
	3: illegal, 6: illegal, 7: noServices, 9: unknownUE, 10: detached,
	11: plmnForbidden, 12: areaForbidden,
	13: refused + noRoamingHere + searching,
	15: noRoamingHere + limited,
	22: serving + "T3346=running",
	27: noN1Mode + limited,
	28: "own.state=REGISTERED.NON-ALLOWED-SERVICE",
	31: otherMode + limited,
	73: plmnForbidden,
	76: cagOnly + searching,
}

// TS 24.501 5.5.2.3.2, with "re-registration not required".
var networkDeregistration = map[int]string{
	3: illegal, 6: illegal, 7: noServices,
	11: plmnForbidden, 12: areaForbidden,
	13: noRoaming + "own.state=DEREGISTERED.PLMN-SEARCH",
	15: noCell,
	22: congested + "own.state=DEREGISTERED.ATTEMPTING own.tai-list=* peer.tai-list=*",
	27: noN1Mode + forgotten + "own.state=DEREGISTERED.LIMITED-SERVICE",
	62: notUpdated + "own.state=DEREGISTERED.NORMAL-SERVICE own.tai-list=* peer.tai-list=*",
	76: cagOnly + "own.state=DEREGISTERED.PLMN-SEARCH own.tai-list=* peer.tai-list=*",
}

var (
	protocolErrors = []int{95, 96, 97, 99, 111}
	// undefinedCauses are to be read as #111 (TS 24.301 9.9.3.9, TS 24.501 9.11.3.2).
	undefinedCauses = []int{1, 200}
)

var epsCauses = system{
	key: "eps", peerKey: "5gs", rat: "eutra", peerRAT: "nr", causeField: "emm-cause", retry: "T3411", longRetry: "T3402",
	accept: "tracking-area-update-accept", ciot: "cp-ciot=yes",
	defined: []int{
		2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 31, 35, 39, 40, 42, 78,
		95, 96, 97, 98, 99, 100, 101, 111,
	},
	neverPlain:  []int{25, 78},
	startsT3247: []int{3, 6, 7, 8, 11, 12, 13, 14, 15, 31, 35},
	// The UE takes item 1 a ii for causes #3 to #8: it acts as on a protected reject.
	plain:       map[int]string{31: suspect},
	plainAtHome: []int{11, 14, 35},
}

var fiveGSCauses = system{
	key: "5gs", peerKey: "eps", rat: "nr", peerRAT: "eutra", causeField: "5gmm-cause", retry: "T3511", longRetry: "T3502",
	accept: "registration-accept", ciot: "5gmm-capability=0x13",
	defined: []int{
		3, 5, 6, 7, 9, 10, 11, 12, 13, 15, 20, 21, 22, 23, 24, 26, 27, 28, 31, 43, 62, 65, 67, 69, 71, 72, 73, 74, 75, 76, 77, 78, 79,
		90, 91, 92, 93, 95, 96, 97, 98, 99, 100, 101, 111,
	},
	neverPlain:  []int{76, 78},
	startsT3247: []int{3, 6, 7, 11, 12, 13, 15, 27, 31, 62, 72, 73},
	plain:       map[int]string{3: shunned + noEquivalents, 6: shunned + noEquivalents, 7: shunned, 31: suspect, 62: suspect},
	plainAtHome: []int{11, 73},
}
