package textfile

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func lines(r io.Reader, limit int) ([]string, *Scanner) {
	var all []string
	s := NewScanner(r, limit)
	for s.Scan() {
		all = append(all, s.Text())
	}
	return all, s
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestEncodingsAndEndings(t *testing.T) {
	const text = "one\r\n\r\n“é”\r\n"
	for name, saved := range map[string]string{
		"LF":               "one\n\n“é”\n",
		"CR":               "one\r\r“é”\r",
		"no last ending":   "one\n\n“é”",
		"CRLF":             text,
		"UTF-8 with mark":  "\ufeff" + text,
		"UTF-16LE":         inUTF16(binary.LittleEndian, "\ufeff"+text),
		"UTF-16BE":         inUTF16(binary.BigEndian, "\ufeff"+text),
		"UTF-16LE no mark": inUTF16(binary.LittleEndian, text),
		"UTF-16BE no mark": inUTF16(binary.BigEndian, text),
		"Windows-1252":     "one\r\n\r\n\x93\xe9\x94\r\n",
	} {
		for _, r := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
			got, s := lines(r, 100)
			require.NoError(t, s.Err(), name)
			assert.Equal(t, []string{"one", "", "“é”"}, got, name)
		}
	}
}

func TestLastLineWithoutEnding(t *testing.T) {
	s := NewScanner(strings.NewReader("a\r\nb"), 10)
	require.True(t, s.Scan())
	assert.True(t, s.Ended())
	require.True(t, s.Scan())
	assert.False(t, s.Ended())
}

func TestRefusals(t *testing.T) {
	for _, long := range []int{11, 1 << 20} {
		got, s := lines(strings.NewReader("0123456789\r\n0123456789\r\n"+strings.Repeat("x", long)+"\n"), 10)
		assert.Len(t, got, 2)
		assert.EqualError(t, s.Err(), "the line is longer than the limit of 10 bytes")
		assert.Equal(t, 3, s.Line())
	}
	_, s := lines(strings.NewReader("\x7fELF\x02\x01\x00\x00\x00\x00"), 100)
	assert.ErrorIs(t, s.Err(), ErrBinary)
	_, s = lines(iotest.ErrReader(io.ErrClosedPipe), 100)
	assert.ErrorIs(t, s.Err(), io.ErrClosedPipe)
}

func TestPrintable(t *testing.T) {
	assert.Equal(t, "a\té\n", Printable("a\té\n"))
	assert.Equal(t, `\x1b[2J\r\u009b\u202e`+"\ufffd", Printable("\x1b[2J\r\u009b\u202e\x9b"))
}
