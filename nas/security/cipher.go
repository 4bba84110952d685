package security

import (
	"github.com/uesim/uesim/internal/crypto/aes128"
	"github.com/uesim/uesim/internal/crypto/snow3g"
	"github.com/uesim/uesim/internal/crypto/zuc"
	"github.com/uesim/uesim/nas"
)

// nasKeys is the NAS keys with what they were derived from. It never changes
// once made, so copies of a Context may share it.
type nasKeys struct {
	system               nas.System
	root                 Key
	algorithms           Algorithms
	ciphering, integrity nasKey
}

type nasKey struct {
	octets   [16]byte
	schedule aes128.Schedule
}

// nasKeys returns the keys that belong to the context's present state.
func (c *Context) nasKeys() *nasKeys {
	if d := c.keys; d != nil && d.root == c.Key && d.algorithms == c.Algorithms && d.system == c.System {
		return d
	}
	const ciphering, integrity = 1, 2 // the algorithm type distinguishers
	c.keys = &nasKeys{
		system: c.System, root: c.Key, algorithms: c.Algorithms,
		ciphering: c.nasKey(ciphering, c.Algorithms.Ciphering),
		integrity: c.nasKey(integrity, c.Algorithms.Integrity),
	}
	return c.keys
}

// nasKey derives KNASenc or KNASint (TS 33.401 A.7, TS 33.501 A.8).
func (s *State) nasKey(distinguisher byte, algorithm Algorithm) (k nasKey) {
	if algorithm == Null {
		return k
	}
	fc := byte(fcEPSNASKey)
	if s.System == nas.FiveGS {
		fc = fc5GNASKey
	}
	k.octets = s.Key.derive(fc, []byte{distinguisher}, []byte{byte(algorithm)}).low()
	if algorithm == AES {
		k.schedule = aes128.Expand(k.octets)
	}
	return k
}

// bearer is 0 in EPS (TS 33.401 8.1.1), and in 5GS the NAS connection
// identifier of 3GPP access (TS 33.501 6.4.2.2).
func (s *State) bearer() uint8 {
	if s.System == nas.FiveGS {
		return 1
	}
	return 0
}

// CipherContainer enciphers or deciphers, in place, the value of a container in
// a message that is not ciphered as a whole (TS 24.501 4.4.6, TS 24.301 4.4.5).
// The count is that of the message: Next before Protect, or Last after Unprotect.
func (c *Context) CipherContainer(dir nas.Direction, count Count, value []byte) {
	key := &c.nasKeys().ciphering
	switch c.Algorithms.Ciphering {
	case SNOW3G:
		snow3g.Cipher(&key.octets, uint32(count), c.bearer(), uint8(dir), value)
	case AES:
		key.schedule.Cipher(uint32(count), c.bearer(), uint8(dir), value)
	case ZUC:
		zuc.Cipher(&key.octets, uint32(count), c.bearer(), uint8(dir), value)
	}
}

func (c *Context) mac(dir nas.Direction, count Count, message []byte) uint32 {
	key, bits := &c.nasKeys().integrity, 8*len(message)
	switch c.Algorithms.Integrity {
	case SNOW3G:
		return snow3g.MAC(&key.octets, uint32(count), c.bearer(), uint8(dir), message, bits)
	case AES:
		return key.schedule.MAC(uint32(count), c.bearer(), uint8(dir), message, bits)
	case ZUC:
		return zuc.MAC(&key.octets, uint32(count), c.bearer(), uint8(dir), message, bits)
	}
	return 0
}
