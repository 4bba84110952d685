package nas

import "time"

// AlgorithmSet is a set of the security algorithms 0 to 7 of one kind, as an
// octet of a capability element codes it: bit 8 stands for algorithm 0.
type AlgorithmSet uint8

// StandardAlgorithms is the null algorithm, SNOW 3G, AES and ZUC.
const StandardAlgorithms AlgorithmSet = 0xf0

// Has reports whether the algorithm with the given number is in the set.
func (s AlgorithmSet) Has(algorithm uint8) bool { return s&(0x80>>algorithm) != 0 }

// With returns the set with an algorithm added.
func (s AlgorithmSet) With(algorithm uint8) AlgorithmSet { return s | 0x80>>algorithm }

// String returns the algorithms' numbers, as in "0,1,2,3".
func (s AlgorithmSet) String() string { return formatBits(s.Has, 8) }

// Security returns the algorithms as a network replays them. The GPRS
// algorithms come from the MS network capability and are left empty.
func (c UENetworkCapability) Security() S1SecurityCapability {
	return S1SecurityCapability{EEA: c.EEA, EIA: c.EIA, EPSUPIP: c.EPSUPIP, UEA: c.UEA, UIA: c.UIA}
}

// hyperframe is the unit of an eDRX cycle, 1024 radio frames.
const hyperframe = 10240 * time.Millisecond

// Cycle returns the eDRX cycle length in WB-S1 mode or in NR (TS 24.008 10.5.5.32).
func (e ExtendedDRX) Cycle(s System) time.Duration {
	v := time.Duration(e.Value & 0xf)
	switch {
	case s == FiveGS && v > 12:
		return hyperframe / 4
	case s == FiveGS:
		return hyperframe / 4 << v
	case v <= 3:
		return hyperframe / 2 << v
	case v <= 9:
		return hyperframe * 2 * (v - 1)
	}
	return hyperframe << (v - 5)
}

// Window returns the length of the paging time window in WB-S1 mode or in NR
// (TS 24.008 10.5.5.32).
func (e ExtendedDRX) Window(s System) time.Duration {
	steps := e.PagingTimeWindow
	if s == FiveGS && e.ExtendedPagingTimeWindow != 0 {
		steps = e.ExtendedPagingTimeWindow
	}
	return (time.Duration(steps) + 1) * hyperframe / 8
}
