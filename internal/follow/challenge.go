package follow

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/uesim/uesim/internal/eap"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// challenge is an AUTHENTICATION REQUEST that waits for the UE's answer. The
// model gets it only then, because only the answer shows which sequence numbers
// the USIM holds.
type challenge struct {
	*message
	at         time.Time
	rand, autn [16]byte
	// key is zero unless one fits, and origin is then set.
	key security.Credentials
	*origin
	// tried says that there was a key for this UE.
	tried bool
}

// origin is what a root key is derived from.
type origin struct {
	vector security.Vector
	// inEAP marks EAP-AKA'.
	inEAP bool
	abba  []byte
	// supis are the IMSIs that the UE may have.
	supis []nas.IMSI
}

func (o *origin) rootKey(system nas.System, serving nas.PLMN, supi nas.IMSI) security.Key {
	switch {
	case system == nas.EPS:
		return o.vector.KASME(serving)
	case o.inEAP:
		return security.KAMF(security.KSEAF(eap.Derive(o.vector, serving, supi).KAUSF, serving), supi, o.abba)
	}
	return security.KAMF(security.KSEAF(o.vector.KAUSF(serving), serving), supi, o.abba)
}

// takeChallenge checks the AUTN of an AKA challenge, and reports whether the message is one.
func (t *track) takeChallenge(m *message) bool {
	var c challenge
	var o origin
	var ksi nas.KSI
	switch request := m.msg.(type) {
	case *eps.AuthenticationRequest:
		ksi, c.rand, c.autn = request.KSI, request.RAND, request.AUTN
	case *fivegs.AuthenticationRequest:
		ksi, c.rand, c.autn, o.abba, o.inEAP = request.KSI, request.RAND.Value, request.AUTN.Value, request.ABBA, request.EAPMessage != nil
		if o.inEAP {
			packet, _ := eap.Parse(request.EAPMessage)
			if copy(c.rand[:], packet.Value(eap.AtRAND)) < len(c.rand) || copy(c.autn[:], packet.Value(eap.AtAUTN)) < len(c.autn) {
				return false
			}
		} else if !request.RAND.Present || !request.AUTN.Present {
			return false
		}
	default:
		return false
	}
	c.message, c.at = m, t.clock.now
	t.challenge = new(c)
	t.tryKeys(t.challenge, o)

	partial := security.State{System: m.system, KSI: nas.NativeKSI(ksi.Value())}
	if t.keyring.origin = t.challenge.origin; t.challenge.origin != nil && (m.system == nas.EPS || !t.ue.IMSI.IsZero()) {
		partial.Key = t.challenge.rootKey(m.system, t.serving(), t.ue.IMSI)
	}
	t.keyring.partial[m.system] = partial
	return true
}

// keysToTry yields the UE's key or, while its IMSI is unknown, every key.
func (t *track) keysToTry() iter.Seq2[nas.IMSI, security.Credentials] {
	return func(yield func(nas.IMSI, security.Credentials) bool) {
		imsi := t.ue.IMSI
		if key, listed := t.keysByIMSI[imsi]; listed {
			yield(imsi, key)
			return
		}
		for i := 0; imsi.IsZero() && i < len(t.Keys); i++ {
			if !yield(t.Keys[i].IMSI, t.Keys[i].Credentials) {
				return
			}
		}
		if !t.Key.K.IsZero() {
			yield(choose(imsi.IsZero(), t.IMSI, imsi), t.Key)
		}
	}
}

func (t *track) tryKeys(c *challenge, o origin) {
	for imsi, key := range t.keysToTry() {
		c.tried = c.tried || !t.ue.IMSI.IsZero() || key == t.Key
		if c.origin != nil && key == c.key {
			c.supis = append(c.supis, imsi)
			continue
		}
		vector, err := key.Authenticate(c.rand, c.autn, nil)
		if errors.Is(err, security.ErrSeparation) {
			// The MAC is right, and a UE that overlooks the bit gets the same keys.
			vector, err = key.Vector(c.rand, 0, 0), nil
		}
		if err == nil && c.origin == nil {
			o.vector, o.supis = vector, []nas.IMSI{imsi}
			c.key, c.origin = key, new(o)
		}
	}
	switch {
	case c.origin != nil:
		t.ue.Key = KeyFits
		imsi := c.supis[0]
		_, own := t.keysByIMSI[imsi] // a key for all says nothing against another UE with that IMSI
		if c.system == nas.EPS && len(c.supis) == 1 && t.ue.IMSI.IsZero() && !imsi.IsZero() && (own || t.byIMSI[imsi] == nil) {
			t.identify(imsi)
			t.note(c.frame, "the UE does not name its IMSI: it is known by the key that fits its challenge")
		}
	case c.tried && t.ue.Key == KeyFits:
		t.note(c.frame, "the network's AUTN has a wrong MAC")
	case c.tried:
		t.ue.Key = KeyWrong
	}
}

// servingNetworks returns the PLMNs that the keys may be bound to, the likeliest first.
func (t *track) servingNetworks() []nas.PLMN {
	if !t.place.tai.IsZero() {
		return []nas.PLMN{t.place.tai.PLMN}
	}
	var all []nas.PLMN
	add := func(plmn nas.PLMN) {
		if !plmn.IsZero() {
			all = append(all, plmn)
		}
	}
	for i := len(t.names) - 1; i >= 0; i-- {
		add(t.names[i].guti.PLMN)
	}
	add(t.claimed.guti.PLMN)
	add(t.keyring.home)
	if imsi := t.ue.IMSI; imsi.Len() > 6 {
		add(imsi.Home(2))
		add(imsi.Home(3))
	}
	return append(all, testPLMN)
}

var testPLMN = nas.MustPLMN("001-01")

func (t *track) serving() nas.PLMN {
	if !t.place.tai.IsZero() {
		return t.place.tai.PLMN
	}
	return t.servingNetworks()[0]
}

// derivePartial looks for the serving network and the SUPI under which a
// command's MAC is right. That also tells who hides behind a SUCI.
func (t *track) derivePartial(set *keySet, m *message) {
	o, verdict := t.keyring.origin, m.mac
	if command, ok := m.msg.(*fivegs.SecurityModeCommand); ok && command.ABBA != nil {
		o.abba = command.ABBA
	}
	for _, supi := range o.supis {
		for _, serving := range t.servingNetworks() {
			if m.system == nas.FiveGS && supi.IsZero() {
				continue
			}
			trial := *set
			trial.Key = o.rootKey(m.system, serving, supi)
			if trial.open(m); m.mac == verified {
				if *set = trial; m.system == nas.FiveGS {
					t.identify(supi)
				}
				return
			}
		}
	}
	if m.mac = verdict; m.system == nas.FiveGS && t.ue.IMSI.IsZero() {
		t.note(m.frame, "the UE conceals its IMSI, from which the NAS keys are derived: name it with --imsi or in --keys")
	}
}

// checkAnswer checks the RES or the AUTS with which the UE answers a challenge.
func (t *track) checkAnswer(c *challenge, m *message) {
	var res, auts []byte
	switch answer := m.msg.(type) {
	case *eps.AuthenticationResponse:
		res = answer.RES
	case *eps.AuthenticationFailure:
		auts = choose(answer.AUTS.Present, answer.AUTS.Value[:], nil)
	case *fivegs.AuthenticationFailure:
		auts = choose(answer.AUTS.Present, answer.AUTS.Value[:], nil)
	case *fivegs.AuthenticationResponse:
		if res = answer.RES; answer.EAPMessage != nil {
			packet, _ := eap.Parse(answer.EAPMessage)
			res, auts = packet.Value(eap.AtRES), packet.Value(eap.AtAUTS)
			if supi := t.ue.IMSI; c.origin != nil && !m.refuses && !supi.IsZero() && !eap.Derive(c.vector, t.serving(), supi).Verify(packet) {
				t.fault("an EAP response with a wrong AT_MAC", "the MAC under K_aut", "RFC 9048 3.4.2")
			}
		}
	}
	switch {
	case nas.Cause(m.cause) == nas.SynchFailure && len(auts) != 14:
		t.fault("a synch failure without AUTS", "the AUTS with it", cite(m.system, "5.4.2.6", "5.4.1.3.6"))
	case c.origin == nil:
	case nas.Cause(m.cause) == nas.SynchFailure:
		if _, err := c.key.Resynchronise(c.rand, [14]byte(auts)); err != nil {
			t.fault("an AUTS with a wrong MAC-S", "the AUTS that the key gives", "TS 33.102 6.3.3")
		}
	case !m.refuses:
		t.checkResponse(c, res)
	}
}

func (t *track) checkResponse(c *challenge, res []byte) {
	const shortest = 4 // a USIM may cut its RES (TS 33.102 6.3.7)
	want := c.vector.RES[:]
	right := len(res) >= shortest && bytes.HasPrefix(want, res)
	if c.system == nas.FiveGS && !c.inEAP {
		want, right = nil, false
		for _, serving := range t.servingNetworks() {
			star := c.vector.RESStar(serving)
			want, right = choose(want == nil, star[:], want), right || bytes.Equal(res, star[:])
		}
	}
	if right {
		t.ue.Authentications++
		t.proven = true
	} else {
		t.fault(fmt.Sprintf("AUTHENTICATION RESPONSE with RES %x", res), fmt.Sprintf("RES %x", want), authenticating.clause(c.system))
	}
}

const highestSQN = 1<<48 - 1

// feedChallenge gives the model the challenge that waits, if any, at its own
// time. answer is the UE's, or nil.
func (t *track) feedChallenge(answer *message) {
	c := t.challenge
	if t.challenge = nil; c == nil {
		return
	}
	cause := nas.Cause(0)
	if answer != nil && answer.purpose == authenticating {
		t.checkAnswer(c, answer)
		cause = nas.Cause(answer.cause)
	}
	d := t.model
	if d == nil {
		return
	}
	now := t.clock.now
	t.clock.now = c.at
	n := d.nas
	n.Card.Credentials = choose(c.origin != nil, c.key, standInKey)
	if imsi := t.ue.IMSI; !imsi.IsZero() {
		n.Card.IMSI, n.Files.IMSI, n.Equipment.IMSI = imsi, imsi, imsi
	}
	if n.Files.SQN = (security.SQNState{}); cause == nas.SynchFailure {
		n.Files.SQN = security.SQNStateAt(highestSQN)
		d.steer(func(n *mm.Context) { n.Current().ForgetChallenge() })
	}
	if c.origin == nil || c.vector.SQN == 0 || c.inEAP && t.ue.IMSI.IsZero() {
		genuine := c.origin != nil || cause != nas.MACFailure && (!c.tried || t.ue.Key != KeyFits)
		d.restate(c, genuine)
	}
	d.receive(c.message)
	t.showState()
	t.clock.now = now
}

// restate makes a challenge that the model's card judges as the recorded USIM
// has to: for a key that we lack, or a sequence number that only it can know.
func (d *model) restate(c *challenge, genuine bool) {
	card := d.nas.Card
	vector := card.Vector(c.rand, security.SQN(0).Next(), uint16(c.autn[6])<<8|uint16(c.autn[7]))
	if !genuine {
		vector.AUTN[len(vector.AUTN)-1] ^= 1
	}
	restated := *c.message
	switch request := c.msg.(type) {
	case *eps.AuthenticationRequest:
		restated.msg = &eps.AuthenticationRequest{KSI: request.KSI, RAND: c.rand, AUTN: vector.AUTN}
	case *fivegs.AuthenticationRequest:
		msg := &fivegs.AuthenticationRequest{KSI: request.KSI, ABBA: request.ABBA}
		if request.EAPMessage == nil {
			msg.RAND, msg.AUTN = request.RAND, nas.Some(vector.AUTN)
		} else {
			server := eap.NewServer(vector, d.nas.PLMN(), card.IMSI)
			msg.EAPMessage = server.Challenge(request.EAPMessage[1], false).Bytes()
		}
		restated.msg = msg
	}
	restated.plain, _ = restated.msg.Append(nil) // it has only what was decoded
	c.message = &restated
}
