package mm

import (
	"fmt"
	"strconv"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/request"
)

// MUSIMSupport holds the multi-USIM features that a network has accepted.
type MUSIMSupport struct {
	Release, RejectPaging, Restriction bool
	// CollisionControl is the support of IMSI offsets.
	CollisionControl bool
}

// IMEISV returns the equipment identity of this slot. Each USIM goes with its own
// (TS 24.301 5.4.4.1, TS 24.501 5.3.2), so the serial number rises with the slot.
func (c *Context) IMEISV() nas.IMEISV {
	const serialFrom, serialTo, serials = 8, 14, 1_000_000 // TS 23.003 6.2.2
	first := c.Device.IMEISV()
	if c.Slot == 0 {
		return first
	}
	digits := first.String()
	serial, _ := strconv.Atoi(digits[serialFrom:serialTo])
	return nas.MustIMEISV(fmt.Sprintf("%s%06d%s", digits[:serialFrom], (serial+int(c.Slot))%serials, digits[serialTo:]))
}

// Departure holds the elements with which a MUSIM UE asks to be let go.
type Departure struct {
	Type        nas.Opt[nas.UERequestType]
	Restriction nas.Opt[nas.PagingRestriction]
}

// TakeDeparture serves the wish to reject the page or to leave the connection,
// if it applies now. In idle mode, leaving lifts a paging restriction
// (TS 24.301 5.6.1.1 o to q, TS 24.501 5.6.1.1 m, o, p).
func (s *System) TakeDeparture() (d Departure) {
	wish, kind, supported := &s.Wishes.Leave, nas.ConnectionRelease, s.MUSIM.Release
	if s.Wishes.Paged {
		wish = &s.Wishes.RejectPaging
		if s.Updated() { // an update can only ask for the release
			kind, supported = nas.PagingRejection, s.MUSIM.RejectPaging
		}
	}
	r, signalling := *wish, s.Link.Up || s.Wishes.Paged
	switch *wish = nil; {
	case r == nil:
	case !supported:
		s.refuse("the network has not accepted this multi-USIM feature")
	case s.InEmergency():
		s.refuse("the UE does not leave during an emergency")
	case kind == nas.ConnectionRelease && s.awaitsCallBack():
		s.refuse("the UE stays reachable for a call back after an emergency")
	case !signalling && (r.RestrictPaging || !s.Paging.restricted):
		s.refuse("there is no connection to leave")
	default:
		d.Type, signalling = nas.Some(kind), true
		if r.RestrictPaging && s.MUSIM.Restriction {
			d.Restriction = nas.Some(pagingRestriction(r))
		}
	}
	if signalling {
		s.Paging.restricted = d.Restriction.Present
	}
	return d
}

// MUSIMChanged calls for an update, because the UE has become a MUSIM UE or has
// stopped being one (TS 24.501 4.25).
func (c *Context) MUSIMChanged() { c.triggerBoth(CoreCapabilityChanged) }

func pagingRestriction(r *request.Restriction) nas.PagingRestriction {
	p := nas.PagingRestriction{Type: nas.RestrictAll}
	for _, id := range r.ExceptSessions {
		p.Except = p.Except.WithSession(nas.PDUSessionID(id))
	}
	switch {
	case r.ExceptVoice && p.Except != 0:
		p.Type = nas.RestrictExceptVoiceAndSessions
	case r.ExceptVoice:
		p.Type = nas.RestrictExceptVoice
	case p.Except != 0:
		p.Type = nas.RestrictExceptSessions
	}
	return p
}
