package main

import (
	"cmp"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// declaration is a line in the first column with the indented lines below it.
type declaration struct {
	words []string
	doc   string
	body  []string
}

func (g *generator) read(path string) (all []declaration) {
	text, err := os.ReadFile(filepath.Join(g.root, path))
	g.err = cmp.Or(g.err, err)
	for line := range strings.Lines(string(text)) {
		switch {
		case strings.TrimSpace(line) == "" || line[0] == '#':
		case line[0] == '\t':
			all[len(all)-1].body = append(all[len(all)-1].body, strings.TrimSpace(line))
		default:
			head, doc, _ := strings.Cut(line, "|")
			all = append(all, declaration{words: strings.Fields(head), doc: strings.TrimSpace(doc)})
		}
	}
	return all
}

// element is an information element.
type element struct {
	declaration
	kind, name string
	// as is the Go type, if the element has none of its own.
	as     string
	common bool
	bits   int
	values []value
	fields []bitField
}

type value struct {
	number int
	goName string
	texts  []string
}

type bitField struct {
	names         []string
	goName        string
	offset, width int
	enum          *element
	set, main     bool
}

// catalogue holds the elements of one file, and those that it can use.
type catalogue struct {
	list   []*element
	common *catalogue
}

func (c *catalogue) find(name string) *element {
	if i := slices.IndexFunc(c.list, func(e *element) bool { return e.name == name }); i >= 0 {
		return c.list[i]
	}
	if c.common == nil {
		log.Fatalf("there is no element %s", name)
	}
	return c.common.find(name)
}

func (g *generator) elements(path string, common *catalogue) *catalogue {
	c := &catalogue{common: common}
	for _, d := range g.read(path) {
		e := &element{declaration: d, kind: d.words[0], name: d.words[1], common: common == nil}
		e.as, _ = strings.CutPrefix(d.words[len(d.words)-1], "as=")
		if e.as == d.words[len(d.words)-1] {
			e.as = ""
		}
		switch e.kind {
		case "coded":
			e.as = d.words[2]
		case "bits":
			e.fields = c.parseFields(strings.Fields(strings.Join(d.body, " ")))
		case "flag":
			e.as, e.bits = "bool", number(d.words[2])
			e.values = []value{{0, "-", strings.Split(d.words[4], "/")}, {1, "-", strings.Split(d.words[5], "/")}}
		default:
			e.bits = number(d.words[2])
			for _, line := range d.body {
				w := strings.Fields(line)
				e.values = append(e.values, value{number(w[0]), w[1], w[2:]})
			}
		}
		c.list = append(c.list, e)
	}
	return c
}

func (c *catalogue) parseFields(words []string) (fields []bitField) {
	offset := 0
	for _, word := range words {
		f := bitField{offset: offset, width: 1}
		word, f.main = strings.CutSuffix(word, "*")
		parts := strings.Split(word, ":")
		if len(parts) > 1 {
			f.width = number(parts[1])
		}
		if f.set = len(parts) > 2 && parts[2] == "AlgorithmSet"; len(parts) > 2 && !f.set {
			f.enum = c.find(parts[2])
		}
		if offset += f.width; word[0] == '-' {
			continue
		}
		names, own, _ := strings.Cut(parts[0], "=")
		f.names = strings.Split(strings.ToLower(names), "/")
		first, _, _ := strings.Cut(names, "/")
		f.goName = cmp.Or(own, goName(first))
		f.names = withAlias(f.names, f.goName)
		fields = append(fields, f)
	}
	return fields
}

func number(s string) int {
	n, err := strconv.Atoi(s)
	if err != nil {
		log.Fatal(err)
	}
	return n
}

var (
	parentheses = regexp.MustCompile(` ?\(.*?\)`)
	generation  = regexp.MustCompile(`^5GS?[ -]`)
	separators  = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// goName turns "5GS mobile identity" into MobileIdentity.
func goName(title string) (name string) {
	for _, word := range separators.Split(generation.ReplaceAllString(title, ""), -1) {
		name += strings.ToUpper(word[:min(1, len(word))]) + word[min(1, len(word)):]
	}
	return name
}

// textName turns "UE's usage setting" into ues-usage-setting.
func textName(title string) string {
	title = strings.NewReplacer("'", "", "&", "", "(s)", "s").Replace(title)
	return strings.Trim(strings.ToLower(separators.ReplaceAllString(title, "-")), "-")
}

// withAlias adds a spelling, unless it differs from one of the names only in hyphens.
func withAlias(names []string, alias string) []string {
	bare := func(s string) string { return strings.ToLower(strings.ReplaceAll(s, "-", "")) }
	if slices.ContainsFunc(names, func(n string) bool { return bare(n) == bare(alias) }) {
		return names
	}
	return append(names, strings.ToLower(alias))
}
