package mm

import (
	"encoding/binary"
	"errors"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Keys are a system's security contexts (TS 24.301 4.4.2.1, TS 24.501 4.4.2.1.1).
type Keys struct {
	Current security.Context
	// NonCurrent is a native context that is not in use. It is Partial from the
	// authentication until a security mode command.
	NonCurrent security.State
	Partial    bool
}

// KSI returns the identifier of the current context.
func (k *Keys) KSI() nas.KSI { return k.Current.KSI }

// lasting reports whether a context may outlive the registration.
func lasting(s *security.State) bool {
	return !s.IsZero() && !s.KSI.Mapped() && s.Algorithms.Integrity != security.Null
}

// KeepNative deletes any mapped, null or partial context, and makes a full
// native one the current.
func (k *Keys) KeepNative() {
	if !lasting(&k.Current.State) {
		k.Current = security.Context{}
		if !k.Partial {
			k.Current.State = k.NonCurrent
		}
	}
	k.NonCurrent, k.Partial = security.State{}, false
}

// Authenticated stores the partial native context that an authentication made.
func (k *Keys) Authenticated(state security.State) { k.NonCurrent, k.Partial = state, true }

// Replace makes a context the current one. A mapped context pushes a native one
// aside; a native one ends all others.
func (k *Keys) Replace(next security.Context) {
	if next.KSI == k.NonCurrent.KSI {
		k.NonCurrent, k.Partial = security.State{}, false
	}
	if next.KSI.Mapped() && lasting(&k.Current.State) {
		k.NonCurrent, k.Partial = k.Current.State, false
	}
	k.Current = next
}

// DeleteKeys deletes the key set identifier and with it all contexts.
func (s *System) DeleteKeys() {
	s.Keys = Keys{}
	if s.Serving() && s.Link.Secure {
		s.Link.Secure, s.Link.Keyless = false, true
	}
}

// KeepNativeKeys is Keys.KeepNative for a system that may be connected.
func (s *System) KeepNativeKeys() {
	if s.Serving() && s.Link.Secure && !lasting(&s.Keys.Current.State) {
		s.Link.Secure, s.Link.Keyless = false, true
	}
	s.Keys.KeepNative()
}

// dropExhaustedKeys deletes a context whose uplink COUNT is used up, before the
// next message would need it (TS 24.301 4.4.3.5, TS 24.501 4.4.3.5).
func (s *System) dropExhaustedKeys() {
	if current := &s.Keys.Current; current.Uplink > security.MaxCount && current.Algorithms.Integrity != security.Null {
		s.ReleaseLocally(s.Cite("TS 24.301 4.4.3.5", "TS 24.501 4.4.3.5"), "the uplink NAS COUNT would wrap around")
		s.DeleteKeys()
	}
}

func (s *System) loadKeys() { s.Keys.Current.State = s.Stored().Security.Value }

// storeKeys keeps a native context in the store, marked valid, exactly while
// the UE is deregistered. A cut in power at any other time loses it, so that
// no COUNT is used twice.
func (c *Context) storeKeys() {
	deregistered := !c.Registered && !InProcedure(c.Current().state)
	for i := range c.Systems {
		s := &c.Systems[i]
		s.Stored().Security = nas.Opt[security.State]{}
		if deregistered && lasting(&s.Keys.Current.State) {
			s.Stored().Security = nas.Some(s.Keys.Current.State)
		}
	}
}

// The reasons for which a SECURITY MODE COMMAND fails, beside those of
// security.Context.Unprotect.
var (
	errUnknownKSI    = errors.New("the key set identifier names no security context")
	errNullIntegrity = errors.New("null integrity is for emergency services only")
)

// Commanded returns the context that a SECURITY MODE COMMAND names, with the
// algorithms that it selects (TS 24.301 5.4.3.3, TS 24.501 5.4.2.3).
func (s *System) Commanded(ksi nas.KSI, algorithms security.Algorithms) (security.State, error) {
	var state security.State
	switch null := algorithms.Integrity == security.Null; {
	case !algorithms.Supported():
		return state, security.ErrAlgorithm
	case null && !s.InEmergency():
		return state, errNullIntegrity
	case ksi.IsZero():
		return state, errUnknownKSI
	case ksi == s.Keys.NonCurrent.KSI:
		state = s.Keys.NonCurrent
	case ksi == s.Keys.KSI():
		state = s.Keys.Current.State
	case null && algorithms.Ciphering == security.Null && ksi == nas.NativeKSI(0):
		state = security.State{System: s.ID, KSI: ksi, Key: s.localKey()}
	default:
		return state, errUnknownKSI
	}
	state.Algorithms = algorithms
	return state, nil
}

// localKey makes up the key of an unauthenticated emergency registration.
func (s *System) localKey() security.Key {
	octets := s.RandomOctets()
	key, err := security.NewKey(octets[:])
	if err != nil {
		s.Fail(err)
	}
	return key
}

// RandomOctets draws from the UE's seeded source.
func (d *Device) RandomOctets() (octets [32]byte) {
	for i := 0; i < len(octets); i += 8 {
		binary.BigEndian.PutUint64(octets[i:], d.Rand.Uint64())
	}
	return octets
}

// TakeIntoUse checks a SECURITY MODE COMMAND with the context that it names. If
// it passes, that is the current context and the link is secure.
func (s *System) TakeIntoUse(state security.State, pdu []byte) error {
	next := security.Context{State: state}
	plain, err := next.Unprotect(s.Journal.plain[:0], nas.Downlink, pdu)
	if err != nil {
		return err
	}
	s.Journal.plain = plain
	s.Keys.Replace(next)
	s.Link.Secure = true
	s.ForgetChallenge()
	s.resumeAfterChallenge()
	return nil
}
