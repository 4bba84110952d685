package snow3g

import (
	"math/bits"

	"github.com/uesim/uesim/internal/crypto/gf256"
)

// The fields of TS 35.216 clause 3.
const (
	rijndael gf256.Field = 0x1b
	dickson  gf256.Field = 0x69
	feedback gf256.Field = 0xa9
)

var (
	s1       = mixed(rijndael, sr)
	s2       = mixed(dickson, sq)
	mulAlpha = multiples(23, 245, 48, 239)
	divAlpha = multiples(16, 39, 6, 64)
)

// sr is the S-box of AES.
func sr(x byte) byte {
	y := rijndael.Inverse(x)
	return y ^ bits.RotateLeft8(y, 1) ^ bits.RotateLeft8(y, 2) ^ bits.RotateLeft8(y, 3) ^ bits.RotateLeft8(y, 4) ^ 0x63
}

// sq is the S-box made from the Dickson polynomial g49.
func sq(x byte) byte {
	y := byte(0x25)
	for _, n := range [...]byte{1, 9, 13, 15, 33, 41, 45, 47, 49} {
		y ^= dickson.Pow(x, n)
	}
	return y
}

// wordBox is a 32-bit S-box, as a table for each octet of its input.
type wordBox [4][256]uint32

func (t *wordBox) apply(w uint32) uint32 {
	return t[0][w>>24] ^ t[1][byte(w>>16)] ^ t[2][byte(w>>8)] ^ t[3][byte(w)]
}

// mixed joins an 8-bit S-box with the column mixing that follows it.
func mixed(f gf256.Field, box func(byte) byte) (t wordBox) {
	for x := range 256 {
		y := box(byte(x))
		once, twice := uint32(y), uint32(f.Double(y))
		column := twice<<24 | (twice^once)<<16 | once<<8 | once
		for i := range t {
			t[i][x] = bits.RotateLeft32(column, -8*i)
		}
	}
	return t
}

// multiples tabulates MULxPOW for four powers, one for each octet of the result.
func multiples(powers ...byte) (t [256]uint32) {
	for _, n := range powers {
		factor := feedback.Pow(2, n)
		for x := range t {
			t[x] = t[x]<<8 | uint32(feedback.Mul(factor, byte(x)))
		}
	}
	return t
}
