package scenario

import "time"

// The limits of docs/limits.md.
const (
	maxFileSize = 16 << 20
	// maxLineSize has room for the longest NAS message, in hex with spaces.
	maxLineSize = 256 << 10
	maxLines    = 250_000
	maxCells    = 1000
	maxCards    = 1000
	maxPurposes = 1000
	maxYears    = 10
	maxDuration = maxYears * 366 * 24 * time.Hour
	maxMistakes = 20
)
