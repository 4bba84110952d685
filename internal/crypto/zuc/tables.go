package zuc

import (
	"math/bits"

	"github.com/uesim/uesim/internal/crypto/gf256"
)

var s0, s1 = feistelBox(), inversionBox()

// loading holds the constants d0 to d15 of the key loading.
var loading = [16]uint32{
	0x44d7, 0x26bc, 0x626b, 0x135e, 0x5789, 0x35e2, 0x7135, 0x09af,
	0x4d78, 0x2f13, 0x6bc4, 0x1af1, 0x5e26, 0x3c4d, 0x789a, 0x47ac,
}

// feistelBox builds S0: three Feistel rounds over half octets, then a rotation.
func feistelBox() (box [256]byte) {
	p1 := [16]byte{9, 15, 0, 14, 15, 15, 2, 10, 0, 4, 0, 12, 7, 5, 3, 9}
	p2 := [16]byte{8, 13, 6, 5, 7, 0, 12, 4, 11, 1, 14, 10, 15, 3, 9, 2}
	p3 := [16]byte{2, 6, 10, 6, 0, 13, 10, 15, 3, 3, 13, 5, 0, 9, 12, 13}
	for x := range box {
		high, low := byte(x>>4), byte(x&15)
		high ^= p1[low]
		low ^= p2[high]
		high ^= p3[low]
		box[x] = bits.RotateLeft8(high<<4|low, 5)
	}
	return box
}

// inversionBox builds S1: an inversion, then an affine map.
func inversionBox() (box [256]byte) {
	const field gf256.Field = 0x8b
	matrix := [8]byte{0x79, 0xbc, 0xd6, 0xe3, 0x7e, 0xb7, 0xdb, 0xed}
	for x := range box {
		inverse := field.Inverse(byte(x))
		for _, row := range matrix {
			box[x] = box[x]<<1 | byte(bits.OnesCount8(row&inverse)&1)
		}
		box[x] ^= 0x55
	}
	return box
}
