// Package aes128 is 128-EEA2 and 128-EIA2 (TS 33.401 annex B) and the single
// blocks of Milenage, with no allocation after the key schedule.
package aes128

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
	"sync"
)

// Block is one block of AES.
type Block = [aes.BlockSize]byte

// scratch lends the buffer that cipher.Block works in: being an interface, it
// would move a buffer of the caller's to the heap.
var scratch = sync.Pool{New: func() any { return new(Block) }}

// Schedule is an expanded key. Copies may be used at the same time.
type Schedule struct{ block cipher.Block }

// Expand computes the schedule of a key.
func Expand(key Block) Schedule {
	b := scratch.Get().(*Block)
	defer scratch.Put(b)
	*b = key
	block, _ := aes.NewCipher(b[:]) // only a wrong key length fails
	return Schedule{block}
}

// IsZero reports whether no key has been expanded.
func (s Schedule) IsZero() bool { return s.block == nil }

// Encrypt enciphers one block.
func (s Schedule) Encrypt(in Block) Block {
	b := scratch.Get().(*Block)
	defer scratch.Put(b)
	*b = in
	s.block.Encrypt(b[:], b[:])
	return *b
}

func prefix(count uint32, bearer, direction uint8) uint64 {
	return uint64(count)<<32 | uint64(bearer)<<27 | uint64(direction)<<26
}

// Cipher enciphers or deciphers data in place with 128-EEA2, which is CTR mode.
func (s Schedule) Cipher(count uint32, bearer, direction uint8, data []byte) {
	b := scratch.Get().(*Block)
	defer scratch.Put(b)
	for i := uint64(0); len(data) > 0; i++ {
		binary.BigEndian.PutUint64(b[:], prefix(count, bearer, direction))
		binary.BigEndian.PutUint64(b[8:], i)
		s.block.Encrypt(b[:], b[:])
		data = data[subtle.XORBytes(data, data, b[:]):]
	}
}

// MAC returns the 128-EIA2 code, a CMAC, of the first length bits of message.
func (s Schedule) MAC(count uint32, bearer, direction uint8, message []byte, length int) uint32 {
	b := scratch.Get().(*Block)
	defer scratch.Put(b)
	*b = Block{}
	s.block.Encrypt(b[:], b[:])
	subkey := double(*b)

	*b = Block{}
	binary.BigEndian.PutUint64(b[:], prefix(count, bearer, direction))
	at, left := 8, 64+length // the next free octet of the block; the bits from its start on
	for ; left > 128; at, left = 0, left-128 {
		message = message[subtle.XORBytes(b[at:], b[at:], message):]
		s.block.Encrypt(b[:], b[:])
	}

	var last Block
	copy(last[at:(left+7)/8], message)
	if left < 128 {
		last[left/8] = last[left/8]&^(0xff>>(left%8)) | 0x80>>(left%8)
		subkey = double(subkey)
	}
	*b = XOR(*b, XOR(last, subkey))
	s.block.Encrypt(b[:], b[:])
	return binary.BigEndian.Uint32(b[:])
}

// double multiplies by x in GF(2^128), which gives the subkeys of CMAC.
func double(b Block) Block {
	high, low := binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])
	binary.BigEndian.PutUint64(b[:], high<<1|low>>63)
	binary.BigEndian.PutUint64(b[8:], low<<1^0x87&-(high>>63))
	return b
}

// XOR adds two blocks.
func XOR(a, b Block) Block {
	binary.NativeEndian.PutUint64(a[:], binary.NativeEndian.Uint64(a[:])^binary.NativeEndian.Uint64(b[:]))
	binary.NativeEndian.PutUint64(a[8:], binary.NativeEndian.Uint64(a[8:])^binary.NativeEndian.Uint64(b[8:]))
	return a
}
