package fivegmm

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/storage"
)

// This file is the NSSAI storage of TS 24.501 4.6.2.2.

const (
	maxRequestedSlices = 8
	// maxSlicedPLMNs bounds the store. The oldest PLMN leaves first.
	maxSlicedPLMNs = 16
)

// rejectedSlice is an entry of the rejected NSSAI.
type rejectedSlice struct {
	plmn  nas.PLMN
	slice nas.SNSSAI
	// area is where it was rejected, if that holds for the registration area only.
	area nas.TAI
}

func sameSlice(a, b nas.SNSSAI) bool { return a.SST == b.SST && a.SD == b.SD }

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
	if fromDefault = len(list) == 0; fromDefault {
		list = m.Settings.FiveGS.DefaultNSSAI
	}
	if list = m.usable(list); len(list) == 0 {
		return nil, false
	}
	return list[:min(len(list), maxRequestedSlices)], fromDefault
}

// adoptSlices takes the NSSAIs of an accept or a configuration update.
func (m *machine) adoptSlices(allowed, configured nas.NSSAI, rejected fivegs.RejectedNSSAI, subscriptionChanged bool) {
	stored := m.storedSlices(m.PLMN())
	if subscriptionChanged {
		m.Decide("TS 24.501 4.6.2.2", "the subscription has changed: delete the slicing information of the other PLMNs")
		m.Equipment.FiveGS.Slices, m.rejected = nil, slices.DeleteFunc(m.rejected, func(r rejectedSlice) bool { return r.plmn != m.PLMN() })
	}
	if len(configured) > 0 {
		stored.Configured = configured
		m.rejected = slices.DeleteFunc(m.rejected, func(r rejectedSlice) bool { return r.plmn == m.PLMN() })
	}
	if len(allowed) > 0 {
		stored.Allowed = allowed
		m.rejected = slices.DeleteFunc(m.rejected, func(r rejectedSlice) bool {
			return r.plmn == m.PLMN() && slices.ContainsFunc(allowed, func(s nas.SNSSAI) bool { return sameSlice(s, r.slice) })
		})
	}
	m.storeSlices(stored)
	m.rejectSlices(rejected)
}

// rejectSlices adds to the rejected NSSAI, and takes those slices off the allowed one.
func (m *machine) rejectSlices(list fivegs.RejectedNSSAI) {
	for _, r := range list {
		entry := rejectedSlice{plmn: m.PLMN(), slice: r.SNSSAI}
		if r.Cause == fivegs.RejectedInRegistrationArea {
			entry.area = m.Camp.TAI
		}
		if !slices.Contains(m.rejected, entry) {
			m.rejected = append(m.rejected, entry)
		}
	}
	if stored := m.storedSlices(m.PLMN()); len(list) > 0 {
		stored.Allowed = m.usable(stored.Allowed)
		m.storeSlices(stored)
	}
}

// reviewRejectedSlices forgets what was rejected for a registration area that
// the UE has left.
func (m *machine) reviewRejectedSlices() {
	if m.Camp.Service != mm.NormalService {
		return
	}
	m.rejected = slices.DeleteFunc(m.rejected, func(r rejectedSlice) bool {
		within := r.area == m.Camp.TAI || m.Registered && m.InRegisteredArea() && m.TAIList.Contains(r.area)
		return !r.area.IsZero() && !within
	})
}

// refusedSlices completes the outcome of cause #62. The UE tries again if it has
// other slices to ask for; else another area if that may help; else it gives N1
// mode up in this PLMN (TS 24.501 5.5.1.2.5).
func (m *machine) refusedSlices(o mm.Outcome, list fivegs.RejectedNSSAI) mm.Outcome {
	before, _ := m.requestedNSSAI()
	m.rejectSlices(list)
	switch after, _ := m.requestedNSSAI(); {
	case len(after) > 0 && !slices.Equal(before, after):
		return o
	case slices.ContainsFunc(list, func(r fivegs.RejectedSlice) bool { return r.Cause == fivegs.RejectedInRegistrationArea }):
		o = o.With(mm.ForbidAreaForRoaming | mm.SearchOtherArea)
	default:
		o = o.With(mm.DisableMode | mm.SearchOtherRAT)
	}
	if o.State == mm.RegisteredAttempting {
		return o.In(mm.RegisteredLimited)
	}
	return o.In(mm.DeregisteredLimited)
}
