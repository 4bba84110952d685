// Package milenage is the authentication functions f1 to f5* of TS 35.206.
package milenage

import "github.com/uesim/uesim/internal/crypto/aes128"

// Run holds what the functions share for one K, OPc and RAND.
type Run struct {
	k         aes128.Schedule
	opc, temp aes128.Block
}

// OPc derives OPc from the operator's variant OP.
func OPc(k aes128.Schedule, op [16]byte) [16]byte {
	return aes128.XOR(k.Encrypt(op), op)
}

// Start prepares the functions for one challenge.
func Start(k aes128.Schedule, opc, rand [16]byte) Run {
	return Run{k, opc, k.Encrypt(aes128.XOR(rand, opc))}
}

// F1 returns f1 and f1*.
func (r *Run) F1(sqn [6]byte, amf [2]byte) (macA, macS [8]byte) {
	var in aes128.Block
	copy(in[:], sqn[:])
	copy(in[6:], amf[:])
	copy(in[8:], in[:8])
	out := aes128.XOR(r.k.Encrypt(aes128.XOR(r.temp, rotate(aes128.XOR(in, r.opc), 8))), r.opc)
	return [8]byte(out[:8]), [8]byte(out[8:])
}

// F2345 returns f2, f3, f4 and f5.
func (r *Run) F2345() (res [8]byte, ck, ik [16]byte, ak [6]byte) {
	out := r.out(0, 1)
	return [8]byte(out[8:]), r.out(4, 2), r.out(8, 4), [6]byte(out[:6])
}

// F5Star returns the anonymity key of a resynchronisation.
func (r *Run) F5Star() [6]byte {
	out := r.out(12, 8)
	return [6]byte(out[:6])
}

// out computes one of OUT2 to OUT5 from its rotation in octets and its constant.
func (r *Run) out(rotation int, constant byte) aes128.Block {
	in := rotate(aes128.XOR(r.temp, r.opc), rotation)
	in[15] ^= constant
	return aes128.XOR(r.k.Encrypt(in), r.opc)
}

func rotate(in aes128.Block, octets int) (out aes128.Block) {
	copy(out[copy(out[:], in[octets:]):], in[:octets])
	return out
}
