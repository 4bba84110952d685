package capture

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/uesim/uesim/internal/capture/ran"
	"github.com/uesim/uesim/internal/capture/sctp"
	"github.com/uesim/uesim/nas"
)

// Reader turns a capture into events. It holds no more than the state of the
// open associations and connections.
type Reader struct {
	file    *file
	frame   int
	time    time.Time
	link    linkLayers
	ip      ipFragments
	sctp    sctp.Receiver
	message ran.Message
	// guessed holds the protocol of associations that do not declare theirs.
	guessed     map[int]nas.System
	connections connections
	logs        map[logKey]*ueLog
	contents    Contents
	events      []Event // of the current frame
	next        int
}

// NewReader reads the header of a pcap or pcapng file, which may be gzipped.
func NewReader(r io.Reader) (*Reader, error) {
	f, err := openFile(r)
	if err != nil {
		return nil, err
	}
	return &Reader{
		file: f, guessed: map[int]nas.System{}, logs: map[logKey]*ueLog{},
		connections: newConnections(), contents: Contents{other: map[string]int{}},
	}, nil
}

// Next returns the next event, or io.EOF. A file that is cut off ends at its
// last whole frame, and Contents says so.
func (r *Reader) Next() (*Event, error) {
	for r.next == len(r.events) {
		r.events, r.next = r.events[:0], 0
		f, err := r.file.next()
		switch {
		case isEnd(err):
			r.contents.CutOff = r.contents.CutOff || errors.Is(err, io.ErrUnexpectedEOF)
			return nil, io.EOF
		case err != nil:
			return nil, fmt.Errorf("frame %d: the file is damaged: %w", r.frame+1, err)
		}
		if r.frame++; r.frame == 1 {
			r.contents.Start = f.time
		}
		r.time = f.time
		r.readFrame(f)
	}
	r.next++
	return &r.events[r.next-1], nil
}

// Start returns the time of the first frame, once that is read.
func (r *Reader) Start() time.Time { return r.contents.Start }

// Contents tells what has been read so far.
func (r *Reader) Contents() Contents {
	c := r.contents
	c.Frames, c.End = r.frame, r.time
	c.cutShort, c.unjoined = r.sctp.Damaged, r.sctp.Unjoined()+r.ip.unjoined()
	return c
}

func (r *Reader) emit(e Event) {
	e.Frame, e.Time = r.frame, r.time
	r.events = append(r.events, e)
}

// passOver notes a packet of a protocol that has no NAS for us.
func (r *Reader) passOver(protocol string) { r.contents.other[protocol]++ }
