// Package examples_test uses uesim as another module would.
package examples_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

func goCommand(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "go %s:\n%s", strings.Join(args, " "), out)
	return string(out)
}

// TestOutsideModule runs the code of docs/embedding.md in a module of its own.
func TestOutsideModule(t *testing.T) {
	root, dir := shared.Root(t), t.TempDir()
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(root, name))
		require.NoError(t, err)
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	files := map[string]string{"go.sum": read("go.sum"), "testdata/reject.scn": read("scenario/testdata/passing/reject.scn")}
	page := read("docs/embedding.md")
	for i, block := range regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(page, -1) {
		files[fmt.Sprintf("block%d_test.go", i)] = block[1]
	}
	require.NoError(t, os.Mkdir(filepath.Join(dir, "testdata"), 0o755))
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}

	goCommand(t, dir, "mod", "init", "example.com/core")
	goCommand(t, dir, "mod", "edit", "-require=github.com/uesim/uesim@v0.0.0", "-replace=github.com/uesim/uesim="+root)
	out := goCommand(t, dir, "test", "-mod=mod", "-v", ".")
	for _, test := range []string{"TestRetry", "TestUpdate", "TestScenarios/demo/reject"} {
		assert.Contains(t, out, "--- PASS: "+test+" ")
	}
}

func TestLibrariesImportNoCommandLineOrCaptureCode(t *testing.T) {
	imports := goCommand(t, shared.Root(t), "list", "-deps", "./ue", "./sim", "./scenario", "./trace")
	require.Contains(t, imports, "go.uber.org/zap\n")
	assert.NotRegexp(t, `cobra|pflag|liner|progressbar|gopacket|x/term|internal/capture|(?m:^testing$)`, imports)
}
