// Package words splits a line of the scenario language into its words, and
// reads and writes the values that all kinds of line have in common.
package words

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Op is what stands between a key and its value.
type Op uint8

// The operators.
const (
	Bare   Op = iota // a word with no key
	Equal            // KEY=VALUE
	Differ           // KEY!=VALUE
)

func (o Op) String() string { return [...]string{"", "=", "!="}[o] }

// Word is a bare word or a key with its value.
type Word struct {
	// Key is as it was written, and empty for a bare word.
	Key    string
	Op     Op
	Value  string
	Quoted bool
}

// String returns the word so that Split reads it back.
func (w Word) String() string { return w.Key + w.Op.String() + Quote(w.Value) }

// Quote puts a value in quotes if it needs them.
func Quote(value string) string {
	special := func(r rune) bool { return r <= ' ' || r >= utf8.RuneSelf || strings.ContainsRune(`"'#=`, r) }
	if value != "" && !strings.ContainsFunc(value, special) {
		return value
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}

// Name turns a name as the specification writes it, such as "ATTACH REQUEST",
// into the scenario language's form.
func Name(text string) string {
	text = strings.ToLower(plain(text))
	if !strings.ContainsAny(text, " \t_") {
		return text
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(text, "_", " ")), "-")
}

// Split returns the words of a line, without its comment. It undoes what a word
// processor does to spaces, quotes, dashes and arrows. Spaces may stand around
// an operator, after a list's commas and between the octets of a 0x value.
func Split(line string) ([]Word, error) {
	var all []Word
	rest := trimSpace(line)
	if arrow, after := cutArrow(rest); arrow != "" {
		all, rest = append(all, Word{Value: arrow}), trimSpace(after)
	}
	for rest != "" && rest[0] != '#' {
		word, after, err := cutWord(rest)
		if err != nil {
			return nil, err
		}
		all, rest = append(all, word), trimSpace(after)
	}
	return all, nil
}

// Indented reports whether a line starts with white space.
func Indented(line string) bool { return len(trimSpace(line)) < len(line) }

func cutWord(s string) (w Word, rest string, err error) {
	if w.Value, w.Quoted, rest, err = cutText(s, true); err != nil {
		return w, "", err
	}
	op, after := cutOp(trimSpace(rest))
	if op == Bare {
		return continued(w, rest)
	}
	if w.Key, w.Op = w.Value, op; w.Key == "" {
		return w, "", fmt.Errorf("%q has no key before it", op.String())
	}
	w.Value, w.Quoted, rest, err = cutText(trimSpace(after), false)
	// In "a= b=1", b=1 is the next word rather than the value of a.
	if err == nil && !w.Quoted && (w.Value == "" || Indented(after) && strings.Contains(w.Value, "=")) {
		err = fmt.Errorf("%s%s has no value", w.Key, op)
		if strings.HasPrefix(after, "#") {
			err = fmt.Errorf("%w, because # starts a comment", err)
		}
	}
	if err != nil {
		return w, "", err
	}
	return continued(w, rest)
}

// continued adds to a value the bare words that can only be more of it.
func continued(w Word, rest string) (Word, string, error) {
	hex := len(w.Value) > 2 && strings.EqualFold(w.Value[:2], "0x")
	if w.Quoted || !hex && !strings.HasSuffix(w.Value, ",") {
		return w, rest, nil
	}
	var value strings.Builder
	value.WriteString(w.Value)
	for {
		more, quoted, after, err := cutText(trimSpace(rest), true)
		if op, _ := cutOp(trimSpace(after)); err != nil || quoted || more == "" || op != Bare {
			break
		}
		if !strings.HasSuffix(value.String(), ",") {
			if more = strings.TrimPrefix(strings.ToLower(more), "0x"); !hex || !isOctets(more) {
				break
			}
		}
		value.WriteString(more)
		rest = after
	}
	w.Value = value.String()
	return w, rest, nil
}

func isOctets(s string) bool { return len(s)%2 == 0 && strings.Trim(s, "0123456789abcdef") == "" }

func cutOp(s string) (Op, string) {
	if rest, ok := strings.CutPrefix(s, "="); ok {
		return Equal, rest
	}
	for _, differ := range [...]string{"!=", "≠"} {
		if rest, ok := strings.CutPrefix(s, differ); ok {
			return Differ, rest
		}
	}
	return Bare, s
}

// cutText cuts off a quoted text, or what comes before a space or a comment
// and, if it may be a key, before an operator.
func cutText(s string, key bool) (text string, quoted bool, rest string, err error) {
	if r, size := utf8.DecodeRuneInString(s); closers(r) != "" {
		text, rest, err = cutQuoted(s[size:], closers(r))
		return text, true, rest, err
	}
	for i, r := range s {
		if unicode.IsSpace(r) || r == '#' || key && (r == '=' || r == '≠' || strings.HasPrefix(s[i:], "!=")) {
			return plain(s[:i]), false, s[i:], nil
		}
	}
	return plain(s), false, "", nil
}

// closers returns the quotation marks that can end a text that r opens.
func closers(r rune) string {
	switch r {
	case '"', '“', '”', '„', '«', '»':
		return `"“”«»`
	case '\'', '‘', '’', '‚':
		return `'‘’`
	}
	return ""
}

// cutQuoted reads up to a closing mark that ends the word, so that an
// apostrophe or a quotation within the text needs no escape.
func cutQuoted(s, marks string) (text, rest string, err error) {
	var b strings.Builder
	depth := 0
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		s = s[size:]
		switch {
		case r == '\\' && s != "" && (s[0] == '"' || s[0] == '\\'):
			r, s = rune(s[0]), s[1:]
		case r == '“' && !endsWord(s):
			depth++
		case r == '”' && depth > 0:
			depth--
		case strings.ContainsRune(marks, r) && endsWord(s):
			return b.String(), s, nil
		case r != '\t' && unicode.IsSpace(r):
			r = ' '
		}
		b.WriteRune(r)
	}
	return "", "", errors.New("a quotation mark is not closed")
}

func endsWord(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	op, _ := cutOp(s)
	return s == "" || unicode.IsSpace(r) || r == '#' || op != Bare
}
