package properties

import (
	"slices"
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// moves are weighted by whether the UE is idle or connected.
var moves = []struct {
	weight [2]int
	play   func(*run)
}{
	{[2]int{20, 6}, (*run).changeCells},
	{[2]int{3, 2}, (*run).changeBroadcast},
	{[2]int{16, 8}, (*run).wait},
	{[2]int{6, 3}, (*run).cyclePower},
	{[2]int{1, 1}, (*run).changeCard},
	{[2]int{3, 2}, (*run).configure},
	{[2]int{25, 10}, (*run).request},
	{[2]int{10, 1}, (*run).page},
	{[2]int{2, 12}, (*run).proceed},
	{[2]int{0, 8}, (*run).proceedPartly},
	{[2]int{0, 6}, (*run).release},
	{[2]int{0, 2}, (*run).refuseConnection},
	{[2]int{0, 4}, (*run).handOver},
	{[2]int{0, 20}, (*run).answer},
	{[2]int{0, 20}, (*run).interject},
	{[2]int{0, 3}, (*run).replayDownlink},
}

func (r *run) move(dice uint64) {
	r.source.Seed(r.seed, dice)
	if len(r.watches) > 1 {
		r.use(r.dice.IntN(len(r.watches)))
	}
	mode, total := r.status.Mode, 0
	for _, m := range moves {
		total += m.weight[mode]
	}
	roll := r.dice.IntN(total)
	for _, m := range moves {
		if roll -= m.weight[mode]; roll < 0 {
			m.play(r)
			return
		}
	}
}

func (r *run) use(slot int) {
	if slot != r.slot {
		r.watch = r.watches[slot]
		r.note("use card%d", slot)
	}
}

func (r *run) changeCells() {
	levels := make([]radio.Level, len(cells))
	for i := range levels {
		levels[i] = pick(r, radio.Off, radio.Off, radio.Off, radio.Off, -95)
	}
	if !r.oneIn(10) {
		levels[r.dice.IntN(len(cells))] = -85
	}
	r.power(levels)
}

func (r *run) power(levels []radio.Level) {
	named, line := sim.Levels{}, []any{"power A=%v N=%v B=%v O=%v C=%v P=%v"}
	for i, level := range levels {
		named[cells[i].Name], line = level, append(line, level)
		if level == radio.Off {
			line[i+1] = "off"
		}
	}
	r.do(func() error { return r.bench.Power(named) }, line...)
}

func (r *run) changeBroadcast() {
	cell, found := r.bench.Cell(r.status.Cell)
	if !found || r.oneIn(3) {
		cell = pick(r, r.bench.Cells()...)
	}
	cell.TACs = sometimes(r, 3, []nas.TAC{1}, []nas.TAC{4}).Or(cell.TACs)
	cell.BarredAccess = sometimes(r, 2, []radio.EstablishmentCause{radio.MOSignalling}, []radio.EstablishmentCause{radio.MOData}).Value
	r.broadcast(cell)
}

func (r *run) broadcast(cell radio.Cell) {
	r.do(func() error { return r.bench.SetCell(cell) }, "cell %s tac=%d access-barring=%v",
		cell.Name, cell.TACs[0], append(anys(cell.BarredAccess), "none")[0])
}

func anys[T any](list []T) (all []any) {
	for _, v := range list {
		all = append(all, v)
	}
	return all
}

// wait goes to one of the next deadlines, or stops short of the first.
func (r *run) wait() {
	d := time.Second
	if timers := r.status.Timers; len(timers) > 0 && !r.oneIn(6) {
		d = timers[0].Left + pick(r, 0, 0, 0, 0, 10*time.Second, 30*time.Second, 2*time.Minute)
	}
	r.do(func() error { return r.bench.Wait(d) }, "wait %v", d)
}

func (r *run) cyclePower() {
	r.switchOff()
	if r.oneIn(3) {
		r.changeCells()
	}
	r.do(r.phone.SwitchOn, "switch on")
}

func (r *run) switchOff() {
	if r.oneIn(3) {
		r.do(r.phone.CutPower, "switch off abrupt=yes")
	} else {
		r.do(r.phone.SwitchOff, "switch off")
	}
}

func (r *run) changeCard() {
	if r.removed = !r.removed; r.removed {
		r.do(r.phone.RemoveUSIM, "remove usim")
	} else {
		r.do(func() error { return r.phone.InsertUSIM(r.cards[r.slot]) }, "insert usim")
	}
}

func (r *run) configure() {
	s := r.settings()
	r.do(func() error { return r.phone.Configure(s) }, "ue no-voice=no %v", changes{r.phone.Device().Settings(), s})
}

func (r *run) request() {
	apn := pick[nas.APN](r, "", "internet", "ims")
	session, restriction := request.Session{APN: apn}, request.Restriction{RestrictPaging: r.oneIn(2)}
	what := pick[request.Request](r,
		request.Data{}, request.Data{}, request.Data{}, request.Attach{}, request.Attach{}, request.Attach{},
		request.Detach{}, request.Detach{NonEPS: true}, request.Emergency{}, request.Emergency{},
		request.PDN{APN: apn}, request.PDN{APN: apn}, request.PDUSession{DNN: apn, SNSSAI: nas.Some(nas.SNSSAI{SST: 1})},
		request.Disconnect{Session: session}, request.Modify{Session: session}, request.Bearer{Session: session},
		request.IMSIOffset{}, request.Leave{Restriction: restriction}, request.RejectPaging{Restriction: restriction},
		request.PLMN{PLMN: pick(r, plmns...)}, request.Reselection{}, request.DeleteNSSAI{},
	)
	r.do(func() error { return r.phone.Request(what) }, "request %s %v", what.Name(), keys{what})
}

func (r *run) page() {
	var paging network.Paging
	if r.status.System == nas.EPS && r.status.EDRXCycle == 0 && r.oneIn(4) {
		paging.Identity = network.ByIMSI
	}
	r.do(func() error { return r.phone.Page(paging) }, "page %v", keys{paging})
}

func (r *run) proceed() { r.do(r.bench.Proceed, "proceed") }

func (r *run) proceedUntil(name string) {
	r.do(func() error { return r.phone.ProceedUntil(name) }, "proceed until %s", name)
}

func (r *run) proceedPartly() {
	r.proceedUntil(pick(r, "authentication-request", "authentication-response", "security-mode-command", "security-mode-complete",
		pick(r, "attach-complete", "tracking-area-update-complete"), "registration-complete"))
}

// takeAll gives the network what the UE has sent.
func (r *run) takeAll() {
	for _, up := range r.phone.Pending() {
		r.do(func() error { _, err := r.phone.Take(0); return err }, "--> %s", up.Message.Name())
	}
}

func (r *run) release() {
	release := radio.Release{
		Cause:            pick(r, radio.NormalRelease, radio.LoadBalancing, radio.Failure, radio.TransmissionFailure),
		ExtendedWaitTime: sometimes(r, 6, time.Minute).Value,
	}
	r.do(func() error { return r.phone.Release(release) }, "release %v", keys{release})
}

func opens(up sim.Uplink) bool { return up.Initial }

func (r *run) refuseConnection() {
	pending := r.phone.Pending()
	if len(pending) == 0 || !pending[0].Initial || slices.ContainsFunc(pending[1:], opens) || r.status.Mode != ue.Connected {
		return
	}
	release := radio.Release{WaitTime: 5 * time.Second, ExtendedWaitTime: sometimes(r, 3, time.Minute).Value}
	r.do(func() error { _, err := r.phone.RejectConnection(0, release); return err }, "reject-connection %v", keys{release})
}

func (r *run) handOver() {
	if slices.ContainsFunc(r.phone.Pending(), opens) {
		r.takeAll() // a network hands over only a UE that it has heard
	}
	target, lost := cells[2*r.dice.IntN(len(cells)/2)+int(r.status.System)].Name, r.oneIn(3)
	r.do(func() error { return r.bench.Power(sim.Levels{target: -85}) }, "power %s=-85", target)
	r.do(func() error { return r.phone.Handover(target, lost) }, "handover %s %v", target, keys{ue.Handover{Lost: lost}})
}
