package mm

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
)

// Wishes are the requests of the upper layers that NAS has not served yet. The
// machine that serves one clears it.
type Wishes struct {
	// Data is user data that waits for the user plane.
	Data bool
	// Detached keeps the UE from registering until it is asked to. While the UE
	// is still registered it calls for a detach.
	Detached bool
	// DetachNonEPS is the same for non-EPS services only.
	DetachNonEPS bool
	// Emergency lasts until the emergency session is active or has failed.
	Emergency bool
	// Paged is a page that waits for its answer.
	Paged bool
	// UpdateIMSIOffset calls for an update that carries IMSIOffset now.
	UpdateIMSIOffset bool
	// IMSIOffset is what each attach and non-periodic update asks for; zero is none.
	IMSIOffset uint16
	// Leave and RejectPaging are the MUSIM requests, or nil.
	Leave, RejectPaging *request.Restriction
	// Sessions are the session management requests, oldest first.
	Sessions []request.Request
}

// Wish records a request that concerns EMM, 5GMM or session management.
func (c *Context) Wish(r request.Request) {
	w := &c.Wishes
	c.Asleep = false // TS 24.301 5.3.11, TS 24.501 5.3.6
	switch r := r.(type) {
	case request.Data:
		if w.Data = c.Registered; !w.Data {
			c.refuse("there is no registration to send data on")
		}
	case request.Attach:
		w.Detached, w.DetachNonEPS = false, false
	case request.Detach:
		w.Detached, w.DetachNonEPS = w.Detached || !r.NonEPS, w.DetachNonEPS || r.NonEPS
		w.Emergency = w.Emergency && r.NonEPS // the later wish prevails
	case request.Emergency:
		w.Emergency, w.Detached = true, false
	case request.Leave:
		w.Leave = c.musimRequest(r.Restriction)
	case request.RejectPaging:
		w.RejectPaging = c.musimRequest(r.Restriction)
	case request.DeleteNSSAI:
		c.DeleteNSSAI(r)
	default:
		w.Sessions = append(w.Sessions, r)
	}
}

func (c *Context) musimRequest(r request.Restriction) *request.Restriction {
	if !c.IsMUSIM() {
		c.Decide("TS 23.401 4.3.33.1", "refuse the request: only a MUSIM UE makes it")
		return nil
	}
	return &r
}

func (c *Context) refuse(why string) {
	c.Decidef(c.CiteServing("TS 24.301 5.6.1.1", "TS 24.501 5.6.1.1"), "refuse the request: %s", why)
}

// WishIMSIOffset sets the offset to ask for, and calls for an update unless later is set.
func (c *Context) WishIMSIOffset(offset uint16, later bool) {
	c.Attempt.OffsetChanged = c.Attempt.OffsetChanged || offset != c.Wishes.IMSIOffset
	c.Wishes.IMSIOffset = offset
	c.Wishes.UpdateIMSIOffset = !later && (c.Registered || c.Current().registering()) && c.Active == nas.EPS
}

// registrationEnded drops the wishes that mean nothing without a registration.
func (w *Wishes) registrationEnded() {
	w.Data, w.UpdateIMSIOffset, w.Leave = false, false, nil
}
