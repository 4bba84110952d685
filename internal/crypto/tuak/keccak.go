package tuak

import (
	"encoding/binary"
	"math/bits"
)

// permute applies Keccak-f[1600] (FIPS 202), which the standard library does not export.
func permute(state *[200]byte) {
	var a [25]uint64
	for i := range a {
		a[i] = binary.LittleEndian.Uint64(state[8*i:])
	}
	register := byte(1)
	for range 24 {
		theta(&a)
		rhoPi(&a)
		chi(&a)
		for j := range 7 { // iota, with the round constant from its shift register
			a[0] ^= uint64(register&1) << (1<<j - 1)
			register = register<<1 ^ 0x71&-(register>>7)
		}
	}
	for i, lane := range a {
		binary.LittleEndian.PutUint64(state[8*i:], lane)
	}
}

func theta(a *[25]uint64) {
	var parity [5]uint64
	for i, lane := range a {
		parity[i%5] ^= lane
	}
	for i := range a {
		a[i] ^= parity[(i+4)%5] ^ bits.RotateLeft64(parity[(i+1)%5], 1)
	}
}

func rhoPi(a *[25]uint64) {
	x, y, lane := 1, 0, a[1]
	for t := range 24 {
		x, y = y, (2*x+3*y)%5
		lane, a[x+5*y] = a[x+5*y], bits.RotateLeft64(lane, (t+1)*(t+2)/2)
	}
}

func chi(a *[25]uint64) {
	for y := 0; y < len(a); y += 5 {
		row := [5]uint64(a[y:])
		for x := range row {
			a[y+x] ^= ^row[(x+1)%5] & row[(x+2)%5]
		}
	}
}
