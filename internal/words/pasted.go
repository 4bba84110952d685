package words

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// The arrows that start the lines of uplink and downlink messages.
const (
	Uplink   = "-->"
	Downlink = "<--"
)

// What word processors make of the arrows. The characters of the private use
// area are those of the Wingdings font, which Word's autocorrection inserts.
const (
	rightArrows = "→⟶⇒⟹➔➜➝➞➡⇨⭢🡪🡒🡺\uf0e0\uf0e8"
	leftArrows  = "←⟵⇐⟸⬅⇦⭠🡨🡐🡸\uf0df\uf0e7"
	dashes      = "-‐‑‒–—―−"
	invisible   = "\u00ad\u200b\u200c\u200d\u2060\ufe0f\ufeff"
)

// cutArrow cuts off an arrow in any of its forms, and returns the plain one.
func cutArrow(s string) (arrow, rest string) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case 'a' <= r && r <= 'z':
	case strings.ContainsRune(rightArrows, r):
		return Uplink, s[size:]
	case strings.ContainsRune(leftArrows, r):
		return Downlink, s[size:]
	case r == '<':
		if rest = strings.TrimLeft(s[1:], dashes); len(rest) < len(s)-1 && !strings.HasPrefix(rest, ">") {
			return Downlink, rest
		}
	case strings.ContainsRune(dashes, r):
		if rest, ok := strings.CutPrefix(strings.TrimLeft(s, dashes), ">"); ok {
			return Uplink, rest
		}
	}
	return "", s
}

// plain turns dashes into hyphens and drops invisible characters.
func plain(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
		case strings.ContainsRune(dashes, r):
			return '-'
		case strings.ContainsRune(invisible, r):
			return -1
		}
		return r
	}, s)
}

func trimSpace(s string) string {
	return strings.TrimLeftFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r >= utf8.RuneSelf && strings.ContainsRune(invisible, r)
	})
}
