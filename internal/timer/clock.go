package timer

import (
	"time"

	"github.com/benbjohnson/clock"
)

// Clock is a time source that its owner sets. A UE only reads the time, so this
// needs none of the waiting that clock.Mock does for timers and their goroutines.
type Clock struct {
	clock.Clock
	Start   time.Time
	Elapsed time.Duration
}

// Now returns Start plus Elapsed.
func (c *Clock) Now() time.Time { return c.Start.Add(c.Elapsed) }
