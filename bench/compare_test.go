// Package bench compares uesim's codec and ciphers with those of free5gc/nas.
package bench

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	theirs "github.com/free5gc/nas"
	theirsecurity "github.com/free5gc/nas/security"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/crypto/snow3g"
	"github.com/uesim/uesim/internal/crypto/zuc"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// longest returns the longest real message of a kind that the other library gives back unchanged.
func longest(b *testing.B, name string) (octets []byte) {
	b.Helper()
	b.Chdir("..") // the shared data lies beside the checkout
	for _, row := range shared.Table(b, "data/pdus.tsv") {
		if row["system"] != "5gs" || !strings.EqualFold(row["message"], name) {
			continue
		}
		candidate, err := hex.DecodeString(row["hex"])
		require.NoError(b, err)
		if again, err := theirRoundTrip(candidate); err == nil && bytes.Equal(again, candidate) && len(candidate) > len(octets) {
			octets = candidate
		}
	}
	require.NotEmpty(b, octets)
	return octets
}

func theirRoundTrip(octets []byte) ([]byte, error) {
	msg := theirs.NewMessage()
	if err := msg.PlainNasDecode(&octets); err != nil {
		return nil, err
	}
	return msg.PlainNasEncode()
}

func ourRoundTrip(dir nas.Direction, octets []byte) ([]byte, error) {
	msg, err := fivegs.Decode(dir, octets)
	if err != nil {
		return nil, err
	}
	return msg.Append(make([]byte, 0, len(octets)))
}

// BenchmarkCodec decodes a message and encodes it again.
func BenchmarkCodec(b *testing.B) {
	for dir, name := range []string{nas.Uplink: "request", nas.Downlink: "accept"} {
		b.Run(name, func(b *testing.B) {
			octets := longest(b, "registration "+name)
			run := func(roundTrip func([]byte) ([]byte, error)) func(*testing.B) {
				return func(b *testing.B) {
					var again []byte
					var err error
					for b.Loop() {
						again, err = roundTrip(octets)
					}
					require.NoError(b, err)
					require.Equal(b, octets, again)
					b.ReportMetric(float64(len(octets)), "octets")
				}
			}
			b.Run("uesim", run(func(octets []byte) ([]byte, error) { return ourRoundTrip(nas.Direction(dir), octets) }))
			b.Run("free5gc", run(theirRoundTrip))
		})
	}
}

// BenchmarkCipher enciphers 64 octets, after it has seen both give the same output.
func BenchmarkCipher(b *testing.B) {
	const count, bearer, direction = 0x12345, 1, 1
	key := [16]byte{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}
	for _, c := range []struct {
		name   string
		cipher func(*[16]byte, uint32, uint8, uint8, []byte)
		id     uint8
	}{{"snow3g", snow3g.Cipher, theirsecurity.AlgCiphering128NEA1}, {"zuc", zuc.Cipher, theirsecurity.AlgCiphering128NEA3}} {
		ours, other := bytes.Repeat([]byte{0x5a}, 64), bytes.Repeat([]byte{0x5a}, 64)
		c.cipher(&key, count, bearer, direction, ours)
		require.NoError(b, theirsecurity.NASEncrypt(c.id, key, count, bearer, direction, other))
		require.Equal(b, other, ours)

		b.Run(c.name+"/uesim", func(b *testing.B) {
			for b.Loop() {
				c.cipher(&key, count, bearer, direction, ours)
			}
		})
		b.Run(c.name+"/free5gc", func(b *testing.B) {
			for b.Loop() {
				if err := theirsecurity.NASEncrypt(c.id, key, count, bearer, direction, other); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
