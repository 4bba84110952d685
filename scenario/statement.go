package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/uesim/uesim/internal/textfile"
	"github.com/uesim/uesim/internal/words"
)

// word is a word with the number of its line in the file.
type word struct {
	words.Word
	line int
}

// mistake is an error on a line of the file.
type mistake struct {
	line int
	error
}

func (m *mistake) Unwrap() error { return m.error }

// at places an error on a line, unless it has a place already.
func at(line int, err error) error {
	if _, placed := errors.AsType[*mistake](err); placed || err == nil {
		return err
	}
	return &mistake{line, err}
}

func (w word) errorf(format string, args ...any) error {
	return at(w.line, fmt.Errorf(format, args...))
}

func split(text string, line int) ([]word, error) {
	all, err := words.Split(text)
	placed := make([]word, len(all))
	for i, w := range all {
		placed[i] = word{w, line}
	}
	return placed, at(line, err)
}

// readAll refuses a file that is too long before any of it is parsed.
func readAll(text io.Reader) ([]byte, error) {
	all, err := io.ReadAll(io.LimitReader(text, maxFileSize+1))
	if len(all) > maxFileSize {
		return nil, fmt.Errorf("the file is longer than the limit of %d MiB", maxFileSize>>20)
	}
	// Either line ending, or both, in any of the encodings.
	if max(bytes.Count(all, []byte("\n")), bytes.Count(all, []byte("\r"))) > maxLines {
		return nil, fmt.Errorf("the file has more lines than the limit of %d", maxLines)
	}
	return all, err
}

// statements yields the words of each line, with those of the lines that continue it.
func statements(text io.Reader) iter.Seq2[[]word, error] {
	return func(yield func([]word, error) bool) {
		all, err := readAll(text)
		if err != nil {
			yield(nil, at(1, err))
			return
		}
		lines := textfile.NewScanner(bytes.NewReader(all), maxLineSize)
		var open []word
		var size int    // of the lines that open comes from
		var broken bool // the line that the next may continue could not be read
		for lines.Scan() {
			line := lines.Text()
			next, err := split(line, lines.Line())
			switch {
			case err == nil && len(next) == 0:
			case err == nil && next[0].Op != words.Bare && words.Indented(line) && (broken || open != nil):
				if open, size = append(open, next...), size+len(line); size > maxLineSize {
					yield(nil, at(lines.Line(), fmt.Errorf("with those that it continues, %w", &textfile.LineLimitError{Limit: maxLineSize})))
					return
				}
			case open != nil && !broken && !yield(open, nil), err != nil && !yield(nil, err):
				return
			default:
				open, size, broken = next, len(line), err != nil
			}
		}
		switch {
		case lines.Err() != nil:
			yield(nil, at(lines.Line(), lines.Err()))
		case open != nil && !broken:
			yield(open, nil)
		}
	}
}

// render writes a statement as one line, and again without its secrets if it has any.
func render(statement []word) (text, masked string) {
	all := make([]string, len(statement))
	for i, w := range statement {
		all[i] = w.String()
	}
	text = strings.Join(all, " ")
	for i, w := range statement {
		if key := strings.ToLower(w.Key); key == "k" || key == "op" || key == "opc" {
			all[i] = w.Key + "=(secret)"
			masked = strings.Join(all, " ")
		}
	}
	return text, masked
}
