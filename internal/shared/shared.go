// Package shared gives tests the outside data that the project may not hold:
// captures, real messages and their known answers, in a folder named "shared"
// beside the checkout.
package shared

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Root returns the top folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		require.NotEqual(t, dir, parent, "no go.mod above the working directory")
		dir = parent
	}
}

// Missing skips a test that lacks something from outside, or fails it when
// CI=true, where a skip would hide that nothing was checked.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("%s is missing", what)
}

// Path returns the path of a shared file, such as "data/pdus.tsv".
func Path(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/"+name)
	}
	return path
}

// Table returns the rows of a shared tab-separated file, keyed by its header.
func Table(t testing.TB, name string) []map[string]string {
	t.Helper()
	return ReadTable(t, Path(t, name))
}

// ReadTable is Table for a file anywhere, such as one in testdata.
func ReadTable(t testing.TB, path string) []map[string]string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := strings.Split(strings.TrimRight(strings.ReplaceAll(string(text), "\r", ""), "\n"), "\n")
	require.Greater(t, len(lines), 1, "%s has no rows", path)
	header := strings.Split(lines[0], "\t")
	rows := make([]map[string]string, len(lines)-1)
	for i, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		require.LessOrEqual(t, len(cells), len(header), "%s:%d has too many columns", path, i+2)
		rows[i] = make(map[string]string, len(header))
		for j, cell := range cells {
			rows[i][header[j]] = cell
		}
	}
	return rows
}
