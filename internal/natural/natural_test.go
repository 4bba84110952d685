package natural

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCompare(t *testing.T) {
	ordered := []string{"", "9.02", "9.2", "9.2.1", "9.2.1a", "9.2.10", "9.2a", "9.10", "10", "a"}
	for i, a := range ordered {
		for j, b := range ordered {
			assert.Equal(t, cmp.Compare(i, j), Compare(a, b), "%q and %q", a, b)
		}
	}
}
