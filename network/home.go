package network

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// home is what the home network (HSS, UDM and AUSF) holds for a subscriber.
type home struct {
	imsi        nas.IMSI
	mncDigits   int
	credentials security.Credentials
	seed        uint64
	// foreignKey says that the card conceals its identity for a key that is not the test key.
	foreignKey bool

	// sqn is the last sequence number used, and challenges counts those sent.
	sqn        security.SQN
	challenges uint64
	// next is the vector for the next challenge, once it has been computed.
	next nas.Opt[security.Vector]
	// sent is the vector of the last challenge.
	sent security.Vector

	// kausf and counterSoR protect steering of roaming (TS 33.501 6.14.2.3).
	kausf      security.Key
	counterSoR uint16
}

func (h *home) provision(card *device.USIM, seed uint64) {
	h.imsi, h.mncDigits, h.credentials, h.seed = card.IMSI, card.MNCDigits, card.Credentials, seed
	h.next, h.foreignKey = nas.Opt[security.Vector]{}, len(card.FiveGS.HomeKey) > 0
}

// draft returns the vector for the next challenge. It stays the same until
// that challenge is sent.
func (h *home) draft() *security.Vector {
	if !h.next.Present {
		var challenge [16]byte
		source := rand.NewPCG(h.seed^h.imsi.Uint64(), h.challenges)
		binary.BigEndian.PutUint64(challenge[:], source.Uint64())
		binary.BigEndian.PutUint64(challenge[8:], source.Uint64())
		h.next = nas.Some(h.credentials.Vector(challenge, h.sqn.Next(), security.SeparationBit))
	}
	return &h.next.Value
}

// forge returns the next vector with another RAND, or spoiled.
func (h *home) forge(challenge [16]byte, kind Challenge) security.Vector {
	if v := h.draft(); kind == Genuine && v.RAND == challenge {
		return *v
	}
	sqn, amf := h.sqn.Next(), security.SeparationBit
	switch kind {
	case StaleSQN:
		sqn = 0 // below what even a new card accepts
	case WrongSeparation:
		amf = 0
	}
	v := h.credentials.Vector(challenge, sqn, amf)
	if kind == WrongMAC {
		v.AUTN[len(v.AUTN)-1] ^= 0xff
	}
	return v
}

// token returns the AUTN that goes with a RAND, unless a test has given its own.
func (h *home) token(challenge, autn [16]byte, kind Challenge) [16]byte {
	if autn != h.draft().AUTN {
		return autn
	}
	return h.forge(challenge, kind).AUTN
}

// challenged notes the RAND and AUTN that have gone to the UE, whoever made them.
func (h *home) challenged(challenge, autn [16]byte) {
	h.sent = h.forge(challenge, Genuine)
	h.sent.AUTN = autn // the keys are bound to its concealed sequence number
	h.sqn, h.next = h.sqn.Next(), nas.Opt[security.Vector]{}
	h.challenges++
}

// resynchronise takes over the USIM's sequence number (TS 33.102 6.3.5).
func (h *home) resynchronise(auts []byte) bool {
	const length = 14
	if len(auts) != length {
		return false
	}
	sqn, err := h.credentials.Resynchronise(h.sent.RAND, [length]byte(auts))
	if err != nil {
		return false
	}
	h.sqn, h.next = sqn, nas.Opt[security.Vector]{}
	return true
}
