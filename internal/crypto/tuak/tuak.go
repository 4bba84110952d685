// Package tuak is the authentication functions f1 to f5* of TS 35.231.
//
// The functions write their results into the caller's slices, whose lengths
// choose among the sizes that the specification offers.
package tuak

// Run holds what the functions share for one challenge.
type Run struct {
	K          []byte // 16 or 32 octets
	TOPc       [32]byte
	RAND       [16]byte
	Iterations int // of the Keccak permutation
}

// TOPc derives TOPc from the operator's variant TOP.
func TOPc(k []byte, top [32]byte, iterations int) (topc [32]byte) {
	r := Run{K: k, TOPc: top, Iterations: iterations}
	out := r.compute(0, [6]byte{}, [2]byte{})
	reverse(topc[:], out[:])
	return topc
}

// F1 writes MAC-A, of 8, 16 or 32 octets.
func (r *Run) F1(mac []byte, sqn [6]byte, amf [2]byte) {
	out := r.compute(sizeBits(mac), sqn, amf)
	reverse(mac, out[:])
}

// F1Star writes MAC-S, of 8, 16 or 32 octets.
func (r *Run) F1Star(mac []byte, sqn [6]byte, amf [2]byte) {
	out := r.compute(0x80|sizeBits(mac), sqn, amf)
	reverse(mac, out[:])
}

// F2345 writes RES, of 4, 8, 16 or 32 octets, and CK and IK, of 16 or 32. It returns AK.
func (r *Run) F2345(res, ck, ik []byte) (ak [6]byte) {
	out := r.compute(0x40|sizeBits(res)|long(ck)<<2|long(ik)<<1, [6]byte{}, [2]byte{})
	reverse(res, out[:])
	reverse(ck, out[32:])
	reverse(ik, out[64:])
	reverse(ak[:], out[96:])
	return ak
}

// F5Star returns the anonymity key of a resynchronisation.
func (r *Run) F5Star() (ak [6]byte) {
	out := r.compute(0xc0, [6]byte{}, [2]byte{})
	reverse(ak[:], out[96:])
	return ak
}

// sizeBits and long give the bits of INSTANCE that tell a value's length.
func sizeBits(value []byte) byte { return byte(len(value)) & 0x38 }
func long(key []byte) byte       { return byte(len(key) / 32) }

func (r *Run) compute(instance byte, sqn [6]byte, amf [2]byte) (state [200]byte) {
	reverse(state[:32], r.TOPc[:])
	state[32] = instance | long(r.K)
	reverse(state[33:40], []byte("TUAK1.0"))
	reverse(state[40:56], r.RAND[:])
	reverse(state[56:58], amf[:])
	reverse(state[58:64], sqn[:])
	reverse(state[64:64+len(r.K)], r.K)
	state[96], state[135] = 0x1f, 0x80 // the padding
	for range r.Iterations {
		permute(&state)
	}
	return state
}

// reverse fills dst from the start of src, last octet first.
func reverse(dst, src []byte) {
	for i := range dst {
		dst[i] = src[len(dst)-1-i]
	}
}
