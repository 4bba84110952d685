package security

import (
	"encoding/binary"
	"errors"

	"github.com/uesim/uesim/nas"
)

// The errors of Protect and Unprotect, beside those of ParseHeader.
var (
	ErrNoContext    = errors.New("there is no security context")
	ErrAlgorithm    = errors.New("the security algorithm is not supported")
	ErrNotProtected = errors.New("the message is not integrity protected")
	ErrIntegrity    = errors.New("the message authentication code is wrong")
	ErrReplay       = errors.New("the NAS COUNT was used before")
	ErrCountWrap    = errors.New("the NAS COUNT would wrap around")
)

// Context is a NAS security context in use, at either end or at an observer.
// Context{State: s} is ready; the NAS keys are derived when first needed, and
// again whenever the key or the algorithms change. A copy is independent, so a
// SECURITY MODE COMMAND can be tried on a copy and the copy kept if it passes.
type Context struct {
	State
	keys *nasKeys
}

// Compact frees the NAS keys, about 1 kB with AES, until they are needed again.
func (c *Context) Compact() { c.keys = nil }

func (c *Context) check() error {
	switch {
	case c.IsZero():
		return ErrNoContext
	case !c.Algorithms.Supported():
		return ErrAlgorithm
	}
	return nil
}

// framing returns the system whose header a message gets. It is the context's
// own, except that at the change from N1 to S1 mode a 5G context integrity
// protects an EMM message (TS 33.501 8.5.2).
func (c *Context) framing(dir nas.Direction, t HeaderType, message []byte) nas.System {
	if dir == nas.Uplink && t == Integrity && len(message) > 0 && message[0]&0xf == discriminatorEMM {
		return nas.EPS
	}
	return c.System
}

// Protect appends to dst the plain message under a security header, and
// advances the COUNT. The two slices must not overlap.
//
// With Plain it only appends, and needs no context. With ServiceRequest it
// ignores plain and appends that whole message. With PartiallyCiphered, as in a
// 5GS initial message, the caller has used CipherContainer. A 5G context gives
// an uplink EMM message under Integrity the header of EPS, as the TAU REQUEST
// needs at a change from N1 mode.
func (c *Context) Protect(dst []byte, dir nas.Direction, t HeaderType, plain []byte) ([]byte, error) {
	if t == Plain {
		return append(dst, plain...), nil
	}
	count := c.Next(dir)
	switch err := c.check(); {
	case err != nil:
		return dst, err
	case !t.definedIn(c.System):
		return dst, ErrHeaderType
	case count > MaxCount:
		return dst, ErrCountWrap
	}
	c.advance(dir, count)

	if t == ServiceRequest {
		dst = append(dst, byte(t)<<4|discriminatorEMM, c.KSI.Value()<<5|byte(count)&0x1f)
		return binary.BigEndian.AppendUint16(dst, uint16(c.mac(dir, count, dst[len(dst)-2:]))), nil
	}
	if c.framing(dir, t, plain) == nas.EPS {
		dst = append(dst, byte(t)<<4|discriminatorEMM)
	} else {
		dst = append(dst, discriminator5GMM, byte(t))
	}
	at := len(dst)
	dst = append(append(dst, 0, 0, 0, 0, byte(count)), plain...)
	if t.IsCiphered() {
		c.CipherContainer(dir, count, dst[at+5:])
	}
	binary.BigEndian.PutUint32(dst[at:], c.mac(dir, count, dst[at+4:]))
	return dst, nil
}

// Unprotect checks a protected message and appends the plain one to dst; an EPS
// SERVICE REQUEST is appended whole. It estimates the message's COUNT, which
// Last then returns, and accepts each COUNT once (TS 24.301 4.4.3). After an
// error the context is as it was. The two slices must not overlap.
func (c *Context) Unprotect(dst []byte, dir nas.Direction, pdu []byte) ([]byte, error) {
	h, err := ParseHeader(pdu)
	switch {
	case err != nil:
		return dst, err
	case h.Type == Plain:
		return dst, ErrNotProtected
	}
	count, err := c.verify(dir, &h, pdu)
	if err != nil {
		return dst, err
	}
	c.advance(dir, count)
	at := len(dst)
	dst = append(dst, h.Body...)
	if h.Type.IsCiphered() {
		c.CipherContainer(dir, count, dst[at:])
	}
	return dst, nil
}

// verify returns the COUNT under which a message's MAC is right.
func (c *Context) verify(dir nas.Direction, h *Header, pdu []byte) (Count, error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	if h.System != c.framing(dir, h.Type, pdu) {
		return 0, ErrDiscriminator
	}
	next, period := c.Next(dir), h.period()
	count := next + (Count(h.Sequence)-next)%period
	switch {
	case c.Algorithms.Integrity == Null:
		return count & MaxCount, nil
	case count <= MaxCount && c.matches(dir, count, h, pdu):
		return count, nil
	case count >= period && c.matches(dir, count-period, h, pdu):
		return 0, ErrReplay
	case count > MaxCount:
		return 0, ErrCountWrap
	}
	return 0, ErrIntegrity
}

func (c *Context) matches(dir nas.Direction, count Count, h *Header, pdu []byte) bool {
	mac := c.mac(dir, count, h.covered(pdu))
	if h.Type == ServiceRequest {
		mac &= 0xffff
	}
	return mac == h.MAC
}
