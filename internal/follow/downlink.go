package follow

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/ue"
)

func (t *track) onDownlink(m *message) {
	t.feedChallenge(nil)
	t.missAnswers(false)
	if t.model != nil {
		t.model.advance()
	}
	t.show(m)
	switch m.mac {
	case failed:
		t.note(m.frame, "a message of the network has a wrong MAC")
	case replayed:
		t.note(m.frame, "a message of the network has a NAS COUNT that was used before")
	}
	if m.msg == nil && m.mac != failed {
		if m.plain != nil {
			t.note(m.frame, "a message of the network is malformed: "+m.err.Error())
		}
		t.lose()
		return
	}
	t.rejoin()
	isChallenge := t.takeChallenge(m)
	if d := t.model; d != nil && d.midway && !needsRegistration(m.msg) {
		t.lose() // the procedure may have begun before the capture
	}
	if t.model == nil && needsRegistration(m.msg) && (m.header.Type.IsCiphered() || m.pdu == nil) {
		t.assume(m)
	}
	if t.model != nil && !isChallenge {
		t.model.receive(m)
	}
}

// needsRegistration reports whether a network sends a message only to a registered UE.
func needsRegistration(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.ActivateDedicatedEPSBearerContextRequest, *eps.ModifyEPSBearerContextRequest, *eps.DeactivateEPSBearerContextRequest,
		*eps.ActivateDefaultEPSBearerContextRequest, *eps.PDNConnectivityReject, *eps.PDNDisconnectReject,
		*eps.BearerResourceAllocationReject, *eps.BearerResourceModificationReject, *eps.ESMDataTransport,
		*eps.GUTIReallocationCommand, *eps.EMMInformation, *eps.NetworkDetachRequest, *eps.DownlinkNASTransport,
		*fivegs.DLNASTransport, *fivegs.ConfigurationUpdateCommand, *fivegs.NetworkDeregistrationRequest:
		return true
	}
	return false
}

// rejoin handles a message on a connection that the model has released on a
// timer. The recorded UE's timers may be longer, as in NB-S1 mode.
func (t *track) rejoin() {
	d := t.model
	if d == nil {
		return
	}
	switch d.advance(); {
	case d.nas.Link.Up:
		d.follow()
	case !d.off && d.nas.Registered && d.system().Updated() && !d.system().Retrying():
		d.steer(func(n *mm.Context) {
			n.Link = mm.Link{Up: true, Secure: !d.system().Keys.Current.IsZero()}
			n.Stop(mm.T3412)
			n.Stop(mm.T3512)
		})
	default:
		t.lose()
	}
}

// receive gives the model a downlink message.
func (d *model) receive(m *message) {
	if m.msg == nil {
		d.discarded = &sent{facts: facts{name: "message"}, frame: m.frame}
		return
	}
	if needsRegistration(m.msg) {
		d.finishService()
	}
	d.fillGaps(m)
	waiting, frame := len(d.due), d.frame
	d.frame, d.discarded = m.frame, nil
	d.advance()
	outputs, err := d.device.Handle(ue.Downlink{PDU: d.protect(m)})
	d.take(outputs, err)
	d.frame = frame
	if !slices.ContainsFunc(outputs, func(o ue.Output) bool { return o.Kind == ue.Received }) {
		d.discarded = &sent{facts: facts{name: m.msg.Name()}, frame: m.frame, why: d.lastDecision()}
		reason, clause := d.discarded.why.Decision()
		d.note(m.frame, "a UE does not act on the network's "+title(m.msg.Name())+": "+reason+" ("+clause+")")
	}
	if waiting < len(d.due) {
		d.dropRepeated(waiting)
	}
	if w := d.window(mm.T3346.Name); w != nil && m.header.Type == security.Plain && rejectCause(m.msg) == nas.Congestion {
		w.earliest = d.now() + shortestRandomT3346 - tolerance(shortestRandomT3346)
	}
	switch m.msg.(type) {
	case *eps.AuthenticationRequest, *fivegs.AuthenticationRequest:
		d.challenged = true
	case *eps.AttachAccept, *eps.TAUAccept, *fivegs.RegistrationAccept:
		d.guessed = d.guessed && (!d.attaching || !d.nas.Registered)
		d.settleIn(m.frame)
	}
}

// dropRepeated forgets the first answer to a request that the network has
// repeated, since the UE may have got only one of the two.
func (d *model) dropRepeated(at int) {
	again := &d.due[at]
	for i := range d.due[:at] {
		if first := &d.due[i]; first.purpose == again.purpose && first.session == again.session {
			first.frame = 0
		}
	}
}

// settleIn takes the UE to be within its TAI list after an accept. If the base
// station says otherwise, it is likelier to be wrong than the UE.
func (d *model) settleIn(frame int) {
	n, s := d.nas, d.system()
	if !n.Registered || mm.InProcedure(s.State()) {
		return
	}
	if mm.IsDeregistered(s.Peer().State()) {
		d.steer(func(*mm.Context) { s.Peer().Rest() })
	}
	switch tai := d.place.tai; {
	case tai.IsZero() && len(s.TAIList) > 0:
		d.place.tai = s.TAIList[0]
		d.move()
		d.place.tai = tai
	case !d.moved && !d.log && s.WholePLMN.IsZero() && !s.TAIList.Contains(tai):
		d.note(frame, "the base station reports tracking area "+tai.String()+", which is not in the TAI list that the network assigns")
		s.TAIList = append(slices.Clone(s.TAIList), tai)
	}
}

// presumeBearers ends a service request in a log, which does not show the
// bearers that end it in EPS, unless the next message may be part of it.
func (d *model) presumeBearers(next *message) {
	switch next.msg.(type) {
	case *eps.ServiceAccept, *eps.ServiceReject:
		return
	case *eps.AuthenticationRequest, *eps.AuthenticationResponse, *eps.AuthenticationFailure, *eps.SecurityModeCommand,
		*eps.SecurityModeComplete, *eps.SecurityModeReject, *eps.IdentityRequest, *eps.IdentityResponse:
		if d.now()-d.heard < patience {
			return
		}
	}
	if d.challenge == nil && !next.initial && (next.purpose != service || next.header.Type.IsCiphered()) {
		now := d.clock.now
		d.clock.now = d.start.Add(d.heard)
		d.finishService()
		d.clock.now = now
	}
}

// finishService ends an EPS service request whose success the capture does not show
// other than by what follows it.
func (d *model) finishService() {
	if s := d.nas.Current(); s.ID == nas.EPS && s.State() == mm.ServiceRequestInitiated && !s.Attempt.Leave {
		d.steer(func(n *mm.Context) {
			n.Link.Secure = !s.Keys.Current.IsZero()
			s.ServiceAccepted()
		})
	}
}

// fillGaps gives a model that was set up by guesswork what a message refers to.
func (d *model) fillGaps(m *message) {
	if !d.guessed {
		return
	}
	var id uint8
	var ksi nas.KSI
	switch msg := carried(nas.Downlink, m.msg).(type) {
	case *eps.ActivateDedicatedEPSBearerContextRequest:
		id = uint8(msg.LinkedEPSBearerIdentity)
	case *eps.ModifyEPSBearerContextRequest:
		id = uint8(msg.EBI)
	case *fivegs.PDUSessionModificationCommand:
		id = uint8(msg.PDUSessionID)
	case *fivegs.PDUSessionReleaseCommand:
		id = uint8(msg.PDUSessionID)
	case *eps.SecurityModeCommand:
		ksi = msg.KSI
	case *fivegs.SecurityModeCommand:
		ksi = msg.KSI
	}
	d.ensureSession(id)
	if keys := &d.system().Keys; !ksi.IsZero() && !d.challenged && ksi != keys.KSI() && ksi != keys.NonCurrent.KSI {
		keys.Authenticated(standIn(m.system, ksi).State)
	}
}

// protect returns a message with its recorded protection, good or bad, under the model's keys.
func (d *model) protect(m *message) []byte {
	s := d.system()
	keys, header, plain := s.Keys.Current, m.header.Type, m.plain
	if m.pdu == nil && !keys.IsZero() && (s.Link.Secure || !mayComePlain(m.msg)) {
		header = security.Ciphered
	}
	switch m.msg.(type) {
	case *eps.SecurityModeCommand, *fivegs.SecurityModeCommand:
		header = choose(m.pdu == nil, security.NewContext, header)
		keys, plain = d.command(m)
	}
	if keys.IsZero() || !keys.Algorithms.Supported() {
		keys = standIn(m.system, nas.NativeKSI(0))
	}
	if m.mac == replayed && keys.Downlink > 0 {
		keys.Downlink--
	}
	pdu, err := keys.Protect(make([]byte, 0, len(plain)+8), nas.Downlink, header, plain)
	if err != nil {
		return m.pdu
	}
	if m.mac == failed {
		pdu[len(pdu)-len(plain)-2] ^= 1 // the last octet of the MAC
	}
	return pdu
}

func mayComePlain(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.AuthenticationRequest, *eps.IdentityRequest, *fivegs.AuthenticationRequest, *fivegs.IdentityRequest:
		return true
	}
	return false
}

// cheapen gives the model the fastest algorithm in place of another that it would
// accept. Only 5GMM cares whether the ciphering is null (TS 24.501 4.4.6).
func cheapen(system nas.System, a *security.Algorithms) security.Algorithms {
	if a.Supported() {
		a.Ciphering = choose(a.Ciphering == security.Null || system == nas.EPS, security.Null, security.AES)
		a.Integrity = choose(a.Integrity == security.Null, security.Null, security.AES)
	}
	return *a
}

// command returns the model's context that a SECURITY MODE COMMAND names, and the
// command without what refers to keys or capabilities that the model lacks.
func (d *model) command(m *message) (security.Context, []byte) {
	var state security.State
	msg, known := reread(m), d.declared[m.system]
	d.steer(func(*mm.Context) {
		switch c := msg.(type) {
		case *eps.SecurityModeCommand:
			if !known {
				c.ReplayedUESecurityCapabilities, c.ReplayedUEAdditionalSecurityCapability = nas.S1SecurityCapability{}, nas.Opt[eps.AdditionalSecurityCapability]{}
			}
			state, _ = d.system().Commanded(c.KSI, cheapen(m.system, &c.SelectedNASSecurityAlgorithms))
		case *fivegs.SecurityModeCommand:
			if !known {
				c.ReplayedUESecurityCapabilities = fivegs.SecurityCapability{}
			}
			c.Additional5GSecurityInformation.Value.HDP = false
			state, _ = d.system().Commanded(c.KSI, cheapen(m.system, &c.SelectedNASSecurityAlgorithms))
		}
	})
	plain, err := msg.Append(nil)
	return security.Context{State: state}, choose(err == nil, plain, m.plain)
}
