package security

import (
	"crypto/subtle"
	"errors"

	"github.com/uesim/uesim/internal/crypto/aes128"
	"github.com/uesim/uesim/internal/crypto/milenage"
	"github.com/uesim/uesim/internal/crypto/tuak"
	"github.com/uesim/uesim/internal/enum"
)

// AlgorithmSet is the set of functions f1 to f5* that a USIM runs.
type AlgorithmSet uint8

// The algorithm sets. TUAK runs one Keccak iteration, with a MAC and RES of 64
// bits and a CK and IK of 128.
const (
	Milenage AlgorithmSet = iota
	TUAK
)

var algorithmSetNames = enum.Names[AlgorithmSet]{"milenage", "tuak"}

// String returns "milenage" or "tuak".
func (a AlgorithmSet) String() string { return algorithmSetNames.Name(a) }

// MarshalText implements encoding.TextMarshaler.
func (a AlgorithmSet) MarshalText() ([]byte, error) { return algorithmSetNames.Marshal(a) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *AlgorithmSet) UnmarshalText(text []byte) error {
	return algorithmSetNames.Unmarshal(a, text)
}

// SeparationBit is the bit of AUTN's authentication management field that marks
// a vector as made for EPS or 5GS (TS 33.401 6.1.2).
const SeparationBit uint16 = 0x8000

// The reasons for which a USIM refuses a challenge.
var (
	ErrMACFailure   = errors.New("the MAC of the authentication token is wrong")
	ErrSeparation   = errors.New("the separation bit in AUTN is 0")
	ErrSynchFailure = errors.New("the sequence number in AUTN is not fresh")
)

// Credentials is the secret that a USIM shares with its home network. With
// TUAK, OP and OPc hold TOP and TOPc.
type Credentials struct {
	Set AlgorithmSet `key:"algorithm"`
	K   Key          `key:"k"`
	OPc Key          `key:"opc"`
	OP  Key          `key:"op"` // if set, OPc is derived from it
}

// Validate checks that the keys are there and fit the algorithm set.
func (c Credentials) Validate() error {
	operator := c.OP
	if operator.IsZero() {
		operator = c.OPc
	}
	switch {
	case c.Set > TUAK:
		return errors.New("the algorithm set is neither Milenage nor TUAK")
	case c.K.IsZero():
		return errors.New("the key K is missing")
	case operator.IsZero():
		return errors.New("the key OPc or OP is missing")
	case c.Set == Milenage && (c.K.size != 16 || operator.size != 16):
		return errors.New("with Milenage, K and OPc or OP have 32 hexadecimal digits")
	case c.Set == TUAK && operator.size != 32:
		return errors.New("with TUAK, OPc or OP has 64 hexadecimal digits")
	}
	return nil
}

// Vector is the outcome of AKA, the same in the home network and in the USIM.
// Its methods derive the keys.
type Vector struct {
	RAND, AUTN [16]byte
	RES        [8]byte // XRES in the network
	SQN        SQN
	CKIK       Key // CK ‖ IK
}

// Vector makes an authentication vector as the home network does (TS 33.102
// 6.3.2). For EPS and 5GS, amf has the SeparationBit.
func (c Credentials) Vector(rand [16]byte, sqn SQN, amf uint16) Vector {
	f := c.start(rand)
	v, ak := f.f2345()
	v.SQN = sqn
	hidden, field := xor6(sqn.octets(), ak), [2]byte{byte(amf >> 8), byte(amf)}
	mac := f.f1(sqn.octets(), field)
	copy(v.AUTN[:], hidden[:])
	copy(v.AUTN[6:], field[:])
	copy(v.AUTN[8:], mac[:])
	return v
}

// Authenticate checks a challenge as the UE does (TS 33.102 6.3.3), and records
// its sequence number in state. It fails with ErrMACFailure, ErrSeparation or
// ErrSynchFailure, in that order. A nil state takes any sequence number.
func (c Credentials) Authenticate(rand, autn [16]byte, state *SQNState) (Vector, error) {
	f := c.start(rand)
	v, ak := f.f2345()
	sqn := xor6([6]byte(autn[:6]), ak)
	v.AUTN, v.SQN = autn, sqnOf(sqn)
	mac := f.f1(sqn, [2]byte(autn[6:8]))
	switch {
	case subtle.ConstantTimeCompare(mac[:], autn[8:]) == 0:
		return Vector{}, ErrMACFailure
	case uint16(autn[6])<<8&SeparationBit == 0:
		return Vector{}, ErrSeparation
	case state != nil && !state.Accept(v.SQN):
		return Vector{}, ErrSynchFailure
	}
	return v, nil
}

// AUTS returns the token with which a USIM tells its highest sequence number
// after ErrSynchFailure (TS 33.102 6.3.3).
func (c Credentials) AUTS(rand [16]byte, highest SQN) (auts [14]byte) {
	f := c.start(rand)
	hidden, mac := xor6(highest.octets(), f.f5Star()), f.f1Star(highest.octets())
	copy(auts[:], hidden[:])
	copy(auts[6:], mac[:])
	return auts
}

// Resynchronise returns the sequence number in an AUTS (TS 33.102 6.3.5), or ErrMACFailure.
func (c Credentials) Resynchronise(rand [16]byte, auts [14]byte) (SQN, error) {
	f := c.start(rand)
	sqn := xor6([6]byte(auts[:6]), f.f5Star())
	if mac := f.f1Star(sqn); subtle.ConstantTimeCompare(mac[:], auts[6:]) == 0 {
		return 0, ErrMACFailure
	}
	return sqnOf(sqn), nil
}

func xor6(a, b [6]byte) [6]byte {
	for i := range a {
		a[i] ^= b[i]
	}
	return a
}

// functions is f1 to f5* of either set for one RAND. It is not an interface,
// so that it stays on the stack.
type functions struct {
	Credentials
	rand     [16]byte
	milenage milenage.Run
}

func (c Credentials) start(rand [16]byte) functions {
	f := functions{Credentials: c, rand: rand}
	if c.Set == TUAK {
		if !c.OP.IsZero() {
			f.OPc = longKey(tuak.TOPc(c.K.Bytes(), c.OP.octets, 1))
		}
		return f
	}
	k, opc := aes128.Expand([16]byte(c.K.octets[:])), [16]byte(c.OPc.octets[:])
	if !c.OP.IsZero() {
		opc = milenage.OPc(k, [16]byte(c.OP.octets[:]))
	}
	f.milenage = milenage.Start(k, opc, rand)
	return f
}

func (f *functions) tuak() *tuak.Run {
	return &tuak.Run{K: f.K.octets[:f.K.size], TOPc: f.OPc.octets, RAND: f.rand, Iterations: 1}
}

func (f *functions) f1(sqn [6]byte, amf [2]byte) (mac [8]byte) {
	if f.Set == TUAK {
		f.tuak().F1(mac[:], sqn, amf)
		return mac
	}
	mac, _ = f.milenage.F1(sqn, amf)
	return mac
}

// f1Star takes the dummy AMF of zeros that a resynchronisation uses.
func (f *functions) f1Star(sqn [6]byte) (mac [8]byte) {
	if f.Set == TUAK {
		f.tuak().F1Star(mac[:], sqn, [2]byte{})
		return mac
	}
	_, mac = f.milenage.F1(sqn, [2]byte{})
	return mac
}

func (f *functions) f2345() (v Vector, ak [6]byte) {
	v = Vector{RAND: f.rand, CKIK: Key{size: 32}}
	ck, ik := (*[16]byte)(v.CKIK.octets[:16]), (*[16]byte)(v.CKIK.octets[16:])
	if f.Set == TUAK {
		ak = f.tuak().F2345(v.RES[:], ck[:], ik[:])
		return v, ak
	}
	v.RES, *ck, *ik, ak = f.milenage.F2345()
	return v, ak
}

func (f *functions) f5Star() [6]byte {
	if f.Set == TUAK {
		return f.tuak().F5Star()
	}
	return f.milenage.F5Star()
}
