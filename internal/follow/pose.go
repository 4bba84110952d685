package follow

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/storage"
)

// This file makes the model like the recorded UE: in what it declares, and in
// the state that it must be in to send what it sends.

// whole returns the initial message within a message, if that is readable, or
// else the message itself (TS 24.501 4.4.6).
func whole(msg nas.Message) nas.Message {
	if container := containerOf(msg); container != nil && msg.System() == nas.FiveGS {
		if inner, err := fivegs.Decode(nas.Uplink, container); err == nil {
			return inner
		}
	}
	return msg
}

// added returns the value of the one element that a message has beyond a blank one.
func added(msg, blank nas.Message) []byte {
	const ieiAndLength = 2
	with, _ := msg.Append(nil) // the element was decoded, so it can be encoded
	without, _ := blank.Append(nil)
	return with[min(len(without)+ieiAndLength, len(with)):]
}

// pose sets the model's capabilities and wishes to those in a request.
func (d *model) pose(msg nas.Message) {
	s := &d.nas.Settings
	switch m := msg.(type) {
	case *eps.AttachRequest:
		d.poseEPS(m.UENetworkCapability, m.MSNetworkCapability, m.UEAdditionalSecurityCapability)
		s.EPS.Attach = choose(m.EPSAttachType == eps.CombinedAttach, device.AttachCombined, device.AttachEPS)
		d.poseSaving(m.DeviceProperties, m.T3324Value)
	case *eps.TAURequest:
		if m.UENetworkCapability.Present && m.EPSUpdateType.Value != eps.PeriodicUpdating {
			d.poseEPS(m.UENetworkCapability.Value, m.MSNetworkCapability, m.UEAdditionalSecurityCapability)
		}
		if kind := m.EPSUpdateType.Value; kind != eps.PeriodicUpdating {
			s.EPS.Attach = choose(kind == eps.TAUpdating, device.AttachEPS, device.AttachCombined)
		}
		d.poseSaving(m.DeviceProperties, m.T3324Value)
	case *eps.ExtendedServiceRequest:
		s.LowPriority = m.DeviceProperties.Value
	case *eps.ControlPlaneServiceRequest:
		s.LowPriority, s.EPS.ControlPlaneCIoT = m.DeviceProperties.Value, true
	case *fivegs.RegistrationRequest:
		if m.UESecurityCapability.Present && m.RegistrationType.Value != fivegs.PeriodicRegistration {
			s.FiveGS.SecurityCapability = added(&fivegs.RegistrationRequest{UESecurityCapability: m.UESecurityCapability}, new(fivegs.RegistrationRequest))
			d.declared[nas.FiveGS] = true
		}
		if c, ok := m.MMCapability.Get(); ok {
			s.RACS, s.Selection.CAG, s.MUSIM = c.RACS, c.CAG, c.NCR || c.RPR || c.PR || c.PIV
		}
		if c, ok := m.S1UENetworkCapability.Get(); ok {
			s.EPS.UENetworkCapability, _ = ie.AppendUENetworkCapability(nil, c)
		}
		s.FiveGS.MICO = m.MICOIndication.Present
	}
}

func (d *model) poseEPS(c nas.UENetworkCapability, ms nas.Opt[eps.MSNetworkCapability], additional nas.Opt[eps.AdditionalSecurityCapability]) {
	s := &d.nas.Settings
	d.declared[nas.EPS] = true
	s.EPS.UENetworkCapability, _ = ie.AppendUENetworkCapability(nil, c)
	s.RACS, s.EPS.ControlPlaneCIoT, s.MUSIM = c.RACS, c.CPCIoT, c.NCR || c.RPR || c.PR || c.PIV || c.PTCC
	s.EPS.MSNetworkCapability, s.EPS.AdditionalSecurityCapability = nil, nil
	blank := eps.TAURequest{OldGUTI: nas.GUTI{PLMN: testPLMN}}
	if ms.Present {
		s.EPS.MSNetworkCapability = added(&eps.TAURequest{OldGUTI: blank.OldGUTI, MSNetworkCapability: ms}, &blank)
	}
	if additional.Present {
		s.EPS.AdditionalSecurityCapability = added(&eps.TAURequest{OldGUTI: blank.OldGUTI, UEAdditionalSecurityCapability: additional}, &blank)
	}
}

func (d *model) poseSaving(lowPriority nas.Opt[bool], activeTime nas.Opt[nas.GPRSTimer]) {
	s := &d.nas.Settings
	s.LowPriority = lowPriority.Value
	s.EPS.T3324.Value, s.EPS.T3324.Present = activeTime.Value.Duration(), activeTime.Present
}

// assume sets up a new model in the state that a message implies. One that is no
// request of mobility management implies a registered UE on a secure connection.
func (t *track) assume(m *message) *model {
	old := t.model
	d := t.newModel()
	d.midway = !m.purpose.isMobility()
	d.steer(func(n *mm.Context) {
		s := d.system()
		if old != nil && !old.off {
			n.Settings = old.nas.Settings
		}
		d.storeIdentity(m)
		ksi := m.ksi.Or(cmp.Or(t.keyring.current[m.system].KSI, nas.NativeKSI(0)))
		if !ksi.IsZero() && (m.header.Type != security.Plain || m.pdu == nil || m.purpose == service) {
			s.Keys.Current = standIn(m.system, ksi)
		}
		s.Enter(mm.DeregisteredNormal)
		if s.Peer().Rest(); m.purpose == registration {
			return
		}
		n.Registered, n.RegisteredIn, n.Files.RAT, s.Visited = true, m.system, s.RAT(), true
		s.TAIList, s.Stored().Status = nas.TAIList{n.Camp.TAI}, storage.Updated
		s.Enter(mm.RegisteredInitiated)
		s.Enter(mm.RegisteredNormal)
		s.Peer().Rest()
		if m.purpose == periodicUpdate {
			s.Pending |= mm.PeriodicTimerExpired
		}
		if d.midway && m.system == nas.EPS {
			d.ensureSession(lastSession) // stands for the PDN connections that the capture does not show
		}
		if !m.initial && (d.midway || m.header.Type.IsCiphered()) {
			n.Link = mm.Link{Up: true, Secure: !s.Keys.Current.IsZero()}
		}
	})
	d.ready, d.decisions = true, nil
	if m.purpose != registration {
		t.infer("the UE is registered already")
	}
	if s := d.system(); t.Timeline != nil {
		state := s.Chart().Name(s.State())
		t.add(transcript.Entry{At: t.now(), Kind: transcript.Change, System: m.system, State: state, Text: "the model starts in " + state})
	}
	return d
}

// storeIdentity gives the model the GUTI that a message names the UE by.
func (d *model) storeIdentity(m *message) {
	n, guti := d.nas, m.who.guti
	n.Files.RPLMN = n.PLMN()
	if !m.who.hasGUTI() && m.purpose != registration && m.who.kind != byIMSI && m.who.kind != bySUCI {
		guti = gutiOf(m.system, n.PLMN(), m.who.stmsi)
		if i := len(d.names) - 1; i >= 0 && m.who.kind != bySTMSI && d.names[i].system == m.system {
			guti = cmp.Or(d.names[i].guti, gutiOf(m.system, n.PLMN(), d.names[i].stmsi))
		}
	}
	if m.system == nas.EPS {
		n.Files.EPS.GUTI = guti
	} else {
		n.Files.FiveGS.GUTI = choose(guti.IsZero(), nas.GUTI5G{}, guti.To5G())
	}
}

// adoptSessions makes the model's sessions those that a request lists, since a
// UE may release one locally. A registered UE has at least one in EPS.
func (d *model) adoptSessions(msg nas.Message) {
	var listed nas.Opt[nas.IDSet]
	switch m := msg.(type) {
	case *eps.TAURequest:
		listed = m.EPSBearerContextStatus
	case *eps.ExtendedServiceRequest:
		listed = m.EPSBearerContextStatus
	case *fivegs.RegistrationRequest:
		listed = m.PDUSessionStatus
	case *fivegs.ServiceRequest:
		listed = m.PDUSessionStatus
	}
	n, system := d.nas, msg.System()
	has := func(id uint8) bool {
		return choose(system == nas.EPS, listed.Value.HasBearer(nas.EBI(id)), listed.Value.HasSession(nas.PDUSessionID(id)))
	}
	if listed.Present {
		n.Sessions.Remove(func(s mm.Session) bool { return s.ID(system) != 0 && !has(s.ID(system)) })
		for id := uint8(1); id <= lastSession; id++ {
			if has(id) {
				d.ensureSession(id)
			}
		}
	}
	if system == nas.EPS && !n.Sessions.CanMoveTo(nas.EPS) {
		d.ensureSession(firstBearer)
	}
}

const firstBearer, lastSession = 5, 15

// sessionOf returns the model's session with an identity or a dedicated bearer, or nil.
func (d *model) sessionOf(id uint8) *mm.Session {
	sessions, system := d.nas.Sessions, d.place.system
	if i := slices.IndexFunc(sessions, func(s mm.Session) bool { return s.ID(system) == id || system == nas.EPS && s.Dedicated&(1<<id) != 0 }); i >= 0 {
		return &sessions[i]
	}
	return nil
}

func (d *model) ensureSession(id uint8) {
	if id == 0 || id > lastSession || d.sessionOf(id) != nil {
		return
	}
	s := mm.Session{Type: nas.IPv4}
	*choose(d.place.system == nas.EPS, &s.EBI, &s.PSI) = id
	d.nas.Sessions = append(d.nas.Sessions, s)
}

// reread returns a copy of a downlink message that can be changed.
func reread(m *message) nas.Message {
	msg, _ := codec.Decode(m.system, m.dir, m.plain) // it was decoded before
	return msg
}
