package sim_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// cells is shared by all benches, which must not change it.
var cells = []radio.Cell{
	{Name: "LTE", PLMNs: []nas.PLMN{nas.MustPLMN("001-01")}, TACs: []nas.TAC{1}, Level: -85},
	{Name: "NR", RAT: radio.NR, PLMNs: []nas.PLMN{nas.MustPLMN("001-01")}, TACs: []nas.TAC{2}},
}

func switchedOn(t *testing.T, config sim.Config) (*sim.Bench, *sim.UE) {
	t.Helper()
	config.Cells = cells
	bench, err := sim.New(config)
	require.NoError(t, err)
	phone, err := bench.AddUE(ue.Config{Seed: config.Seed})
	require.NoError(t, err)
	require.NoError(t, phone.SwitchOn())
	return bench, phone
}

// travel returns the octets that a UE sends in both systems over a day.
func travel(t *testing.T, seed uint64) (sent []string) {
	t.Helper()
	bench, phone := switchedOn(t, sim.Config{Seed: seed, Observer: func(r *sim.Record) {
		if r.Uplink != nil {
			sent = append(sent, fmt.Sprintf("%v %x", r.At, r.Uplink.PDU))
		}
	}})
	require.NoError(t, bench.ProceedFor(12*time.Hour))
	require.NoError(t, bench.Power(sim.Levels{"LTE": radio.Off, "NR": -88}))
	_, err := sim.Expect[*fivegs.RegistrationRequest](phone)
	require.NoError(t, err)
	require.NoError(t, bench.ProceedFor(12*time.Hour))
	require.Equal(t, "5GMM-REGISTERED.NORMAL-SERVICE", phone.Status().State())
	return sent
}

func TestBenchesRunInParallel(t *testing.T) {
	alone := [][]string{travel(t, 0), travel(t, 1)}
	require.NotEqual(t, alone[0], alone[1])
	for i := range 16 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			assert.Equal(t, alone[i%2], travel(t, uint64(i%2)))
		})
	}
}

func TestTwoUEsShareANetwork(t *testing.T) {
	bench, first := switchedOn(t, sim.Config{})
	_, err := bench.AddUE(ue.Config{})
	require.ErrorContains(t, err, "IMSI 001010123456789 is on the bench already")

	second, err := bench.AddUE(ue.Config{USIMs: []device.USIM{{IMSI: nas.MustIMSI("001010000000002")}}})
	require.NoError(t, err)
	require.NoError(t, second.SwitchOn())
	require.NoError(t, bench.Proceed())
	assert.Equal(t, "EMM-REGISTERED.NORMAL-SERVICE", first.Status().State())
	assert.Equal(t, "EMM-REGISTERED.NORMAL-SERVICE", second.Status().State())
	assert.NotEqual(t, first.Status().EPS.GUTI, second.Status().EPS.GUTI)
}

func TestErrorsTellWhatHappened(t *testing.T) {
	bench, phone := switchedOn(t, sim.Config{})
	var unexpected *sim.UnexpectedError
	require.ErrorAs(t, phone.Silent(time.Second, ""), &unexpected)
	require.ErrorIs(t, sim.Send[eps.AttachReject](phone, nil), sim.ErrNoConnection)

	_, err := sim.Expect[*eps.TAURequest](phone)
	require.ErrorAs(t, err, &unexpected)
	assert.Equal(t, "attach-request", unexpected.Uplink.Message.Name())

	require.ErrorIs(t, phone.ProceedUntil("detach-request"), sim.ErrNotReached)
	_, err = phone.Take(time.Minute)
	require.ErrorIs(t, err, sim.ErrSilent)
	assert.Equal(t, time.Minute, bench.Now())
	assert.Equal(t, []ue.Timer{{Name: "T3412", Left: 53 * time.Minute}}, phone.Status().Timers)

	require.ErrorContains(t, bench.Power(sim.Levels{"C": -85}), `there is no cell "C"`)
	require.ErrorIs(t, bench.Wait(201*365*24*time.Hour), sim.ErrLimit)
}

func TestARefusedPageTakesNoTime(t *testing.T) {
	bench, err := sim.New(sim.Config{Cells: cells})
	require.NoError(t, err)
	phone, err := bench.AddUE(ue.Config{Settings: device.Settings{FiveGS: device.FiveGS{EDRX: time.Minute}}})
	require.NoError(t, err)
	require.NoError(t, bench.Power(sim.Levels{"LTE": radio.Off, "NR": -88}))
	require.NoError(t, phone.SwitchOn())
	require.NoError(t, bench.Proceed())

	require.ErrorContains(t, phone.Page(network.Paging{Identity: network.ByIMSI}), "only an eutra cell")
	assert.Zero(t, bench.Now())
	require.NoError(t, phone.Page(network.Paging{}))
	assert.Positive(t, bench.Now(), "a page that is sent waits for its window")
}

// No rule of the UE is known to loop, so here a user asks for service after each release.
func TestRunawayStops(t *testing.T) {
	var phone *sim.UE
	bench, phone := switchedOn(t, sim.Config{Observer: func(r *sim.Record) {
		if r.Output != nil && r.Output.String() == "start T3412 for 54m" {
			require.NoError(t, phone.Request(request.Data{}))
		}
	}})
	err := bench.Proceed()
	require.ErrorIs(t, err, sim.ErrLimit)
	assert.ErrorContains(t, err, "1000 steps at one instant")
}

func TestCardEndsAnEmergencyRegistration(t *testing.T) {
	bench, phone := switchedOn(t, sim.Config{})
	for _, stimulus := range []func() error{
		phone.RemoveUSIM,
		func() error { return phone.Request(request.Emergency{}) },
		func() error { return phone.InsertUSIM(device.USIM{}) },
	} {
		require.NoError(t, bench.Proceed())
		require.NoError(t, stimulus())
	}
	require.NoError(t, bench.Proceed())
	assert.Equal(t, "EMM-REGISTERED.NORMAL-SERVICE", phone.Status().State())
	assert.False(t, phone.Status().Emergency)
}
