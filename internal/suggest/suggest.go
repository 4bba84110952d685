// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"
)

const (
	// longestName bounds the work for a word that cannot be a slip of the hand.
	longestName = 100
	// shortList is the most names that a message spells out.
	shortList = 16
)

// Unknown returns the error for a name of some kind that is not among the
// valid ones. It offers the nearest, or else all of them if they are few.
func Unknown(kind, name string, valid []string) error {
	return fmt.Errorf("unknown %s %s%s", kind, Quote(name), Hint(name, valid))
}

// Hint returns the end of an error message that helps to correct a name. It
// starts with a semicolon, or is empty.
func Hint(name string, valid []string) string {
	if nearest, ok := Nearest(name, valid); ok {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	if len(valid) == 0 || len(valid) > shortList {
		return ""
	}
	return "; want " + Or(valid)
}

// Or lists names as "a, b or c".
func Or(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

// Quote quotes a user's word for a message, cut short if it is long.
func Quote(word string) string {
	if len(word) > longestName {
		return fmt.Sprintf("%.*q…", longestName/2, word)
	}
	return fmt.Sprintf("%q", word)
}

// Nearest returns the valid name that is closest to name, ignoring letter case,
// if one is close enough to be meant. The first of equals wins.
func Nearest(name string, valid []string) (string, bool) {
	if name == "" || len(name) > longestName {
		return "", false
	}
	name = strings.ToLower(name)
	best, least := "", len(name)/3+2
	for _, candidate := range valid {
		lower := strings.ToLower(candidate)
		if len(name) >= 3 && abbreviates(name, lower) {
			return candidate, true
		}
		if d := distance(name, lower); d < least && d < max(len(name), len(candidate)) {
			best, least = candidate, d
		}
	}
	if best == "" {
		best = shortestHolding(name, valid)
	}
	return best, best != ""
}

// shortestHolding returns the shortest valid name that name is a part of.
func shortestHolding(name string, valid []string) (best string) {
	for _, candidate := range valid {
		holds := len(name) >= 3 && strings.Contains(strings.ToLower(candidate), name)
		if holds && (best == "" || len(candidate) < len(best)) {
			best = candidate
		}
	}
	return best
}

// abbreviates reports whether short is long with some words cut to their
// initials, as "tau-request" is "tracking-area-update-request".
func abbreviates(short, long string) bool {
	for word := range strings.SplitSeq(long, "-") {
		rest, ok := strings.CutPrefix(short, word)
		if !ok {
			if rest, ok = strings.CutPrefix(short, word[:1]); !ok {
				return false
			}
		}
		short = strings.TrimPrefix(rest, "-")
	}
	return short == ""
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that lead from a to b.
func distance(a, b string) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j < n; j++ {
			change := old[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
