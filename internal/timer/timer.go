// Package timer keeps deadlines in the order in which they must fire.
package timer

import (
	"iter"
	"slices"
	"strings"
	"time"
)

// Owner says which part of the UE handles a timer's expiry.
type Owner uint8

// The owners. The first two have the values of nas.System.
const (
	EPS Owner = iota
	FiveGS
	Common
	Camping
)

// Timer is the definition of a timer, such as T3410. Its address is its identity.
type Timer struct {
	Name  string
	Owner Owner
}

var defined []*Timer

// Define declares a timer. It is for package-level variables only.
func Define(name string, owner Owner) *Timer {
	t := &Timer{Name: name, Owner: owner}
	defined = append(defined, t)
	return t
}

// Names returns the names of all timers, sorted.
func Names() []string {
	names := make([]string, len(defined))
	for i, t := range defined {
		names[i] = t.Name
	}
	slices.SortFunc(names, strings.Compare)
	return slices.Compact(names)
}

// Key names one run of a timer.
type Key struct {
	Timer *Timer
	// Slot is the USIM that it runs for.
	Slot uint8
	// Instance parts the runs of a timer that has one for each transaction or session.
	Instance uint8
}

// Entry is a running timer.
type Entry struct {
	Key
	Due time.Duration
}

// Queue holds running timers, earliest first. Those that are due together keep
// the order in which they were started. A Queue must not be copied once used.
type Queue struct {
	entries []Entry
	inline  [4]Entry // a UE rarely runs more
}

// Start sets the deadline of k, restarting it if it runs.
func (q *Queue) Start(k Key, due time.Duration) {
	if q.entries == nil {
		q.entries = q.inline[:0]
	}
	q.Stop(k)
	at := len(q.entries)
	for at > 0 && q.entries[at-1].Due > due {
		at--
	}
	q.entries = slices.Insert(q.entries, at, Entry{k, due})
}

// Stop removes k and reports whether it was running.
func (q *Queue) Stop(k Key) bool {
	i := q.index(k)
	if i >= 0 {
		q.entries = slices.Delete(q.entries, i, i+1)
	}
	return i >= 0
}

// StopSlot removes all timers of one USIM.
func (q *Queue) StopSlot(slot uint8) {
	q.entries = slices.DeleteFunc(q.entries, func(e Entry) bool { return e.Slot == slot })
}

// Due returns the deadline of k, if it runs.
func (q *Queue) Due(k Key) (time.Duration, bool) {
	if i := q.index(k); i >= 0 {
		return q.entries[i].Due, true
	}
	return 0, false
}

// Next returns the timer that fires first.
func (q *Queue) Next() (Entry, bool) {
	if len(q.entries) == 0 {
		return Entry{}, false
	}
	return q.entries[0], true
}

// All yields the running timers in the order in which they will fire.
func (q *Queue) All() iter.Seq[Entry] { return slices.Values(q.entries) }

func (q *Queue) index(k Key) int {
	for i := range q.entries {
		if q.entries[i].Key == k {
			return i
		}
	}
	return -1
}
