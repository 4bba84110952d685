// Package gf256 is the arithmetic in fields of 256 elements from which the
// tables of SNOW 3G and ZUC are built.
package gf256

// Field is a field given by the low eight bits of its polynomial.
type Field byte

// Double multiplies by x.
func (f Field) Double(a byte) byte {
	return a<<1 ^ byte(f)&-(a>>7)
}

// Mul multiplies two elements.
func (f Field) Mul(a, b byte) (product byte) {
	for ; b != 0; a, b = f.Double(a), b>>1 {
		product ^= a & -(b & 1)
	}
	return product
}

// Pow raises a to the power n.
func (f Field) Pow(a, n byte) byte {
	power := byte(1)
	for ; n != 0; a, n = f.Mul(a, a), n>>1 {
		if n&1 != 0 {
			power = f.Mul(power, a)
		}
	}
	return power
}

// Inverse returns 1/a, and 0 for 0.
func (f Field) Inverse(a byte) byte { return f.Pow(a, 254) }
