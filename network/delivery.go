package network

import (
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas/security"
)

// Delivery says how a downlink message is spoiled. The zero value spoils nothing.
type Delivery struct {
	Protection Protection `key:"protection"`
	// Challenge applies to an AUTHENTICATION REQUEST.
	Challenge Challenge `key:"challenge"`
	// Extra is appended to the plain message.
	Extra []byte `key:"extra"`
}

// Protection is how a message is protected on the air.
type Protection uint8

// The kinds of protection.
const (
	// Correct is whatever the specification demands of the message now.
	Correct Protection = iota
	Unprotected
	// IntegrityOnly is integrity protected but not ciphered.
	IntegrityOnly
	// Ciphered is integrity protected and ciphered.
	Ciphered
	// BadMAC is Correct but for the message authentication code.
	BadMAC
	// Replayed is Correct but uses the NAS COUNT of the last genuine message again.
	Replayed
)

var protectionNames = enum.Names[Protection]{"correct", "none", "integrity", "ciphered", "bad-mac", "replayed"}

func (p Protection) String() string { return protectionNames.Name(p) }

// MarshalText returns the name that scenarios use.
func (p Protection) MarshalText() ([]byte, error) { return protectionNames.Marshal(p) }

// UnmarshalText reads the name that scenarios use.
func (p *Protection) UnmarshalText(text []byte) error { return protectionNames.Unmarshal(p, text) }

func protectionOf(t security.HeaderType) Protection {
	switch {
	case t == security.Plain:
		return Unprotected
	case t.IsCiphered():
		return Ciphered
	}
	return IntegrityOnly
}

// Challenge is the kind of AUTN in an authentication request.
type Challenge uint8

// The kinds of challenge. A USIM refuses all but the first (TS 24.301 5.4.2.6).
const (
	Genuine Challenge = iota
	WrongMAC
	StaleSQN
	WrongSeparation
)

var challengeNames = enum.Names[Challenge]{"genuine", "bad-mac", "stale-sqn", "wrong-separation"}

func (c Challenge) String() string { return challengeNames.Name(c) }

// MarshalText returns the name that scenarios use.
func (c Challenge) MarshalText() ([]byte, error) { return challengeNames.Marshal(c) }

// UnmarshalText reads the name that scenarios use.
func (c *Challenge) UnmarshalText(text []byte) error { return challengeNames.Unmarshal(c, text) }
