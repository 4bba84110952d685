package properties

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/network"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/request"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// watch checks one USIM slot against the properties that hold at all times.
type watch struct {
	phone *sim.UE
	slot  int
	fail  func(format string, args ...any)
	// status is that after the last stimulus.
	status  ue.Status
	removed bool

	// inside is read for the keys and for emergency sessions, which no status shows.
	inside *mm.Context
	// contexts are all that the UE has held, the current ones first, and next is
	// the lowest uplink COUNT that it has not used under each key.
	contexts []*security.Context
	next     map[security.Key]security.Count

	// secure says that the UE ciphers on its connection.
	secure bool
	// forged is the message being handled, if it lacks the protection that it
	// needs, and genuine if it has passed for protected.
	forged, genuine []byte
	taken           [][]byte

	// chosen is the PLMN that the user has selected, whatever the lists say
	// (TS 23.122 4.4.3.1.2). pagedByIMSI is the exception of TS 24.301 5.6.2.2.2.
	chosen      nas.PLMN
	pagedByIMSI bool
	tai         nas.TAI
}

func newWatch(phone *sim.UE, slot int, fail func(string, ...any)) *watch {
	context := reflect.ValueOf(phone.Device()).Elem().FieldByName("slots").Index(slot).FieldByName("Context")
	inside, _ := reflect.TypeAssert[*mm.Context](reflect.NewAt(context.Type(), context.Addr().UnsafePointer()))
	return &watch{phone: phone.Slot(slot), slot: slot, fail: fail, inside: inside, next: map[security.Key]security.Count{}}
}

func (w *watch) input(record *sim.Record) {
	w.learnKeys()
	w.forged, w.genuine = nil, nil
	switch e := record.Input.(type) {
	case ue.Downlink:
		if e.USIM == w.slot {
			w.judge(record.Downlink, record.System)
		}
	case ue.Request:
		if choice, ok := e.What.(request.PLMN); ok && e.USIM == w.slot && w.inside.Card != nil && !w.inside.InEmergency() {
			w.chosen = choice.PLMN
		}
	case ue.Page:
		w.pagedByIMSI = w.pagedByIMSI || !e.STMSI.Present
	case ue.SwitchOff:
		w.pagedByIMSI = false
	}
}

func (w *watch) output(out *ue.Output) {
	w.checkInert(out)
	switch out.Kind {
	case ue.Camp:
		w.tai, _ = out.Camp()
	case ue.Connect:
		w.secure = false
	case ue.Received:
		if w.genuine != nil && out.Message.Name() != "security-mode-command" {
			w.taken = append(w.taken, w.genuine)
		}
	case ue.Uplink:
		header, _ := security.ParseHeader(out.PDU)
		if w.secure = header.Type.IsCiphered(); header.Type == security.NewContextCiphered && w.genuine != nil && header.MAC != 0 {
			w.taken = append(w.taken, w.genuine)
		}
		if msg, ok := out.Message.(*fivegs.RegistrationRequest); ok && len(msg.EPSNASMessageContainer) > 0 {
			w.checkCount(msg.EPSNASMessageContainer)
		}
		w.checkCount(out.PDU)
		w.checkCell(out)
	}
}

// guards are the timers of which one runs in each procedure (clause 10.2 of
// TS 24.301 and TS 24.501). A failed challenge puts its own in their place.
var guards = map[string][]string{
	"EMM-REGISTERED-INITIATED":             {"T3410", "T3418", "T3420"},
	"EMM-TRACKING-AREA-UPDATING-INITIATED": {"T3430", "T3418", "T3420"},
	"EMM-SERVICE-REQUEST-INITIATED":        {"T3417", "T3418", "T3420"},
	"EMM-DEREGISTERED-INITIATED":           {"T3421", "T3418", "T3420"},
	"EMM-REGISTERED.IMSI-DETACH-INITIATED": {"T3421", "T3418", "T3420"},
	"5GMM-REGISTERED-INITIATED":            {"T3510", "T3520"},
	"5GMM-SERVICE-REQUEST-INITIATED":       {"T3517", "T3520"},
	"5GMM-DEREGISTERED-INITIATED":          {"T3521", "T3520"},
}

// atRest is the property that no procedure waits without a timer.
func (w *watch) atRest() {
	w.learnKeys()
	w.forged, w.genuine, w.status = nil, nil, w.phone.Status()
	for _, state := range [...]string{w.status.EPS.State.String(), w.status.FiveGS.State.String()} {
		if strings.HasSuffix(state, "-INITIATED") && !slices.ContainsFunc(guards[state], w.status.Running) {
			w.fail("the UE rests in %s with no timer for it", state)
		}
	}
}

func (w *watch) learnKeys() {
	for _, system := range [...]nas.System{1 - w.inside.Active, w.inside.Active} {
		state := &w.inside.Systems[system].Keys.Current.State
		if state.IsZero() {
			continue
		}
		i := slices.IndexFunc(w.contexts, func(c *security.Context) bool { return c.Key == state.Key && c.Algorithms == state.Algorithms })
		if i < 0 {
			i, w.contexts = len(w.contexts), append(w.contexts, &security.Context{State: *state})
		}
		if _, met := w.next[state.Key]; !met {
			const sentSince = 8 // a mapped EPS context goes on from the COUNT of the 5G one
			w.next[state.Key] = max(state.Uplink, sentSince) - sentSince
		}
		known := w.contexts[i]
		copy(w.contexts[1:i+1], w.contexts)
		w.contexts[0] = known
	}
}

// checkCount is the property that no COUNT is used twice under one key. It
// verifies each message as a receiver would that misses none and forgets no key.
func (w *watch) checkCount(pdu []byte) {
	header, _ := security.ParseHeader(pdu)
	if header.Type == security.Plain || header.MAC == 0 { // the null algorithm uses no key
		return
	}
	for range 2 {
		for _, c := range w.contexts {
			if c.Algorithms.Integrity == security.Null {
				continue
			}
			c.Uplink = w.next[c.Key]
			switch _, err := c.Unprotect(nil, nas.Uplink, pdu); {
			case err == nil:
				w.next[c.Key] = c.Uplink
				return
			case errors.Is(err, security.ErrReplay):
				w.fail("the UE has used sequence number %d twice under one key", header.Sequence)
			}
		}
		w.learnKeys() // the event under way may have brought the key
	}
	w.fail("no key of the UE protects %x", pdu)
}

// judge notes whether the UE may act on a message.
func (w *watch) judge(down *network.Downlink, system nas.System) {
	header, _ := security.ParseHeader(down.PDU)
	keys := &w.inside.Systems[system].Keys.Current
	unchecked := !keys.IsZero() && keys.Algorithms.Integrity == security.Null
	var msg nas.Message
	if !header.Type.IsCiphered() {
		msg, _ = decoders[system](nas.Downlink, header.Body)
	}
	switch {
	case unchecked && header.Type != security.Plain, selectsNullIntegrity(msg) && header.Type == security.NewContext:
		// An emergency may do without integrity (TS 33.401 15.2.2, TS 33.501 10.2.2).
	case down.Protection != network.Unprotected && down.Protection != network.BadMAC:
		if !keys.IsZero() || header.Type == security.NewContext {
			w.genuine = down.PDU
		}
	case w.secure && !keys.IsZero() || !needsNoProtection(msg):
		w.forged = down.PDU
	}
}

var decoders = [...]func(nas.Direction, []byte) (nas.Message, error){nas.EPS: eps.Decode, nas.FiveGS: fivegs.Decode}

func selectsNullIntegrity(msg nas.Message) bool {
	switch m := msg.(type) {
	case *eps.SecurityModeCommand:
		return m.SelectedNASSecurityAlgorithms.Integrity == security.Null
	case *fivegs.SecurityModeCommand:
		return m.SelectedNASSecurityAlgorithms.Integrity == security.Null
	}
	return false
}

// needsNoProtection is the list in 4.4.4.2 of TS 24.301 and TS 24.501.
func needsNoProtection(msg nas.Message) bool {
	switch m := msg.(type) {
	case *eps.AuthenticationRequest, *eps.AuthenticationReject, *eps.DetachAccept,
		*fivegs.AuthenticationRequest, *fivegs.AuthenticationResult, *fivegs.AuthenticationReject, *fivegs.DeregistrationAccept:
		return true
	case *eps.IdentityRequest:
		return m.IdentityType == eps.IdentityIMSI
	case *fivegs.IdentityRequest:
		return m.IdentityType == fivegs.IdentitySUCI
	case *eps.AttachReject:
		return m.Cause != 25 && m.Cause != 78
	case *eps.TAUReject:
		return m.Cause != 25 && m.Cause != 78
	case *eps.ServiceReject:
		return m.Cause != 25 && m.Cause != 78
	case *fivegs.RegistrationReject:
		return m.Cause != 76 && m.Cause != 78
	case *fivegs.ServiceReject:
		return m.Cause != 76 && m.Cause != 78
	}
	return false
}

// checkInert is the property that a message without the protection that it needs
// has no effect. Only a SECURITY MODE COMMAND is answered, with a reject.
func (w *watch) checkInert(out *ue.Output) {
	if w.forged == nil || out.Kind == ue.Decision {
		return
	}
	header, _ := security.ParseHeader(w.forged)
	timer, _ := out.Timer() // any command ends T3416 (TS 24.301 5.4.2.3)
	refusal := out.Kind == ue.Received || timer == "T3416" || out.Kind == ue.Uplink && out.Message.Name() == "security-mode-reject"
	if header.Type != security.NewContext || !refusal {
		w.fail("the UE acts on %x, which lacks the protection that it needs: %v", w.forged, out)
	}
}

// checkCell is the property that the UE asks for no normal service where its
// lists rule that out (TS 23.122 3.1, 3.8).
func (w *watch) checkCell(out *ue.Output) {
	if !asksForNormalService(out.Message) || w.tai.PLMN == w.chosen || w.hasEmergency() {
		return
	}
	status := w.phone.Status()
	lists := &status.FiveGS.Registration
	if out.System == nas.EPS {
		lists = &status.EPS.Registration
	}
	_, attaches := out.Message.(*eps.AttachRequest)
	switch {
	case status.ForbiddenPLMNs.Contains(w.tai.PLMN), lists.NotAllowedIn.Contains(w.tai.PLMN):
		w.fail("%s in the forbidden PLMN %v", out.Message.Name(), w.tai.PLMN)
	case attaches && w.pagedByIMSI:
	case lists.ForbiddenForRoaming.Contains(w.tai), lists.ForbiddenForRegionalService.Contains(w.tai):
		w.fail("%s in the forbidden area %v", out.Message.Name(), w.tai)
	case out.System == nas.FiveGS && w.closed(out.Cell(), status.CAGList):
		w.fail("%s on cell %s, which the CAG information list %v rules out", out.Message.Name(), out.Cell(), status.CAGList)
	}
}

// hasEmergency reports whether the UE is setting up or keeping an emergency session or registration.
func (w *watch) hasEmergency() bool {
	settingUp := w.inside.Registered && w.inside.Wishes.Emergency
	return settingUp || w.inside.EmergencyOnly || slices.ContainsFunc(w.inside.Sessions, func(s mm.Session) bool { return s.Emergency })
}

func (w *watch) closed(name string, list nas.CAGList) bool {
	cell := cells[slices.IndexFunc(cells, func(c radio.Cell) bool { return c.Name == name })]
	entry, _ := list.Entry(w.tai.PLMN)
	if supported := w.phone.Device().Settings().Selection.CAG; len(cell.CAGs) == 0 || !supported {
		return len(cell.CAGs) > 0 || supported && entry.Only
	}
	return !slices.Contains(entry.Allowed, cell.CAGs[0])
}

func asksForNormalService(msg nas.Message) bool {
	switch m := msg.(type) {
	case *eps.AttachRequest:
		return m.EPSAttachType != eps.EmergencyAttach
	case *fivegs.RegistrationRequest:
		return m.RegistrationType.Value != fivegs.EmergencyRegistration
	case *eps.TAURequest, *eps.ServiceRequest, *eps.ExtendedServiceRequest, *eps.ControlPlaneServiceRequest, *fivegs.ServiceRequest:
		return true
	}
	return false
}
