package mm

import (
	"time"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Link is the NAS signalling connection.
type Link struct {
	// Up is connected mode.
	Up bool
	// Secure says that the secure exchange of NAS messages is established.
	Secure bool
	// Keyless says that the UE has deleted the keys with which it was established.
	// Nothing more passes on the connection.
	Keyless bool
	// UserPlane says that radio bearers are set up.
	UserPlane bool
	Cause     radio.EstablishmentCause
	// Unserved says that the service request which opened it was aborted.
	Unserved bool
	// Last is the last message sent.
	Last nas.Message
}

// Connect opens a connection unless there is one. Set-up takes no time: a
// refusal comes later, as a release. anonymous withholds the identity that
// routes the first message, as load balancing needs.
func (s *System) Connect(a Access, anonymous bool) {
	if s.Link.Up {
		return
	}
	setup := &radio.Setup{Cause: s.EstablishmentCause(a), SelectedPLMN: s.PLMN()}
	if !anonymous {
		s.route(setup)
	}
	s.Link = Link{Up: true, Cause: setup.Cause}
	s.Asleep = false
	s.Stop(T3324)
	s.record(Connected).Detail = setup
	s.Stop(s.Systems[s.RegisteredIn].timers().periodic)
}

// route names the UE within its registered area, and its MME or AMF outside
// (TS 24.301 5.3.1.1, TS 24.501 5.3.1.1).
func (s *System) route(setup *radio.Setup) {
	holder := s
	if s.UsesMappedGUTI() {
		holder = s.Peer()
	}
	guti := s.Files.EPS.GUTI
	if holder.ID == nas.FiveGS {
		guti = s.Files.FiveGS.GUTI.ToEPS()
	}
	switch stmsi, valid := holder.STMSI(); {
	case !valid:
	case holder == s && s.InRegisteredArea():
		setup.STMSI = nas.Some(stmsi)
	default:
		setup.RegisteredMME = nas.Some(radio.NodeOf(guti))
	}
}

// STMSI returns the S-TMSI or 5G-S-TMSI, if the system has a GUTI.
func (s *System) STMSI() (radio.STMSI, bool) {
	if s.ID == nas.EPS {
		return radio.STMSIOf(s.Files.EPS.GUTI), !s.Files.EPS.GUTI.IsZero()
	}
	return radio.STMSIOf5G(s.Files.FiveGS.GUTI), !s.Files.FiveGS.GUTI.IsZero()
}

// UsesMappedGUTI reports whether the UE names itself by the other system's GUTI:
// at an inter-system change, and when it was last registered there in a network
// with N26 (TS 24.301 5.5.1.2.2, 5.5.3.2.2, TS 24.501 5.5.1.2.2, 5.5.1.3.2).
func (s *System) UsesMappedGUTI() bool {
	_, valid := s.Peer().STMSI()
	return valid && s.RegisteredIn != s.ID && (s.Registered || !s.Equipment.EPS.WithoutN26)
}

// Release handles the lower layers' end or refusal of the connection.
func (c *Context) Release(r radio.Release) {
	s := c.Current()
	if r.Cause == radio.TransmissionFailure {
		s.interrupted(false, true)
		return
	}
	s.enterIdle()
	if r.WaitTime > 0 || r.Cause == radio.Rejected {
		c.Start(T302, max(r.WaitTime, time.Second))
	}
	if r.Cause == radio.LoadBalancing {
		s.Machine().LowerLayers(LoadBalanced)
	}
	s.connectionEnded(r)
}

// LoseConnection handles a radio link failure that the UE itself detects.
func (c *Context) LoseConnection() {
	c.record(Disconnected)
	c.Release(radio.Release{Cause: radio.Failure})
}

// ReleaseLocally drops the connection, if there is one. The machine is not told:
// a procedure under way runs into its timer, unless the caller ends it.
func (s *System) ReleaseLocally(clause Clause, why string) {
	if s.Link.Up {
		s.Decidef(clause, "release the connection locally: %s", why)
		s.record(Disconnected)
		s.Current().enterIdle()
	}
}

func (s *System) enterIdle() {
	s.Link = Link{}
	s.Stop(s.timers().release)
	s.ForgetChallenge()
	s.resumeAfterChallenge()
	s.Keys.Current.Compact()
	if home := &s.Systems[s.RegisteredIn]; s.Registered && home.Periodic > 0 {
		s.Start(home.timers().periodic, home.Periodic)
	}
}

// UserPlaneUp handles the set-up of radio bearers, which also ends the wait for
// a release (TS 24.301 5.3.1.2.1, TS 24.501 5.3.1.3) if the UE may stay.
func (c *Context) UserPlaneUp() {
	c.Link.UserPlane = true
	s := c.Current()
	if s.state == RegisteredNormal && c.Search&Leave == 0 {
		c.Stop(s.timers().release)
	}
	c.Wishes.Data = false
	s.Machine().LowerLayers(BearersUp)
}

// Deaf reports whether the UE has to discard whatever comes, because security is
// on and it can check nothing.
func (s *System) Deaf() bool {
	if s.Link.Keyless {
		s.Decide(s.Cite("TS 24.301 4.4.4.2", "TS 24.501 4.4.4.2"), "discard the message: the keys of the connection are gone")
	}
	return s.Link.Keyless
}
