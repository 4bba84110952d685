package security_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

var (
	rootKey  = security.MustKey(strings.Repeat("ab", 32))
	messages = map[nas.System][]byte{nas.EPS: {0x07, 0x60, 0x6f}, nas.FiveGS: {0x7e, 0x00, 0x64, 0x6f}} // status
	ciphers  = []security.Algorithm{security.SNOW3G, security.AES, security.ZUC}
)

func newContext(system nas.System, a security.Algorithm) security.Context {
	return security.Context{State: security.State{
		System: system, KSI: nas.NativeKSI(2), Key: rootKey, Algorithms: security.Algorithms{Ciphering: a, Integrity: a},
	}}
}

func protect(t *testing.T, c *security.Context, header security.HeaderType) []byte {
	t.Helper()
	pdu, err := c.Protect(nil, nas.Uplink, header, messages[c.System])
	require.NoError(t, err)
	return pdu
}

func refusal(c *security.Context, pdu []byte) error {
	_, err := c.Unprotect(nil, nas.Uplink, pdu)
	return err
}

func TestProtection(t *testing.T) {
	for system, plain := range messages {
		for _, a := range ciphers {
			for header := security.Integrity; header <= security.NewContextCiphered; header++ {
				t.Run(fmt.Sprint(system, a, header), func(t *testing.T) {
					ue, network := newContext(system, a), newContext(system, a)
					pdu := protect(t, &ue, header)
					h, err := security.ParseHeader(pdu)
					require.NoError(t, err)
					assert.Equal(t, header, h.Type)
					assert.Equal(t, header.IsCiphered(), !slices.Equal(h.Body, plain))

					for bit := 8 * (len(pdu) - len(plain) - 5); bit < 8*len(pdu); bit++ {
						spoiled := slices.Clone(pdu)
						spoiled[bit/8] ^= 1 << (bit % 8)
						require.ErrorIs(t, refusal(&network, spoiled), security.ErrIntegrity)
					}
					_, err = network.Unprotect(nil, nas.Downlink, pdu)
					require.ErrorIs(t, err, security.ErrIntegrity, "reflected")

					got, err := network.Unprotect([]byte{1}, nas.Uplink, pdu)
					require.NoError(t, err)
					assert.Equal(t, append([]byte{1}, plain...), got)
					assert.ErrorIs(t, refusal(&network, pdu), security.ErrReplay)
				})
			}
		}
	}
}

func TestCountIsEstimatedOverLostMessages(t *testing.T) {
	for header, lost := range map[security.HeaderType]security.Count{security.Ciphered: 255, security.ServiceRequest: 31} {
		ue, network := newContext(nas.EPS, security.AES), newContext(nas.EPS, security.AES)
		for range 20 {
			ue.Uplink += lost
			require.NoError(t, refusal(&network, protect(t, &ue, header)))
			require.Equal(t, ue.Last(nas.Uplink), network.Last(nas.Uplink))
		}
		ue.Uplink += lost + 1
		assert.ErrorIs(t, refusal(&network, protect(t, &ue, header)), security.ErrIntegrity)
	}
}

func TestWrapAround(t *testing.T) {
	ue := newContext(nas.FiveGS, security.AES)
	assert.False(t, ue.NearWrap())
	first := protect(t, &ue, security.Ciphered)
	ue.Uplink = security.MaxCount
	network := ue
	assert.True(t, network.NearWrap())
	require.NoError(t, refusal(&network, protect(t, &ue, security.Ciphered)))
	_, err := ue.Protect(nil, nas.Uplink, security.Ciphered, nil)
	require.ErrorIs(t, err, security.ErrCountWrap)
	require.ErrorIs(t, refusal(&network, first), security.ErrCountWrap)

	null := newContext(nas.FiveGS, security.Null)
	null.Uplink = security.MaxCount
	pdu := protect(t, &null, security.Ciphered)
	assert.Equal(t, []byte{0x7e, 2, 0, 0, 0, 0, 0xff, 0x7e, 0, 0x64, 0x6f}, pdu)
	assert.Zero(t, null.Uplink, "null integrity wraps around (TS 24.501 4.4.3.5)")
	assert.NoError(t, refusal(&null, pdu), "and has no replay protection")
}

func TestRefusals(t *testing.T) {
	c := newContext(nas.FiveGS, security.AES)
	for want, pdu := range map[error][]byte{
		security.ErrTooShort:      {0x7e, 1, 0, 0, 0, 0},
		security.ErrHeaderType:    {0x7e, 5, 0, 0, 0, 0, 0},
		security.ErrDiscriminator: {0x27, 0, 0, 0, 0, 0, 7, 0x4a},
		security.ErrNotProtected:  messages[nas.FiveGS],
	} {
		assert.ErrorIs(t, refusal(&c, pdu), want)
	}
	pdu := protect(t, &c, security.Integrity)
	assert.ErrorIs(t, refusal(&security.Context{}, pdu), security.ErrNoContext)
	c.Algorithms.Ciphering = 4
	assert.ErrorIs(t, refusal(&c, pdu), security.ErrAlgorithm)
}

func TestKeysFollowTheState(t *testing.T) {
	used := newContext(nas.EPS, security.AES)
	protect(t, &used, security.Ciphered)
	used.Algorithms.Integrity = security.ZUC
	fresh := security.Context{State: used.State}
	assert.Equal(t, protect(t, &fresh, security.Ciphered), protect(t, &used, security.Ciphered))
}

func TestStoredForm(t *testing.T) {
	state := newContext(nas.FiveGS, security.ZUC).State
	state.Uplink = 7
	text, err := json.Marshal(state)
	require.NoError(t, err)
	assert.JSONEq(t, `{"system": "5gs", "ksi": "2", "key": "`+strings.Repeat("ab", 32)+`",
		"algorithms": {"ciphering": "zuc", "integrity": "zuc"}, "uplink_count": 7, "downlink_count": 0}`, string(text))
	var back security.State
	require.NoError(t, json.Unmarshal(text, &back))
	assert.Equal(t, state, back)
}

func BenchmarkProtect(b *testing.B) {
	for _, a := range ciphers {
		b.Run(a.String(), func(b *testing.B) {
			c, plain, pdu := newContext(nas.FiveGS, a), make([]byte, 64), make([]byte, 0, 80)
			b.ReportAllocs()
			for b.Loop() {
				c.Uplink = 0
				_, _ = c.Protect(pdu, nas.Uplink, security.Ciphered, plain)
			}
		})
	}
}

func BenchmarkAKA(b *testing.B) {
	home, plmn, imsi := milenage.Vector([16]byte{1}, 32, security.SeparationBit), nas.MustPLMN("001-01"), nas.MustIMSI("001010123456789")
	b.ReportAllocs()
	for b.Loop() {
		v, _ := milenage.Authenticate(home.RAND, home.AUTN, new(security.SQNState))
		v.RESStar(plmn)
		security.KAMF(security.KSEAF(v.KAUSF(plmn), plmn), imsi, []byte{0, 0})
	}
}
