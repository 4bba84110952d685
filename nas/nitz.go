package nas

import (
	"fmt"
	"time"

	"github.com/uesim/uesim/internal/codec/lex"
)

// NetworkName is a full or short name of a network (TS 24.008 10.5.3.5a).
// It is coded in the GSM default alphabet where that has all its characters.
type NetworkName struct {
	Text               string
	AddCountryInitials bool
	UCS2               bool // coded in UCS2 in any case
}

// TimeZone is the difference of local from universal time, in quarters of an
// hour (TS 24.008 10.5.3.8).
type TimeZone int8

const zoneUnit = 15 * time.Minute

// Offset returns the difference as a duration.
func (z TimeZone) Offset() time.Duration { return time.Duration(z) * zoneUnit }

// String returns the form "+05:30".
func (z TimeZone) String() string {
	sign, minutes := '+', int(z.Offset()/time.Minute)
	if z < 0 {
		sign, minutes = '-', -minutes
	}
	return fmt.Sprintf("%c%02d:%02d", sign, minutes/60, minutes%60)
}

// MarshalText implements [encoding.TextMarshaler].
func (z TimeZone) MarshalText() ([]byte, error) { return []byte(z.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (z *TimeZone) UnmarshalText(text []byte) error { return lex.SetParsed(z, text, parseTimeZone) }

func parseTimeZone(s string) (TimeZone, error) {
	const limit = 20 * time.Hour // two decimal digits, less the sign bit
	d, err := time.ParseDuration(s)
	if err != nil {
		var t time.Time
		t, err = time.Parse("-07:00", s)
		_, seconds := t.Zone()
		d = time.Duration(seconds) * time.Second
	}
	if err != nil || d%zoneUnit != 0 || d.Abs() >= limit {
		return 0, lex.Bad(s, "a time zone", "whole quarters of an hour, as in +05:30 or -8h")
	}
	return TimeZone(d / zoneUnit), nil
}

// UniversalTime is the universal time, in the years 2000 to 2099, and the local
// time zone (TS 24.008 10.5.3.9).
type UniversalTime struct {
	Time time.Time
	Zone TimeZone
}
