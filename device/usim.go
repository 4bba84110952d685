package device

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// USIM is a card as it was issued. What changes in use is kept in a store.
type USIM struct {
	// IMSI is 001010123456789 if zero.
	IMSI nas.IMSI `key:"imsi"`
	// MNCDigits is the length of the MNC within the IMSI. Zero is 2.
	MNCDigits int `key:"mnc-digits"`

	// Credentials that are left empty have fixed test values.
	security.Credentials `key:",inline"`

	// AccessClasses are the card's classes; 11 to 15 are the special ones
	// (TS 22.011 4.2).
	AccessClasses []int `key:"access-class"`

	Selection SelectionFiles `key:",inline"`
	FiveGS    FiveGSFiles    `key:",inline"`
}

var defaultIMSI = nas.MustIMSI("001010123456789")

// Test set 1 of TS 35.207, which test networks commonly use, and of TS 35.232.
var (
	defaultK    = security.MustKey("465b5ce8b199b49faa5f0a2ee238a6bc")
	defaultOPc  = security.MustKey("cd63cb71954a9f4e48a5994e37a02baf")
	defaultTOPc = security.MustKey("bd04d9530e87513c5d837ac2ad954623a8e2330c115305a73eb45d1f40cccbff")
)

// WithDefaults returns the card with its empty identity and keys filled in.
func (u USIM) WithDefaults() USIM {
	if u.IMSI.IsZero() {
		u.IMSI = defaultIMSI
	}
	if u.MNCDigits == 0 {
		u.MNCDigits = 2
	}
	if u.K.IsZero() {
		u.K = defaultK
	}
	if u.OPc.IsZero() && u.OP.IsZero() {
		u.OPc = defaultOPc
		if u.Set == security.TUAK {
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

// HomeIndex returns the place of a PLMN among the home PLMNs, or -1. A list of
// EHPLMNs takes the place of the PLMN in the IMSI (TS 23.122 4.4.3.0).
func (u *USIM) HomeIndex(plmn nas.PLMN) int {
	if len(u.Selection.EHPLMNs) == 0 && plmn == u.HPLMN() {
		return 0
	}
	return slices.Index(u.Selection.EHPLMNs, plmn)
}

// Validate reports what makes the card unusable.
func (u *USIM) Validate() error {
	if n := u.MNCDigits; n != 0 && n != 2 && n != 3 {
		return fmt.Errorf("mnc-digits is %d, not 2 or 3", n)
	}
	if !u.IMSI.IsZero() && u.IMSI.Len() <= 3+max(u.MNCDigits, 2) {
		return fmt.Errorf("imsi %s has no digits after its MNC", u.IMSI)
	}
	if !u.OP.IsZero() && !u.OPc.IsZero() {
		return errors.New("give opc or op, not both")
	}
	for _, class := range u.AccessClasses {
		if class < 0 || class > 15 || class == 10 {
			return fmt.Errorf("access-class %d is not 0 to 9 or 11 to 15", class)
		}
	}
	return cmp.Or(u.WithDefaults().Credentials.Validate(), u.Selection.Validate(), u.FiveGS.Validate())
}
