package eap

import (
	"crypto/subtle"
	"slices"

	"github.com/uesim/uesim/internal/crypto/kdf"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Keys is what 5GS needs of the keys of EAP-AKA'.
type Keys struct {
	Aut   security.Key // K_aut, the key of AT_MAC
	KAUSF security.Key // the first half of EMSK (TS 33.501 6.1.3.1)
}

// Derive returns the keys of a vector. In 5GS the identity in the derivation is
// the SUPI (TS 33.501 F.3).
func Derive(v security.Vector, serving nas.PLMN, supi nas.IMSI) Keys {
	return keysOf(masterKey(primeKeys(v, security.ServingNetworkName(serving)), supi.String()))
}

func keysOf(mk []byte) (k Keys) {
	k.Aut, _ = security.NewKey(mk[16:48]) // only a wrong length fails
	k.KAUSF, _ = security.NewKey(mk[144:176])
	return k
}

// primeKeys returns CK' ‖ IK' (TS 33.402 A.2).
func primeKeys(v security.Vector, network string) [32]byte {
	return kdf.Derive(v.CKIK.Bytes(), 0x20, []byte(network), v.AUTN[:6])
}

// masterKey returns K_encr ‖ K_aut ‖ K_re ‖ MSK ‖ EMSK (RFC 9048 3.3, 3.4.1).
func masterKey(prime [32]byte, identity string) (mk []byte) {
	const size = 208
	key, previous := slices.Concat(prime[16:], prime[:16]), []byte(nil)
	for i := byte(1); len(mk) < size; i++ {
		block := kdf.HMAC(key, slices.Concat(previous, []byte("EAP-AKA'"+identity), []byte{i}))
		mk, previous = append(mk, block[:]...), block[:]
	}
	return mk[:size]
}

// mac returns what AT_MAC must hold: it covers the packet with zeros in its place.
func (k Keys) mac(p Packet) []byte {
	p.Data = slices.Clone(p.Data)
	clear(p.Value(AtMAC))
	sum := kdf.HMAC(k.Aut.Bytes(), p.Bytes())
	return sum[:16]
}

// Sign returns the packet with AT_MAC added.
func (k Keys) Sign(p Packet) Packet {
	p = p.With(AtMAC, make([]byte, 16)...)
	copy(p.Value(AtMAC), k.mac(p))
	return p
}

// Verify reports whether the packet has the right AT_MAC.
func (k Keys) Verify(p Packet) bool {
	return !k.Aut.IsZero() && subtle.ConstantTimeCompare(p.Value(AtMAC), k.mac(p)) == 1
}
