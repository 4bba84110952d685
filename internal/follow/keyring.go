package follow

import (
	"bytes"
	"errors"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

// keySet is a security context as far as a bystander knows it. Its key may be zero.
type keySet struct {
	security.Context
	// commanded says that the algorithms are known.
	commanded bool
	// doubted says that the key has failed on the command, and not yet worked.
	doubted bool
}

func (k *keySet) usable() bool { return !k.Key.IsZero() && k.commanded && k.Algorithms.Supported() }

// keyring holds the recorded UE's security contexts, by system.
type keyring struct {
	current [2]keySet
	// previous is what the last command replaced, and partial what the next may name.
	previous, partial [2]security.State
	// origin lets the partial key be derived again, for another network or SUPI.
	origin *origin
	// initialCount is the uplink COUNT of the last initial message.
	initialCount security.Count
	// mappedFrom is the GUTI in the last request that the 5G context protected.
	mappedFrom nas.GUTI
	// home is the PLMN in the SUCI.
	home nas.PLMN
	// commandOpen says that a SECURITY MODE COMMAND waits for its answer, and
	// checked that its MAC was checked.
	commandOpen, checked bool
	// opaque says that a message under unknown algorithms was not readable.
	opaque bool
}

// open checks and deciphers a message as far as the keys allow.
func (t *track) open(m *message) {
	k := &t.keyring
	switch {
	case m.header.Type == security.Plain:
	case m.header.Type == security.NewContext && m.dir == nas.Downlink:
		t.openCommand(m)
	case m.purpose.isMobility():
		t.openRequest(m)
	case !k.openWithPrevious(m):
		k.current[m.system].open(m)
	}
	if m.plain == nil {
		k.readWithoutKey(m)
	}
	k.commandOpen = k.commandOpen && m.purpose != securing
	if set := &k.current[m.system]; set.doubted && m.header.Type.IsCiphered() && !m.refuses {
		t.settleDoubt(set, m)
	}
	if m.purpose == securing && m.refuses {
		k.swap(m.system)
	} else if m.purpose == securing {
		k.partial[m.system] = security.State{}
	}
	if request, ok := m.msg.(*fivegs.RegistrationRequest); ok && request.EPSNASMessageContainer != nil {
		t.mapTo5GS(request.EPSNASMessageContainer)
	}
	t.count(m)
}

// openWithPrevious opens what the UE has sent before it got a command, or against it.
func (k *keyring) openWithPrevious(m *message) bool {
	if !k.commandOpen || m.dir != nas.Uplink || m.header.Type == security.NewContextCiphered {
		return false
	}
	set, trial := keySet{Context: security.Context{State: k.previous[m.system]}, commanded: true}, *m
	if set.open(&trial); trial.mac == verified || trial.refuses && trial.purpose == securing {
		*m, k.previous[m.system] = trial, set.State
		return true
	}
	return false
}

func (t *track) count(m *message) {
	u := t.ue
	switch m.mac {
	case unchecked:
		u.MACsUnchecked++
	case verified, replayed:
		u.MACsVerified++
	case failed:
		u.MACsFailed++
	}
	if m.msg == nil {
		u.Undecoded++
	}
	if m.plain == nil {
		u.Ciphered++
	}
}

// readWithoutKey reads a message whose ciphering is null, or may be.
func (k *keyring) readWithoutKey(m *message) {
	switch set := &k.current[m.system]; {
	case set.commanded && set.Algorithms.Ciphering == security.Null:
		m.read(m.header.Body)
	case !set.commanded && !k.opaque:
		m.guess(m.header.Body)
		k.opaque = m.plain == nil
	}
}

// maxOverflows is how often a sequence number may have wrapped around unseen.
const maxOverflows = 4

// check returns the verdict on a MAC, and the COUNT that the message has or seems to have.
func (k *keySet) check(dir nas.Direction, h *security.Header, pdu []byte) (verdict, security.Count) {
	period := security.Count(choose(h.Type == security.ServiceRequest, 1<<5, 1<<8))
	next := k.Next(dir)
	likely := next + (security.Count(h.Sequence)-next)%period
	var scratch [256]byte
	for skipped := range security.Count(maxOverflows) {
		k.setNext(dir, next+skipped*period)
		_, err := k.Unprotect(scratch[:0], dir, pdu)
		if err == nil {
			return verified, k.Last(dir)
		}
		if k.setNext(dir, next); errors.Is(err, security.ErrReplay) {
			return replayed, likely - period
		}
	}
	return failed, likely
}

func (k *keySet) setNext(dir nas.Direction, count security.Count) {
	*choose(dir == nas.Uplink, &k.Uplink, &k.Downlink) = count
}

// open gives a message its verdict, and deciphers it.
func (k *keySet) open(m *message) {
	if m.mac = unchecked; !k.usable() {
		return
	}
	var count security.Count
	if m.mac, count = k.check(m.dir, &m.header, m.pdu); m.mac == verified && k.Algorithms.Integrity == security.Null {
		m.mac = unchecked
	}
	switch {
	case m.plain == nil:
		plain := bytes.Clone(m.header.Body)
		k.CipherContainer(m.dir, count, plain)
		choose(m.mac == failed, m.guess, m.read)(plain)
	case m.mac != failed && m.purpose.isMobility() && !m.header.Type.IsCiphered() && bytes.Equal(m.plain, m.header.Body):
		k.openContainers(m, count)
	}
}

// proves reports whether a message has the right MAC, and leaves the COUNT as it is.
func (k keySet) proves(dir nas.Direction, m *message) bool {
	if !k.usable() || m.header.Type == security.Plain || k.Algorithms.Integrity == security.Null {
		return false
	}
	mac, _ := k.check(dir, &m.header, m.pdu)
	return mac == verified
}

// orient turns a message round if its MAC is right only in the other direction.
func (k *keySet) orient(m *message) {
	if k.proves(1-m.dir, m) {
		if m.dir = 1 - m.dir; m.plain != nil {
			m.read(m.plain)
		}
	}
}

// openContainers deciphers the part of an initial message that is not cleartext
// (TS 24.301 4.4.5, TS 24.501 4.4.6).
func (k *keySet) openContainers(m *message, count security.Count) {
	if containerOf(m.msg) == nil || k.Algorithms.Ciphering == security.Null {
		return
	}
	m.read(bytes.Clone(m.plain)) // a decoded message shares these octets
	k.CipherContainer(nas.Uplink, count, containerOf(m.msg))
}

func containerOf(msg nas.Message) []byte {
	switch m := msg.(type) {
	case *eps.ControlPlaneServiceRequest:
		return choose(m.ESMMessageContainer != nil, m.ESMMessageContainer, m.NASMessageContainer)
	case *fivegs.RegistrationRequest:
		return m.NASMessageContainer
	case *fivegs.ServiceRequest:
		return m.NASMessageContainer
	case *fivegs.DeregistrationRequest:
		return m.NASMessageContainer
	case *fivegs.SecurityModeComplete:
		return m.NASMessageContainer
	}
	return nil
}

func (k *keyring) swap(system nas.System) {
	previous := k.previous[system]
	k.previous[system] = k.current[system].State
	k.current[system] = keySet{Context: security.Context{State: previous}, commanded: !previous.Key.IsZero()}
}

// openRequest opens a message that names its key set.
func (t *track) openRequest(m *message) {
	k, ksi := &t.keyring, m.ksi.Value
	set, fiveG := &k.current[m.system], &k.current[nas.FiveGS]
	if m.system == nas.EPS && (m.purpose == detach || m.purpose == switchOff) && ksi.Mapped() && m.who.hasGUTI() && m.who.guti == k.mappedFrom {
		// It has the keys of the UE's last attempt, which the network may not have heard.
		if set.open(m); m.mac == failed {
			m.mac = unchecked
		}
		return
	}
	if m.system == nas.EPS && m.who.hasGUTI() && ksi.Value() == fiveG.KSI.Value() &&
		(t.cameFrom(nas.FiveGS, m.who.guti) || fiveG.proves(nas.Uplink, m)) {
		// The 5G context protects it, and yields the EPS context (TS 33.501 8.5.2).
		fiveG.open(m)
		k.mappedFrom = m.who.guti
		mapped := security.State{System: nas.EPS, KSI: ksi, Algorithms: fiveG.EPS}
		if m.mac == verified {
			mapped = fiveG.MapToEPS(fiveG.Last(nas.Uplink))
		}
		k.previous[nas.EPS], *set = set.State, keySet{Context: security.Context{State: mapped}, commanded: fiveG.commanded}
		return
	}
	same := func(o nas.KSI) bool {
		return o == ksi || m.header.Type == security.ServiceRequest && !o.IsZero() && o.Value() == ksi.Value()
	}
	if !same(set.KSI) && !ksi.IsZero() && same(k.previous[m.system].KSI) {
		k.swap(m.system)
	}
	if set.open(m); m.mac != verified && m.mac != replayed && !same(set.KSI) {
		m.mac, *set = unchecked, keySet{} // a context from before the capture, or from elsewhere
		set.KSI = ksi
	}
	if m.mac == verified {
		k.initialCount = set.Last(nas.Uplink)
	}
}

// cameFrom reports whether a GUTI is one that a system gave the UE.
func (t *track) cameFrom(system nas.System, guti nas.GUTI) bool {
	for _, n := range t.names {
		if n.guti == guti {
			return n.system == system
		}
	}
	return false
}

// mapTo5GS derives the context that the EPS message within a REGISTRATION
// REQUEST leads to (TS 33.501 8.2).
func (t *track) mapTo5GS(pdu []byte) {
	k := &t.keyring
	set := &k.current[nas.EPS]
	h, err := security.ParseHeader(pdu)
	if err != nil || h.Type == security.Plain || !set.usable() {
		return
	}
	if mac, count := set.check(nas.Uplink, &h, pdu); mac == failed {
		t.fault("an EPS NAS message container with a wrong MAC", "the MAC of the current EPS security context", "TS 24.501 5.5.1.3.2")
	} else {
		k.partial[nas.FiveGS], k.origin = set.MapTo5GS(count), nil
	}
}

// openCommand takes the context that a SECURITY MODE COMMAND names into use.
func (t *track) openCommand(m *message) {
	k := &t.keyring
	var ksi nas.KSI
	var algorithms security.Algorithms
	var fiveG fivegs.SecurityModeCommand
	switch command := m.msg.(type) {
	case *eps.SecurityModeCommand:
		ksi, algorithms = command.KSI, command.SelectedNASSecurityAlgorithms
	case *fivegs.SecurityModeCommand:
		ksi, algorithms, fiveG = command.KSI, command.SelectedNASSecurityAlgorithms, *command
	default:
		k.current[m.system].open(m)
		return
	}
	old := &k.current[m.system]
	state := security.State{System: m.system, KSI: ksi}
	fresh := ksi == k.partial[m.system].KSI
	switch {
	case fresh:
		state = k.partial[m.system]
	case ksi == old.KSI:
		state = old.State
	case ksi == k.previous[m.system].KSI:
		state = k.previous[m.system]
	}
	state.System, state.Algorithms, state.EPS = m.system, algorithms, fiveG.SelectedEPSNASSecurityAlgorithms.Or(state.EPS)
	if fiveG.Additional5GSecurityInformation.Value.HDP && !state.Key.IsZero() && state.Uplink > 0 {
		state = state.Horizontal(k.initialCount)
	}
	next := keySet{Context: security.Context{State: state}, commanded: true}
	if next.open(m); fresh && k.origin != nil && m.mac != verified {
		t.derivePartial(&next, m)
	}
	if !k.commandOpen { // else the command is a repetition
		k.previous[m.system] = old.State
	}
	next.doubted, k.checked = m.mac == failed, m.mac != unchecked
	*old, k.opaque, k.commandOpen = next, false, true
}

// settleDoubt tells a command with a wrong MAC from a key that we derived wrongly:
// only then does the next message fail too.
func (t *track) settleDoubt(set *keySet, m *message) {
	if set.doubted = false; m.mac != failed {
		return
	}
	t.note(m.frame, "the key fits the challenge, but the NAS keys do not: the two ends derive them from another serving network, SUPI or ABBA than the capture shows")
	m.mac, set.Key = unchecked, security.Key{}
	t.lose()
}
