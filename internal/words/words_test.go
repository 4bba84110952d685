package words

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplit(t *testing.T) {
	for line, want := range map[string]string{
		"power\tA=-85  B=off # why":          `power|A=-85|B=off`,
		"power\u00a0A=\u221285":              `power|A=-85`,
		"→ attach‑request":                   `-->|attach-request`,
		"\uf0e0attach-request":               `-->|attach-request`,
		"–> a":                               `-->|a`,
		"<— a b != 1 c = 2":                  `<--|a|b!=1|c=2`,
		`case x “The UE’s # “own” title” #`:  `case|x|"The UE’s # “own” title"`,
		`a="say \"no\"" b=""`:                `a="say \"no\""|b=""`,
		`<-- raw 0x07 44 0x0b extra=0x01 02`: `<--|raw|0x07440b|extra=0x0102`,
		"plmn=001-01, 002-11 tac=0x10 ab=1":  `plmn=001-01,002-11|tac=0x10|ab=1`,
		"   # only a comment":                ``,
	} {
		all, err := Split(line)
		require.NoError(t, err, line)
		var got []string
		for _, w := range all {
			got = append(got, w.String())
		}
		assert.Equal(t, want, strings.Join(got, "|"), line)
	}
}

func TestSplitErrors(t *testing.T) {
	for line, want := range map[string]string{
		`case x "title`: "a quotation mark is not closed",
		"ue racs=":      "racs= has no value",
		"ue a= b=1":     "a= has no value",
		"x cause=#27":   "cause= has no value, because # starts a comment",
		"=1":            `"=" has no key before it`,
	} {
		_, err := Split(line)
		assert.EqualError(t, err, want, line)
	}
}

func TestHex(t *testing.T) {
	for _, text := range []string{"0741", "0x0741", "07 41", "07:41", "0x07 0X41"} {
		got, err := Hex(text)
		require.NoError(t, err, text)
		assert.Equal(t, []byte{7, 0x41}, got, text)
	}
	_, err := Hex("7 41")
	assert.ErrorContains(t, err, "odd number")
	_, err = Hex("0g")
	assert.EqualError(t, err, "'g' is not a hex digit")
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "90S": 90 * time.Second, "12min": 12 * time.Minute, "1d2h": 26 * time.Hour, "2.56s": 2560 * time.Millisecond,
	} {
		got, err := Duration(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{"5": "no unit", "-1s": "negative", "999999d": "limit", "d": "not a duration"} {
		_, err := Duration(text)
		assert.ErrorContains(t, err, want, text)
	}
	assert.Equal(t, "2h", FormatDuration(2*time.Hour))
	assert.Equal(t, "1h10m", FormatDuration(70*time.Minute))
	assert.Equal(t, "1m30s", FormatDuration(90*time.Second))
}
