package fleet

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

const switchOn = "cell A eutra plmn=001-01 tac=1\npower A=serving\nswitch on\n"

// backOff leaves the UE with a random T3346 of 15 to 30 minutes.
const backOff = switchOn + `--> attach-request
<-- attach-reject emm-cause=22 t3346-value=2s protection=none
release
`

// mixed fails a third of the UEs at line 8, and a third at line 10.
const mixed = backOff + `step early tp=1
silent 20m
step late tp=2
--> attach-request within=5m
proceed for 3h
`

func parse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.scn", strings.NewReader(text))
	require.NoError(t, err)
	return s
}

func run(t *testing.T, f *Fleet) *Result {
	t.Helper()
	result, err := f.Run(t.Context())
	require.NoError(t, err)
	return result
}

func example(t *testing.T, name string, ues uint64, spread time.Duration) *Load {
	t.Helper()
	all, err := scenario.Load("../../examples/fleet/" + name + ".scn")
	require.NoError(t, err)
	result := run(t, &Fleet{Scenario: all[0], UEs: ues, Spread: spread})
	require.Equal(t, ues, result.Passed)
	return &result.Load
}

func countsOf(t *testing.T, load *Load, message string) Counts {
	t.Helper()
	for _, s := range load.Series {
		if s.Message.String() == message {
			return s.Counts
		}
	}
	require.FailNow(t, "no "+message)
	return nil
}

func peak(c Counts) uint64 {
	_, count := c.Peak()
	return count
}

func TestRegistrationIsSevenMessages(t *testing.T) {
	var csv strings.Builder
	require.NoError(t, example(t, "register", 5, 2*time.Second).WriteCSV(&csv))
	// The UEs start at 0, 0.4, 0.8, 1.2 and 1.6 s.
	assert.Equal(t, "from_s,to_s,total,ul:5gs/registration-request,dl:5gs/authentication-request,ul:5gs/authentication-response,"+
		"dl:5gs/security-mode-command,ul:5gs/security-mode-complete,dl:5gs/registration-accept,ul:5gs/registration-complete\n"+
		"0,1,21,3,3,3,3,3,3,3\n1,2,14,2,2,2,2,2,2,2\n", csv.String())
}

func TestWithoutBackOffTheFleetStaysInStep(t *testing.T) {
	load := example(t, "outage-no-back-off", 1000, 10*time.Second)
	const outage, t3411, t3402 = 300, 10, 720
	at, count := load.Total().Peak()
	assert.Equal(t, outage+4*t3411+t3402, at)
	assert.EqualValues(t, 7*100, count)
	assert.EqualValues(t, 6*1000, countsOf(t, load, "ul:eps/attach-request").Sum())
}

func TestEachUEDrawsItsOwnBackOff(t *testing.T) {
	load := example(t, "outage-back-off", 3000, 0)
	const outage, minute = 300, 60
	accepts := countsOf(t, load, "dl:eps/attach-accept")[outage:]
	assert.Zero(t, accepts[:15*minute].Sum())
	assert.LessOrEqual(t, len(accepts), 30*minute+1)
	for from := 15 * minute; from < 30*minute; from += 3 * minute {
		const share, fourSigma = 600, 88
		assert.InDelta(t, share, accepts[from:min(from+3*minute, len(accepts))].Sum(), fourSigma)
	}
	assert.Less(t, peak(accepts), uint64(20))
}

func TestResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	f := &Fleet{Scenario: parse(t, mixed), UEs: 600, Seed: 7, Spread: 2 * time.Hour}
	want := run(t, f)
	require.NotZero(t, want.Passed)
	require.Len(t, want.Failures, 2)
	for _, cores := range []int{2, 3, 16} {
		runtime.GOMAXPROCS(cores)
		assert.Equal(t, want, run(t, f), "%d cores", cores)
	}
}

func TestVerdictsAreThoseOfTheUEsAlone(t *testing.T) {
	f := &Fleet{Scenario: parse(t, mixed), UEs: 90, Seed: 1000}
	failed := map[int][]uint64{}
	first := map[int]string{}
	for i := range f.UEs {
		alone, err := f.Scenario.Run(scenario.Options{Seed: 1000 + i, IMSIShift: i})
		require.NoError(t, err)
		if alone.Failure != nil {
			line := alone.Failure.Line.Number
			if failed[line] = append(failed[line], i); first[line] == "" {
				first[line] = alone.Failure.Error()
			}
		}
	}
	result := run(t, f)
	require.Len(t, result.Failures, 2)
	for i, line := range []int{8, 10} {
		got := result.Failures[i]
		assert.EqualValues(t, len(failed[line]), got.Count)
		assert.Equal(t, failed[line][:maxNamed], got.UEs)
		assert.Equal(t, first[line], got.First.Error())
		assert.False(t, got.NeedsOwnIMSI)
	}
	early, late := uint64(len(failed[8])), uint64(len(failed[10]))
	assert.Equal(t, []Purpose{
		{1, [...]uint64{scenario.Pass: 90 - early, scenario.Fail: early}},
		{2, [...]uint64{scenario.Inconclusive: early, scenario.Pass: 90 - early - late, scenario.Fail: late}},
	}, result.Purposes)
}

func TestEachUEHasItsOwnIMSI(t *testing.T) {
	f := &Fleet{Scenario: parse(t, "usim imsi=00101998\n"+switchOn+"proceed\n"), UEs: 1000}
	require.NoError(t, f.CheckRoom())
	seen := map[nas.IMSI]bool{}
	for i := range f.UEs {
		options := f.Options(i)
		options.Observers = []scenario.Observer{{Device: func(c ue.Config) { seen[c.USIMs[0].IMSI] = true }}}
		_, err := f.Scenario.Run(options)
		require.NoError(t, err)
	}
	assert.Len(t, seen, 1000)
	f.UEs++
	assert.EqualError(t, f.CheckRoom(), "the MSIN of IMSI 00101998 has room for 1000 UEs, not 1001")
}

func TestRoomIsThatOfEveryCard(t *testing.T) {
	for text, want := range map[string]string{
		"usim imsi=00101998 mnc-digits=3\nswitch on":                   "00101998 has room for 100 UEs",
		"usim a\nusim b imsi=0010199\nswitch on":                       "0010199 has room for 100 UEs",
		"usim a\nusim b imsi=0010199 inserted=no\nswitch on\ninsert b": "0010199 has room for 100 UEs",
	} {
		assert.ErrorContains(t, (&Fleet{Scenario: parse(t, text), UEs: 101}).CheckRoom(), want)
	}
	assert.NoError(t, (&Fleet{Scenario: parse(t, "switch on"), UEs: MaxUEs}).CheckRoom())
}

func TestFailuresAreBounded(t *testing.T) {
	result := run(t, &Fleet{Scenario: parse(t, backOff+"silent 899s\n"+strings.Repeat("silent 1m\n", 16)), UEs: 600})
	assert.EqualValues(t, 600, result.Failed)
	require.Len(t, result.Failures, maxFailures)
	for i, f := range result.Failures {
		assert.Equal(t, 8+i, f.line())
		assert.Len(t, f.UEs, maxNamed)
	}
	assert.InDelta(t, 200, result.Unlisted(), 50, "five minutes of fifteen")
}

func TestInterruptedRunIsThatOfTheFirstUEs(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	f := &Fleet{Scenario: parse(t, switchOn+"proceed for 1h\n"), UEs: MaxUEs}
	go func() {
		for f.Started() < 100 && ctx.Err() == nil {
			runtime.Gosched()
		}
		interrupt()
	}()
	result, err := f.Run(ctx)
	require.NoError(t, err)
	require.GreaterOrEqual(t, result.Passed, uint64(100))
	assert.Equal(t, run(t, &Fleet{Scenario: f.Scenario, UEs: result.Passed}), result)
}

func TestALimitEndsTheRunWithTheLowestUE(t *testing.T) {
	_, err := (&Fleet{Scenario: parse(t, switchOn+"wait 3650d\n"), UEs: MaxUEs}).Run(t.Context())
	require.ErrorIs(t, err, sim.ErrLimit)
	assert.ErrorContains(t, err, "(UE 0)")
}

func TestTheLongestRunFits(t *testing.T) {
	f := &Fleet{Scenario: parse(t, "wait 3650d\n"+switchOn+"proceed\n"), UEs: 50, Spread: MaxSpread}
	total := run(t, f).Load.Total()
	assert.LessOrEqual(t, len(total), maxIntervals)
	assert.EqualValues(t, 50*7, total.Sum())
	f.UEs = MaxUEs
	assert.Equal(t, MaxSpread/2, f.start(MaxUEs/2))
}

func TestAMessageCountsWhenItWasSent(t *testing.T) {
	load := &run(t, &Fleet{Scenario: parse(t, switchOn+"wait 2s\n--> attach-request\n<-- raw 0742\nproceed\n"), UEs: 3}).Load
	assert.Equal(t, Counts{3, 0, 0}, countsOf(t, load, "ul:eps/attach-request"))
	assert.Equal(t, Counts{0, 0, 3}, countsOf(t, load, "dl:eps/malformed"))
}

func TestJoiningIntervalsLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		longest := min(rapid.SampledFrom(widths[:]).Draw(t, "width"), 11*day) * maxIntervals
		times := rapid.SliceOfN(rapid.Int64Range(0, int64(longest)), 1, 30).Draw(t, "times")
		parts := []*Result{{}, {}, {}}
		for i, at := range times {
			parts[rapid.IntRange(0, 2).Draw(t, fmt.Sprint("part", i))].Load.add(Message{}, time.Duration(at), place{})
		}
		load := sum(parts).Load
		want := make(Counts, load.intervals())
		for _, at := range times {
			want[time.Duration(at)/load.Interval()]++
		}
		require.Equal(t, want, load.Total())
		require.LessOrEqual(t, len(want), maxIntervals)
	})
}
