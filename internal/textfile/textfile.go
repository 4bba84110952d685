// Package textfile reads text as people's editors save it: in UTF-8 or UTF-16,
// with or without a byte order mark, or in Windows-1252, and with any line ending.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ErrBinary says that the input is not text.
var ErrBinary = errors.New("this is not a text file: it holds a NUL character")

// LineLimitError says that a line is longer than the reader allows.
type LineLimitError struct{ Limit int }

func (e *LineLimitError) Error() string {
	return fmt.Sprintf("the line is longer than the limit of %d bytes", e.Limit)
}

// Scanner reads one line at a time, in constant memory. It never waits for
// more input than the line it returns, so it also serves a dialogue over a pipe.
type Scanner struct {
	source  io.Reader
	limit   int
	lines   *bufio.Scanner
	line    []byte
	number  int
	ended   bool
	afterCR bool
	err     error
}

// NewScanner returns a scanner that refuses lines of more than limit bytes.
func NewScanner(r io.Reader, limit int) *Scanner { return &Scanner{source: r, limit: limit} }

// Scan moves to the next line, and returns false at the end or on an error.
func (s *Scanner) Scan() bool {
	if s.err != nil {
		return false
	}
	if s.lines == nil {
		s.lines = bufio.NewScanner(decode(s.source))
		s.lines.Buffer(nil, s.limit+len("\r\n"))
		s.lines.Split(s.split)
	}
	more := s.lines.Scan()
	s.line, s.err = s.lines.Bytes(), s.lines.Err()
	switch {
	case errors.Is(s.err, bufio.ErrTooLong) || len(s.line) > s.limit:
		s.err = &LineLimitError{s.limit}
	case s.err == nil && !more:
		return false
	case bytes.IndexByte(s.line, 0) >= 0:
		s.err = ErrBinary
	}
	s.number++
	// A mark may start any line of files that were joined.
	s.line = toUTF8(bytes.TrimPrefix(s.line, []byte("\ufeff")))
	return s.err == nil
}

// Bytes returns the line in UTF-8, without its ending. It is valid until the next Scan.
func (s *Scanner) Bytes() []byte { return s.line }

// Text returns the line as a string.
func (s *Scanner) Text() string { return string(s.line) }

// Line returns the number of the line, from 1. After an error it is the line at fault.
func (s *Scanner) Line() int { return s.number }

// Ended reports whether the line had a line ending. Only the last may lack one.
func (s *Scanner) Ended() bool { return s.ended }

// Err returns the error that stopped the scanner, or nil at the end of the input.
func (s *Scanner) Err() error { return s.err }

// split ends a line at LF, CR LF or CR.
func (s *Scanner) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	skip := 0
	if s.afterCR && len(data) > 0 && data[0] == '\n' {
		skip = 1
	}
	rest := data[skip:]
	end := indexEnding(rest)
	s.ended = end >= 0
	switch {
	case s.ended:
		s.afterCR = rest[end] == '\r'
		return skip + end + 1, rest[:end], nil
	case atEOF && len(rest) > 0:
		return len(data), rest, nil
	}
	return 0, nil, nil
}

// indexEnding finds the first CR or LF. It searches block by block, so that a
// file with only one of the two is not searched to its end for every line.
func indexEnding(b []byte) int {
	const block = 256
	for at := 0; at < len(b); at += block {
		part := b[at:min(at+block, len(b))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return at + cr
		}
		if lf >= 0 {
			return at + lf
		}
	}
	return -1
}

// decode turns UTF-16 into UTF-8. Without a mark, UTF-16 shows in the zero
// halves of its ASCII characters.
func decode(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	_, _ = buffered.Peek(2) // an error comes again when the text is read
	head, _ := buffered.Peek(min(buffered.Buffered(), 64))
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	order := utf16.LittleEndian
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}):
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), zeros[0] > max(zeros[1], len(head)/8):
		order = utf16.BigEndian
	case zeros[1] <= len(head)/8:
		return buffered
	}
	return transform.NewReader(buffered, utf16.UTF16(order, utf16.UseBOM).NewDecoder())
}

// toUTF8 reads each byte that is not part of a UTF-8 character as Windows-1252.
func toUTF8(line []byte) []byte {
	if utf8.Valid(line) {
		return line
	}
	out := make([]byte, 0, 2*len(line))
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		out, line = utf8.AppendRune(out, r), line[size:]
	}
	return out
}

// Printable returns text with the characters that a terminal would obey
// written as escapes. Tabs and line feeds stay.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, isControl) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if isControl(r) {
			b.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isControl(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' && r != '\n' && r != '\t' || r == 0x7f
	}
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
}
