package suggest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	valid := []string{"attach-request", "attach-reject", "tracking-area-update-request", "power", "page", "A"}
	for name, want := range map[string]string{
		"atach-request": "attach-request",
		"ATTACH-REJET":  "attach-reject",
		"powwer":        "power",
		"tau-request":   "tracking-area-update-request",
		"tracking":      "tracking-area-update-request",
		"b":             "",
		"frobnicate":    "",
		"":              "",
	} {
		got, ok := Nearest(name, valid)
		assert.Equal(t, want, got, name)
		assert.Equal(t, want != "", ok, name)
	}
}

func TestUnknown(t *testing.T) {
	assert.EqualError(t, Unknown("verb", "pwer", []string{"power"}), `unknown verb "pwer"; did you mean "power"?`)
	assert.EqualError(t, Unknown("cell", "X", []string{"A", "B", "C"}), `unknown cell "X"; want A, B or C`)
	assert.EqualError(t, Unknown("cell", "\x1b[2J", nil), `unknown cell "\x1b[2J"`)
	assert.Less(t, len(Unknown("cell", strings.Repeat("x", 1<<20), []string{"A"}).Error()), 100)
}
