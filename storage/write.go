package storage

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// node is a value on its way to the JSON text or to a listing.
type node struct {
	key      string
	form     form
	text     string // unless it is an object or a list
	children []node
}

func treeOf(v reflect.Value) (n node, err error) {
	switch n.form = formOf(v.Type()); n.form {
	case pointerForm:
		return treeOf(v.Elem())
	case optionalForm:
		return treeOf(v.Field(optValue))
	case objectForm:
		for _, f := range fieldsOf(v) {
			if err == nil && !isEmpty(f.value) {
				err = n.add(f.key, f.value)
			}
		}
	case listForm:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = n.add("", v.Index(i))
		}
	case textForm, secretForm:
		var text []byte
		text, err = v.Addr().Interface().(encoding.TextMarshaler).MarshalText()
		n.text = string(text)
	case durationForm:
		n.text = time.Duration(v.Int()).String()
	case literalForm:
		var text []byte
		text, err = json.Marshal(v.Interface())
		n.text = string(text)
	}
	return n, err
}

func (n *node) add(key string, v reflect.Value) error {
	child, err := treeOf(v)
	child.key = key
	n.children = append(n.children, child)
	return err
}

func (n *node) isLeaf() bool { return n.form != objectForm && n.form != listForm }

// fitsOneLine reports whether n is a leaf, empty, or a list of leaves.
func (n *node) fitsOneLine() bool {
	return len(n.children) == 0 || n.form == listForm && n.children[0].isLeaf()
}

// appendJSON appends n, whose own line begins with newline.
func (n *node) appendJSON(b []byte, newline string) []byte {
	brackets := "{}"
	switch n.form {
	case objectForm:
	case listForm:
		brackets = "[]"
	case literalForm:
		return append(b, n.text...)
	default:
		return strconv.AppendQuote(b, n.text)
	}
	inner := newline + "  "
	if n.fitsOneLine() {
		inner, newline = "", ""
	}
	b = append(b, brackets[0])
	for i, child := range n.children {
		if i > 0 {
			b = append(b, ',')
		}
		if b = append(b, inner...); child.key != "" {
			b = append(strconv.AppendQuote(b, child.key), ": "...)
		}
		b = child.appendJSON(b, inner)
	}
	return append(append(b, newline...), brackets[1])
}

// describe lists the members of an object, one a line.
func (n *node) describe(b *strings.Builder, indent string) {
	for _, child := range n.children {
		switch {
		case child.fitsOneLine():
			fmt.Fprintf(b, "%s%s: %s\n", indent, child.key, child.summary())
		case child.form == objectForm:
			fmt.Fprintf(b, "%s%s:\n", indent, child.key)
			child.describe(b, indent+"  ")
		default:
			fmt.Fprintf(b, "%s%s:\n", indent, child.key)
			for _, entry := range child.children {
				fmt.Fprintf(b, "%s  %s\n", indent, entry.summary())
			}
		}
	}
}

// summary puts n on one line, as a scenario would.
func (n *node) summary() string {
	parts := make([]string, len(n.children))
	for i, child := range n.children {
		if parts[i] = child.summary(); child.key != "" {
			parts[i] = child.key + "=" + parts[i]
		}
	}
	switch {
	case n.form == secretForm:
		return "(not shown)"
	case n.isLeaf():
		return n.text
	case len(parts) == 0:
		return "present"
	case n.form == listForm:
		return strings.Join(parts, ",")
	}
	return strings.Join(parts, " ")
}
