package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// The files in a store's directory.
const (
	stateFile = "state.json"
	nextFile  = "state.json.new" // the next state, until it is whole
	lockFile  = "lock"
)

// The limits of a state file, far above what a UE writes.
const (
	maxFileSize = 16 << 20
	maxEntries  = 100_000 // in one list
)

// Errors that opening a store can wrap. The directory is left as it was.
var (
	ErrDamaged = errors.New("damaged store")
	ErrNewer   = errors.New("store from a newer uesim")
	ErrLocked  = errors.New("store in use by another UE")
	// ErrWrite says that a change could not be saved. The directory holds the state before it.
	ErrWrite = errors.New("the store cannot be written")
)

var errTooLarge = fmt.Errorf("%w: it is larger than the limit of %d MiB", ErrDamaged, maxFileSize>>20)

// disk is a store's directory, locked.
type disk struct {
	dir   string
	lock  *flock.Flock
	saved []byte // the text of the state that the directory holds
	// create opens the next file. Tests replace it to make writes fail.
	create func(name string) (syncedFile, error)
}

type syncedFile interface {
	io.WriteCloser
	Sync() error
}

// Open returns the store in a directory, which it creates if need be. The
// store keeps other processes out until [Store.Close].
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot open the store: %w", err)
	}
	d := &disk{dir: dir, create: createPrivate}
	d.lock = flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o600))
	switch locked, err := d.lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the store: %w", err)
	case !locked:
		return nil, fmt.Errorf("%s: %w", dir, ErrLocked)
	}
	s, err := d.open()
	if err != nil {
		return nil, errors.Join(err, d.close())
	}
	return s, nil
}

func (d *disk) open() (*Store, error) {
	s, err := Load(d.dir)
	if errors.Is(err, fs.ErrNotExist) {
		// Writing at once shows a directory that cannot be written before a run.
		s = &Store{disk: d}
		return s, s.Commit()
	}
	if err != nil {
		return nil, err
	}
	s.disk = d
	d.saved, err = s.Snapshot()
	return s, err
}

// Load returns a copy in memory of the store in a directory. It takes no lock
// and writes nothing, so it can look at a store that is in use.
func Load(dir string) (*Store, error) {
	name := filepath.Join(dir, stateFile)
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, fmt.Errorf("no store in %s: %w", dir, err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: %w: it is not a regular file", name, ErrDamaged)
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("%s: %w", name, errTooLarge)
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the store: %w", err)
	}
	s, err := FromSnapshot(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// save replaces the state file, unless it holds this text already.
func (d *disk) save(data []byte) error {
	if bytes.Equal(data, d.saved) {
		return nil
	}
	if err := d.replace(data); err != nil {
		d.saved = nil // the directory may hold either state
		return fmt.Errorf("cannot write the store in %s: %w", d.dir, err)
	}
	d.saved = data
	return nil
}

// replace writes beside the state file and then renames, so that a crash at
// any moment leaves the old or the new state.
func (d *disk) replace(data []byte) error {
	// What could not be opened again must not replace what can.
	if _, err := decode(data); err != nil {
		return err
	}
	next := filepath.Join(d.dir, nextFile)
	f, err := d.create(next)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(next, filepath.Join(d.dir, stateFile))
	}
	if err != nil {
		return errors.Join(err, os.Remove(next))
	}
	return syncDir(d.dir)
}

// createPrivate makes a new file that only its owner can read, in place of any
// that a crash has left.
func createPrivate(name string) (syncedFile, error) {
	if err := os.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}

// syncDir makes a rename durable. Windows cannot sync a directory.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

func (d *disk) close() error { return d.lock.Close() }
