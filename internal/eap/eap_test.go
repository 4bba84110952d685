package eap

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/crypto/vectors"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

func TestKeys(t *testing.T) {
	vectors.Each(t, "eap_aka_prime", func(s vectors.Set) {
		v := security.Vector{AUTN: [16]byte(s.Hex("autn")), CKIK: security.MustKey(s.Row["ck"] + s.Row["ik"])}
		prime := primeKeys(v, s.Row["network_name"])
		s.Expect("ck_prime", prime[:16])
		s.Expect("ik_prime", prime[16:])
		mk := masterKey(prime, s.Row["identity"])
		assert.Equal(s, slices.Concat(s.Hex("k_encr"), s.Hex("k_aut"), s.Hex("k_re"), s.Hex("msk"), s.Hex("emsk")), mk)
		s.Expect("k_aut", keysOf(mk).Aut.Bytes())
		assert.Equal(s, s.Hex("emsk")[:32], keysOf(mk).KAUSF.Bytes())
	})
}

func newPair() (*Peer, Server) {
	key := security.MustKey("465b5ce8b199b49faa5f0a2ee238a6bc")
	p := &Peer{
		Credentials: security.Credentials{K: key, OPc: key}, SQN: new(security.SQNState), ResultIndication: true,
		SUPI: nas.MustIMSI("001010123456789"), Serving: nas.MustPLMN("001-01"), SUCI: "suci",
	}
	return p, NewServer(p.Credentials.Vector([16]byte{9}, 32, security.SeparationBit), p.Serving, p.SUPI)
}

func TestSuccessWithResultIndication(t *testing.T) {
	peer, server := newPair()
	sent, err := peer.Respond(server.Challenge(7, true).Bytes())
	require.NoError(t, err)
	response, err := Parse(sent.Bytes())
	require.NoError(t, err)
	require.NoError(t, server.Check(response))
	assert.Equal(t, []byte{2, 7, 0, 44, 50, 1, 0, 0, 3, 3, 0, 64}, sent.Bytes()[:12], "RFC 4187 9.4, 10.8")
	assert.True(t, response.Has(AtResultInd))
	assert.Equal(t, server.Keys, peer.Keys)

	response.ID++
	require.ErrorIs(t, server.Check(response), ErrMAC)
	response.Value(AtRES)[0]++
	require.ErrorIs(t, server.Check(response), ErrRES)

	ack, err := peer.Respond(server.Notification(8, Succeeded).Bytes())
	require.NoError(t, err)
	assert.Equal(t, Notification, ack.Subtype)
	assert.True(t, server.Keys.Verify(ack))
}

func TestAnswers(t *testing.T) {
	_, server := newPair()
	offer := func(kdfs ...byte) Packet {
		p := AKA(Request, 1, Challenge).With(AtRAND, server.Vector.RAND[:]...).With(AtAUTN, server.Vector.AUTN[:]...)
		for _, kdf := range kdfs {
			p = p.With(AtKDF, 0, kdf)
		}
		return p.With(AtKDFInput, []byte("5G:mnc001.mcc001.3gppnetwork.org")...)
	}
	good, sign := server.Challenge(1, false), server.Keys.Sign
	for name, c := range map[string]struct {
		change  func(*Peer)
		request Packet
		kind    string
		err     error
	}{
		"another key":       {func(p *Peer) { p.Credentials.OP = p.Credentials.K }, good, "authentication-reject", security.ErrMACFailure},
		"another network":   {func(p *Peer) { p.Serving = nas.MustPLMN("002-11") }, good, "authentication-reject", ErrNetworkName},
		"stale number":      {func(p *Peer) { *p.SQN = security.SQNStateAt(320) }, good, "synchronization-failure", security.ErrSynchFailure},
		"no USIM":           {func(p *Peer) { p.SUPI = nas.IMSI{} }, good, "client-error", ErrNoUSIM},
		"unknown KDF":       {nil, sign(offer(2)), "authentication-reject", ErrKDF},
		"second KDF":        {nil, sign(offer(2, 1)), "challenge", ErrKDF},
		"KDF as negotiated": {nil, sign(offer(1, 2, 1)), "challenge", nil},
		"skippable":         {nil, sign(offer(1).With(200, 0, 0)), "challenge", nil},
		"wrong MAC":         {nil, offer(1).With(AtMAC, make([]byte, 16)...), "client-error", ErrMAC},
		"no MAC":            {nil, offer(1), "client-error", ErrUnexpected},
		"identity":          {nil, Packet{Code: Request, Type: TypeIdentity}, "identity", nil},
		"any identity":      {nil, AKA(Request, 1, Identity).With(AtAnyIDReq), "aka-identity", nil},
		"permanent":         {nil, AKA(Request, 1, Identity).With(AtPermanentIDReq), "client-error", ErrUnexpected},
		"another method":    {nil, Packet{Code: Request, Type: 13}, "nak", nil},
		"failure notice":    {nil, server.Notification(1, GeneralFailure), "aka-notification", nil},
		"early success":     {nil, server.Notification(1, Succeeded), "client-error", ErrMAC},
	} {
		t.Run(name, func(t *testing.T) {
			peer, _ := newPair()
			if c.change != nil {
				c.change(peer)
			}
			response, err := peer.Respond(c.request.Bytes())
			assert.Equal(t, c.err, err)
			assert.Equal(t, c.kind, response.Kind())
			assert.Equal(t, c.request.ID, response.ID)
		})
	}
}

func FuzzRespond(f *testing.F) {
	_, server := newPair()
	f.Add(server.Challenge(1, true).Bytes())
	f.Add(AKA(Request, 1, Challenge).With(100, 0, 0).Bytes())
	f.Add([]byte{1, 1, 0, 10, 50, 1, 0, 0, 1, 0})
	f.Fuzz(func(t *testing.T, request []byte) {
		peer, _ := newPair()
		response, _ := peer.Respond(request)
		parsed, err := Parse(response.Bytes())
		require.NoError(t, err)
		assert.Equal(t, Response, parsed.Code)
	})
}
