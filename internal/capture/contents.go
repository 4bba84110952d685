package capture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Contents is what a capture holds beside its events.
type Contents struct {
	Frames     int
	Start, End time.Time
	// CutOff says that the file ends within a frame.
	CutOff bool

	other              map[string]int // packets by protocol
	cutShort, unjoined int
	skipped, malformed int
	firstMalformed     string
}

// Other lists the protocols that were passed over, the most frequent first, as
// in "F1AP (20), DNS (2)".
func (c Contents) Other() string {
	const most = 8
	names := slices.SortedFunc(maps.Keys(c.other), func(a, b string) int {
		return cmp.Or(c.other[b]-c.other[a], strings.Compare(a, b))
	})
	names = names[:min(len(names), most)]
	for i, name := range names {
		names[i] = fmt.Sprintf("%s (%d)", name, c.other[name])
	}
	return strings.Join(names, ", ")
}

// Warnings tells where NAS messages may have been lost.
func (c Contents) Warnings() (warnings []string) {
	if c.CutOff {
		warnings = append(warnings, fmt.Sprintf("the file is cut off in frame %d; it was read up to there", c.Frames+1))
	}
	if c.cutShort > 0 {
		warnings = append(warnings, fmt.Sprintf("SCTP packets that end within their data, as with a short snapshot length: %d", c.cutShort))
	}
	if c.unjoined > 0 {
		warnings = append(warnings, fmt.Sprintf("fragments of messages that never became whole: %d", c.unjoined))
	}
	if c.skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("SCTP chunks that were lost or filtered out, which may be behind a finding: %d", c.skipped))
	}
	if c.malformed > 0 {
		warnings = append(warnings, fmt.Sprintf("malformed messages below the NAS: %d; the first is in %s", c.malformed, c.firstMalformed))
	}
	return warnings
}

func (r *Reader) noteMalformed(protocol string, err error) {
	if r.contents.malformed++; r.contents.malformed == 1 {
		r.contents.firstMalformed = fmt.Sprintf("frame %d: %s: %v", r.frame, protocol, err)
	}
}
