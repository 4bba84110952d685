package follow

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

func findingsOf(r *Result) (all []Finding) {
	for _, u := range r.UEs {
		all = append(all, u.Findings...)
	}
	return all
}

// spoil changes the MAC of an EPS message.
func spoil(e *capture.Event) *capture.Event {
	e.PDU[3] ^= 1
	return e
}

func (s *script) rejectAttach(cause nas.Cause) {
	s.requestAttach(s.byIMSI())
	s.secure()
	s.down(security.Ciphered, &eps.AttachReject{Cause: cause})
	s.release()
	if cause != nas.NetworkFailure {
		s.keys = security.Context{}
	}
}

func (s *script) congested() {
	s.idle()
	s.requestService()
	s.down(security.Ciphered, &eps.ServiceReject{Cause: nas.Congestion, T3346Value: nas.Some(nas.NewGPRSTimer(10 * time.Minute))})
	s.release()
}

// Each script has one thing wrong, in the frame that it returns.
var spoiled = []struct {
	name, clause, text string
	// needsKey marks what only the key can show.
	needsKey bool
	play     func(*script) *capture.Event
}{
	{"wrong RES", "TS 24.301 5.4.2.3", "RES 0000", true, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.challenge()
		return s.up(security.Plain, &eps.AuthenticationResponse{RES: make([]byte, 8)})
	}},
	{"wrong AUTS", "TS 33.102 6.3.3", "AUTS", true, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.challenge()
		return s.up(security.Plain, &eps.AuthenticationFailure{Cause: nas.SynchFailure, AUTS: nas.Some([14]byte{1})})
	}},
	{"synch failure without AUTS", "TS 24.301 5.4.2.6", "without AUTS", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.challenge()
		return s.up(security.Plain, &eps.AuthenticationFailure{Cause: nas.SynchFailure})
	}},
	{"genuine challenge refused", "TS 24.301 5.4.2.3", "cause #20", true, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.challenge()
		return s.up(security.Plain, &eps.AuthenticationFailure{Cause: nas.MACFailure})
	}},
	{"false challenge answered", "TS 24.301 5.4.2.6", "AUTHENTICATION FAILURE with cause #20", true, func(s *script) *capture.Event {
		s.attach()
		s.down(security.Ciphered, &eps.AuthenticationRequest{KSI: nas.NativeKSI(5), AUTN: [16]byte{6: 0x80}})
		return s.up(security.Ciphered, &eps.AuthenticationResponse{RES: make([]byte, 8)})
	}},
	{"wrong cause", "TS 24.301 5.4.2.6", "cause #26", true, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		v := testKey.Vector([16]byte{1}, 32, 0)
		s.down(security.Plain, &eps.AuthenticationRequest{KSI: nas.NativeKSI(1), RAND: v.RAND, AUTN: v.AUTN})
		return s.up(security.Plain, &eps.AuthenticationFailure{Cause: nas.MACFailure})
	}},
	{"wrong MAC", "TS 24.301 4.4.3.3", "wrong MAC", true, func(s *script) *capture.Event {
		s.idle()
		return spoil(s.requestUpdate(eps.TAUpdating))
	}},
	{"COUNT used again", "TS 24.301 4.4.3.1", "used before", true, func(s *script) *capture.Event {
		s.attach()
		s.keys.Uplink--
		return s.up(security.Ciphered, pdnRequest(22, "ims"))
	}},
	{"command with a wrong MAC obeyed", "TS 24.301 5.4.3.5", "SECURITY MODE REJECT", true, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		spoil(s.command(nil))
		return s.up(security.NewContextCiphered, &eps.SecurityModeComplete{})
	}},
	{"bidding down obeyed", "TS 24.301 5.4.3.5", "cause #23", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.command(func(c *eps.SecurityModeCommand) { c.ReplayedUESecurityCapabilities.EEA = 0x80 })
		return s.up(security.NewContextCiphered, &eps.SecurityModeComplete{})
	}},
	{"IMEISV left out", "TS 24.301 5.4.3.3", "IMEISV", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.command(func(c *eps.SecurityModeCommand) { c.IMEISVRequest = nas.Some(true) })
		return s.up(security.NewContextCiphered, &eps.SecurityModeComplete{})
	}},
	{"5GS request not repeated whole", "TS 24.501 5.4.2.3", "container", false, func(s *script) *capture.Event {
		s.register(fivegs.NullSUCI(s.imsi, 2))
		return s.up(security.NewContextCiphered, &fivegs.SecurityModeComplete{})
	}},
	{"unprotected request answered", "TS 24.301 4.4.4.2", "no answer to the IDENTITY REQUEST", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.down(security.Plain, &eps.IdentityRequest{IdentityType: eps.IdentityIMEI})
		return s.up(security.Plain, &eps.IdentityResponse{MobileIdentity: eps.MobileIdentity{Type: eps.IdentityIMEI, IMEI: nas.MustIMEI("490154203237510")}})
	}},
	{"other identity than asked", "TS 24.301 5.4.4.3", "the IMEISV", false, func(s *script) *capture.Event {
		s.attach()
		s.down(security.Ciphered, &eps.IdentityRequest{IdentityType: eps.IdentityIMEISV})
		return s.up(security.Ciphered, &eps.IdentityResponse{MobileIdentity: s.byIMSI()})
	}},
	{"answer not ciphered", "TS 24.301 4.4.5", "not ciphered", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.secure()
		s.acceptAttach()
		return s.up(security.Integrity, attachComplete(5))
	}},
	{"answer for another bearer", "TS 24.301 5.5.1.2.4", "EPS bearer identity 5", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.secure()
		s.acceptAttach()
		return s.up(security.Ciphered, attachComplete(6))
	}},
	{"no answer", "TS 24.301 5.5.1.2.4", "ATTACH COMPLETE", false, func(s *script) *capture.Event {
		s.requestAttach(s.byIMSI())
		s.secure()
		accept := *s.acceptAttach()
		s.wait(6 * time.Second)
		s.release()
		return &accept
	}},
	{"answer to nothing", "TS 24.301 5.4.1.3", "no such message", false, func(s *script) *capture.Event {
		s.attach()
		return s.up(security.Ciphered, &eps.GUTIReallocationComplete{})
	}},
	{"malformed", "TS 24.301 8.1", "malformed", false, func(s *script) *capture.Event {
		s.connect()
		return s.emit(capture.Event{PDU: []byte{7, 0x41, 0x71}, Initial: nas.Some(true)})
	}},
	{"old GUTI", "TS 24.301 5.5.3.2.2", "0xc0000002", false, func(s *script) *capture.Event {
		s.idle()
		s.update(eps.TAUpdating)
		s.guti.MTMSI--
		return s.requestUpdate(eps.TAUpdating)
	}},
	{"wrong key set", "TS 24.301 5.5.3.2.2", "key set identifier 6", false, func(s *script) *capture.Event {
		s.idle()
		s.keys.KSI = nas.NativeKSI(6)
		return s.requestUpdate(eps.TAUpdating)
	}},
	{"request without protection", "TS 24.301 4.4.4.1", "without protection", false, func(s *script) *capture.Event {
		s.idle()
		s.connect()
		return s.up(security.Plain, s.updateRequest(eps.TAUpdating))
	}},
	{"initial message ciphered", "TS 24.301 4.4.5", "ciphered", false, func(s *script) *capture.Event {
		s.idle()
		s.connect()
		e := s.up(security.Ciphered, s.updateRequest(eps.TAUpdating))
		e.STMSI = nas.Some(radio.STMSIOf(s.guti))
		return e
	}},
	{"GUTI kept after cause 9", "TS 24.301 5.5.1.2.2", "the IMSI", false, func(s *script) *capture.Event {
		s.idle()
		s.requestUpdate(eps.TAUpdating)
		s.down(security.Plain, &eps.TAUReject{Cause: nas.UEIdentityCannotBeDerived})
		s.release()
		s.keys = security.Context{}
		return s.requestAttach(s.byGUTI())
	}},
	{"service in a new area", "TS 24.301 5.5.3.2.2", "not in the TAI list", false, func(s *script) *capture.Event {
		s.idle()
		s.tai.TAC++
		return s.requestService()
	}},
	{"periodic update early", "TS 24.301 5.3.5", "T3412", false, func(s *script) *capture.Event {
		s.idle()
		s.wait(periodicTime * 8 / 10)
		return s.requestUpdate(eps.PeriodicUpdating)
	}},
	{"periodic update skipped", "TS 24.301 5.5.3.2.2", "periodic timer has expired", false, func(s *script) *capture.Event {
		s.idle()
		s.wait(periodicTime * 12 / 10)
		return s.requestService()
	}},
	{"retry within T3411", "TS 24.301 5.5.1.2.6", "T3411", false, func(s *script) *capture.Event {
		s.rejectAttach(nas.NetworkFailure)
		s.wait(5 * time.Second)
		return s.requestAttach(s.byIMSI())
	}},
	{"request within T3346", "TS 24.301 5.3.9", "T3346", false, func(s *script) *capture.Event {
		s.congested()
		s.wait(5 * time.Minute)
		return s.requestService()
	}},
	{"attach with an invalid USIM", "TS 24.301 5.2.2.3.5", "USIM is invalid", false, func(s *script) *capture.Event {
		s.rejectAttach(nas.IllegalUE)
		s.wait(10 * time.Second)
		return s.requestAttach(s.byIMSI())
	}},
	{"attach in a forbidden PLMN", "TS 23.122 3.1", "PLMN is forbidden", false, func(s *script) *capture.Event {
		s.tai.PLMN = nas.MustPLMN("208-01")
		s.rejectAttach(nas.PLMNNotAllowed)
		return s.requestAttach(s.byIMSI())
	}},
	{"attach in a forbidden area", "TS 24.301 5.3.2", "area is forbidden", false, func(s *script) *capture.Event {
		s.rejectAttach(nas.TrackingAreaNotAllowed)
		return s.requestAttach(s.byIMSI())
	}},
	{"session request repeated early", "TS 24.301 6.5.1.2", "T3482", false, func(s *script) *capture.Event {
		s.attach()
		s.up(security.Ciphered, pdnRequest(22, "ims"))
		s.wait(3 * time.Second)
		return s.up(security.Ciphered, pdnRequest(22, "ims"))
	}},
	{"session request within a back-off", "TS 24.301 6.5.1", "congested", false, func(s *script) *capture.Event {
		s.attach()
		s.up(security.Ciphered, pdnRequest(22, "ims"))
		s.down(security.Ciphered, &eps.PDNConnectivityReject{PTI: 22, Cause: nas.SMInsufficientResources, BackOffTimerValue: nas.Some(nas.NewGPRSTimer3(time.Hour))})
		s.wait(time.Minute)
		return s.up(security.Ciphered, pdnRequest(23, "ims"))
	}},
	{"detach repeated early", "TS 24.301 5.5.2.2.4", "T3421", false, func(s *script) *capture.Event {
		s.attach()
		s.requestDetach()
		s.wait(5 * time.Second)
		return s.requestDetach()
	}},
	{"no PTI", "TS 24.301 6.5.1.2", "PTI 0", false, func(s *script) *capture.Event {
		s.attach()
		return s.up(security.Ciphered, pdnRequest(0, "ims"))
	}},
}

// bothWays runs a test on a ciphered script with its key, and on one with null
// ciphering without.
func bothWays(t *testing.T, name string, needsKey bool, test func(*testing.T, *script, Options)) {
	t.Run(name, func(t *testing.T) { test(t, newScript(), Options{Key: testKey}) })
	if !needsKey {
		t.Run(name+" without a key", func(t *testing.T) {
			s := newScript()
			s.algorithms.Ciphering = security.Null
			test(t, s, Options{})
		})
	}
}

func TestEachFaultIsOneFinding(t *testing.T) {
	for _, c := range spoiled {
		bothWays(t, c.name, c.needsKey, func(t *testing.T, s *script, options Options) {
			frame := c.play(s).Frame
			// The replay picks up again: what the UE does right later is no finding.
			s.wait(24 * time.Hour)
			s.system, s.tai, s.keys = nas.EPS, homeTAI, security.Context{}
			s.day()

			result := s.replay(options)
			findings := findingsOf(result)
			require.Len(t, findings, 1)
			assert.Equal(t, 1, result.Divergences)
			assert.Equal(t, frame, findings[0].Frame)
			require.Len(t, findings[0].Faults, 1)
			assert.Contains(t, findings[0].Faults[0].Clause, c.clause)
			assert.Contains(t, findings[0].Faults[0].String(), c.text)
			assert.Equal(t, "switched off", result.UEs[0].State)
		})
	}
}

// These come close to a fault, and are none. Each ends in the state that it names.
var allowed = []struct {
	name, state string
	play        func(*script)
}{
	{"an ordinary day", "switched off", (*script).day},
	{"5GS registration", "5GMM-REGISTERED.NORMAL-SERVICE", func(s *script) { s.registered(fivegs.NullSUCI(s.imsi, 2)) }},
	{"synch failure", "EMM-REGISTERED-INITIATED", func(s *script) {
		s.requestAttach(s.byIMSI())
		s.challenge()
		s.up(security.Plain, &eps.AuthenticationFailure{Cause: nas.SynchFailure, AUTS: nas.Some(testKey.AUTS(s.vector.RAND, 999))})
		s.secure()
	}},
	{"command rejected under the old keys", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.attach()
		old := s.keys
		s.keys.Algorithms.Integrity = security.ZUC
		s.down(security.NewContext, &eps.SecurityModeCommand{SelectedNASSecurityAlgorithms: s.keys.Algorithms, KSI: s.keys.KSI})
		s.keys = old
		s.up(security.Ciphered, &eps.SecurityModeReject{Cause: nas.UESecurityCapabilitiesMismatch})
		s.up(security.Ciphered, pdnRequest(22, "ims"))
	}},
	{"fast clock", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.idle()
		s.wait(periodicTime * 95 / 100)
		s.update(eps.PeriodicUpdating)
	}},
	{"slow clock", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.idle()
		s.wait(periodicTime * 105 / 100)
		s.service()
	}},
	{"out of coverage for a day", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.idle()
		s.wait(24 * time.Hour)
		s.update(eps.PeriodicUpdating)
	}},
	{"retry after T3411", "EMM-REGISTERED-INITIATED", func(s *script) {
		s.rejectAttach(nas.NetworkFailure)
		s.wait(9500 * time.Millisecond)
		s.requestAttach(s.byIMSI())
	}},
	{"retry after a radio link failure that the core notices late", "EMM-REGISTERED-INITIATED", func(s *script) {
		s.requestAttach(s.byIMSI())
		s.wait(9 * time.Second)
		s.emit(capture.Event{Kind: capture.Releasing, Release: radio.Failure})
		s.wait(2 * time.Second)
		s.requestAttach(s.byIMSI())
	}},
	{"answer lost with the radio link", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.attach()
		s.down(security.Ciphered, &eps.IdentityRequest{IdentityType: eps.IdentityIMEISV})
		s.wait(10 * time.Second)
		s.emit(capture.Event{Kind: capture.Releasing, Release: radio.Failure})
	}},
	{"answer repeated after a handover", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.attach()
		s.emit(capture.Event{Kind: capture.Moved, TAI: s.tai})
		s.up(security.Ciphered, attachComplete(5))
	}},
	{"page within T3346", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.congested()
		s.page()
		s.service()
	}},
	{"switched off and on after cause 3", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.rejectAttach(nas.IllegalUE)
		s.wait(time.Minute)
		s.attach()
	}},
	{"battery taken out", "EMM-REGISTERED-INITIATED", func(s *script) {
		s.idle()
		s.keys = security.Context{}
		s.requestAttach(s.byGUTI())
	}},
	{"switched on with the stored keys", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.idle()
		s.switchOff()
		s.requestAttach(s.byGUTI())
		s.acceptAttach()
		s.up(security.Ciphered, attachComplete(5))
	}},
	{"session request repeated on its timer", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.attach()
		for range 3 {
			s.up(security.Ciphered, pdnRequest(22, "ims"))
			s.wait(7900 * time.Millisecond)
		}
	}},
	{"detach repeated on its timer", "EMM-DEREGISTERED-INITIATED", func(s *script) {
		s.attach()
		for _, pause := range []time.Duration{0, 15200, 14500, 15000, 15400} {
			s.wait(pause * time.Millisecond)
			s.requestDetach()
		}
	}},
	{"messages missing from the capture", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.idle()
		s.keys.Uplink += 70
		s.service()
	}},
	{"a capture that starts with the end of one PDN connection", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.algorithms.Ciphering = security.Null
		s.attach()
		s.events = nil
		s.down(security.Ciphered, &eps.DeactivateEPSBearerContextRequest{EBI: 6, Cause: nas.SMRegularDeactivation})
		s.up(security.Ciphered, &eps.DeactivateEPSBearerContextAccept{EBI: 6})
	}},
	{"the network's answers missing from the capture", "EMM-REGISTERED.NORMAL-SERVICE", func(s *script) {
		s.algorithms.Ciphering = security.Null
		s.attach()
		s.events = slices.DeleteFunc(s.events, func(e capture.Event) bool { return e.Direction == nas.Downlink })
		s.events = slices.Insert(s.events, 1, capture.Event{Kind: capture.Missed, Connection: s.connection, Time: s.events[1].Time})
		s.up(security.Ciphered, pdnRequest(22, "ims"))
	}},
}

func TestWhatAUEMayDoIsNoFinding(t *testing.T) {
	for _, c := range allowed {
		bothWays(t, c.name, false, func(t *testing.T, s *script, options Options) {
			c.play(s)
			result := s.replay(options)
			assert.Empty(t, findingsOf(result))
			require.Len(t, result.UEs, 1)
			assert.Equal(t, c.state, result.UEs[0].State)
			assert.Zero(t, result.MACsFailed)
			assert.Zero(t, result.Undecoded)
		})
	}
}
