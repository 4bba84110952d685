package vectors_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/internal/crypto/aes128"
	"github.com/uesim/uesim/internal/crypto/kdf"
	"github.com/uesim/uesim/internal/crypto/milenage"
	"github.com/uesim/uesim/internal/crypto/snow3g"
	"github.com/uesim/uesim/internal/crypto/tuak"
	"github.com/uesim/uesim/internal/crypto/vectors"
	"github.com/uesim/uesim/internal/crypto/zuc"
)

var algorithms = []struct {
	number string
	cipher func(key *[16]byte, count uint32, bearer, direction uint8, data []byte)
	mac    func(key *[16]byte, count uint32, bearer, direction uint8, message []byte, length int) uint32
}{
	{"1", snow3g.Cipher, snow3g.MAC},
	{"2",
		func(key *[16]byte, count uint32, bearer, direction uint8, data []byte) {
			aes128.Expand(*key).Cipher(count, bearer, direction, data)
		},
		func(key *[16]byte, count uint32, bearer, direction uint8, message []byte, length int) uint32 {
			return aes128.Expand(*key).MAC(count, bearer, direction, message, length)
		}},
	{"3", zuc.Cipher, zuc.MAC},
}

func inputs(s vectors.Set) (key *[16]byte, count uint32, bearer, direction uint8) {
	return (*[16]byte)(s.Hex("key")), binary.BigEndian.Uint32(s.Hex("count_hex")), uint8(s.Int("bearer")), uint8(s.Int("direction"))
}

func TestCiphering(t *testing.T) {
	for _, a := range algorithms {
		vectors.Each(t, "eea"+a.number, func(s vectors.Set) {
			key, count, bearer, direction := inputs(s)
			data := s.Hex("plaintext")
			a.cipher(key, count, bearer, direction, data)
			data[len(data)-1] &= 0xff << (-s.Int("length_bits") & 7)
			s.Expect("ciphertext", data)
		})
	}
}

func TestIntegrity(t *testing.T) {
	for _, a := range algorithms {
		vectors.Each(t, "eia"+a.number, func(s vectors.Set) {
			key, count, bearer, direction := inputs(s)
			mac := a.mac(key, count, bearer, direction, s.Hex("message"), s.Int("length_bits"))
			s.Expect("mac", binary.BigEndian.AppendUint32(nil, mac))
		})
	}
}

func TestMilenage(t *testing.T) {
	vectors.Each(t, "milenage", func(s vectors.Set) {
		k := aes128.Expand([16]byte(s.Hex("k")))
		opc := milenage.OPc(k, [16]byte(s.Hex("op")))
		run := milenage.Start(k, opc, [16]byte(s.Hex("rand")))
		macA, macS := run.F1([6]byte(s.Hex("sqn")), [2]byte(s.Hex("amf")))
		res, ck, ik, ak := run.F2345()
		akStar := run.F5Star()
		for column, value := range map[string][]byte{
			"opc": opc[:], "f1": macA[:], "f1star": macS[:], "f2": res[:], "f3": ck[:], "f4": ik[:], "f5": ak[:], "f5star": akStar[:],
		} {
			s.Expect(column, value)
		}
	})
}

func TestTUAK(t *testing.T) {
	vectors.Each(t, "tuak", func(s vectors.Set) {
		run := tuak.Run{K: s.Hex("k"), RAND: [16]byte(s.Hex("rand")), Iterations: s.Int("keccak_iterations")}
		run.TOPc = tuak.TOPc(run.K, [32]byte(s.Hex("top")), run.Iterations)
		out := map[string][]byte{"topc": run.TOPc[:]}
		for _, column := range []string{"f1", "f1star", "f2", "f3", "f4"} {
			out[column] = make([]byte, len(s.Hex(column)))
		}
		run.F1(out["f1"], [6]byte(s.Hex("sqn")), [2]byte(s.Hex("amf")))
		run.F1Star(out["f1star"], [6]byte(s.Hex("sqn")), [2]byte(s.Hex("amf")))
		ak, akStar := run.F2345(out["f2"], out["f3"], out["f4"]), run.F5Star()
		out["f5"], out["f5star"] = ak[:], akStar[:]
		for column, value := range out {
			s.Expect(column, value)
		}
	})
}

func TestHMACAgreesWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := rapid.SliceOfN(rapid.Byte(), 0, 64).Draw(t, "key")
		size := rapid.IntRange(0, 400).Draw(t, "size")
		message := rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "message")
		want := hmac.New(sha256.New, key)
		want.Write(message)
		assert.Equal(t, [32]byte(want.Sum(nil)), kdf.HMAC(key, message))
	})
}
