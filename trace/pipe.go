package trace

import (
	"bufio"
	"errors"
	"io"
	"strconv"

	"github.com/uesim/uesim/ue"
)

// Pipe is a UE that reads the input lines of a trace and writes its outputs in
// the same form. It answers each line that is not blank, last with {"done":true},
// which has the time and the UE's next deadline too. A header starts a new UE.
//
// A bad line gets {"error":…} before that marker, and is passed over. The first
// such is returned at the end of the input, as a [LineError].
func Pipe(in io.Reader, out io.Writer) error {
	p := pipe{lines: newReader(in), out: bufio.NewWriter(out)}
	var first error
	for p.lines.next() {
		if err := p.serve(); err != nil {
			p.write(line{}.open().text("error", err.Error()).raw("line", strconv.Itoa(p.lines.Line())).end())
			if first == nil {
				first = p.lines.fault(err)
			}
		}
		p.write(p.marker())
		if err := p.out.Flush(); err != nil {
			return err
		}
	}
	if err := p.lines.Err(); err != nil {
		return p.lines.fault(err)
	}
	return first
}

type pipe struct {
	lines  *reader
	out    *bufio.Writer
	player *player
}

// write leaves an error to Flush.
func (p *pipe) write(l line) { _, _ = p.out.Write(l) }

func (p *pipe) begin(h *header) error {
	player, err := newPlayer(h, func(_ ue.Event, outputs []ue.Output) {
		for i := range outputs {
			p.write(line(p.out.AvailableBuffer()).output(&outputs[i], h.start))
		}
	})
	if err == nil {
		p.player = player
	}
	return err
}

func (p *pipe) serve() error {
	var e entry
	err := p.lines.parse(&e)
	switch {
	case err != nil, e.role == noteLine:
		return err
	case e.role == outputLine:
		return errors.New(`a pipe takes inputs only; "uesim replay" compares outputs`)
	case e.role == headerLine:
		return p.begin(e.header)
	case p.player == nil:
		if err := p.begin(defaultHeader()); err != nil {
			return err
		}
	}
	at, err := p.player.timeOf(e.at)
	if err != nil {
		return err
	}
	if err := p.player.advance(at, func() bool { return false }); err != nil {
		return err
	}
	return p.player.handle(e.event)
}

func (p *pipe) marker() line {
	l := line{}.open().raw("done", "true")
	if p.player != nil {
		l = l.seconds("t", p.player.clock.Elapsed)
		if next, running := p.player.ue.Deadline(); running {
			l = l.seconds("deadline", next.Sub(p.player.clock.Start))
		}
	}
	return l.end()
}
