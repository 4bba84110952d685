package properties

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/kv"
	"github.com/uesim/uesim/internal/observe"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

var (
	home    = nas.MustPLMN("001-01")
	visited = nas.MustPLMN("001-02")
	abroad  = nas.MustPLMN("002-11")
	plmns   = []nas.PLMN{home, visited, abroad}

	// cells has the first home cell of each technology at the index of its RAT.
	cells = []radio.Cell{
		{Name: "A", RAT: radio.EUTRA, PLMNs: plmns[:1], TACs: []nas.TAC{1}},
		{Name: "N", RAT: radio.NR, PLMNs: plmns[:1], TACs: []nas.TAC{1}},
		{Name: "B", RAT: radio.EUTRA, PLMNs: plmns[:2], TACs: []nas.TAC{2}},
		{Name: "O", RAT: radio.NR, PLMNs: plmns[:2], TACs: []nas.TAC{2}, CAGs: []nas.CAGID{1}},
		{Name: "C", RAT: radio.EUTRA, PLMNs: plmns[2:], TACs: []nas.TAC{3}},
		{Name: "P", RAT: radio.NR, PLMNs: plmns[1:], TACs: []nas.TAC{3}},
	}
	imsis = []nas.IMSI{nas.MustIMSI("001010123456789"), nas.MustIMSI("001010123456790")}
)

// run is one sequence on a bench.
type run struct {
	t    *rapid.T
	seed uint64
	// dice decide the move under way. Each move has a seed of its own, so that
	// rapid can drop one and leave the others as they were.
	dice   *rand.Rand
	source rand.PCG
	// hostile lets the network spoil and misplace messages. Without it, the
	// network may also find no fault in what the UE sends.
	hostile bool

	bench   *sim.Bench
	cards   []device.USIM
	watches []*watch
	// watch is the addressed slot.
	*watch

	tracer observe.Tracer
	trace  bytes.Buffer
	// records counts the UE's inputs and outputs, and visible those outputs that
	// a network sees.
	records, visible int
	// script has the lines of the scenario, as a format and its arguments.
	script [][]any
}

func newRun(t *rapid.T, seed uint64) *run {
	r := &run{t: t, seed: seed}
	r.source.Seed(seed, seed)
	r.dice = rand.New(&r.source)
	r.hostile = !r.oneIn(3)
	r.tracer.To = &r.trace
	tracing := r.tracer.Observer()

	var err error
	settings := r.networkSettings()
	r.bench, err = sim.New(sim.Config{Seed: seed, Cells: cells, Network: settings, Observer: func(record *sim.Record) {
		tracing.Record(record)
		r.observe(record)
	}})
	r.must(err)
	for _, cell := range cells {
		r.note("cell %s %v %v", cell.Name, cell.RAT, keys{radio.Cell{PLMNs: cell.PLMNs, TACs: cell.TACs, CAGs: cell.CAGs}})
	}
	r.note("network mme-code=1 %v", keys{settings})
	if r.cards = []device.USIM{r.card(0)}; r.oneIn(10) {
		r.cards = append(r.cards, r.card(1))
	}
	config := ue.Config{Seed: seed, Settings: r.settings(), USIMs: r.cards}
	r.note("ue no-voice=no %v", keys{config.Settings})
	tracing.Device(config)
	phone, err := r.bench.AddUE(config)
	r.must(err)
	for slot := range r.cards {
		r.watches = append(r.watches, newWatch(phone, slot, r.fail))
	}
	r.watch = r.watches[0]

	r.changeCells()
	r.do(r.phone.SwitchOn, "switch on")
	if r.oneIn(2) {
		r.proceed()
	}
	return r
}

func (r *run) observe(record *sim.Record) {
	switch {
	case record.Output != nil:
		if r.records++; record.Output.Kind <= ue.Capability {
			r.visible++
		}
		r.watches[record.Output.USIM].output(record.Output)
	case record.Input != nil:
		r.records++
		for _, w := range r.watches {
			w.input(record)
		}
	}
}

func (r *run) oneIn(n int) bool { return r.dice.IntN(n) == 0 }

func pick[T any](r *run, from ...T) T { return from[r.dice.IntN(len(from))] }

func sometimes[T any](r *run, oneIn int, from ...T) nas.Opt[T] {
	if r.oneIn(oneIn) {
		return nas.Some(pick(r, from...))
	}
	return nas.Opt[T]{}
}

func (r *run) card(slot int) device.USIM {
	card := device.USIM{IMSI: imsis[slot]}
	card.Selection.ForbiddenPLMNs = sometimes(r, 4, plmns[1:2], plmns[2:]).Value
	card.Selection.CAGList = sometimes(r, 3, r.cagList()).Value
	card.FiveGS.ExpectSteering = r.oneIn(12)
	r.note("usim card%d %v", slot, keys{card})
	return card
}

func (r *run) cagList() nas.CAGList {
	return nas.CAGList{{PLMN: pick(r, home, home, visited), Only: r.oneIn(3), Allowed: pick(r, []nas.CAGID{1}, []nas.CAGID{2})}}
}

func (r *run) settings() (s device.Settings) {
	s.RATs = sometimes(r, 8, []radio.RAT{radio.EUTRA}, []radio.RAT{radio.NR}).Value
	s.RACS, s.MUSIM, s.LowPriority, s.Selection.CAG = r.oneIn(3), r.oneIn(4), r.oneIn(5), r.oneIn(2)
	s.RadioConfig = pick[device.RadioConfig](r, 0, 0, 2)
	s.EPS.Attach = pick(r, device.AttachEPS, device.AttachEPS, device.AttachCombined)
	s.EPS.APN = sometimes[nas.APN](r, 6, "internet").Value
	s.EPS.AttachWithIMSI, s.EPS.ControlPlaneCIoT, s.EPS.EUTRADisabling = r.oneIn(8), r.oneIn(6), r.oneIn(4)
	s.EPS.CapabilityChange = sometimes(r, 4, device.ChangeByReattach).Value
	s.EPS.T3324, s.FiveGS.MICO = sometimes(r, 8, 10*time.Second), r.oneIn(8)
	s.EPS.EDRX = sometimes(r, 10, 20*time.Second).Value
	s.FiveGS.EDRX = s.EPS.EDRX
	return s
}

func (r *run) networkSettings() network.Settings {
	return network.Settings{
		Ciphering:    sometimes(r, 4, security.Null, security.SNOW3G, security.ZUC),
		Integrity:    sometimes(r, 8, security.SNOW3G, security.ZUC),
		Authenticate: pick(r, network.Always, network.WhenNeeded), Authentication: sometimes(r, 6, network.EAPAKAPrime).Value,
		EquivalentPLMNs: sometimes[nas.PLMNList](r, 4, plmns[:2], plmns[1:]).Value,
		N26:             sometimes(r, 5, false), RACS: r.oneIn(2), ControlPlaneCIoT: r.oneIn(2),
	}
}

// do gives the bench a stimulus, which the rest of the arguments spell as a line.
// The bench may refuse it, but the UE may not: it returns an error for an edge
// that its chart lacks.
func (r *run) do(stimulus func() error, line ...any) {
	r.note(line...)
	before := r.records
	err := stimulus()
	_, fault := errors.AsType[*network.Fault](err)
	switch {
	case err == nil, fault && r.hostile:
	case errors.Is(err, sim.ErrNotReached):
		r.script[len(r.script)-1] = []any{"proceed"}
	case !fault && r.records == before:
		r.script = r.script[:len(r.script)-1]
	default:
		r.fail("%v", err)
	}
	for _, w := range r.watches {
		w.atRest()
	}
}

func (r *run) note(line ...any) { r.script = append(r.script, line) }

func (r *run) must(err error) {
	if err != nil {
		r.fail("%v", err)
	}
}

func (r *run) fail(format string, args ...any) {
	var scenario strings.Builder
	for _, line := range r.script {
		format, _ := line[0].(string)
		fmt.Fprintf(&scenario, format+"\n", line[1:]...)
	}
	r.t.Fatalf("%s\n\n# uesim run --seed %d\n%s", fmt.Sprintf(format, args...), r.seed, &scenario)
}

// keys prints the fields of a struct that are not zero, as a line has them.
type keys struct{ of any }

func (k keys) String() string {
	var line strings.Builder
	for _, pair := range kv.Pairs(k.of) {
		fmt.Fprintf(&line, " %s=%s", pair.Key, pair.Value)
	}
	return strings.TrimSpace(line.String())
}

// changes prints the settings that differ.
type changes struct{ from, to device.Settings }

func (c changes) String() string {
	var line strings.Builder
	for _, field := range kv.For[device.Settings]().Fields {
		if value := field.Get(c.to); value != field.Get(c.from) {
			fmt.Fprintf(&line, " %s=%s", field.Key, value)
		}
	}
	return strings.TrimSpace(line.String())
}
