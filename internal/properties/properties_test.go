package properties

import (
	"cmp"
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestRandomSequences(t *testing.T) {
	defaults := map[string]string{
		"rapid.checks": cmp.Or(os.Getenv("UESIM_SEQUENCES"), "2000"), "rapid.seed": "1", "rapid.nofailfile": "true",
	}
	flag.Visit(func(given *flag.Flag) { delete(defaults, given.Name) })
	for name, value := range defaults {
		require.NoError(t, flag.Set(name, value), "%s=%s", name, value)
	}
	rapid.Check(t, func(t *rapid.T) {
		r := newRun(t, rapid.Uint64().Draw(t, "seed"))
		t.Repeat(map[string]func(*rapid.T){"move": func(t *rapid.T) { r.move(rapid.Uint64().Draw(t, "dice")) }})
		r.checkRecovery()
		r.checkReplay()
	})
}
