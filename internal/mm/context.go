package mm

import (
	"math/rand/v2"
	"time"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/chart"
	"github.com/uesim/uesim/internal/timer"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
)

// Kind describes one of the two state machines.
type Kind struct {
	Chart *chart.Chart
	// New returns the machine for a System. It is called on first use.
	New func(*System) Machine
}

// Machine is the EMM or 5GMM entity of one USIM. Only Expired and Evaluate are
// called on the one that is not serving, and only if it has been used.
type Machine interface {
	// Receive handles a downlink message, still protected.
	Receive(pdu []byte)
	// Expired handles a timer that this machine's system owns. Those that mm
	// defines have had their common effect already.
	Expired(t *timer.Timer, instance uint8)
	// LowerLayers handles what only this system makes of an Indication, before
	// the common handling.
	LowerLayers(Indication)
	// Reconfigured handles a change of the settings.
	Reconfigured(old *device.Settings)
	// PowerOff sends the detach for a switch-off or the removal of the USIM.
	PowerOff()
	// Evaluate picks the substate and starts what is due and allowed.
	Evaluate()
}

// Indication is an event that package mm handles, but a machine has to know of.
type Indication uint8

// The indications.
const (
	// PagedByIMSI is a page for the packet domain that names the IMSI.
	PagedByIMSI Indication = iota
	// BearersUp is the set-up of the user plane.
	BearersUp
	// LoadBalanced is a release with the cause "load balancing TAU required".
	LoadBalanced
	// NewCell is a new serving cell.
	NewCell
	// MessageLost says that Link.Last did not arrive.
	MessageLost
	// NonEPSDetached is the end of an IMSI detach.
	NonEPSDetached
)

// Device is what the USIMs of one UE share.
type Device struct {
	// Now is the time since Epoch.
	Now      time.Duration
	Epoch    time.Time
	Settings device.Settings
	// Cards is the number of USIMs that are inserted.
	Cards int
	// ManualByChoice says that the selection mode is manual only because the user
	// has chosen a PLMN for some USIM.
	ManualByChoice bool

	Kinds   *[2]Kind
	Journal *Journal
	Queue   timer.Queue
	Rand    rand.PCG
}

// IsMUSIM reports whether the UE declares the multi-USIM features.
func (d *Device) IsMUSIM() bool { return d.Settings.MUSIM || d.Cards > 1 }

var defaultIMEISV = nas.MustIMEISV("0044010000000101")

// IMEISV returns the equipment identity.
func (d *Device) IMEISV() nas.IMEISV {
	if d.Settings.IMEISV.IsZero() {
		return defaultIMEISV
	}
	return d.Settings.IMEISV
}

// RandomDuration draws whole seconds uniformly from lo to hi.
func (d *Device) RandomDuration(lo, hi time.Duration) time.Duration {
	seconds := uint64((hi-lo)/time.Second) + 1
	return lo + time.Duration(d.Rand.Uint64()%seconds)*time.Second
}

// Context is the NAS of one USIM slot in single-registration mode, from a
// switch-on to the next switch-off or change of card.
type Context struct {
	*Device
	Slot uint8
	// Card is nil in an empty slot. Files and Equipment are then blank and not stored.
	Card      *device.USIM
	Files     *storage.Files
	Equipment *storage.Equipment

	Camp   Camp
	Search Search
	Link   Link
	// Active is the system of the serving cell, or of the last one.
	Active  nas.System
	Systems [2]System

	// Registered is true from an accept until DEREGISTERED, and RegisteredIn
	// names the system of the last accept.
	Registered   bool
	RegisteredIn nas.System
	// EmergencyOnly marks a registration for emergency services.
	EmergencyOnly bool
	// NonEPSInvalid marks the USIM as invalid for non-EPS services.
	NonEPSInvalid bool
	// nonEPSDoubted says that only a reject without integrity protection made it so.
	nonEPSDoubted bool
	// emergencyEquivalents says that the equivalent PLMNs may include forbidden ones.
	emergencyEquivalents bool
	// Asleep is power saving mode or MICO mode in idle: the UE hears no paging.
	Asleep bool
	Paging Paging

	Sessions Sessions
	SM       SessionManagement
	Wishes   Wishes
	// Attempt describes the procedure under way, or the last one.
	Attempt Attempt
	// NITZ is nil until the network sends its name or time.
	NITZ *NITZ

	// toldConfig is the radio configuration that the network last heard of, and so
	// the one that an ID from it stands for.
	toldConfig device.RadioConfig
	// lastArea is the last tracking area that offered normal service.
	lastArea nas.TAI
	// explained is the last reason for waiting that was recorded.
	explained string
	backOff   backOff
	challenge challenge
	emergency emergency
}

// System is what EMM and 5GMM each keep, alike.
type System struct {
	*Context
	ID      nas.System
	state   State
	machine Machine

	// USIMInvalid marks the USIM as invalid for this system's services.
	USIMInvalid bool
	// Disabled is a disabled E-UTRA or N1 mode capability (TS 24.301 4.5,
	// TS 24.501 4.9.2).
	Disabled bool
	// Visited says that this system has accepted the UE during this registration.
	Visited bool
	// Pending holds the reasons for an update that is still to succeed.
	Pending Trigger
	// The attempt counters. 5GS has one for both kinds of registration: Attempts.
	Attempts, UpdateAttempts, ServiceAttempts uint8

	TAIList nas.TAIList
	// WholePLMN is a registration area of all tracking areas (TS 24.501 5.3.4).
	WholePLMN nas.PLMN
	// ActiveTime is how long the idle UE stays reachable before it sleeps. It is
	// absent unless power saving mode or MICO mode was granted.
	ActiveTime nas.Opt[time.Duration]
	// MUSIM holds the multi-USIM features that the network has accepted.
	MUSIM MUSIMSupport
	// Periodic is the value of T3412 or T3512; zero is deactivated.
	Periodic time.Duration
	// LongRetry is the network's value of T3402 or T3502.
	LongRetry nas.Opt[time.Duration]
	Forbidden Forbidden
	Keys      Keys
}

// Load completes a context whose Device, Slot, Card, Files and Equipment are set.
func (c *Context) Load() {
	for i := range c.Systems {
		s := &c.Systems[i]
		s.Context, s.ID = c, nas.System(i)
		s.loadKeys()
	}
	c.RegisteredIn = c.Files.RAT.System()
	c.Active = c.RegisteredIn
	if !c.Settings.Supports(c.Current().RAT()) {
		c.Active = c.Current().Peer().ID
	}
}

// PowerOn loads the context and starts the search for a network.
func (c *Context) PowerOn() {
	c.Load()
	c.Current().Enter(DeregisteredPLMNSearch)
	c.Search = SwitchedOn
	c.restoreBackOff()
}

// PowerOff ends the context. Unless the power is cut, it detaches and stores
// what annex C keeps.
func (c *Context) PowerOff(abrupt bool) {
	if !abrupt {
		c.Current().Machine().PowerOff()
		c.saveBackOff()
		c.liftUnprotectedPLMNBans()
	}
	c.returnToStore()
	if c.Link.Up {
		c.record(Disconnected)
	}
	c.Link = Link{}
	for i := range c.Systems {
		c.Systems[i].Enter(Null)
	}
	if !abrupt {
		c.Registered = false
		c.Systems[nas.EPS].Keys.KeepNative()
		c.Systems[nas.FiveGS].Keys.KeepNative()
		c.storeKeys()
	}
	c.Queue.StopSlot(c.Slot)
}

// Evaluate lets the machines act on all that the last event changed.
func (c *Context) Evaluate() {
	serving := c.Current()
	serving.dropExhaustedKeys()
	serving.yieldToUpdate()
	serving.Machine().Evaluate()
	c.Wishes.Paged = false // a page is answered at once or not at all
	serving.reviewEquivalents()
	serving.doze()
	if c.Search&Leave != 0 && !InProcedure(serving.state) && !c.Running(serving.timers().release) {
		serving.releaseForEmergency()
		serving.AwaitRelease() // selection needs idle mode
	}
	serving.Peer().Rest()
	c.storeKeys()
}

// Current returns the serving system.
func (c *Context) Current() *System { return &c.Systems[c.Active] }

// Peer returns the other system.
func (s *System) Peer() *System { return &s.Systems[1-s.ID] }

// Serving reports whether this is the system of the serving cell.
func (s *System) Serving() bool { return s.Active == s.ID }

// Machine returns the system's state machine.
func (s *System) Machine() Machine {
	if s.machine == nil {
		s.machine = s.Kinds[s.ID].New(s)
	}
	return s.machine
}

// RAT returns the technology that leads to this system.
func (s *System) RAT() radio.RAT {
	if s.ID == nas.EPS {
		return radio.EUTRA
	}
	return radio.NR
}

// Enabled reports whether the device has this mode and has not disabled it.
func (s *System) Enabled() bool { return s.Settings.Supports(s.RAT()) && !s.Disabled }

// USIMValid reports whether there is a USIM that this system may use.
func (s *System) USIMValid() bool { return s.Card != nil && !s.USIMInvalid }

// Stored returns this system's part of the USIM's files.
func (s *System) Stored() *storage.Registration {
	if s.ID == nas.EPS {
		return &s.Files.EPS.Registration
	}
	return &s.Files.FiveGS.Registration
}

// InterSystem reports whether the UE is registered, but in the other system.
func (s *System) InterSystem() bool { return s.Registered && s.RegisteredIn != s.ID }

// Reconfigure tells the serving machine that the settings have changed.
func (c *Context) Reconfigure(old *device.Settings) {
	serving := c.Current()
	if old.RadioConfig.OrDefault() != c.Settings.RadioConfig.OrDefault() || old.NoVoice != c.Settings.NoVoice {
		c.triggerBoth(RadioCapabilityChanged)
	}
	if old.RACS != c.Settings.RACS || old.MUSIM != c.Settings.MUSIM || s1CapabilityDiffers(&old.EPS, &c.Settings.EPS) ||
		old.Supports(serving.Peer().RAT()) != c.Settings.Supports(serving.Peer().RAT()) {
		c.triggerBoth(CoreCapabilityChanged)
	}
	c.Search |= Reselect
	c.Asleep = false
	if !c.Settings.Supports(serving.RAT()) {
		serving.ReleaseLocally(serving.Cite("TS 24.301 4.5", "TS 24.501 4.9.2"), "the device has given up this technology")
		serving.StopGuard()
		serving.Enter(Null)
	}
	serving.Machine().Reconfigured(old)
}
