package network

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// capabilityStore is what an MME or AMF keeps of a UE's radio, so that it need
// not cross the air at every connection (TS 23.401 5.11, TS 23.501 5.4.4).
type capabilityStore struct {
	// radio is absent while the capability is deleted.
	radio  nas.Opt[radio.Capability]
	paging []byte
	// voice is the result of the voice support match.
	voice nas.Opt[bool]
	// racs says that the UE supports radio capability IDs, and id is its own.
	racs bool
	id   nas.RadioCapabilityID
}

// delete follows an attach, or an update that says the capability has changed.
func (c *capabilityStore) delete() { *c = capabilityStore{racs: c.racs} }

// relocate leaves what one MME hands to the next. The radio capability is not
// among it (TS 23.401 5.11.2, 5.11.4), and an ID holds only in its PLMN.
func (c *capabilityStore) relocate(samePLMN bool) {
	c.radio, c.voice = nas.Opt[radio.Capability]{}, nas.Opt[bool]{}
	if !samePLMN {
		c.id = ""
	}
}

// baseStation is what the eNB or gNB holds for the length of a connection.
type baseStation struct {
	capability nas.Opt[radio.Capability]
	hasContext bool
}

// SetUpBearers has the base station set up the user plane, which in EPS is the
// answer to a service request.
func (s *Subscriber) SetUpBearers() error {
	if !s.connected() {
		return errNoConnection
	}
	if err := s.setUpContext(); err != nil {
		return err
	}
	c := &s.conn
	c.done(stepSetUpBearers)
	if c.kind == serving && s.system == nas.EPS {
		c.accepted(false)
		c.secured = c.verified // TS 24.301 4.4.2.3
	}
	return c.link.SetUpBearers()
}

// setUpContext is the INITIAL CONTEXT SETUP REQUEST, sent once in a connection.
func (s *Subscriber) setUpContext() error {
	if s.conn.baseStation.hasContext {
		return nil
	}
	s.conn.baseStation.hasContext = true
	s.tally.contextSetups++
	return s.shareCapability()
}

// shareCapability gives the base station the stored radio capability. Without
// one, the base station asks the UE and uploads what it learns.
func (s *Subscriber) shareCapability() error {
	store := &s.node().capability
	if !store.radio.Present && s.settings().RACS {
		store.radio = s.network.dictionary.resolve(store.id)
	}
	if !store.radio.Present {
		uploaded, err := s.conn.link.Enquire()
		if err != nil || !uploaded.Present {
			return err
		}
		s.tally.enquiries++
		store.radio = uploaded
		if s.settings().RACS && !store.id.NetworkAssigned() {
			s.network.dictionary.learn(store.id, uploaded.Value)
		}
	}
	store.paging, s.conn.baseStation.capability = store.radio.Value.Paging, store.radio
	return nil
}

// actBelowNAS takes a step that needs no NAS message.
func (s *Subscriber) actBelowNAS(next step) error {
	if next == stepSetUpBearers {
		return s.SetUpBearers()
	}
	s.conn.done(next)
	store := &s.node().capability
	matchVoice := s.system == nas.EPS && s.settings().IMSVoice && !store.voice.Present
	// With no context set-up to come, the MME asks by itself (TS 23.401 5.11.2).
	withoutContext := s.system == nas.EPS && s.mme.controlPlane && s.conn.kind != updating
	if !matchVoice && !withoutContext && !s.lacksCapabilityID() {
		return nil
	}
	if err := s.shareCapability(); err != nil {
		return err
	}
	if capability, ok := s.conn.baseStation.capability.Get(); ok && matchVoice {
		store.voice = nas.Some(capability.Voice)
	}
	return nil
}

// lacksCapabilityID reports whether the network should assign the UE an ID.
func (s *Subscriber) lacksCapabilityID() bool {
	store := &s.node().capability
	if !s.settings().RACS || !store.racs {
		return false
	}
	return store.id == "" || store.id.NetworkAssigned() && !s.network.dictionary.resolve(store.id).Present
}

// newCapabilityID returns the ID to assign in the next accept, if any.
func (s *Subscriber) newCapabilityID() nas.Opt[nas.RadioCapabilityID] {
	if capability, ok := s.node().capability.radio.Get(); ok && s.lacksCapabilityID() {
		return nas.Some(s.network.dictionary.idFor(capability))
	}
	return nas.Opt[nas.RadioCapabilityID]{}
}

// assignCapabilityID notes an assignment or a deletion that has gone to the UE.
func (s *Subscriber) assignCapabilityID(id nas.Opt[nas.RadioCapabilityID], deletion nas.Opt[bool]) {
	store := &s.node().capability
	if deletion.Value && store.id.NetworkAssigned() {
		store.id = ""
	}
	if !id.Present || !store.racs { // a UE without RACS ignores it
		return
	}
	store.id = id.Value
	if capability, ok := store.radio.Get(); ok {
		s.network.dictionary.learn(id.Value, capability)
	}
}

// dictionary is the UCMF's: the radio capability that each ID stands for
// (TS 23.401 5.11.3a).
type dictionary []dictionaryEntry

type dictionaryEntry struct {
	id         nas.RadioCapabilityID
	capability radio.Capability
}

func (d dictionary) resolve(id nas.RadioCapabilityID) nas.Opt[radio.Capability] {
	if i := slices.IndexFunc(d, func(e dictionaryEntry) bool { return e.id == id }); i >= 0 {
		return nas.Some(d[i].capability)
	}
	return nas.Opt[radio.Capability]{}
}

func (d *dictionary) learn(id nas.RadioCapabilityID, capability radio.Capability) {
	if id != "" && !d.resolve(id).Present {
		*d = append(*d, dictionaryEntry{id, capability})
	}
}

// idFor returns the network-assigned ID that a capability has, or the lowest
// free one: type 1, version 00 and eleven digits (TS 23.003 29.2).
func (d dictionary) idFor(capability radio.Capability) nas.RadioCapabilityID {
	for _, e := range d {
		if e.id.NetworkAssigned() && bytes.Equal(e.capability.Radio, capability.Radio) {
			return e.id
		}
	}
	for n := 1; ; n++ {
		if id := nas.RadioCapabilityID(fmt.Sprintf("100%011x", n)); !d.resolve(id).Present {
			return id
		}
	}
}
