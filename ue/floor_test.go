package ue_test

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"testing"
)

// cryptography is the work that a procedure cannot do without: three AES key
// schedules, Milenage, and some derivations, CMACs and CTR runs.
type cryptography struct{ derivations, macs, ciphered int }

// benchmark does that work on the standard library alone, with reused buffers.
func (c cryptography) benchmark(b *testing.B) {
	const milenageBlocks = 5 // TEMP, and f1 to f4 with f5 beside f2
	var (
		key     = make([]byte, sha256.Size)
		input   = make([]byte, 40) // a serving network name with its parameters
		message = make([]byte, 48) // an average NAS message of the procedure
		block   = make([]byte, aes.BlockSize)
	)
	schedule := func() cipher.Block {
		keyed, err := aes.NewCipher(key[:aes.BlockSize])
		if err != nil {
			b.Fatal(err)
		}
		return keyed
	}
	b.ReportAllocs()
	for b.Loop() {
		k := schedule()
		for range milenageBlocks {
			k.Encrypt(block, block)
		}
		for range c.derivations {
			mac := hmac.New(sha256.New, key)
			mac.Write(input)
			key = mac.Sum(key[:0])
		}
		integrity, ciphering := schedule(), schedule()
		integrity.Encrypt(block, block) // the subkeys of CMAC
		for range c.macs {
			for at := 0; at < len(message); at += aes.BlockSize {
				subtle.XORBytes(block, block, message[at:])
				integrity.Encrypt(block, block)
			}
		}
		for range c.ciphered {
			cipher.NewCTR(ciphering, block).XORKeyStream(message, message)
		}
	}
}
