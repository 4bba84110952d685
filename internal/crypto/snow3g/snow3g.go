// Package snow3g is the SNOW 3G stream cipher (TS 35.216) with the algorithms
// built on it, 128-EEA1 and 128-EIA1 (TS 35.215, TS 33.401 annex B).
package snow3g

import "encoding/binary"

// generator holds the shift register as a ring whose first stage is s[at%16].
type generator struct {
	s          [16]uint32
	r1, r2, r3 uint32
	at         uint
}

// init takes the key and the IV as k0 to k3 and IV0 to IV3.
func (g *generator) init(k, iv [4]uint32) {
	g.s = [16]uint32{
		^k[0], ^k[1], ^k[2], ^k[3],
		k[0], k[1], k[2], k[3],
		^k[0], ^k[1] ^ iv[3], ^k[2] ^ iv[2], ^k[3],
		k[0] ^ iv[1], k[1], k[2], k[3] ^ iv[0],
	}
	for range 32 {
		g.clock(^uint32(0))
	}
	g.next()
}

// clock steps the state machine and the register, and returns a word of key
// stream. During initialisation, mask lets the machine's output into the register.
func (g *generator) clock(mask uint32) uint32 {
	s0, s11 := g.s[g.at%16], g.s[(g.at+11)%16]
	f := (g.s[(g.at+15)%16] + g.r1) ^ g.r2
	g.r1, g.r2, g.r3 = g.r2+(g.r3^g.s[(g.at+5)%16]), s1.apply(g.r1), s2.apply(g.r2)
	g.s[g.at%16] = s0<<8 ^ mulAlpha[s0>>24] ^ g.s[(g.at+2)%16] ^ s11>>8 ^ divAlpha[byte(s11)] ^ f&mask
	g.at++
	return f ^ s0
}

func (g *generator) next() uint32 { return g.clock(0) }

func (g *generator) next64() uint64 { return uint64(g.next())<<32 | uint64(g.next()) }

// keyWords puts the first word of a key last, as f8 and f9 do.
func keyWords(key *[16]byte) (k [4]uint32) {
	for i := range k {
		k[3-i] = binary.BigEndian.Uint32(key[4*i:])
	}
	return k
}

// Cipher enciphers or deciphers data in place with 128-EEA1.
func Cipher(key *[16]byte, count uint32, bearer, direction uint8, data []byte) {
	var g generator
	link := uint32(bearer)<<27 | uint32(direction)<<26
	g.init(keyWords(key), [4]uint32{link, count, link, count})
	for ; len(data) >= 4; data = data[4:] {
		binary.BigEndian.PutUint32(data, binary.BigEndian.Uint32(data)^g.next())
	}
	z := g.next()
	for i := range data {
		data[i] ^= byte(z >> (24 - 8*i))
	}
}

// MAC returns the 128-EIA1 code of the first length bits of message.
func MAC(key *[16]byte, count uint32, bearer, direction uint8, message []byte, length int) uint32 {
	var g generator
	fresh, d := uint32(bearer)<<27, uint32(direction)
	g.init(keyWords(key), [4]uint32{fresh ^ d<<15, count ^ d<<31, fresh, count})

	var p, q multiplier
	p.init(g.next64())
	q.init(g.next64())
	var sum uint64
	left := length
	for ; left >= 64; left, message = left-64, message[8:] {
		sum = p.times(sum ^ binary.BigEndian.Uint64(message))
	}
	if left > 0 {
		var last [8]byte
		copy(last[:], message)
		sum = p.times(sum ^ binary.BigEndian.Uint64(last[:])&^(^uint64(0)>>left))
	}
	return uint32(q.times(sum^uint64(length))>>32) ^ g.next()
}

// multiplier multiplies by one element of GF(2^64), four bits at a time.
type multiplier [16]uint64

func (m *multiplier) init(factor uint64) {
	m[1] = factor
	for i := 2; i < len(m); i += 2 {
		half := m[i/2]
		m[i] = half<<1 ^ 0x1b&-(half>>63)
		m[i+1] = m[i] ^ factor
	}
}

func (m *multiplier) times(v uint64) (product uint64) {
	for range 16 {
		over := product >> 60 // x^64 = x^4 + x^3 + x + 1
		product = product<<4 ^ over<<4 ^ over<<3 ^ over<<1 ^ over ^ m[v>>60]
		v <<= 4
	}
	return product
}
