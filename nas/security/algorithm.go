package security

import (
	"strconv"

	"github.com/uesim/uesim/internal/enum"
)

// Algorithm identifies a ciphering or an integrity algorithm. EPS and 5GS
// number them alike (TS 33.401 5.1.3.2, 5.1.4.2; TS 33.501 5.11.1).
type Algorithm uint8

// The algorithms: AES, for example, is 128-EEA2, 128-EIA2, 128-NEA2 and 128-NIA2.
const (
	Null Algorithm = iota
	SNOW3G
	AES
	ZUC
)

var algorithmNames = enum.Names[Algorithm]{"null", "snow3g", "aes", "zuc"}

// String returns "null", "snow3g", "aes", "zuc" or a number.
func (a Algorithm) String() string { return algorithmNames.Name(a) }

// MarshalText implements encoding.TextMarshaler.
func (a Algorithm) MarshalText() ([]byte, error) { return algorithmNames.Marshal(a) }

// UnmarshalText reads a name, or the number of an algorithm up to 15.
func (a *Algorithm) UnmarshalText(text []byte) error {
	if n, err := strconv.ParseUint(string(text), 10, 4); err == nil {
		*a = Algorithm(n)
		return nil
	}
	return algorithmNames.Unmarshal(a, text)
}

// Algorithms is the pair that a SECURITY MODE COMMAND selects.
type Algorithms struct {
	Ciphering Algorithm `json:"ciphering"`
	Integrity Algorithm `json:"integrity"`
}

// Supported reports whether this package implements both algorithms.
func (a Algorithms) Supported() bool { return a.Ciphering <= ZUC && a.Integrity <= ZUC }
