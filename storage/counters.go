package storage

import (
	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
)

// Counters count the rejects that had no integrity protection (TS 24.301
// 5.3.7b, TS 24.501 5.3.20.2).
type Counters struct {
	// USIMInvalid counts those that declared the USIM invalid.
	USIMInvalid uint8         `key:"usim-invalid"`
	PLMNs       []PLMNCounter `key:"plmns"`
}

// PLMNCounter is a PLMN-specific attempt counter.
type PLMNCounter struct {
	PLMN  nas.PLMN `key:"plmn"`
	Ban   Ban      `key:"ban"`
	Count uint8    `key:"count"`
}

// Ban is what a reject rules out in a PLMN.
type Ban uint8

// The bans.
const (
	BanPLMN Ban = iota
	BanEPS
	BanN1Mode
)

var banNames = enum.Names[Ban]{"plmn", "eps", "n1-mode"}

// String returns the name in lower case with hyphens.
func (b Ban) String() string { return banNames.Name(b) }

// MarshalText implements [encoding.TextMarshaler].
func (b Ban) MarshalText() ([]byte, error) { return banNames.Marshal(b) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (b *Ban) UnmarshalText(text []byte) error { return banNames.Unmarshal(b, text) }
