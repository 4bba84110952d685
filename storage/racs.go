package storage

import (
	"errors"
	"fmt"
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
)

// idsPerNetwork is how many IDs are kept for each network. Annex C asks for
// the last 16 at least.
const idsPerNetwork = 16

// Network names a PLMN or, with a NID, a stand-alone non-public network.
type Network struct {
	PLMN nas.PLMN `key:"plmn"`
	// NID is the network identifier of an SNPN (TS 23.003 12.7).
	NID nas.Opt[uint64] `key:"nid"`
}

// AssignedID is a network-assigned radio capability ID with what it is valid for.
type AssignedID struct {
	Network `key:",inline"`
	Config  device.RadioConfig    `key:"radio-config"`
	ID      nas.RadioCapabilityID `key:"id"`
}

// RACS holds the network-assigned radio capability IDs of EPS and 5GS, the
// oldest first (TS 24.501 4.16, TS 24.301 5.3.20).
type RACS []AssignedID

// Lookup returns the ID that a network assigned to a radio configuration.
func (r RACS) Lookup(network Network, config device.RadioConfig) (nas.RadioCapabilityID, bool) {
	if i := r.index(network, config); i >= 0 {
		return r[i].ID, true
	}
	return "", false
}

func (r RACS) index(network Network, config device.RadioConfig) int {
	return slices.IndexFunc(r, func(a AssignedID) bool {
		return a.Network == network && a.Config == config.OrDefault()
	})
}

// Assign stores an ID in place of any other for this network and radio
// configuration. The 17th ID of a network pushes out that network's oldest.
func (r *RACS) Assign(network Network, config device.RadioConfig, id nas.RadioCapabilityID) {
	if id == "" {
		return
	}
	leaving := r.index(network, config)
	if oldest, n := r.held(network); leaving < 0 && n >= idsPerNetwork {
		leaving = oldest
	}
	if leaving >= 0 {
		*r = slices.Delete(*r, leaving, leaving+1)
	}
	*r = append(*r, AssignedID{network, config.OrDefault(), id})
}

// held returns the index of a network's oldest ID and the number of its IDs.
func (r RACS) held(network Network) (oldest, n int) {
	for i, a := range slices.Backward(r) {
		if a.Network == network {
			oldest, n = i, n+1
		}
	}
	return oldest, n
}

// Delete removes all IDs of a network.
func (r *RACS) Delete(network Network) {
	*r = slices.DeleteFunc(*r, func(a AssignedID) bool { return a.Network == network })
}

func (r RACS) validate() error {
	held := make(map[Network][]device.RadioConfig)
	for _, a := range r {
		switch configs := held[a.Network]; {
		case a.PLMN.IsZero() || a.Config == 0 || a.ID == "":
			return errors.New("a radio capability ID needs plmn, radio-config and id")
		case slices.Contains(configs, a.Config):
			return fmt.Errorf("%s has two radio capability IDs for radio configuration %d", a.PLMN, a.Config)
		case len(configs) == idsPerNetwork:
			return fmt.Errorf("%s has more than %d radio capability IDs", a.PLMN, idsPerNetwork)
		}
		held[a.Network] = append(held[a.Network], a.Config)
	}
	return nil
}
