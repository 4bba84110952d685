// Package keyfile reads subscribers' keys from a table, as a spreadsheet saves it.
package keyfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/uesim/uesim/internal/textfile"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Subscriber is a row of the table.
type Subscriber struct {
	IMSI nas.IMSI
	security.Credentials
}

const maxLine = 64 << 10

// Read returns the subscribers of a file, in its order. An error names the file
// and the line, and never shows a key.
func Read(name string, file io.Reader) ([]Subscriber, error) {
	var t *table
	s := textfile.NewScanner(file, maxLine)
	for s.Scan() {
		number, line := s.Line(), s.Text()
		var err error
		if t == nil {
			t, err = readHeader(line)
		} else {
			for t.endsInQuotes(line) && len(line) < maxLine && s.Scan() { // a remark of several lines
				line += "\n" + s.Text()
			}
			err = t.readRow(number, line)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
	switch {
	case s.Err() != nil:
		return nil, fmt.Errorf("%s:%d: %w; save it as CSV", name, s.Line(), s.Err())
	case t == nil:
		return nil, fmt.Errorf("%s: no line names the columns: want a header such as IMSI,K,OPc", name)
	case len(t.subscribers) == 0:
		return nil, fmt.Errorf("%s: there is no subscriber below the header", name)
	}
	return t.subscribers, nil
}

type column int

const (
	imsiColumn column = iota
	kColumn
	opcColumn
	opColumn
	columns
)

var columnNames = [columns]string{"IMSI", "K", "OPc", "OP"}

// headings are the names that columns go by, in lower case and without punctuation.
var headings = map[string]column{
	"imsi": imsiColumn, "supi": imsiColumn, "k": kColumn, "ki": kColumn, "key": kColumn, "opc": opcColumn, "op": opColumn,
}

// table is a file whose header has been read.
type table struct {
	delimiter rune
	// index is the place of each column, or -1.
	index       [columns]int
	header      []string
	subscribers []Subscriber
	seen        map[nas.IMSI]firstRow
}

type firstRow struct{ line, index int }

// readHeader returns nil for a line above the header, such as a title.
func readHeader(line string) (*table, error) {
	for _, delimiter := range ",;\t|: " {
		t := &table{delimiter: delimiter, index: [columns]int{-1, -1, -1, -1}, seen: map[nas.IMSI]firstRow{}}
		t.header = t.split(line)
		found, twice := 0, ""
		for i, cell := range t.header {
			if c, known := headings[heading(cell)]; known && t.index[c] < 0 {
				t.index[c] = i
				found++
			} else if known {
				twice = columnNames[c]
			}
		}
		prose := (delimiter == ' ' || delimiter == ':') && found < len(t.header)
		switch {
		case found < 2 || t.index[imsiColumn] < 0 || prose:
		case twice != "":
			return nil, fmt.Errorf("the header has two columns for %s", twice)
		case t.index[kColumn] < 0:
			return nil, errors.New("the header has no column K")
		case t.index[opcColumn] < 0 && t.index[opColumn] < 0:
			return nil, errors.New("the header has no column OPc or OP")
		default:
			return t, nil
		}
	}
	return nil, nil
}

// heading drops case, punctuation and a remark in brackets, as in "Ki (hex)".
func heading(cell string) string {
	cell, _, _ = strings.Cut(cell, "(")
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, cell)
}

func (t *table) reader(line string) *csv.Reader {
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.TrimLeadingSpace = t.delimiter, t.delimiter != '\t'
	return r
}

func (t *table) endsInQuotes(line string) bool {
	if strings.Count(line, `"`)%2 == 0 {
		return false
	}
	_, err := t.reader(line + `"`).Read()
	return err == nil
}

func (t *table) split(line string) []string {
	if t.delimiter == ' ' {
		return strings.Fields(line)
	}
	r := t.reader(line)
	r.LazyQuotes = true
	cells, _ := r.Read() // with lazy quotes only an empty line fails
	return cells
}

func (t *table) readRow(number int, line string) error {
	row := t.split(line)
	var cells [columns]string
	for c, i := range t.index {
		if i >= 0 && i < len(row) {
			cells[c] = bare(row[i])
		}
	}
	if cells == [columns]string{} || strings.HasPrefix(strings.TrimSpace(line), "#") || slices.Equal(row, t.header) {
		return nil
	}
	s, err := readSubscriber(cells)
	if err != nil {
		return err
	}
	if first, again := t.seen[s.IMSI]; !again {
		t.seen[s.IMSI] = firstRow{number, len(t.subscribers)}
		t.subscribers = append(t.subscribers, s)
	} else if t.subscribers[first.index] != s {
		return fmt.Errorf("IMSI %s has other keys in line %d", s.IMSI, first.line)
	}
	return nil
}

// bare removes blanks, and the marks by which people keep a spreadsheet from
// reading digits as a number.
func bare(cell string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(`="'`, r) {
			return -1
		}
		return r
	}, cell)
}

func readSubscriber(cells [columns]string) (s Subscriber, err error) {
	for c, cell := range cells {
		if strings.Contains(strings.ToUpper(cell), "E+") {
			return s, fmt.Errorf("the spreadsheet has rounded the %s to a number: format the column as text, and enter it again", columnNames[c])
		}
	}
	if s.IMSI, err = readIMSI(cells[imsiColumn]); err != nil {
		return s, err
	}
	if s.K, err = readKey(kColumn, cells[kColumn]); err != nil {
		return s, err
	}
	if cells[opcColumn] == "" && cells[opColumn] != "" {
		s.OP, err = readKey(opColumn, cells[opColumn])
	} else {
		s.OPc, err = readKey(opcColumn, cells[opcColumn])
	}
	if err != nil {
		return s, err
	}
	return s, s.Validate()
}

func readIMSI(cell string) (nas.IMSI, error) {
	const longest = 15
	digits := strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(cell), "imsi"), "-", "")
	// No country code starts with 1, so this is a test network's 001 without its zeros.
	if strings.HasPrefix(digits, "1") && len(digits) <= longest-2 {
		digits = "00" + digits
	}
	imsi, err := nas.ParseIMSI(digits)
	switch {
	case cell == "":
		return imsi, errors.New("the IMSI is missing")
	case err != nil: // the cell is not shown: in a shifted row it is a key
		return imsi, fmt.Errorf("the IMSI is not 6 to %d digits", longest)
	}
	return imsi, nil
}

func readKey(c column, cell string) (security.Key, error) {
	if cell == "" {
		return security.Key{}, fmt.Errorf("%s is missing", columnNames[c])
	}
	key, err := security.ParseKey(strings.ToLower(strings.NewReplacer(":", "", "-", "").Replace(cell)))
	if err != nil {
		return key, fmt.Errorf("%s: %w", columnNames[c], err)
	}
	return key, nil
}
