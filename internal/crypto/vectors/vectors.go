// Package vectors gives tests the published test sets of the algorithms. Each
// row names the clause that it comes from.
package vectors

import (
	"encoding/binary"
	"encoding/hex"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/shared"
)

// Set is one test set.
type Set struct {
	*testing.T
	Row map[string]string
}

// Each runs a subtest for each set of a table, such as "milenage".
func Each(t *testing.T, table string, test func(Set)) {
	t.Helper()
	path := filepath.Join(shared.Root(t), "internal", "crypto", "vectors", "testdata", table+".tsv")
	for _, row := range shared.ReadTable(t, path) {
		t.Run(row["clause"], func(t *testing.T) { test(Set{t, row}) })
	}
}

// Hex returns the octets in a column.
func (s Set) Hex(column string) []byte {
	s.Helper()
	octets, err := hex.DecodeString(s.Row[column])
	require.NoError(s, err)
	require.NotEmpty(s, octets, column)
	return octets
}

// Int returns the decimal number in a column.
func (s Set) Int(column string) int {
	s.Helper()
	n, err := strconv.Atoi(s.Row[column])
	require.NoError(s, err)
	return n
}

// Expect checks that octets are those in a column.
func (s Set) Expect(column string, octets []byte) {
	s.Helper()
	require.Equal(s, s.Row[column], hex.EncodeToString(octets), column)
}

// ExpectWords checks that a stream starts with the words in a column.
func (s Set) ExpectWords(column string, next func() uint32) {
	s.Helper()
	var stream []byte
	for range len(s.Hex(column)) / 4 {
		stream = binary.BigEndian.AppendUint32(stream, next())
	}
	s.Expect(column, stream)
}
