package keyfile

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Test set 1 of TS 35.207.
const (
	k   = "465b5ce8b199b49faa5f0a2ee238a6bc"
	opc = "cd63cb71954a9f4e48a5994e37a02baf"
	op  = "cdc202d5123e20f62b6d676ac72cb318"
)

var fill = strings.NewReplacer("$i", "001010123456789", "$k", k, "$K", strings.ToUpper(k), "$c", opc, "$o", op)

func read(text string) ([]Subscriber, error) {
	return Read("keys.csv", strings.NewReader(fill.Replace(text)))
}

var forms = map[string]string{
	"commas":                "imsi,k,opc\n$i,$k,$c\n",
	"semicolons and a mark": "\ufeffsep=;\r\nIMSI;K;OPc\r\n$i;$K;$c",
	"tabs in another order": "OPC\tName\tKi\tSUPI\n$c\t\t$k\timsi-$i\n",
	"bars":                  "IMSI | K | OP_c\n$i | 0x$k | $c\n",
	"blanks":                "IMSI   K   OPc\n$i  $k  $c\n",
	"title and empty rows":  "IMSI and K of the lab,,\n,,\nIMSI,Key (hex),OPc\n,,\n# spare\n$i,$k,$c\n\n",
	"quotes and a remark":   "\"IMSI\",\"Note\",\"K\",\"OPc\"\n\"$i\",\"one, \"\"two\"\"\nthree\",\"$k\",\"$c\"\n",
	"kept as text":          "IMSI,K,OPc\n=\"$i\",'$k,\u00a0$c\n",
	"zeros dropped":         "IMSI,K,OPc\n1010123456789,$k,$c\n",
	"octets set apart":      "IMSI,K,OPc\n$i,46:5b:5c:e8:b1:99:b4:9f:aa:5f:0a:2e:e2:38:a6:bc,cd63cb71 954a9f4e 48a5994e 37a02baf\n",
	"both OP and OPc":       "IMSI,K,OP,OPc\n$i,$k,$o,$c\n",
	"two files joined":      "IMSI,K,OPc\n$i,$k,$c\nIMSI,K,OPc\n$i,$k,$c\n",
}

func TestForms(t *testing.T) {
	want := []Subscriber{{nas.MustIMSI("001010123456789"), security.Credentials{K: security.MustKey(k), OPc: security.MustKey(opc)}}}
	for name, text := range forms {
		got, err := read(text)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)

		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(fill.Replace(strings.TrimPrefix(text, "\ufeff")))
		require.NoError(t, err)
		got, err = Read("keys.csv", strings.NewReader(wide))
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
}

func TestOPInPlaceOfOPc(t *testing.T) {
	got, err := read("IMSI,K,OPc,OP\n$i,$k,$c,\n262010000000001,$k,,$o\n")
	require.NoError(t, err)
	require.Len(t, got, 2)
	assert.Equal(t, got[0].Vector([16]byte{}, 1, 0), got[1].Vector([16]byte{}, 1, 0))
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "keys.csv: no line names the columns",
		"$i,$k,$c\n":                         "keys.csv: no line names the columns",
		"IMSI,K,OPc\n":                       "keys.csv: there is no subscriber",
		"IMSI,OPc\n":                         "keys.csv:1: the header has no column K",
		"IMSI,K\n":                           "keys.csv:1: the header has no column OPc or OP",
		"IMSI,K,Ki,OP\n":                     "keys.csv:1: the header has two columns for K",
		"IMSI,K,OPc\n2.6201E+14,$k,$c\n":     "keys.csv:2: the spreadsheet has rounded the IMSI",
		"IMSI,K,OPc\n$k,$i,$c\n":             "keys.csv:2: the IMSI is not",
		"IMSI,K,OPc\n,$k,$c\n":               "keys.csv:2: the IMSI is missing",
		"IMSI,K,OPc\n$i,$k\n":                "keys.csv:2: OPc is missing",
		"IMSI,K,OPc\n$i,$k0,$c\n":            "keys.csv:2: K: ",
		"IMSI,K,OPc\n$i,$k,$c\n\n$i,$k,$o\n": "keys.csv:4: IMSI 001010123456789 has other keys in line 2",
		"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00": "save it as CSV",
	} {
		_, err := read(text)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), k[:8])
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		f.Add([]byte(fill.Replace(text)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		subscribers, err := Read("keys.csv", bytes.NewReader(file))
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "keys.csv:"))
			return
		}
		require.NotEmpty(t, subscribers)
		for _, s := range subscribers {
			require.False(t, s.IMSI.IsZero())
			require.NoError(t, s.Validate())
		}
	})
}
