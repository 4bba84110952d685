// Package follow follows each UE of a capture with the model of package ue, and
// says where the recorded UE did something that the model would not.
//
// Each message passes three stages. The joiner finds the track of its UE. The
// track's keyring checks and deciphers it, as a bystander with the USIM's key
// could. Then the model gets it: a downlink message as an input, and an uplink
// message as something to account for. The model has keys of its own, so it
// follows whatever is readable, whether or not the real keys are known.
package follow

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/keyfile"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Options say what is known beside the capture, and what to report.
type Options struct {
	// Keys are those of particular subscribers, and Key is that of all others.
	Keys []keyfile.Subscriber
	Key  security.Credentials
	// IMSI picks one UE. It is also tried for a UE that conceals its IMSI.
	IMSI nas.IMSI
	// Timeline and Record, if set, get each UE's entries and messages in order.
	Timeline func(*UE, transcript.Entry)
	Record   func(capture.Record)
}

// follower is one replay.
type follower struct {
	Options
	joiner
	keysByIMSI map[nas.IMSI]security.Credentials
	clock      frameClock
	start      time.Time
	frame      int
}

// Replay follows the UEs to the end of a capture. After an error the result
// covers what came before it.
func Replay(r *capture.Reader, options Options) (*Result, error) {
	const batches, batchSize = 3, 512
	full, empty := make(chan []input, batches), make(chan []input, batches)
	for range batches {
		empty <- make([]input, 0, batchSize)
	}
	f := newFollower(options)
	e, err := r.Next()
	f.start = r.Start()
	go func() { // reading goes on beside the following, in the same order
		defer close(full)
		for err == nil {
			batch := <-empty
			for ; err == nil && len(batch) < batchSize; e, err = r.Next() {
				batch = append(batch, inputOf(e))
			}
			full <- batch
		}
	}()
	for batch := range full {
		for i := range batch {
			f.handle(&batch[i].Event, batch[i].message)
		}
		empty <- batch[:0]
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return f.finish(r.Contents()), err
}

// input is an event whose octets are in its message, and no longer the reader's.
type input struct {
	capture.Event
	message *message
}

func inputOf(e *capture.Event) input {
	in := input{Event: *e}
	if in.PDU, in.Plain = nil, nil; e.Kind == capture.Message {
		in.message = newMessage(e)
	}
	return in
}

func newFollower(options Options) *follower {
	f := &follower{Options: options, joiner: newJoiner(), keysByIMSI: map[nas.IMSI]security.Credentials{}}
	for _, s := range options.Keys {
		f.keysByIMSI[s.IMSI] = s.Credentials
	}
	return f
}

func (f *follower) handle(e *capture.Event, m *message) {
	f.frame, f.clock.now = e.Frame, e.Time
	switch t := f.byConnection[e.Connection]; {
	case e.Kind == capture.Paged:
		if t = f.pagedBy(e); t != nil {
			t.onPage(e)
		}
	case e.Kind == capture.Message:
		f.trackOf(e, m).onMessage(e, m)
	case t != nil:
		if e.Kind == capture.Closed {
			delete(f.byConnection, e.Connection)
		}
		if t.connection == e.Connection {
			t.onLowerLayers(e)
		}
	}
}

// now is the time since the first frame.
func (f *follower) now() time.Duration { return f.clock.now.Sub(f.start) }

// isCrowded reports whether there are too many UEs to keep the idle ones' NAS
// keys derived, which is faster.
func (f *follower) isCrowded() bool { return len(f.ues) > 4096 }

func (f *follower) picks(u *UE) bool { return f.IMSI.IsZero() || u.IMSI == f.IMSI }

func (f *follower) finish(contents capture.Contents) *Result {
	f.clock.now = contents.End
	for _, t := range f.tracks() {
		t.end()
	}
	result := &Result{Contents: contents}
	all := slices.DeleteFunc(f.ues, func(u *UE) bool { return u.merged })
	result.UEs = slices.DeleteFunc(all, func(u *UE) bool { return !f.picks(u) })
	result.Others = len(all) - len(result.UEs)
	for _, u := range result.UEs {
		result.add(u.Counts)
		u.track = nil
		if _, listed := f.keysByIMSI[u.IMSI]; listed || !f.Key.K.IsZero() {
			u.Key = max(u.Key, KeyUnused)
		}
	}
	return result
}
