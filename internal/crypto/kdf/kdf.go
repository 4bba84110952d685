// Package kdf is the key derivation function of TS 33.220 annex B, on an
// HMAC-SHA-256 that does not allocate for inputs of the usual size.
package kdf

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
)

// room is the longest input that stays on the stack.
const room = 128

// Derive returns HMAC-SHA-256(key, FC ‖ P0 ‖ L0 ‖ P1 ‖ L1 …).
func Derive(key []byte, fc byte, parameters ...[]byte) [sha256.Size]byte {
	s := append(make([]byte, 0, room), fc)
	for _, p := range parameters {
		s = binary.BigEndian.AppendUint16(append(s, p...), uint16(len(p)))
	}
	return HMAC(key, s)
}

// HMAC returns the HMAC-SHA-256 of a message under a key of at most 64 octets.
func HMAC(key, message []byte) [sha256.Size]byte {
	var buffer [sha256.BlockSize + room]byte
	block := buffer[:sha256.BlockSize]
	pad(block, key, 0x36)
	inner := sha256.Sum256(append(block, message...))
	pad(block, key, 0x5c)
	return sha256.Sum256(append(block, inner[:]...))
}

func pad(block, key []byte, filler byte) {
	for i := 0; i < sha256.BlockSize; i += 8 {
		binary.NativeEndian.PutUint64(block[i:], 0x0101010101010101*uint64(filler))
	}
	subtle.XORBytes(block, block, key)
}
