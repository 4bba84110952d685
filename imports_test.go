package uesim_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/uesim/uesim/"

// layers are the rows of docs/architecture.md. A package may depend only on the
// rows below its own, also by way of internal packages.
var layers = [][]string{
	{"cmd/uesim"},
	{"conformance"},
	{"scenario"},
	{"sim"},
	{"trace"},
	{"ue", "network"},
	{"emm", "fivegmm"},
	{"selection", "storage"},
	{"device", "request"},
	{"radio"},
	{"nas/eps", "nas/fivegs"},
	{"nas/security"},
	{"nas"},
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(row []string) bool { return slices.Contains(row, path) })
}

// dependencies returns all that each public package depends on.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	require.NoError(t, err)
	all := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		path, ours := strings.CutPrefix(fields[0], module)
		if ours && !isPrivate(path) {
			all[path] = fields[1:]
		}
	}
	require.Contains(t, all, "ue")
	return all
}

func isPrivate(path string) bool {
	return strings.Contains("/"+path, "/internal/") || strings.HasPrefix(path, "tools/") || path == "examples"
}

func TestPackagesDependOnlyOnLowerLayers(t *testing.T) {
	for path, deps := range dependencies(t) {
		require.GreaterOrEqual(t, layerOf(path), 0, "%s is in no layer", path)
		for _, dep := range deps {
			if dep, ours := strings.CutPrefix(dep, module); ours && !isPrivate(dep) {
				assert.Greater(t, layerOf(dep), layerOf(path), "%s depends on %s", path, dep)
			}
		}
	}
}

func TestLibrariesPullInNothingOfTheCommand(t *testing.T) {
	for path, deps := range dependencies(t) {
		if path == "cmd/uesim" {
			assert.NotContains(t, deps, "testing")
			continue
		}
		for _, library := range []string{"spf13/", "peterh/liner", "schollz/progressbar", "gopacket"} {
			assert.NotContains(t, strings.Join(deps, " "), library, path)
		}
	}
}
