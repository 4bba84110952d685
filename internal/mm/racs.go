package mm

import (
	"cmp"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
)

// RadioCapabilityID returns the ID that applies to the current radio
// configuration in the selected PLMN, or "" (TS 24.301 5.3.20, TS 24.501 4.16).
func (c *Context) RadioCapabilityID() nas.RadioCapabilityID { return c.RadioCapabilityIDIn(c.PLMN()) }

// RadioCapabilityIDIn is RadioCapabilityID for any PLMN. A network's ID comes
// before the manufacturer's, and holds in no other PLMN, even an equivalent one.
func (c *Context) RadioCapabilityIDIn(plmn nas.PLMN) nas.RadioCapabilityID {
	if !c.Settings.RACS {
		return ""
	}
	config := c.Settings.RadioConfig.OrDefault()
	if id, ok := c.Equipment.RACS.Lookup(storage.Network{PLMN: plmn}, config); ok {
		return id
	}
	for _, m := range c.Settings.ManufacturerIDs {
		if m.Config.OrDefault() == config {
			return m.ID
		}
	}
	return ""
}

// ApplyRACS handles the ID ("" if absent) and the deletion indication of a
// message. A deletion calls for an update. Call it after Accepted.
func (s *System) ApplyRACS(id nas.RadioCapabilityID, deletion bool) {
	if id == "" && !deletion {
		return
	}
	clause := s.Cite("TS 24.301 5.3.20", "TS 24.501 4.16")
	if !s.Settings.RACS {
		s.Decide(clause, "ignore the radio capability ID elements: the UE does not support RACS")
		return
	}
	network := storage.Network{PLMN: s.PLMN()}
	if deletion {
		s.Decide(clause, "delete this PLMN's radio capability IDs")
		s.Equipment.RACS.Delete(network)
		s.Pending |= RadioCapabilityIDChanged
	}
	if id != "" {
		s.Decidef(clause, "store radio capability ID %s for %s", id, network.PLMN)
		s.Equipment.RACS.Assign(network, cmp.Or(s.toldConfig, s.Settings.RadioConfig.OrDefault()), id)
	}
}

// SendRadioCapability answers the base station's enquiry. The octets stand for
// the RRC containers, which NAS never reads: they differ with the configuration.
func (c *Context) SendRadioCapability() {
	config := c.Settings.RadioConfig.OrDefault()
	c.toldConfig = config
	octets := []byte{byte(c.Camp.Cell.RAT), byte(config >> 8), byte(config)}
	c.record(CapabilitySent).Detail = &radio.Capability{Radio: octets, Paging: octets[1:], Voice: !c.Settings.NoVoice}
}
