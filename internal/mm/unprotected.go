package mm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/storage"
)

// maxDistrust is this UE's maximum for the counters of rejects without integrity
// protection. TS 24.501 5.3.20.2 allows up to 10.
const maxDistrust = 5

// shun is what such a reject may do in place of a lasting ban.
const shun = ForbidAreaForRoaming | SearchOtherArea

const bans = InvalidateUSIM | InvalidateNonEPS | ForbidPLMN | ForbidSystemInPLMN | SearchPLMN

// distrust limits a reject that anyone could have sent (TS 24.301 5.3.7b,
// TS 24.501 5.3.20.2): what it bans, it bans until T3247 expires.
func (s *System) distrust(cause nas.Cause, o Outcome) Outcome {
	if !s.startsT3247(cause) {
		return o
	}
	clause := s.Cite("TS 24.301 5.3.7b", "TS 24.501 5.3.20.2")
	s.Decide(clause, "the reject has no integrity protection: its effects end with T3247")
	if !s.Running(T3247) {
		s.Start(T3247, s.RandomDuration(30*time.Minute, 60*time.Minute))
	}
	shunned := Outcome{Do: o.Do&^bans | shun | ResetAttempts, Peer: o.Peer &^ bans, State: DeregisteredLimited}
	switch counter := &s.Equipment.Counters.USIMInvalid; {
	case o.Do&InvalidateUSIM != 0 && *counter < maxDistrust:
		*counter++
		// EPS lets the UE invalidate the USIM for now (item 1 a ii); 5GS does not.
		if s.ID == nas.FiveGS {
			return shunned
		}
	case cause == nas.RedirectionRequired || cause == nas.NoNetworkSlicesAvailable:
		return Outcome{Do: SetRoamingNotAllowed | shun, State: s.substate(DeregisteredLimited, RegisteredLimited)}
	case o.Do&(ForbidPLMN|ForbidSystemInPLMN) != 0 && s.AtHome() && cause != nas.N1ModeNotAllowed:
		return shunned
	default:
		if counter := s.banCounter(o); counter != nil {
			*counter = min(*counter+1, maxDistrust)
		}
	}
	return o
}

func (s *System) startsT3247(cause nas.Cause) bool {
	switch cause {
	case nas.IllegalUE, nas.IllegalME, nas.ServicesNotAllowed, nas.PLMNNotAllowed, nas.TrackingAreaNotAllowed,
		nas.RoamingNotAllowedInTrackingArea, nas.NoSuitableCellsInTrackingArea, nas.RedirectionRequired:
		return true
	case nas.EPSAndNonEPSServicesNotAllowed, nas.EPSServicesNotAllowedInPLMN, nas.ServiceOptionNotAuthorizedInPLMN:
		return s.ID == nas.EPS
	case nas.N1ModeNotAllowed, nas.NoNetworkSlicesAvailable, nas.ServingNetworkNotAuthorized:
		return s.ID == nas.FiveGS
	}
	return false
}

// trust sets the counters to their maximum, so that T3247 lifts no ban that a
// protected reject made.
func (s *System) trust(o Outcome) {
	if o.Do&InvalidateUSIM != 0 {
		s.Equipment.Counters.USIMInvalid = maxDistrust
	}
	if counter := s.banCounter(o); counter != nil {
		*counter = maxDistrust
	}
}

// banCounter returns the selected PLMN's counter for the ban that an outcome
// makes, or nil if it makes none.
func (s *System) banCounter(o Outcome) *uint8 {
	var ban storage.Ban
	switch {
	case o.Do&ForbidPLMN != 0:
		ban = storage.BanPLMN
	case o.Do&ForbidSystemInPLMN != 0 && s.ID == nas.EPS:
		ban = storage.BanEPS
	case o.Do&(ForbidSystemInPLMN|DisableMode) != 0 && s.ID == nas.FiveGS:
		ban = storage.BanN1Mode
	default:
		return nil
	}
	list := &s.Equipment.Counters.PLMNs
	i := slices.IndexFunc(*list, func(c storage.PLMNCounter) bool { return c.PLMN == s.PLMN() && c.Ban == ban })
	if i < 0 {
		i = len(*list)
		*list = append(*list, storage.PLMNCounter{PLMN: s.PLMN(), Ban: ban})
	}
	return &(*list)[i].Count
}

// resetBanCounters follows a successful registration.
func (c *Context) resetBanCounters(plmn nas.PLMN) {
	counters := &c.Equipment.Counters
	counters.USIMInvalid = 0
	counters.PLMNs = without(counters.PLMNs, func(p storage.PLMNCounter) bool { return p.PLMN == plmn })
}

// liftUnprotectedBans handles the expiry of T3247.
func (c *Context) liftUnprotectedBans() {
	c.Decide(c.CiteServing("TS 24.301 5.3.7b", "TS 24.501 5.3.20.2"), "lift the bans of rejects that had no integrity protection")
	valid := c.Equipment.Counters.USIMInvalid < maxDistrust
	if valid && c.nonEPSDoubted { // never after cause #2, which is always protected
		c.NonEPSInvalid, c.nonEPSDoubted = false, false
	}
	for i := range c.Systems {
		s := &c.Systems[i]
		s.USIMInvalid = s.USIMInvalid && !valid
		s.Forbidden.allowAreas(s.Forbidden.unprotected)
	}
	c.liftUnprotectedPLMNBans()
	c.Search |= Reselect
}

// liftUnprotectedPLMNBans is due at the expiry of T3247 and at a switch-off.
func (c *Context) liftUnprotectedPLMNBans() {
	for _, counter := range c.Equipment.Counters.PLMNs {
		if counter.Count == maxDistrust {
			continue
		}
		this := func(p nas.PLMN) bool { return p == counter.PLMN }
		switch eps, fiveGS := &c.Systems[nas.EPS], &c.Systems[nas.FiveGS]; counter.Ban {
		case storage.BanPLMN:
			c.Files.ForbiddenPLMNs = without(c.Files.ForbiddenPLMNs, this)
		case storage.BanEPS:
			eps.Forbidden.PLMNs = without(eps.Forbidden.PLMNs, this)
		case storage.BanN1Mode:
			fiveGS.Forbidden.PLMNs = without(fiveGS.Forbidden.PLMNs, this)
			fiveGS.SetDisabled(false)
		}
	}
}
