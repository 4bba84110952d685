package storage

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func open(t *testing.T, dir string) *Store {
	s, err := Open(dir)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func TestStateOutlivesTheStore(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "ue")
	s := open(t, dir)
	files, _ := s.Bind(0, cardA)
	files.RPLMN = visited
	require.NoError(t, s.Close())

	files, _ = open(t, dir).Bind(0, cardA)
	assert.Equal(t, visited, files.RPLMN)
}

func TestOnlyTheOwnerCanRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, nextFile), []byte("left by a crash"), 0o644))
	open(t, dir)
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, entries, 2)
	for _, entry := range entries {
		info, err := entry.Info()
		require.NoError(t, err)
		assert.Equal(t, fs.FileMode(0o600), info.Mode(), entry.Name())
	}
}

func TestSecondUEIsLockedOutButCanLook(t *testing.T) {
	dir := t.TempDir()
	first := open(t, dir)
	_, err := Open(dir)
	require.ErrorIs(t, err, ErrLocked)
	_, err = Load(dir)
	require.NoError(t, err)

	require.NoError(t, first.Close())
	open(t, dir)
}

func TestPathsThatAreNoStore(t *testing.T) {
	dir := t.TempDir()
	_, err := Load(dir)
	require.ErrorIs(t, err, fs.ErrNotExist)

	_, err = Open(filepath.Join(dirWith(t, ""), stateFile))
	require.ErrorContains(t, err, "cannot open the store")

	require.NoError(t, os.Mkdir(filepath.Join(dir, stateFile), 0o700))
	_, err = Open(dir)
	require.ErrorIs(t, err, ErrDamaged)
}

var errFull = errors.New("no space left on device")

// fullDisk is a file whose step of the given name fails.
type fullDisk struct {
	syncedFile
	failing string
}

func (f fullDisk) fail(step string) error {
	if f.failing == step {
		return errFull
	}
	return nil
}

func (f fullDisk) Write(b []byte) (int, error) {
	if err := f.fail("write"); err != nil {
		n, _ := f.syncedFile.Write(b[:len(b)/2])
		return n, err
	}
	return f.syncedFile.Write(b)
}

func (f fullDisk) Sync() error  { return errors.Join(f.syncedFile.Sync(), f.fail("sync")) }
func (f fullDisk) Close() error { return errors.Join(f.syncedFile.Close(), f.fail("close")) }

func failAt(s *Store, step string) {
	s.disk.create = func(name string) (syncedFile, error) {
		if step == "create" {
			return nil, errFull
		}
		f, err := createPrivate(name)
		return fullDisk{f, step}, err
	}
}

func TestFailedWriteIsReportedAndLosesNothing(t *testing.T) {
	for _, step := range []string{"create", "write", "sync", "close"} {
		t.Run(step, func(t *testing.T) {
			dir := dirWith(t, sample(t))
			s := open(t, dir)
			files, _ := s.Bind(0, cardA)
			failAt(s, step)
			require.NoError(t, s.Commit(), "nothing has changed, so nothing is written")

			files.RPLMN = home
			require.ErrorIs(t, s.Commit(), errFull)
			require.ErrorIs(t, s.Commit(), errFull, "the change is still to be written")
			assert.Equal(t, sample(t), stateIn(t, dir))
			assert.NoFileExists(t, filepath.Join(dir, nextFile))

			failAt(s, "no step")
			require.NoError(t, s.Commit())
			assert.Contains(t, stateIn(t, dir), `"rplmn": "001-01"`)
		})
	}
}

func TestCloseReportsAFailedWriteAndUnlocks(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	s.Bind(0, cardA)
	failAt(s, "write")
	require.ErrorIs(t, s.Close(), errFull)
	open(t, dir)
}

func TestUnreadableStateIsNotWritten(t *testing.T) {
	dir := dirWith(t, sample(t))
	s := open(t, dir)
	_, equipment := s.Bind(0, cardA)
	equipment.RACS.Assign(Network{PLMN: visited}, 1, "not digits")
	require.ErrorContains(t, s.Commit(), "not a radio capability ID")
	assert.Equal(t, sample(t), stateIn(t, dir))
	equipment.RACS.Delete(Network{PLMN: visited})
}
