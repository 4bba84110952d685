package device

import (
	"errors"
	"fmt"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// USIM is a card as it was issued. What changes in use is kept in a store.
type USIM struct {
	// IMSI is 001010123456789 if zero.
	IMSI nas.IMSI `key:"imsi"`
	// MNCDigits is the length of the MNC within the IMSI. Zero is 2.
	MNCDigits int `key:"mnc-digits"`

	// K is the subscriber key, with either OPc or OP (TOPc or TOP for TUAK).
	// Those left empty have fixed test values.
	K         []byte       `key:"k"`
	OPc       []byte       `key:"opc"`
	OP        []byte       `key:"op"`
	Algorithm AKAAlgorithm `key:"algorithm"`

	// AccessClasses are the card's classes; 11 to 15 are the special ones
	// (TS 22.011 4.2).
	AccessClasses []int `key:"access-class"`

	Selection SelectionFiles `key:",inline"`
	FiveGS    FiveGSFiles    `key:",inline"`
}

// AKAAlgorithm is the algorithm set that a USIM authenticates with.
type AKAAlgorithm uint8

// The algorithm sets of TS 35.206 and TS 35.231.
const (
	Milenage AKAAlgorithm = iota
	TUAK
)

var aKAAlgorithmNames = enum.Names[AKAAlgorithm]{"milenage", "tuak"}

func (a AKAAlgorithm) String() string { return aKAAlgorithmNames.Name(a) }

// MarshalText returns the name that scenarios use.
func (a AKAAlgorithm) MarshalText() ([]byte, error) { return aKAAlgorithmNames.Marshal(a) }

// UnmarshalText reads the name that scenarios use.
func (a *AKAAlgorithm) UnmarshalText(text []byte) error { return aKAAlgorithmNames.Unmarshal(a, text) }

var defaultIMSI = nas.MustIMSI("001010123456789")

// Test set 1 of TS 35.207, which test networks commonly use, and of TS 35.232.
var (
	defaultK    = []byte("\x46\x5b\x5c\xe8\xb1\x99\xb4\x9f\xaa\x5f\x0a\x2e\xe2\x38\xa6\xbc")
	defaultOPc  = []byte("\xcd\x63\xcb\x71\x95\x4a\x9f\x4e\x48\xa5\x99\x4e\x37\xa0\x2b\xaf")
	defaultTOPc = []byte("\xbd\x04\xd9\x53\x0e\x87\x51\x3c\x5d\x83\x7a\xc2\xad\x95\x46\x23" +
		"\xa8\xe2\x33\x0c\x11\x53\x05\xa7\x3e\xb4\x5d\x1f\x40\xcc\xcb\xff")
)

// WithDefaults returns the card with its empty identity and keys filled in.
func (u USIM) WithDefaults() USIM {
	if u.IMSI.IsZero() {
		u.IMSI = defaultIMSI
	}
	if u.MNCDigits == 0 {
		u.MNCDigits = 2
	}
	if len(u.K) == 0 {
		u.K = defaultK
	}
	if len(u.OPc) == 0 && len(u.OP) == 0 {
		u.OPc = defaultOPc
		if u.Algorithm == TUAK {
			u.OPc = defaultTOPc
		}
	}
	return u
}

// HPLMN returns the home PLMN.
func (u *USIM) HPLMN() nas.PLMN {
	if u.IMSI.IsZero() {
		return defaultIMSI.Home(max(u.MNCDigits, 2))
	}
	return u.IMSI.Home(max(u.MNCDigits, 2))
}

// Validate reports what makes the card unusable.
func (u *USIM) Validate() error {
	if n := u.MNCDigits; n != 0 && n != 2 && n != 3 {
		return fmt.Errorf("mnc-digits is %d, not 2 or 3", n)
	}
	if !u.IMSI.IsZero() && u.IMSI.Len() <= 3+max(u.MNCDigits, 2) {
		return fmt.Errorf("imsi %s has no digits after its MNC", u.IMSI)
	}
	for _, class := range u.AccessClasses {
		if class < 0 || class > 15 || class == 10 {
			return fmt.Errorf("access-class %d is not 0 to 9 or 11 to 15", class)
		}
	}
	return u.validateKeys()
}

func (u *USIM) validateKeys() error {
	if len(u.OPc) > 0 && len(u.OP) > 0 {
		return errors.New("give opc or op, not both")
	}
	long := 16
	if u.Algorithm == TUAK {
		long = 32
	}
	if n := len(u.K); n != 0 && n != 16 && n != long {
		return fmt.Errorf("k has %d octets, not 16 (or 32 for tuak)", n)
	}
	if n := len(u.OPc) + len(u.OP); n != 0 && n != long {
		return fmt.Errorf("opc or op has %d octets, and %s needs %d", n, u.Algorithm, long)
	}
	return nil
}

// String names the card without its keys, so that printing it leaks none.
func (u USIM) String() string { return "USIM " + u.WithDefaults().IMSI.String() }
