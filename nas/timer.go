package nas

import (
	"fmt"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/codec/lex"
)

// timerUnits is the duration of each unit of a timer coding. The eighth unit
// means that the timer is deactivated.
type timerUnits [7]time.Duration

const (
	timerValueBits  = 5
	maxTimerValue   = 1<<timerValueBits - 1
	deactivatedUnit = 7
)

var (
	// Units 3 to 6 are read as minutes (TS 24.008 10.5.7.3).
	gprsUnits  = timerUnits{2 * time.Second, time.Minute, 6 * time.Minute, time.Minute, time.Minute, time.Minute, time.Minute}
	gprs3Units = timerUnits{10 * time.Minute, time.Hour, 10 * time.Hour, 2 * time.Second, 30 * time.Second, time.Minute, 320 * time.Hour}
)

func (u *timerUnits) duration(octet uint8) time.Duration {
	unit := octet >> timerValueBits
	if unit == deactivatedUnit {
		return 0
	}
	return u[unit] * time.Duration(octet&maxTimerValue)
}

// code returns the shortest time that is not less than d, in the largest unit
// that gives it, or else the longest time there is.
func (u *timerUnits) code(d time.Duration) (best uint8) {
	for i, unit := range u {
		value := min(max(d/unit, 0), maxTimerValue)
		if value*unit < d && value < maxTimerValue {
			value++
		}
		got, have := value*unit, u.duration(best)
		closer := got > have && have < d || got < have && got >= d
		if closer || got == have && got > 0 && unit > u[best>>timerValueBits] {
			best = uint8(i)<<timerValueBits | uint8(value)
		}
	}
	return best
}

func (u *timerUnits) text(octet uint8) string {
	if octet>>timerValueBits == deactivatedUnit {
		return "deactivated"
	}
	return lex.Duration(u.duration(octet))
}

func setTimer[T ~uint8](dst *T, u *timerUnits, text []byte) error {
	s := strings.ToLower(string(text))
	if s == "deactivated" {
		*dst = deactivatedUnit << timerValueBits
		return nil
	}
	d, err := time.ParseDuration(s)
	if err != nil || d < 0 {
		return lex.Bad(s, "a timer value", "a duration such as 90s, 12m or 2h, or deactivated")
	}
	octet := u.code(d)
	if u.duration(octet) != d {
		return fmt.Errorf("the timer's units cannot express %s: the nearest value is %s", s, u.text(octet))
	}
	*dst = T(octet)
	return nil
}

// GPRSTimer is the value octet of a GPRS timer or a GPRS timer 2 (TS 24.008 10.5.7.3,
// 10.5.7.4), which reach 186 minutes: three bits of unit and five of value.
type GPRSTimer uint8

// TimerDeactivated is the GPRSTimer that switches a timer off.
const TimerDeactivated GPRSTimer = deactivatedUnit << timerValueBits

// NewGPRSTimer returns the timer value for d, rounded up to what can be coded
// and limited to the longest.
func NewGPRSTimer(d time.Duration) GPRSTimer { return GPRSTimer(gprsUnits.code(d)) }

// Duration returns how long the timer runs; 0 if it is deactivated.
func (t GPRSTimer) Duration() time.Duration { return gprsUnits.duration(uint8(t)) }

// Deactivated reports whether the timer is switched off.
func (t GPRSTimer) Deactivated() bool { return t >= TimerDeactivated }

// String returns the form "54m", or "deactivated".
func (t GPRSTimer) String() string { return gprsUnits.text(uint8(t)) }

// MarshalText implements [encoding.TextMarshaler].
func (t GPRSTimer) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *GPRSTimer) UnmarshalText(text []byte) error { return setTimer(t, &gprsUnits, text) }

// GPRSTimer3 is the value octet of a GPRS timer 3 (TS 24.008 10.5.7.4a), which
// reaches 9920 hours: three bits of unit and five of value.
type GPRSTimer3 uint8

// TimerDeactivated3 is the GPRSTimer3 that switches a timer off.
const TimerDeactivated3 GPRSTimer3 = deactivatedUnit << timerValueBits

// NewGPRSTimer3 returns the timer value for d, rounded up to what can be coded
// and limited to the longest.
func NewGPRSTimer3(d time.Duration) GPRSTimer3 { return GPRSTimer3(gprs3Units.code(d)) }

// Duration returns how long the timer runs; 0 if it is deactivated.
func (t GPRSTimer3) Duration() time.Duration { return gprs3Units.duration(uint8(t)) }

// Deactivated reports whether the timer is switched off.
func (t GPRSTimer3) Deactivated() bool { return t >= TimerDeactivated3 }

// String returns the form "54m", or "deactivated".
func (t GPRSTimer3) String() string { return gprs3Units.text(uint8(t)) }

// MarshalText implements [encoding.TextMarshaler].
func (t GPRSTimer3) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *GPRSTimer3) UnmarshalText(text []byte) error { return setTimer(t, &gprs3Units, text) }
