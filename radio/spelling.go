package radio

import (
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/internal/enum"
)

// unmarshal reads a value by its name, or by one that the radio specifications
// give it. Those are the keys of others, in the form of [lex.Key].
func unmarshal[T ~uint8](names enum.Names[T], others map[string]T, v *T, text []byte) error {
	err := names.Unmarshal(v, text)
	if other, ok := others[lex.Key(string(text))]; ok && err != nil {
		*v = other
		return nil
	}
	return err
}

// The spellings of TS 36.331 6.2.2 and 6.3.2, TS 36.304 7.1 and TS 24.301 annex D.
var (
	ratSpellings   = map[string]RAT{"eutra": EUTRA, "eutran": EUTRA, "lte": EUTRA, "ngran": NR}
	causeSpellings = map[string]EstablishmentCause{
		"mosignalling": MOSignalling, "modata": MOData, "mtaccess": MTAccess, "emergencycall": Emergency,
		"highpriorityaccess": HighPriorityAccess, "delaytolerant": DelayTolerantAccess,
		"delaytolerantaccess": DelayTolerantAccess, "delaytolerantaccessv1020": DelayTolerantAccess,
	}
	releaseSpellings = map[string]ReleaseCause{"other": NormalRelease, "loadbalancingtaurequired": LoadBalancing}
	nbSpellings      = map[string]NB{
		"fourt": FourT, "twot": TwoT, "onet": OneT, "halft": HalfT, "quartert": QuarterT,
		"oneeightht": OneEighthT, "onesixteentht": OneSixteenthT, "onethirtysecondt": OneThirtySecondT,
		"4t": FourT, "2t": TwoT, "t": OneT, "t2": HalfT, "t4": QuarterT, "t8": OneEighthT, "t16": OneSixteenthT, "t32": OneThirtySecondT,
	}
)
