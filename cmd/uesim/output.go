package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"

	"golang.org/x/term"

	"github.com/uesim/uesim/internal/textfile"
)

// printer keeps users' text from steering the terminal.
type printer struct{ io.Writer }

func (p printer) Write(text []byte) (int, error) {
	_, err := io.WriteString(p.Writer, textfile.Printable(string(text)))
	return len(text), err
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// console is standard output: buffered, safe for users' text, and in colour on a terminal.
type console struct {
	out    *bufio.Writer
	colour bool
}

func newConsole(w io.Writer) *console {
	return &console{bufio.NewWriter(w), isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// The colours of ECMA-48.
const (
	red   = 31
	green = 32
)

func (c *console) linef(format string, args ...any) {
	fmt.Fprintln(c.out, textfile.Printable(fmt.Sprintf(format, args...)))
}

// verdict starts a line with a word in green or red.
func (c *console) verdict(word string, good bool) {
	if !c.colour {
		fmt.Fprint(c.out, word)
		return
	}
	colour := red
	if good {
		colour = green
	}
	fmt.Fprintf(c.out, "\x1b[%dm%s\x1b[0m", colour, word)
}

// flush returns the first error in writing.
func (c *console) flush() error { return c.out.Flush() }

// outputFiles are the files that a command writes. All are opened before it starts.
type outputFiles struct {
	// taken are the files that the command reads or writes already.
	taken   []string
	files   []*os.File
	buffers []*bufio.Writer
}

// check finds out whether create would succeed, and changes nothing. With
// several files, a bad name for one then does not cost the contents of another.
func (o *outputFiles) check(flag, path string) error {
	if path == "" {
		return nil
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // the reader of a named pipe would take a close for the end
	}
	for _, other := range o.taken {
		if taken, _ := os.Stat(other); taken != nil && info != nil && os.SameFile(info, taken) {
			return fmt.Errorf("--%s: %s is an input or another output of this command", flag, path)
		}
	}
	_, err = os.Lstat(path)
	isNew := errors.Is(err, fs.ErrNotExist)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	if err = f.Close(); isNew {
		return os.Remove(path)
	}
	return err
}

// create opens the file of a flag, or returns nil if that is not given. A file
// with keys in it is for its owner only.
func (o *outputFiles) create(flag, path string, secret bool) (io.Writer, error) {
	if err := o.check(flag, path); err != nil || path == "" {
		return nil, err
	}
	mode := os.FileMode(0o666)
	if secret {
		mode = 0o600
	}
	f, err := os.OpenFile(filepath.Clean(path), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	if info, err := f.Stat(); secret && err == nil && info.Mode().IsRegular() {
		_ = f.Chmod(mode) // it may have been there before; some file systems have no modes
	}
	// The file is to be finished even if the reader of standard output leaves.
	signal.Ignore(syscall.SIGPIPE)
	buffer := bufio.NewWriter(f)
	o.taken, o.files, o.buffers = append(o.taken, path), append(o.files, f), append(o.buffers, buffer)
	return buffer, nil
}

func (o *outputFiles) close() error {
	var errs []error
	for i, f := range o.files {
		errs = append(errs, o.buffers[i].Flush(), f.Close())
	}
	return errors.Join(errs...)
}

// isClosedPipe reports whether an error says that the reader of the output has left.
func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // of Windows
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// outcome puts an error of cleaning up before a mere failed check.
func outcome(err, cleanup error) error {
	if cleanup != nil && !isClosedPipe(cleanup) && (err == nil || errors.Is(err, errFailed)) {
		return cleanup
	}
	return err
}
