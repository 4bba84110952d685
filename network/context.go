package network

import (
	"slices"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

// Context is a copy of what the network holds for a USIM. What the MME and the
// AMF each keep is shown for the system in which the UE was last heard.
type Context struct {
	System     nas.System  `key:"system"`
	Registered bool        `key:"registered"`
	Connected  bool        `key:"connected"`
	GUTI       nas.GUTI    `key:"guti"`
	GUTI5G     nas.GUTI5G  `key:"5g-guti"`
	TAIList    nas.TAIList `key:"tai-list,unordered"`
	// MME is the one that holds the context.
	MME nas.Opt[radio.Node] `key:"mme"`

	// KSI, Ciphering and Integrity are of the current security context.
	KSI       nas.KSI            `key:"ksi"`
	Ciphering security.Algorithm `key:"ciphering"`
	Integrity security.Algorithm `key:"integrity"`
	// Challenges counts the authentication requests.
	Challenges int `key:"challenges"`

	// RadioCapability and PagingCapability are as stored, and nil while deleted
	// (TS 23.401 5.11).
	RadioCapability   []byte                `key:"radio-capability"`
	PagingCapability  []byte                `key:"paging-capability"`
	RadioCapabilityID nas.RadioCapabilityID `key:"ue-radio-capability-id"`
	VoiceSupport      nas.Opt[bool]         `key:"voice-support"`
	// BaseStationCapability is the radio capability that the base station has
	// for the connection, and PagedWith the paging capability in the last page.
	BaseStationCapability []byte `key:"base-station-capability"`
	PagedWith             []byte `key:"paged-with-capability"`
	// CapabilityEnquiries counts how often the radio capability crossed the air,
	// and ContextSetups the INITIAL CONTEXT SETUP REQUESTs.
	CapabilityEnquiries int `key:"capability-enquiries"`
	ContextSetups       int `key:"context-setups"`
	// UENetworkCapability and MSNetworkCapability are the value octets that the
	// MME has of the core network capability.
	UENetworkCapability []byte `key:"ue-network-capability"`
	MSNetworkCapability []byte `key:"ms-network-capability"`

	IMSIOffset        nas.Opt[uint16]                    `key:"imsi-offset"`
	AlternativeIMSI   nas.Opt[nas.IMSI]                  `key:"alternative-imsi"`
	PagingRestriction nas.Opt[nas.PagingRestrictionType] `key:"paging-restriction"`

	// Sessions are the APNs of the PDN connections or PDU sessions, oldest first.
	Sessions    []nas.APN `key:"sessions"`
	Bearers     nas.IDSet `key:"bearers"`
	PDUSessions nas.IDSet `key:"pdu-sessions"`
	// LowPriorityBearers are the default bearers that were asked for with NAS
	// signalling low priority (TS 24.301 4.2A).
	LowPriorityBearers nas.IDSet `key:"low-priority-bearers"`
}

// Context returns what the network holds now.
func (s *Subscriber) Context() Context {
	n := s.node()
	current := &n.keys.current
	c := Context{
		System: s.system, Registered: n.registered, Connected: s.connected(),
		GUTI: s.mme.guti, GUTI5G: s.amf.guti.To5G(), TAIList: slices.Clone(n.tais),
		MME: nas.Opt[radio.Node]{Value: s.mme.serving, Present: s.mme.serving != radio.Node{}},
		KSI: current.KSI, Ciphering: current.Algorithms.Ciphering, Integrity: current.Algorithms.Integrity,
		Challenges:        int(s.home.challenges),
		IMSIOffset:        s.mme.imsiOffset,
		PagingRestriction: nas.Opt[nas.PagingRestrictionType]{Value: n.restriction.Value.Type, Present: n.restriction.Present},
		Bearers:           s.sessions.bearers(), PDUSessions: s.sessions.ids(),
	}
	if offset, ok := c.IMSIOffset.Get(); ok {
		c.AlternativeIMSI = nas.Some(s.home.imsi.WithOffset(s.home.mncDigits, uint64(offset)))
	}
	for _, session := range s.sessions {
		c.Sessions = append(c.Sessions, session.name())
		if session.lowPriority {
			c.LowPriorityBearers = c.LowPriorityBearers.WithBearer(session.bearer)
		}
	}
	s.showCapabilities(&c)
	return c
}

func (s *Subscriber) showCapabilities(c *Context) {
	store := &s.node().capability
	c.RadioCapability, c.PagingCapability = slices.Clone(store.radio.Value.Radio), slices.Clone(store.paging)
	c.RadioCapabilityID, c.VoiceSupport = store.id, store.voice
	c.BaseStationCapability, c.PagedWith = slices.Clone(s.conn.baseStation.capability.Value.Radio), slices.Clone(s.tally.pagedWith)
	c.CapabilityEnquiries, c.ContextSetups = s.tally.enquiries, s.tally.contextSetups
	c.UENetworkCapability, c.MSNetworkCapability = s.mme.coreCapability()
}
