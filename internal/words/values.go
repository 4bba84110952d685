package words

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/uesim/uesim/internal/suggest"
)

// Hex reads octets in hex. They may have 0x before them, and spaces or colons
// between them.
func Hex(text string) ([]byte, error) {
	octets := make([]byte, 0, len(text)/2)
	for group := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ':' || unicode.IsSpace(r) }) {
		digits := strings.TrimPrefix(strings.TrimPrefix(group, "0x"), "0X")
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); err == nil {
			continue
		}
		if bad := strings.TrimLeft(digits, "0123456789abcdefABCDEF"); bad != "" {
			return nil, fmt.Errorf("%q is not a hex digit", []rune(bad)[0])
		}
		return nil, fmt.Errorf("an odd number of hex digits (%d) makes no whole octets", len(digits))
	}
	return octets, nil
}

// Duration reads a duration such as 90s, 12m, 1h30m or 31d. It is not negative.
func Duration(text string) (time.Duration, error) {
	const day = 24 * time.Hour
	rest := strings.Replace(strings.ToLower(text), "min", "m", 1)
	var days uint64
	if before, after, found := strings.Cut(rest, "d"); found {
		if n, err := strconv.ParseUint(before, 10, 64); err == nil {
			days, rest = n, "0s"+after
		}
	}
	d, err := time.ParseDuration(rest)
	switch {
	case err != nil && text != "" && strings.Trim(text, "0123456789.") == "":
		return 0, fmt.Errorf("%s has no unit: write s, m, h or d after the number", suggest.Quote(text))
	case err != nil || days > uint64((math.MaxInt64-max(d, 0))/day):
		return 0, fmt.Errorf("%s is not a duration such as 90s, 12m or 2h, within the limit of 292 years", suggest.Quote(text))
	case d < 0:
		return 0, fmt.Errorf("the duration %s is negative", suggest.Quote(text))
	}
	return d + time.Duration(days)*day, nil
}

// FormatDuration writes a duration without the parts that are zero at its end.
func FormatDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// Bool reads yes or no.
func Bool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "yes", "true", "on", "1":
		return true, nil
	case "no", "false", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%s is not yes or no", suggest.Quote(text))
}
