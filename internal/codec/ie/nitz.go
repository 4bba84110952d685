package ie

import (
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// gsmAlphabet is the default alphabet of TS 23.038 6.2.1, without its extension.
var gsmAlphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")

// The bits of a network name's first octet (TS 24.008 10.5.3.5a).
const (
	nameExtension = 0x80
	nameUCS2      = 0x10
	nameInitials  = 0x08
)

// DecodeNetworkName reads a network name.
func DecodeNetworkName(v []byte) (n nas.NetworkName, ok bool) {
	if len(v) == 0 || v[0]&0x60 != 0 {
		return n, false
	}
	n.AddCountryInitials, n.UCS2 = v[0]&nameInitials != 0, v[0]&nameUCS2 != 0
	spare, v := int(v[0]&7), v[1:]
	var text []rune
	for i := 0; n.UCS2 && i+2 <= len(v); i += 2 {
		text = append(text, rune(Uint(v[i:i+2])))
	}
	for bit := 0; !n.UCS2 && bit+7 <= 8*len(v)-spare; bit += 7 {
		pair := uint(v[bit/8]) | uint(v[min(bit/8+1, len(v)-1)])<<8
		text = append(text, gsmAlphabet[pair>>(bit%8)&0x7f])
	}
	n.Text = string(text)
	return n, true
}

// AppendNetworkName appends a network name.
func AppendNetworkName(b []byte, n nas.NetworkName) ([]byte, bool) {
	head, text := len(b), []rune(n.Text)
	b = append(b, nameExtension|codec.Bit(n.AddCountryInitials)*nameInitials)
	if n.UCS2 || slices.ContainsFunc(text, func(r rune) bool { return !slices.Contains(gsmAlphabet, r) }) {
		b[head] |= nameUCS2
		for _, unit := range utf16.Encode(text) {
			b = AppendUint(b, uint32(unit), 2)
		}
		return b, true
	}
	b[head] |= byte(len(text) % 8) // the spare bits of the last octet
	b = append(b, make([]byte, (7*len(text)+7)/8)...)
	for i, r := range text {
		pair, at := slices.Index(gsmAlphabet, r)<<(7*i%8), head+1+7*i/8
		if b[at] |= byte(pair); pair > 0xff {
			b[at+1] |= byte(pair >> 8)
		}
	}
	return b, true
}

// semiOctets reads two decimal digits, the tens in the low half (TS 23.040 9.2.3.11).
func semiOctets(o byte) (int, bool) { return int(o&0xf*10 + o>>4), o&0xf <= 9 && o>>4 <= 9 }

func toSemiOctets(n int) byte { return byte(n%10<<4 | n/10) }

const zoneSign = 0x08

// DecodeTimeZone reads a time zone (TS 24.008 10.5.3.8).
func DecodeTimeZone(v []byte) (nas.TimeZone, bool) {
	if len(v) == 0 {
		return 0, false
	}
	quarters, ok := semiOctets(v[0] &^ zoneSign)
	if v[0]&zoneSign != 0 {
		quarters = -quarters
	}
	return nas.TimeZone(quarters * int(codec.Bit(ok))), ok
}

// AppendTimeZone appends a time zone.
func AppendTimeZone(b []byte, z nas.TimeZone) ([]byte, bool) {
	quarters := max(int(z), -int(z))
	return append(b, toSemiOctets(quarters)|codec.Bit(z < 0)*zoneSign), quarters < 80
}

const century, compactTime = "20", "20060102150405"

// DecodeUniversalTime reads a time zone and time (TS 24.008 10.5.3.9).
func DecodeUniversalTime(v []byte) (nas.UniversalTime, bool) {
	if len(v) < 7 {
		return nas.UniversalTime{}, false
	}
	t, err := time.Parse(compactTime, string(Digits([]byte(century), v[:6])))
	if zone, ok := DecodeTimeZone(v[6:]); ok && err == nil {
		return nas.UniversalTime{Time: t, Zone: zone}, true
	}
	return nas.UniversalTime{}, false
}

// AppendUniversalTime appends a time zone and time.
func AppendUniversalTime(b []byte, t nas.UniversalTime) ([]byte, bool) {
	digits, inCentury := strings.CutPrefix(t.Time.UTC().Format(compactTime), century)
	b, _ = AppendDigits(b, digits)
	b, ok := AppendTimeZone(b, t.Zone)
	return b, ok && inCentury
}

// The text forms of the network's name and time.
var (
	FormNetworkName   = nameForm(codec.Code(DecodeNetworkName, AppendNetworkName))
	FormTimeZone      = codec.Textual(codec.Code(DecodeTimeZone, AppendTimeZone), "TimeZone", "`+05:30`")
	FormUniversalTime = codec.Code(DecodeUniversalTime, AppendUniversalTime).Form("UniversalTime", "`2025-03-01T13:00:00+01:00`", formatTime, parseTime)
)

func formatTime(t nas.UniversalTime) string {
	return t.Time.In(time.FixedZone("", int(t.Zone.Offset()/time.Second))).Format(time.RFC3339)
}

func parseTime(text string) (u nas.UniversalTime, err error) {
	if u.Time, err = time.Parse(time.RFC3339, strings.ToUpper(text)); err != nil {
		return u, lex.Bad(text, "a time", "the form 2025-03-01T13:00:00+01:00")
	}
	return u, u.Zone.UnmarshalText([]byte(u.Time.Format("-07:00")))
}

func nameForm(c codec.Coding[nas.NetworkName]) *codec.Form {
	type name = nas.NetworkName
	// Any other name is printed as octets, which no editor or terminal can change.
	unusual := func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\'' || r == '\\' }
	return &codec.Form{
		Name: "NetworkName",
		Main: c.Part("`\"Test network\"`",
			func(n name) (string, bool) { return n.Text, n.Text != "" && !strings.ContainsFunc(n.Text, unusual) },
			func(n *name, text string) error { n.Text = text; return nil }),
		Parts: []codec.Part{
			codec.FlagPart(c, func(n *name) *bool { return &n.AddCountryInitials }, "add-ci"),
			codec.FlagPart(c, func(n *name) *bool { return &n.UCS2 }, "ucs2"),
		},
	}
}
