package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

// meter shows on a terminal how much of a file has been read.
type meter struct {
	file io.Reader
	// terminal is nil when there is nothing to show.
	terminal io.Writer
	// size is 0 for a pipe.
	read, size int64
	next       time.Time
	width      int
}

const meterPeriod = 250 * time.Millisecond

// newMeter returns a meter that stays quiet if the terminal is busy with other output.
func newMeter(file io.Reader, stderr io.Writer, busy bool) *meter {
	m := &meter{file: file, next: time.Now().Add(meterPeriod)}
	if isTerminal(stderr) && !busy {
		m.terminal = stderr
	}
	if f, ok := file.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			m.size = info.Size()
		}
	}
	return m
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.file.Read(p)
	if m.read += int64(n); m.terminal != nil && !time.Now().Before(m.next) {
		text := fmt.Sprintf("%d MB read", m.read/1e6)
		if m.size > 0 {
			text = fmt.Sprintf("%d of %d MB read, %d%%", m.read/1e6, m.size/1e6, 100*m.read/m.size)
		}
		fmt.Fprint(m.terminal, "\r", text)
		m.next, m.width = time.Now().Add(meterPeriod), len(text)
	}
	return n, err
}

// stop wipes the line, and shows no more.
func (m *meter) stop() {
	if m.terminal != nil && m.width > 0 {
		fmt.Fprint(m.terminal, "\r", strings.Repeat(" ", m.width), "\r")
	}
	m.terminal = nil
}
