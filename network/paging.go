package network

import (
	"errors"
	"time"

	"github.com/uesim/uesim/internal/enum"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

// Paging says how a UE is paged. The zero value pages it for data, by its
// temporary identity, in the occasion that the network derives from its context.
type Paging struct {
	// Cell names the cell that sends the page.
	Cell     string         `key:"on"`
	Identity PagingIdentity `key:"identity"`
	// IMSIOffset picks the E-UTRA occasion of another offset; 0 is that of the IMSI.
	IMSIOffset nas.Opt[uint16] `key:"imsi-offset"`
	Domain     Domain          `key:"domain"`
	// Voice and Session say what the page is for, which a paging restriction may
	// let through. Session is a default EPS bearer or a PDU session identity.
	Voice   bool  `key:"voice"`
	Session uint8 `key:"session"`
	// Now does not wait for the paging time window of extended DRX.
	Now bool `key:"now"`
}

// PagingIdentity says how a page names the UE.
type PagingIdentity uint8

// The identities.
const (
	// BySTMSI is the S-TMSI or 5G-S-TMSI.
	BySTMSI PagingIdentity = iota
	ByIMSI
	// ByOther is somebody else's S-TMSI, in the UE's occasion.
	ByOther
)

var pagingIdentityNames = enum.Names[PagingIdentity]{"s-tmsi", "imsi", "other"}

func (i PagingIdentity) String() string { return pagingIdentityNames.Name(i) }

// MarshalText returns the name that scenarios use.
func (i PagingIdentity) MarshalText() ([]byte, error) { return pagingIdentityNames.Marshal(i) }

// UnmarshalText reads the name that scenarios use.
func (i *PagingIdentity) UnmarshalText(text []byte) error {
	return pagingIdentityNames.Unmarshal(i, text)
}

// Domain is the core network domain that pages.
type Domain uint8

// The packet-switched and the circuit-switched domain.
const (
	PS Domain = iota
	CS
)

var domainNames = enum.Names[Domain]{"ps", "cs"}

func (d Domain) String() string { return domainNames.Name(d) }

// MarshalText returns the name that scenarios use.
func (d Domain) MarshalText() ([]byte, error) { return domainNames.Marshal(d) }

// UnmarshalText reads the name that scenarios use.
func (d *Domain) UnmarshalText(text []byte) error { return domainNames.Unmarshal(d, text) }

// PagingDelay returns how long the network holds a page back for the UE's
// paging time window (TS 23.682 4.5.13). One that cannot be sent does not wait.
func (s *Subscriber) PagingDelay(cell *radio.Cell, paging Paging, now time.Time) time.Duration {
	if paging.Now || s.canPage(cell.RAT.System(), paging) != nil {
		return 0
	}
	return s.nodeOf(cell.RAT.System()).edrx.Wait(cell.RAT, s.stmsi(cell.RAT.System()), now)
}

// stmsi returns the identity that a system pages by, or 0 if there is none.
func (s *Subscriber) stmsi(system nas.System) radio.STMSI {
	guti := s.nodeOf(system).guti
	if guti.IsZero() {
		guti = s.node().guti // the UE would map the other system's
	}
	if system == nas.FiveGS {
		return radio.STMSIOf5G(guti.To5G())
	}
	return radio.STMSIOf(guti)
}

func (s *Subscriber) canPage(system nas.System, paging Paging) error {
	switch {
	case system == nas.FiveGS && (paging.Identity == ByIMSI || paging.IMSIOffset.Present || paging.Domain == CS):
		return errors.New("only an eutra cell pages by IMSI, with an IMSI offset or for the cs domain")
	case s.stmsi(system) == 0 && paging.Identity != ByIMSI:
		return errors.New("the network has given the UE no GUTI to page it by")
	}
	return nil
}

// Page returns the paging record that a cell sends. It is absent if the UE's
// paging restriction rules the page out. Like a test system, the network also
// pages a UE that it holds to be deregistered or asleep.
func (s *Subscriber) Page(cell *radio.Cell, paging Paging) (nas.Opt[radio.Page], error) {
	var none nas.Opt[radio.Page]
	system := cell.RAT.System()
	n, stmsi := s.nodeOf(system), s.stmsi(system)
	if err := s.canPage(system, paging); err != nil || n.restricts(paging) {
		return none, err
	}

	identity := s.home.imsi.WithOffset(s.home.mncDigits, uint64(paging.IMSIOffset.Or(s.mme.imsiOffset.Value))).Uint64()
	if system == nas.FiveGS {
		identity = uint64(stmsi)
	}
	page := radio.Page{Cell: cell.Name, Occasion: nas.Some(cell.Occasion(identity, n.pagingCycle)), CS: paging.Domain == CS}
	switch paging.Identity {
	case ByIMSI:
		page.IMSI = s.home.imsi
	case ByOther:
		page.STMSI = nas.Some(stmsi ^ otherTMSIBit)
	default:
		page.STMSI = nas.Some(stmsi)
	}
	s.tally.pagedWith = n.capability.paging // TS 23.401 5.11.4
	return nas.Some(page), nil
}

// otherTMSIBit makes a TMSI another's, far from those that are allocated.
const otherTMSIBit = 1 << 24

// restricts applies the stored paging restriction (TS 23.401 4.3.33.6).
func (n *node) restricts(paging Paging) bool {
	r, ok := n.restriction.Get()
	if !ok {
		return false
	}
	voice := paging.Voice || paging.Domain == CS
	exceptVoice := r.Type == nas.RestrictExceptVoice || r.Type == nas.RestrictExceptVoiceAndSessions
	exceptSessions := r.Type == nas.RestrictExceptSessions || r.Type == nas.RestrictExceptVoiceAndSessions
	allowed := exceptVoice && voice || exceptSessions && r.Except.HasSession(nas.PDUSessionID(paging.Session))
	return !allowed
}

// musimRequest is what a MUSIM UE asks for within an update or a service request.
type musimRequest struct {
	// leaving asks for the release of the connection, or rejects a page.
	leaving     bool
	restriction nas.Opt[nas.PagingRestriction]
}

// takeMUSIMRequest replaces the stored restriction, so that any request without
// one lifts it (TS 24.301 5.5.3.2.4, 5.6.1.4.1; TS 24.501 5.5.1.3.4, 5.6.1.4.1).
func (s *Subscriber) takeMUSIMRequest(requestType nas.Opt[nas.UERequestType], restriction nas.Opt[nas.PagingRestriction]) {
	s.node().restriction, s.conn.musim = nas.Opt[nas.PagingRestriction]{}, musimRequest{}
	if s.settings().musim() && requestType.Present {
		s.conn.musim = musimRequest{leaving: true, restriction: restriction}
	}
}

// restrictionDecision is the answer to the restriction that the UE asked for.
func (s *Subscriber) restrictionDecision() nas.Opt[nas.AdditionalRequestResult] {
	if !s.conn.musim.restriction.Present {
		return nas.Opt[nas.AdditionalRequestResult]{}
	}
	if !s.settings().PagingRestriction.Or(true) {
		return nas.Some(nas.AdditionalRequestResult{PRD: nas.PagingRestrictionRejected})
	}
	return nas.Some(nas.AdditionalRequestResult{PRD: nas.PagingRestrictionAccepted})
}

// decideRestriction notes the answer that has gone to the UE.
func (s *Subscriber) decideRestriction(result nas.Opt[nas.AdditionalRequestResult]) {
	if result.Value.PRD != nas.PagingRestrictionRejected {
		s.node().restriction = s.conn.musim.restriction
	}
}
