package storage

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
)

func capabilityID(n int) nas.RadioCapabilityID {
	return nas.RadioCapabilityID(fmt.Sprintf("1%013d", n))
}

func TestSeventeenthIDPushesOutOnlyItsNetworksOldest(t *testing.T) {
	var r RACS
	r.Assign(Network{PLMN: visited}, 1, capabilityID(100))
	for n := 1; n <= 17; n++ {
		r.Assign(Network{PLMN: home}, device.RadioConfig(n), capabilityID(n))
	}
	_, found := r.Lookup(Network{PLMN: home}, 1)
	assert.False(t, found)
	for n := 2; n <= 17; n++ {
		id, _ := r.Lookup(Network{PLMN: home}, device.RadioConfig(n))
		assert.Equal(t, capabilityID(n), id)
	}
	id, _ := r.Lookup(Network{PLMN: visited}, 0)
	assert.Equal(t, capabilityID(100), id, "configuration 0 is configuration 1")
}

// The model numbers the IDs as they come, and keeps a map for each network.
func TestRACSAgreesWithAModel(t *testing.T) {
	networks := []Network{{PLMN: home}, {PLMN: visited}, {PLMN: home, NID: nas.Some[uint64](0)}}
	const configs = 20
	rapid.Check(t, func(t *rapid.T) {
		var r RACS
		model, received := map[Network]map[device.RadioConfig]int{}, 0
		assign := func(network Network, config device.RadioConfig) {
			received++
			r.Assign(network, config, capabilityID(received))
			if model[network] == nil {
				model[network] = map[device.RadioConfig]int{}
			}
			held := model[network]
			if held[config] = received; len(held) > 16 {
				oldest := slices.Min(slices.Collect(maps.Values(held)))
				maps.DeleteFunc(held, func(_ device.RadioConfig, n int) bool { return n == oldest })
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"assign": func(t *rapid.T) {
				network, first := rapid.SampledFrom(networks).Draw(t, "network"), rapid.IntRange(0, configs).Draw(t, "first")
				for i := range rapid.IntRange(1, configs).Draw(t, "count") {
					assign(network, device.RadioConfig(1+(first+i)%configs))
				}
			},
			"delete": func(t *rapid.T) {
				network := rapid.SampledFrom(networks).Draw(t, "network")
				r.Delete(network)
				delete(model, network)
			},
			"restart": func(t *rapid.T) { r = throughSnapshot(t, r) },
			"": func(t *rapid.T) {
				for _, network := range networks {
					for config := device.RadioConfig(1); config <= configs; config++ {
						n, held := model[network][config]
						if id, found := r.Lookup(network, config); found != held || held && id != capabilityID(n) {
							t.Fatalf("%v, configuration %d: the store has %q, and the model ID %d", network, config, id, n)
						}
					}
				}
			},
		})
	})
}

func throughSnapshot(t require.TestingT, r RACS) RACS {
	s := NewMemory()
	_, equipment := s.Bind(0, cardA)
	equipment.RACS = r
	snapshot, err := s.Snapshot()
	require.NoError(t, err)
	s, err = FromSnapshot(snapshot)
	require.NoError(t, err)
	_, equipment = s.Bind(0, cardA)
	return equipment.RACS
}
