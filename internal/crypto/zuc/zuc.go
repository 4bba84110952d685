// Package zuc is the ZUC stream cipher (TS 35.222) with the algorithms built
// on it, 128-EEA3 and 128-EIA3 (TS 35.221).
package zuc

import (
	"encoding/binary"
	"math/bits"
)

const modulus = 1<<31 - 1

// generator holds the shift register as a ring whose first stage is s[at%16].
type generator struct {
	s      [16]uint32
	r1, r2 uint32
	at     uint
}

func (g *generator) init(key, iv *[16]byte) {
	for i := range g.s {
		g.s[i] = uint32(key[i])<<23 | loading[i]<<8 | uint32(iv[i])
	}
	for range 32 {
		g.clock(modulus)
	}
	g.next()
}

func (g *generator) stage(i uint) uint32 { return g.s[(g.at+i)%16] }

// clock steps the function F and the register, and returns a word of key
// stream. During initialisation, mask lets the output of F into the register.
func (g *generator) clock(mask uint32) uint32 {
	first, last := g.stage(0), g.stage(15)
	x0 := last>>15<<16 | g.stage(14)&0xffff
	x1 := g.stage(11)<<16 | g.stage(9)>>15
	x2 := g.stage(7)<<16 | g.stage(5)>>15
	x3 := g.stage(2)<<16 | first>>15

	w, w1, w2 := (x0^g.r1)+g.r2, g.r1+x1, g.r2^x2
	g.r1 = substitute(l1(w1<<16 | w2>>16))
	g.r2 = substitute(l2(w2<<16 | w1>>16))

	// No stage is ever zero, so folding gives the modulus in place of zero, as it must.
	v := uint64(last)<<15 + uint64(g.stage(13))<<17 + uint64(g.stage(10))<<21 +
		uint64(g.stage(4))<<20 + uint64(first)<<8 + uint64(first) + uint64(w>>1&mask)
	v = v&modulus + v>>31
	g.s[g.at%16] = uint32(v&modulus + v>>31)
	g.at++
	return w ^ x3
}

func (g *generator) next() uint32 { return g.clock(0) }

func l1(x uint32) uint32 {
	return x ^ bits.RotateLeft32(x, 2) ^ bits.RotateLeft32(x, 10) ^ bits.RotateLeft32(x, 18) ^ bits.RotateLeft32(x, 24)
}

func l2(x uint32) uint32 {
	return x ^ bits.RotateLeft32(x, 8) ^ bits.RotateLeft32(x, 14) ^ bits.RotateLeft32(x, 22) ^ bits.RotateLeft32(x, 30)
}

func substitute(x uint32) uint32 {
	return uint32(s0[x>>24])<<24 | uint32(s1[byte(x>>16)])<<16 | uint32(s0[byte(x>>8)])<<8 | uint32(s1[byte(x)])
}

// vector returns the IV that both algorithms start from.
func vector(count uint32, link byte) (iv [16]byte) {
	binary.BigEndian.PutUint32(iv[:], count)
	iv[4] = link
	copy(iv[8:], iv[:8])
	return iv
}

// Cipher enciphers or deciphers data in place with 128-EEA3.
func Cipher(key *[16]byte, count uint32, bearer, direction uint8, data []byte) {
	var g generator
	iv := vector(count, bearer<<3|direction<<2)
	g.init(key, &iv)
	var z uint32
	for i := range data {
		if i%4 == 0 {
			z = g.next()
		}
		data[i] ^= byte(z >> 24)
		z <<= 8
	}
}

// MAC returns the 128-EIA3 code of the first length bits of message.
func MAC(key *[16]byte, count uint32, bearer, direction uint8, message []byte, length int) uint32 {
	var g generator
	iv := vector(count, bearer<<3)
	iv[8] ^= direction << 7
	iv[14] ^= direction << 7
	g.init(key, &iv)

	var sum uint32
	window := uint64(g.next())<<32 | uint64(g.next())
	for ; length >= 32; length, message = length-32, message[4:] {
		sum ^= selected(window, binary.BigEndian.Uint32(message))
		window = window<<32 | uint64(g.next())
	}
	// The word of key stream at the message's end counts as if a 1 stood there.
	var last [4]byte
	copy(last[:], message)
	sum ^= selected(window, binary.BigEndian.Uint32(last[:])&^(^uint32(0)>>length)|1<<(31-length))
	if length == 0 {
		return sum ^ uint32(window)
	}
	return sum ^ g.next()
}

// selected adds up the words of key stream that start at the set bits of m.
func selected(window uint64, m uint32) (sum uint32) {
	for ; m != 0; m &= m - 1 {
		sum ^= uint32(window >> (bits.TrailingZeros32(m)&31 + 1))
	}
	return sum
}
