package sm

import (
	"math/bits"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
)

// This file has what a reject forbids (TS 24.301 6.5.1.4, 6.5.3.4, 6.5.4.4,
// TS 24.501 6.4.1.4, 6.4.2.4).

// defaultBackOff is SM_RetryWaitTime (TS 24.301 6.5.1.4.3, TS 24.501 6.4.1.4.3).
const defaultBackOff = 12 * time.Minute

// rejection is what a reject or a release says.
type rejection struct {
	cause     nas.SMCause
	timer     nas.Opt[nas.GPRSTimer3]
	reattempt nas.ReattemptIndicator
	// allPLMNs is the ABO bit of the congestion re-attempt indicator.
	allPLMNs bool
	// plain marks an ATTACH REJECT without integrity protection.
	plain bool
}

var onlyTypes = map[nas.SMCause]nas.PDNType{
	nas.SMIPv4OnlyAllowed: nas.IPv4, nas.SMIPv6OnlyAllowed: nas.IPv6, nas.SMIPv4v6OnlyAllowed: nas.IPv4v6,
	nas.SMNonIPOnlyAllowed: nas.NonIP, nas.SMEthernetOnlyAllowed: nas.Ethernet,
}

// lowPriority returns the indicator for a session's messages (TS 24.301 4.2A).
func (e entity) lowPriority(s *mm.Session) bool {
	return e.Settings.LowPriority && !s.NormalPriority && !s.Emergency && !e.HighPriority()
}

// covers reports whether a ban is for a session's target, here and in this system.
func (e entity) covers(b *mm.SessionBan, s *mm.Session) bool {
	return !s.Emergency && (b.BothSystems || b.System == e.ID) && (len(b.PLMNs) == 0 || b.PLMNs.Contains(e.PLMN())) &&
		(!b.ByAPN || mm.SameAPN(b.APN, s.Asked.APN)) && (!b.BySlice || e.ID == nas.EPS || b.SNSSAI == s.Asked.SNSSAI)
}

// banned says why the UE may not send a request, or "". It may always give
// resources up (TS 24.301 6.5.4.1, TS 24.501 6.4.2.1).
func (e entity) banned(t *mm.Transaction) string {
	if t.Kind == mm.Disconnection || len(t.Deletes) > 0 || t.Repair != nil {
		return ""
	}
	for i := range e.SM.Bans {
		b := &e.SM.Bans[i]
		if _, holds := e.BanLeft(i); !holds || !e.covers(b, &t.Session) {
			continue
		}
		switch b.Kind {
		case mm.OnlyType:
			if t.Kind == mm.Establishment && t.Session.Type != b.Type {
				return "the network allows only another PDN type"
			}
		case mm.AtLimit:
			if (t.Kind == mm.Establishment || t.Kind == mm.Allocation && e.ID == nas.EPS) && e.inUse() >= b.Limit {
				return "the PLMN's maximum number of bearers or sessions is reached"
			}
		case mm.BackOff:
			if e.sameProcedure(b, t.Kind) && !e.HighPriority() {
				return "a back-off holds for this request"
			}
		default:
			if dualPriority := b.LowPriority && t.Session.NormalPriority; !dualPriority && !e.HighPriority() {
				return "the network is congested for this APN or slice"
			}
		}
	}
	return ""
}

// sameProcedure knows that a PDU session modification stands for both bearer
// resource procedures of EPS.
func (e entity) sameProcedure(b *mm.SessionBan, kind mm.TransactionKind) bool {
	if e.ID == nas.EPS && b.System == nas.EPS {
		return b.Procedure == kind
	}
	return (b.Procedure == mm.Establishment) == (kind == mm.Establishment)
}

// inUse counts the EPS bearers or the PDU sessions.
func (e entity) inUse() uint8 {
	if e.ID == nas.EPS {
		return uint8(bits.OnesCount16(uint16(ESM{e}.Status())))
	}
	return uint8(len(e.Sessions))
}

// allowedType returns the only type that the network allows for a session, or 0.
func (e entity) allowedType(s *mm.Session) nas.PDNType {
	for i := range e.SM.Bans {
		if b := &e.SM.Bans[i]; b.Kind == mm.OnlyType && b.Lasting && e.covers(b, s) {
			return b.Type
		}
	}
	return 0
}

// backOff starts, replaces or ends the ban that a cause calls for.
func (e entity) backOff(t *mm.Transaction, r rejection) {
	ban, named := e.banFor(t, &r)
	wait := r.timer.Value.Duration()
	switch {
	case !named || t.Session.Emergency:
		return
	case r.plain && (r.timer.Present || r.cause == nas.SMAPNNotSupportedInRATAndPLMN) && ban.Kind <= mm.BackOff:
		wait, ban.Lasting = e.RandomDuration(15*time.Minute, 30*time.Minute), false
	case ban.Kind > mm.BackOff:
	case r.timer.Present:
		ban.Lasting = r.timer.Value.Deactivated()
	case ban.Lasting:
	case hasDefaultBackOff(t, r.cause):
		wait = defaultBackOff
	default:
		return
	}
	e.lift(func(b *mm.SessionBan) bool {
		return b.Kind == ban.Kind && b.ByAPN == ban.ByAPN && b.BySlice == ban.BySlice && b.Procedure == ban.Procedure && e.covers(b, &t.Session)
	})
	if wait > 0 || ban.Lasting {
		e.Decide(e.Cite("TS 24.301 6.5.1.4", "TS 24.501 6.4.1.4"), "do not repeat such a request for now")
		e.Ban(ban, wait)
	}
}

// banFor returns what a cause bans, and false for one that bans nothing. The ban
// is lasting if it is so without a timer value.
func (e entity) banFor(t *mm.Transaction, r *rejection) (mm.SessionBan, bool) {
	s := &t.Session
	ban := mm.SessionBan{Target: s.Asked, ByAPN: true, BySlice: e.ID == nas.FiveGS, PLMNs: nas.PLMNList{e.PLMN()}, System: e.ID}
	onlyType, restricted := onlyTypes[r.cause]
	cause := r.cause
	if e.ID == nas.EPS && t.Kind != mm.Establishment && cause != nas.SMInsufficientResources &&
		(t.Kind != mm.Allocation || cause != nas.SMMaximumBearersReached) {
		// No other cause has a rule of its own here (TS 24.301 6.5.3.4.3, 6.5.4.4.3).
		cause, restricted = nas.SMRequestRejected, false
	}
	switch {
	case cause == nas.SMInsufficientResources:
		ban.Kind, ban.BySlice, ban.PLMNs, ban.BothSystems, ban.LowPriority = mm.APNCongested, false, nil, true, e.lowPriority(s)
		return ban, true
	case e.ID == nas.FiveGS && (cause == nas.SMInsufficientResourcesForSliceAndDNN || cause == nas.SMInsufficientResourcesForSlice):
		if ban.Kind = mm.SliceAndDNNCongested; cause == nas.SMInsufficientResourcesForSlice {
			ban.Kind, ban.ByAPN = mm.SliceCongested, false
		}
		if r.allPLMNs {
			ban.PLMNs = nil
		}
		return ban, true
	case cause == nas.SMMaximumBearersReached:
		ban.Kind, ban.ByAPN, ban.BySlice, ban.Lasting, ban.Limit = mm.AtLimit, false, false, true, e.inUse()
		return ban, ban.Limit > 0
	case restricted:
		ban.Kind, ban.Type, ban.Lasting, ban.BothSystems = mm.OnlyType, onlyType, true, true
	case cause == nas.SMSSCModeNotSupported && e.ID == nas.FiveGS && t.Kind == mm.Establishment:
		// The UE has no other SSC mode to ask for (TS 24.501 6.4.1.4.3).
		ban.Kind, r.timer, r.reattempt = mm.BackOff, nas.Some(nas.TimerDeactivated3), nas.ReattemptIndicator{}
	case e.ignoresTimer(cause):
		return ban, false
	default:
		inThisRAT := cause == nas.SMAPNNotSupportedInRATAndPLMN
		if !r.timer.Present && !inThisRAT {
			r.reattempt = nas.ReattemptIndicator{}
		}
		ban.Kind, ban.Procedure, ban.Lasting, ban.BothSystems = mm.BackOff, t.Kind, inThisRAT, r.reattempt.RATC && !inThisRAT
		ban.BySlice = ban.BySlice && cause != nas.SMUnknownAPN
	}
	if r.reattempt.EPLMNC {
		ban.PLMNs = slices.Concat(ban.PLMNs, e.Equipment.EquivalentPLMNs)
	}
	return ban, true
}

// ignoresTimer reports whether a cause starts no back-off, whatever comes with it.
func (e entity) ignoresTimer(cause nas.SMCause) bool {
	switch cause {
	case nas.SMUnknownPDNType, nas.SMSessionDoesNotExist:
		return true
	case nas.SMReactivationRequested, nas.SMOutOfLADNServiceArea, nas.SMSSCModeNotSupported, nas.SMQoSNotAccepted, nas.SMUnsupportedQCI,
		nas.SMSemanticErrorInPacketFilter, nas.SMSyntacticalErrorInPacketFilter, nas.SMSemanticErrorInQoS, nas.SMSyntacticalErrorInQoS,
		nas.SMUASServicesNotAllowed:
		return e.ID == nas.FiveGS
	}
	return false
}

// hasDefaultBackOff reports whether a cause starts a back-off without a timer
// value. In an attach, the attempt counter does that work.
func hasDefaultBackOff(t *mm.Transaction, cause nas.SMCause) bool {
	switch cause {
	case nas.SMServiceOptionNotSupported, nas.SMServiceOptionNotSubscribed:
		return !t.WithAttach
	case nas.SMOperatorDeterminedBarring, nas.SMUnknownAPN:
		return !t.WithAttach && t.Kind == mm.Establishment
	case nas.SMUnknownDNNInSlice:
		return t.System == nas.FiveGS && t.Kind == mm.Establishment
	}
	return false
}

// relieve ends the congestion for a session on which the network has acted
// (TS 24.301 6.4.1.3, 6.4.2.3, 6.4.3.3, TS 24.501 6.3.2.3).
func (e entity) relieve(s *mm.Session) {
	e.lift(func(b *mm.SessionBan) bool { return b.Kind < mm.BackOff && e.covers(b, s) })
}

// LiftAllBans stops the back-off timers, as the network's order to register again
// does (TS 24.301 5.5.2.3.2, TS 24.501 5.5.2.3.2).
func (e entity) LiftAllBans() {
	e.lift(func(b *mm.SessionBan) bool {
		return !b.Lasting && (e.ID == nas.FiveGS || b.BothSystems || b.Kind == mm.BackOff)
	})
}

func (e entity) lift(match func(*mm.SessionBan) bool) {
	for i := range e.SM.Bans {
		if match(&e.SM.Bans[i]) {
			e.LiftBan(i)
		}
	}
}
