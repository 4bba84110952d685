package fleet

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/sim"
)

// maxIntervals keeps two hours at one second.
const maxIntervals = 7200

const day = 24 * time.Hour

// widths are the lengths that an interval can have. Each divides the next, so
// that counts end up the same whenever the intervals are joined.
var widths = [...]time.Duration{
	time.Second, 2 * time.Second, 10 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 10 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 6 * time.Hour, day, 4 * day, 16 * day,
}

// Message is a type of message.
type Message struct {
	Direction nas.Direction
	System    nas.System
	Name      string
}

// String returns the form "ul:eps/attach-request".
func (m Message) String() string {
	direction, system := "ul:", "eps/"
	if m.Direction == nas.Downlink {
		direction = "dl:"
	}
	if m.System != nas.EPS {
		system = "5gs/"
	}
	return direction + system + m.Name
}

// messageOf returns the message that the network has taken or sent in a record,
// and when that was on the air.
func messageOf(r *sim.Record) (m Message, at time.Duration, ok bool) {
	switch {
	case r.Uplink != nil:
		return Message{nas.Uplink, r.System, r.Uplink.Message.Name()}, r.Uplink.At, true
	case r.Downlink == nil:
		return m, 0, false
	case r.Downlink.Message == nil:
		return Message{nas.Downlink, r.System, "malformed"}, r.At, true
	}
	return Message{nas.Downlink, r.System, r.Downlink.Message.Name()}, r.At, true
}

// Load counts messages by type, in equal intervals of simulated time.
type Load struct {
	// Series are in the order in which the lowest UE met their messages.
	Series []Series
	// End is the time at which the last scenario ended.
	End time.Duration

	// level is the index of the intervals' length in widths.
	level int
}

// Series is the load of one type of message.
type Series struct {
	Message Message
	Counts  Counts

	first place
}

// Counts has a number of messages for each interval.
type Counts []uint64

// Sum returns the number of messages.
func (c Counts) Sum() (sum uint64) {
	for _, n := range c {
		sum += n
	}
	return sum
}

// Peak returns the first of the busiest intervals, and its count.
func (c Counts) Peak() (interval int, count uint64) {
	count = slices.Max(c)
	return slices.Index(c, count), count
}

// extend makes c at least n intervals long.
func (c *Counts) extend(n int) {
	if missing := n - len(*c); missing > 0 {
		*c = append(*c, make(Counts, missing)...)
	}
}

// Interval returns the length of an interval.
func (l *Load) Interval() time.Duration { return widths[l.level] }

func (l *Load) intervals() int { return int(l.End/l.Interval()) + 1 }

// Total returns the load of all types of message together.
func (l *Load) Total() Counts {
	total := make(Counts, l.intervals())
	for _, s := range l.Series {
		for i, n := range s.Counts {
			total[i] += n
		}
	}
	return total
}

func (l *Load) add(m Message, at time.Duration, first place) {
	l.reach(at)
	s, i := l.series(m, first), int(at/l.Interval())
	s.Counts.extend(i + 1)
	s.Counts[i]++
}

func (l *Load) series(m Message, first place) *Series {
	for i := range l.Series {
		if s := &l.Series[i]; s.Message == m {
			if first.compare(s.first) < 0 {
				s.first = first
			}
			return s
		}
	}
	l.Series = append(l.Series, Series{Message: m, first: first})
	return &l.Series[len(l.Series)-1]
}

// reach joins intervals until they cover a time.
func (l *Load) reach(at time.Duration) {
	for l.End = max(l.End, at); l.intervals() > maxIntervals; l.level++ {
		factor := int(widths[l.level+1] / widths[l.level])
		for i := range l.Series {
			var joined Counts
			for some := range slices.Chunk(l.Series[i].Counts, factor) {
				joined = append(joined, some.Sum())
			}
			l.Series[i].Counts = joined
		}
	}
}

func (l *Load) merge(other *Load) {
	l.reach(other.End)
	other.reach(l.End)
	for _, theirs := range other.Series {
		s := l.series(theirs.Message, theirs.first)
		s.Counts.extend(len(theirs.Counts))
		for i, n := range theirs.Counts {
			s.Counts[i] += n
		}
	}
}

// finish puts the series in order, and gives each a count for every interval.
func (l *Load) finish() {
	slices.SortFunc(l.Series, func(a, b Series) int { return a.first.compare(b.first) })
	for i := range l.Series {
		l.Series[i].Counts.extend(l.intervals())
	}
}

// WriteCSV writes a row for each interval, and a column for each type of message.
// It holds no text of the scenario, so none that a spreadsheet could evaluate.
func (l *Load) WriteCSV(w io.Writer) error {
	out, row := csv.NewWriter(w), []string{"from_s", "to_s", "total"}
	for _, s := range l.Series {
		row = append(row, s.Message.String())
	}
	_ = out.Write(row) // Error reports it
	seconds := uint64(l.Interval() / time.Second)
	for i, total := range l.Total() {
		from := uint64(i) * seconds
		row = append(row[:0], decimal(from), decimal(from+seconds), decimal(total))
		for _, s := range l.Series {
			row = append(row, decimal(s.Counts[i]))
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

func decimal(n uint64) string { return strconv.FormatUint(n, 10) }
