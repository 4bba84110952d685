package fivegmm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/storage"
)

// This file is the NSSAI storage of TS 24.501 4.6.2.2.

const (
	maxRequestedSlices = 8
	// maxSlicedPLMNs bounds the store. The oldest PLMN leaves first.
	maxSlicedPLMNs = 16
	// defaultT3526 is this UE's choice when the network gives no value.
	defaultT3526 = 12 * time.Minute
)

// t3526 runs for each slice that is rejected because it is full.
var t3526 = timer.Define("T3526", timer.FiveGS)

// rejectedSlice is an entry of the rejected NSSAI.
type rejectedSlice struct {
	plmn  nas.PLMN
	slice nas.SNSSAI
	// area is where it was rejected, if that holds for the registration area only.
	area nas.TAI
	// run is the instance of T3526 that ends the rejection, or zero.
	run uint8
}

// plainSlice returns an S-NSSAI without mapped values. An SD of all ones is none
// (TS 23.003 28.4.2).
func plainSlice(sst uint8, sd nas.Opt[uint32]) nas.SNSSAI {
	const noSD = 0xffffff
	if !sd.Present || sd.Value == noSD {
		return nas.SNSSAI{SST: sst}
	}
	return nas.SNSSAI{SST: sst, SD: sd}
}

// sameSlice knows that a visited network's slice may stand for several of the
// home network. Without mapped values it means them all.
func sameSlice(a, b nas.SNSSAI) bool {
	return plainSlice(a.SST, a.SD) == plainSlice(b.SST, b.SD) && (!a.MappedSST.Present || !b.MappedSST.Present || atHome(a) == atHome(b))
}

func (m *machine) storedSlices(plmn nas.PLMN) storage.Slices {
	list := m.Equipment.FiveGS.Slices
	if i := slices.IndexFunc(list, func(s storage.Slices) bool { return s.PLMN == plmn }); i >= 0 {
		return list[i]
	}
	return storage.Slices{PLMN: plmn}
}

func (m *machine) storeSlices(s storage.Slices) {
	list := slices.DeleteFunc(m.Equipment.FiveGS.Slices, func(o storage.Slices) bool { return o.PLMN == s.PLMN })
	if len(s.Allowed)+len(s.Configured) > 0 {
		list = append(list, s)
	}
	m.Equipment.FiveGS.Slices = list[max(0, len(list)-maxSlicedPLMNs):]
}

// usable returns the slices of a list that are not rejected.
func (m *machine) usable(list nas.NSSAI) nas.NSSAI {
	if len(m.rejected) == 0 {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), func(s nas.SNSSAI) bool {
		return slices.ContainsFunc(m.rejected, func(r rejectedSlice) bool { return r.plmn == m.PLMN() && sameSlice(r.slice, s) })
	})
}

// requestedNSSAI asks for the allowed slices and then the other configured ones,
// or without either for the default ones (TS 24.501 5.5.1.2.2).
func (m *machine) requestedNSSAI() (list nas.NSSAI, fromDefault bool) {
	stored := m.storedSlices(m.PLMN())
	list = slices.Clip(stored.Allowed)
	for _, s := range stored.Configured {
		if !slices.ContainsFunc(list, func(o nas.SNSSAI) bool { return sameSlice(s, o) }) {
			list = append(list, s)
		}
	}
	if len(list) == 0 {
		list = m.usable(m.slicesInUse())
	}
	if fromDefault = len(list) == 0 && len(m.mappedSlicesInUse()) == 0; fromDefault {
		list = m.Settings.FiveGS.DefaultNSSAI
	}
	if list = m.usable(list); len(list) == 0 {
		return nil, false
	}
	return list[:min(len(list), maxRequestedSlices)], fromDefault
}

// slicesInUse returns the slices of the sessions. Their values hold only in the
// PLMN that gave them, and their mapped values in the HPLMN (TS 24.501 5.5.1.3.2).
func (m *machine) slicesInUse() nas.NSSAI {
	switch {
	case m.PLMN() == m.Files.RPLMN:
		return m.sessionSlices(func(s nas.SNSSAI) nas.SNSSAI { return s })
	case m.inHPLMN():
		return m.sessionSlices(atHome)
	}
	return nil
}

// mappedSlicesInUse returns the home network's slices of the sessions, in a new
// visited PLMN of whose own slices the UE knows nothing (TS 24.501 5.5.1.3.2).
func (m *machine) mappedSlicesInUse() nas.NSSAI {
	if stored := m.storedSlices(m.PLMN()); m.PLMN() == m.Files.RPLMN || m.inHPLMN() || len(stored.Allowed)+len(stored.Configured) > 0 {
		return nil
	}
	list := m.sessionSlices(atHome)
	return list[:min(len(list), maxRequestedSlices)]
}

func (m *machine) inHPLMN() bool { return m.Card != nil && m.PLMN() == m.Card.HPLMN() }

func (m *machine) sessionSlices(name func(nas.SNSSAI) nas.SNSSAI) (list nas.NSSAI) {
	for _, s := range m.Sessions {
		if slice := name(s.SNSSAI.Value); s.SNSSAI.Present && !list.Contains(slice) {
			list = append(list, slice)
		}
	}
	return list
}

// adoptSlices takes the NSSAIs of an accept or a configuration update.
func (m *machine) adoptSlices(allowed, configured nas.NSSAI, rejected fivegs.RejectedNSSAI, subscriptionChanged bool) {
	stored := m.storedSlices(m.PLMN())
	if subscriptionChanged {
		m.Decide("TS 24.501 4.6.2.2", "the subscription has changed: delete the rejected NSSAI and the slices of the other PLMNs")
		m.Equipment.FiveGS.Slices = nil
		unforbid(&m.Forbidden.Roaming, m.sliceless) // TS 24.501 5.4.4.3
		m.sliceless = nil
	}
	m.forgetRejected(func(r rejectedSlice) bool {
		return subscriptionChanged || len(configured) > 0 || slices.ContainsFunc(allowed, func(s nas.SNSSAI) bool { return sameSlice(s, r.slice) })
	})
	if len(configured) > 0 {
		stored.Configured = configured
	}
	m.storeSlices(stored)
	if len(allowed) > 0 {
		m.setAllowed(allowed)
		m.followAllowed(allowed)
	}
	m.rejectSlices(rejected)
	m.shareSlices()
}

// atHome returns the home network's value of a slice. A visited network may
// leave that out if it is the same (TS 24.501 4.6.2.1).
func atHome(s nas.SNSSAI) nas.SNSSAI {
	if s.MappedSST.Present {
		return plainSlice(s.MappedSST.Value, s.MappedSD)
	}
	return plainSlice(s.SST, s.SD)
}

// counterpart returns the entry of a list that is the same slice of the home network.
func counterpart(list nas.NSSAI, slice nas.SNSSAI) (nas.SNSSAI, bool) {
	i := slices.Index(list, slice)
	if i < 0 {
		i = slices.IndexFunc(list, func(s nas.SNSSAI) bool { return atHome(s) == atHome(slice) })
	}
	if i < 0 {
		return slice, false
	}
	return list[i], true
}

// followAllowed gives each session the value that its slice has in a new allowed
// NSSAI (TS 24.501 5.5.1.3.4).
func (m *machine) followAllowed(allowed nas.NSSAI) {
	for i := range m.Sessions {
		if slice := &m.Sessions[i].SNSSAI; slice.Present {
			slice.Value, _ = counterpart(allowed, slice.Value)
		}
	}
}

// allowedSlice returns what a new session names for the slice that the upper layers
// want, by its value at home or here, and false if that is rejected (TS 24.501 6.4.1.2).
func (m *machine) allowedSlice(wanted nas.SNSSAI) (nas.SNSSAI, bool) {
	allowed := m.storedSlices(m.PLMN()).Allowed
	if slice, found := counterpart(allowed, wanted); found {
		return slice, true
	}
	if i := slices.IndexFunc(allowed, func(s nas.SNSSAI) bool { return sameSlice(s, wanted) }); i >= 0 {
		return allowed[i], true
	}
	return wanted, len(m.usable(nas.NSSAI{wanted})) > 0
}

// shareSlices makes the NSSAIs hold in each PLMN of the registration area, which
// may be a new one (TS 24.501 5.4.4.3, 5.5.1.3.4).
func (m *machine) shareSlices() {
	if !m.InRegisteredArea() || !slices.ContainsFunc(m.TAIList, func(t nas.TAI) bool { return t.PLMN != m.PLMN() }) {
		return
	}
	if allowed := m.storedSlices(m.PLMN()).Allowed; len(allowed) > 0 {
		m.setAllowed(allowed)
	}
	for _, r := range m.rejected {
		if r.plmn != m.PLMN() || !onlyInArea(r) && r.run == 0 {
			continue
		}
		for _, tai := range m.TAIList {
			if r.plmn = tai.PLMN; !slices.Contains(m.rejected, r) {
				m.rejected = append(m.rejected, r)
			}
		}
	}
}

// setAllowed replaces the allowed NSSAI of each PLMN in the registration area.
func (m *machine) setAllowed(list nas.NSSAI) {
	plmns := nas.PLMNList{m.PLMN()}
	for _, tai := range m.TAIList {
		if m.InRegisteredArea() && !plmns.Contains(tai.PLMN) {
			plmns = append(plmns, tai.PLMN)
		}
	}
	for _, plmn := range plmns {
		stored := m.storedSlices(plmn)
		stored.Allowed = list
		m.storeSlices(stored)
	}
}

// rejectedIn returns the rejected NSSAI of a message, from both of its elements.
func rejectedIn(plain, extended fivegs.RejectedNSSAI) fivegs.RejectedNSSAI {
	return slices.Concat(plain, extended)
}

// rejectSlices adds to the rejected NSSAI, and takes those slices off the allowed one.
func (m *machine) rejectSlices(list fivegs.RejectedNSSAI) {
	if len(list) == 0 {
		return
	}
	for _, r := range list {
		m.forgetRejected(func(old rejectedSlice) bool { return old.plmn == m.PLMN() && sameSlice(old.slice, r.SNSSAI) })
		entry := rejectedSlice{plmn: m.PLMN(), slice: r.SNSSAI}
		switch backOff, given := r.BackOff.Get(); {
		case r.Cause == fivegs.RejectedInRegistrationArea:
			entry.area = m.Camp.TAI
		case r.Cause != fivegs.RejectedForMaximumUEs, given && backOff.Deactivated():
		case !given:
			entry.run = m.startT3526(defaultT3526)
		case backOff.Duration() == 0:
			continue
		default:
			entry.run = m.startT3526(backOff.Duration())
		}
		m.rejected = append(m.rejected, entry)
	}
	m.setAllowed(m.usable(m.storedSlices(m.PLMN()).Allowed))
}

// startT3526 returns the run that it has started, or zero if none is free.
func (m *machine) startT3526(d time.Duration) (run uint8) {
	for run = 1; run != 0; run++ {
		if _, running := m.Remaining(t3526, run); !running {
			m.StartInstance(t3526, run, d)
			break
		}
	}
	return run
}

// forgetRejected takes entries off the rejected NSSAI. Those for the PLMNs of one
// registration area share their run of T3526.
func (m *machine) forgetRejected(match func(rejectedSlice) bool) {
	for _, r := range m.rejected {
		if r.run != 0 && !slices.ContainsFunc(m.rejected, func(o rejectedSlice) bool { return o.run == r.run && !match(o) }) {
			m.StopInstance(t3526, r.run)
		}
	}
	m.rejected = slices.DeleteFunc(m.rejected, match)
}

func anySlice(rejectedSlice) bool { return true }

func onlyInArea(r rejectedSlice) bool { return !r.area.IsZero() }

// reviewRejectedSlices forgets what was rejected for a registration area that
// the UE has left.
func (m *machine) reviewRejectedSlices() {
	m.forgetRejected(func(r rejectedSlice) bool {
		within := r.area == m.Camp.TAI || m.Registered && m.InRegisteredArea() && m.TAIList.Contains(r.area)
		return m.Camp.Service == mm.NormalService && onlyInArea(r) && !within
	})
}

// awaitsSlice reports whether every slice that the UE could ask for is rejected,
// and T3526 will free one.
func (m *machine) awaitsSlice() bool {
	if !slices.ContainsFunc(m.rejected, func(r rejectedSlice) bool { return r.run != 0 && r.plmn == m.PLMN() }) {
		return false
	}
	left, _ := m.requestedNSSAI()
	return len(left) == 0 && m.Stored().Status != storage.Updated && !m.Wishes.Emergency
}

// refusedSlices completes the outcome of cause #62. The UE tries again if it has
// other slices to ask for, now or after T3526; else another area if that may help; else it gives N1
// mode up in this PLMN (TS 24.501 5.5.1.2.5).
func (m *machine) refusedSlices(o mm.Outcome, list fivegs.RejectedNSSAI) mm.Outcome {
	before, _ := m.requestedNSSAI()
	m.rejectSlices(list)
	switch after, _ := m.requestedNSSAI(); {
	case len(after) > 0 && !slices.Equal(before, after),
		len(after) == 0 && slices.ContainsFunc(m.rejected, func(r rejectedSlice) bool { return r.run != 0 }):
		return o
	case slices.ContainsFunc(list, func(r fivegs.RejectedSlice) bool { return r.Cause == fivegs.RejectedInRegistrationArea }):
		o = o.With(mm.ForbidAreaForRoaming | mm.SearchOtherArea)
		m.sliceless = append(slices.DeleteFunc(m.sliceless, func(t nas.TAI) bool { return !m.Forbidden.Roaming.Contains(t) }), m.Camp.TAI)
	default:
		o = o.With(mm.DisableMode | mm.SearchOtherRAT)
	}
	if o.State == mm.RegisteredAttempting {
		return o.In(mm.RegisteredLimited)
	}
	return o.In(mm.DeregisteredLimited)
}
