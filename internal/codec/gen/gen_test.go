package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

func TestGeneratedCodeIsCurrent(t *testing.T) {
	files, err := generate(shared.Root(t))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for path, want := range files {
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, string(got) == string(want), "%s is stale: run go generate ./nas", path)
	}
}
