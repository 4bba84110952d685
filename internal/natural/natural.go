// Package natural orders names as clause numbers are ordered: 9.2 before 9.10.
package natural

import (
	"cmp"
	"strings"
)

// Compare compares runs of digits by their value, and all else byte by byte.
func Compare(a, b string) int {
	for x, y := a, b; x != "" || y != ""; {
		var first, second string
		first, x = cut(x)
		second, y = cut(y)
		if isNumber(first) && isNumber(second) {
			first, second = strings.TrimLeft(first, "0"), strings.TrimLeft(second, "0")
			if len(first) != len(second) {
				return cmp.Compare(len(first), len(second))
			}
		}
		if first != second {
			return strings.Compare(first, second)
		}
	}
	return strings.Compare(a, b)
}

// cut cuts off a run of digits, or else one byte.
func cut(s string) (head, rest string) {
	n := max(len(s)-len(strings.TrimLeft(s, "0123456789")), min(len(s), 1))
	return s[:n], s[n:]
}

func isNumber(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }
