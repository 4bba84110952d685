package security

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/elliptic"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/internal/crypto/kdf"
	"github.com/uesim/uesim/internal/enum"
)

// Scheme is a protection scheme of the SUCI, by its identifier (TS 33.501 annex C).
type Scheme uint8

// The protection schemes.
const (
	NullScheme Scheme = iota
	ProfileA          // ECIES on Curve25519
	ProfileB          // ECIES on secp256r1
)

var schemeNames = enum.Names[Scheme]{"null", "profile-a", "profile-b"}

// String returns "null", "profile-a", "profile-b" or a number.
func (s Scheme) String() string { return schemeNames.Name(s) }

// MarshalText implements encoding.TextMarshaler.
func (s Scheme) MarshalText() ([]byte, error) { return schemeNames.Marshal(s) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Scheme) UnmarshalText(text []byte) error { return schemeNames.Unmarshal(s, text) }

// ErrSchemeOutput says that a SUCI was not made with the home network's key, or was changed.
var ErrSchemeOutput = errors.New("the scheme output of the SUCI does not verify")

const tagSize = 8

// profile is what sets the ECIES schemes apart (TS 33.501 C.3.4).
type profile struct {
	curve                   ecdh.Curve
	publicSize              int
	testPrivate, testPublic string // the home network's keys in TS 33.501 C.4
}

func (s Scheme) profile() (profile, error) {
	switch s {
	case ProfileA:
		return profile{ecdh.X25519(), 32,
			"c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d",
			"5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650"}, nil
	case ProfileB:
		return profile{ecdh.P256(), 33,
			"f1ab1074477ebcc7f554ea1c5fc368b1616730155e0041ac447d6301975fecda",
			"0272da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1"}, nil
	}
	return profile{}, fmt.Errorf("protection scheme %d is not supported", uint8(s))
}

// Conceal appends to dst the scheme output for input, which for an IMSI is its
// MSIN in BCD. The random octets become the ephemeral private key. An empty
// homePublic stands for the test key of TS 33.501 C.4.
func (s Scheme) Conceal(dst, input, homePublic []byte, random [32]byte) ([]byte, error) {
	if s == NullScheme {
		return append(dst, input...), nil
	}
	p, err := s.profile()
	if err != nil {
		return dst, err
	}
	if len(homePublic) == 0 {
		homePublic, _ = hex.DecodeString(p.testPublic)
	}
	ephemeral := p.ephemeral(random)
	secret, err := p.agree(ephemeral, homePublic)
	if err != nil {
		return dst, fmt.Errorf("the home network public key does not fit %v: %w", s, err)
	}
	public := compress(ephemeral.PublicKey().Bytes())
	keys := expand(secret, public)
	concealed := keys.cipher(input)
	return append(append(append(dst, public...), concealed...), keys.tag(concealed)...), nil
}

// Reveal returns the input from which a scheme output was made. No homePrivate
// stands for the test key of TS 33.501 C.4.
func (s Scheme) Reveal(output []byte, homePrivate Key) ([]byte, error) {
	if s == NullScheme {
		return slices.Clone(output), nil
	}
	p, err := s.profile()
	if err != nil {
		return nil, err
	}
	if homePrivate.IsZero() {
		homePrivate = MustKey(p.testPrivate)
	}
	private, err := p.curve.NewPrivateKey(homePrivate.Bytes())
	if err != nil {
		return nil, fmt.Errorf("the home network private key does not fit %v: %w", s, err)
	}
	end := len(output) - tagSize
	if end <= p.publicSize {
		return nil, ErrSchemeOutput
	}
	public, concealed := output[:p.publicSize], output[p.publicSize:end]
	secret, err := p.agree(private, public)
	if err != nil {
		return nil, ErrSchemeOutput
	}
	keys := expand(secret, public)
	if subtle.ConstantTimeCompare(keys.tag(concealed), output[end:]) == 0 {
		return nil, ErrSchemeOutput
	}
	return keys.cipher(concealed), nil
}

// ephemeral makes a private key of any octets: those few that are not a
// scalar of secp256r1 are hashed until they are.
func (p profile) ephemeral(random [32]byte) *ecdh.PrivateKey {
	for {
		if key, err := p.curve.NewPrivateKey(slices.Clone(random[:])); err == nil {
			return key
		}
		random = sha256.Sum256(random[:])
	}
}

// agree returns the shared secret. A point of secp256r1 may be compressed.
func (p profile) agree(private *ecdh.PrivateKey, public []byte) ([]byte, error) {
	if p.curve == ecdh.P256() {
		if x, y := elliptic.UnmarshalCompressed(elliptic.P256(), public); x != nil {
			public = slices.Concat([]byte{4}, x.FillBytes(make([]byte, 32)), y.FillBytes(make([]byte, 32)))
		}
	}
	peer, err := p.curve.NewPublicKey(public)
	if err != nil {
		return nil, err
	}
	return private.ECDH(peer)
}

// compress shortens a point of secp256r1 to its x and the parity of its y.
func compress(public []byte) []byte {
	if len(public) != 65 {
		return public
	}
	return append([]byte{2 | public[64]&1}, public[1:33]...)
}

// eciesKeys is the ciphering key, the initial counter block and the MAC key.
type eciesKeys []byte

// expand is the KDF of ANSI X9.63.
func expand(secret, ephemeralPublic []byte) (keys eciesKeys) {
	for counter := uint32(1); counter <= 2; counter++ {
		sum := sha256.Sum256(slices.Concat(secret, binary.BigEndian.AppendUint32(nil, counter), ephemeralPublic))
		keys = append(keys, sum[:]...)
	}
	return keys
}

func (k eciesKeys) cipher(in []byte) []byte {
	block, _ := aes.NewCipher(k[:16]) // only a wrong key length fails
	out := slices.Clone(in)
	cipher.NewCTR(block, k[16:32]).XORKeyStream(out, out)
	return out
}

func (k eciesKeys) tag(concealed []byte) []byte {
	sum := kdf.HMAC(k[32:], concealed)
	return sum[:tagSize]
}
