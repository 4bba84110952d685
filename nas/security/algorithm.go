package security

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

var algorithmNames = []string{"null", "snow3g", "aes", "zuc"}

// String returns "null", "snow3g", "aes", "zuc" or a number.
func (a Algorithm) String() string { return name(algorithmNames, a) }

// MarshalText implements encoding.TextMarshaler.
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Algorithm) UnmarshalText(text []byte) error { return parseName(a, algorithmNames, 15, text) }

// Algorithms is the pair that a SECURITY MODE COMMAND selects.
type Algorithms struct {
	Ciphering Algorithm `json:"ciphering"`
	Integrity Algorithm `json:"integrity"`
}

// Supported reports whether this package implements both algorithms.
func (a Algorithms) Supported() bool { return a.Ciphering <= ZUC && a.Integrity <= ZUC }
