package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/ue"
)

// Uplink is a message of the UE.
type Uplink struct {
	// At is when the UE sent it, and Cell where.
	At   time.Duration
	Cell string
	// Setup is that of its connection. Initial marks the connection's first message.
	Setup   radio.Setup
	Initial bool
	// PDU is the message on the air.
	PDU []byte
	// Uplink is the message as the network read it. Before it is taken, only
	// Message is set, as the UE built it.
	network.Uplink
}

type queued struct {
	Uplink
	connection *connection
	tai        nas.TAI
}

func (u *UE) enqueue(out *ue.Output) error {
	if len(u.queue) == maxQueued {
		return fmt.Errorf("%w: %d messages of the UE wait to be taken", ErrLimit, maxQueued)
	}
	c := u.open
	up := Uplink{At: out.At.Sub(epoch), Cell: c.cell.Name, Setup: c.setup, Initial: !c.used, PDU: out.PDU}
	up.Message, c.used = out.Message, true
	u.queue = append(u.queue, queued{up, c, c.tai()})
	return nil
}

// defaultPatience is how long Expect lets time run.
const defaultPatience = time.Minute

// Expect takes the UE's next message, which must be an M and come within a minute:
//
//	request, err := sim.Expect[*eps.TAURequest](phone)
//
// In 5GS, the elements of an initial message that need ciphering are in the copy
// of it in its NAS message container; Expect returns that copy.
func Expect[M nas.Message](u *UE) (M, error) {
	var none M
	up, err := u.Take(defaultPatience)
	if err != nil {
		return none, err
	}
	for _, msg := range [...]nas.Message{network.Carried(up.Message), up.Message} {
		if m, ok := msg.(M); ok {
			return m, nil
		}
	}
	return none, &UnexpectedError{Uplink: up, Expected: fmt.Sprintf("%T", none)}
}

// Take lets time run until the UE has sent a message, for at most within, and
// gives that to the network. If it fails the network's checks, it is returned
// with a [network.Fault].
func (u *UE) Take(within time.Duration) (Uplink, error) {
	if err := u.await(within); err != nil {
		return Uplink{}, err
	}
	return u.take()
}

// RejectConnection waits like [UE.Take] for the UE to ask for a connection, and
// refuses it. The message that it returns never reaches the network.
func (u *UE) RejectConnection(within time.Duration, release radio.Release) (Uplink, error) {
	if err := u.await(within); err != nil {
		return Uplink{}, err
	}
	first := u.queue[0]
	if !first.Initial {
		return first.Uplink, &UnexpectedError{Uplink: first.Uplink, Expected: "a connection request"}
	}
	u.queue = slices.DeleteFunc(u.queue, func(q queued) bool { return q.connection == first.connection })
	if !first.connection.alive() {
		return first.Uplink, fmt.Errorf("%w: it has given up the one that it asked for at %v", ErrNoConnection, first.At)
	}
	release.Cause = radio.Rejected
	return first.Uplink, u.Release(release)
}

// Silent lets d pass, and returns an [UnexpectedError] as soon as the UE has a
// message in the queue. If cell is not empty, only messages on that cell count.
func (u *UE) Silent(d time.Duration, cell string) error {
	if cell != "" {
		named, err := u.bench().cell(cell)
		if err != nil {
			return err
		}
		cell = named.Name
	}
	checked := 0
	_, err := u.bench().run(d, func() (bool, error) {
		for ; checked < len(u.queue); checked++ {
			if q := &u.queue[checked]; cell == "" || q.Cell == cell {
				return true, &UnexpectedError{Uplink: q.Uplink}
			}
		}
		return false, nil
	})
	return err
}

// Pending returns the messages that wait to be taken, oldest first.
func (u *UE) Pending() []Uplink {
	var pending []Uplink
	for _, q := range u.queue {
		pending = append(pending, q.Uplink)
	}
	return pending
}

func (u *UE) await(within time.Duration) error {
	came, err := u.bench().run(within, func() (bool, error) { return len(u.queue) > 0, nil })
	if err == nil && !came {
		return fmt.Errorf("%w within %v", ErrSilent, within)
	}
	return err
}

// take gives the oldest queued message to the network.
func (u *UE) take() (Uplink, error) {
	q := u.queue[0]
	if len(u.queue) == 1 {
		u.queue = u.queue[:0]
	} else {
		u.queue = u.queue[1:]
	}
	if c := q.connection; u.served != c {
		u.dropServed()
		c.subscriber.Connect(c, &c.cell, c.setup)
		u.served = c
	}
	read, err := q.connection.subscriber.Receive(q.PDU)
	if read.Message == nil || network.Carried(read.Message) == nil && network.Carried(q.Message) != nil {
		// The network lacks the keys for the message or for its container.
		read.Message = q.Message
	}
	q.Uplink.Uplink = read
	if u.bench().observer != nil {
		observed := q.Uplink
		u.phone.record(Record{Uplink: &observed, USIM: u.slot, TAI: q.tai, System: q.Message.System()})
	}
	if err != nil {
		return q.Uplink, fmt.Errorf("%s: %w", q.Message.Name(), err)
	}
	return q.Uplink, nil
}

// loseLast drops the last message of the open connection, if it is still queued.
func (u *UE) loseLast() {
	if last := len(u.queue) - 1; last >= 0 && u.queue[last].connection == u.open {
		u.open.used = !u.queue[last].Initial
		u.queue = u.queue[:last]
	}
}
