package follow

import (
	"time"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
)

var (
	// Test set 2 of TS 35.207, so not the key of the model's own card.
	testKey  = security.Credentials{K: security.MustKey("0396eb317b6d1c36f19c1c84cd6ffd16"), OPc: security.MustKey("53c15671c60a4b731c55b4a441c0bde2")}
	testIMSI = nas.MustIMSI("262010000000001")
	homeTAI  = nas.TAI{PLMN: nas.MustPLMN("262-01"), TAC: 7}
	aes      = security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
	s1       = nas.UENetworkCapability{EEA: nas.StandardAlgorithms, EIA: nas.StandardAlgorithms}
	n1       = fivegs.SecurityCapability{EA: nas.StandardAlgorithms, IA: nas.StandardAlgorithms}
)

// script plays both ends of a conversation as the specifications describe it,
// with no help from the model, and keeps the events that a capture would give.
type script struct {
	events     []capture.Event
	now        time.Time
	system     nas.System
	connection capture.Connection
	opening    bool
	tai        nas.TAI
	imsi       nas.IMSI
	guti       nas.GUTI
	algorithms security.Algorithms
	sqn        security.SQN
	vector     security.Vector
	keys       security.Context
}

func newScript() *script {
	guti := nas.GUTI{PLMN: homeTAI.PLMN, MMEGroupID: 2, MMECode: 1, MTMSI: 0xc0000000}
	return &script{now: time.Unix(1e9, 0), tai: homeTAI, imsi: testIMSI, guti: guti, algorithms: aes}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func encode(msg nas.Message) []byte { return must(msg.Append(nil)) }

func (s *script) wait(d time.Duration) { s.now = s.now.Add(d) }

func (s *script) emit(e capture.Event) *capture.Event {
	s.wait(10 * time.Millisecond)
	e.Frame, e.Time, e.System = len(s.events)+1, s.now, s.system
	if e.Kind != capture.Paged {
		e.Connection = s.connection
	}
	s.events = append(s.events, e)
	return &s.events[len(s.events)-1]
}

// connect makes the next uplink message the first of a connection.
func (s *script) connect() { s.connection, s.opening = s.connection+1, true }

func (s *script) up(header security.HeaderType, msg nas.Message) *capture.Event {
	pdu := must(s.keys.Protect(nil, nas.Uplink, header, encode(msg)))
	e := capture.Event{PDU: pdu, TAI: s.tai, Initial: nas.Some(s.opening)}
	if header == security.ServiceRequest {
		e.STMSI = nas.Some(radio.STMSIOf(s.guti))
	}
	s.opening = false
	return s.emit(e)
}

func (s *script) down(header security.HeaderType, msg nas.Message) *capture.Event {
	pdu := must(s.keys.Protect(nil, nas.Downlink, header, encode(msg)))
	return s.emit(capture.Event{Direction: nas.Downlink, PDU: pdu, Initial: nas.Some(false)})
}

func (s *script) release() {
	s.emit(capture.Event{Kind: capture.Released})
	s.emit(capture.Event{Kind: capture.Closed})
}

func (s *script) page() {
	s.emit(capture.Event{Kind: capture.Paged, STMSI: nas.Some(radio.STMSIOf(s.guti))})
}

func (s *script) byIMSI() eps.MobileIdentity {
	return eps.MobileIdentity{Type: eps.IdentityIMSI, IMSI: s.imsi}
}
func (s *script) byGUTI() eps.MobileIdentity {
	return eps.MobileIdentity{Type: eps.IdentityGUTI, GUTI: s.guti}
}

func (s *script) requestAttach(id eps.MobileIdentity) *capture.Event {
	s.connect()
	return s.up(choose(s.keys.IsZero(), security.Plain, security.Integrity), &eps.AttachRequest{
		EPSAttachType: eps.EPSAttach, KSI: s.keys.KSI, EPSMobileIdentity: id, UENetworkCapability: s1,
		ESMMessageContainer: encode(pdnRequest(21, "")),
	})
}

func pdnRequest(pti nas.PTI, apn nas.APN) nas.Message {
	return &eps.PDNConnectivityRequest{PTI: pti, RequestType: eps.InitialRequest, PDNType: nas.IPv4, APN: nas.Opt[nas.APN]{Value: apn, Present: apn != ""}}
}

func defaultBearer(id nas.EBI, pti nas.PTI) nas.Message {
	return &eps.ActivateDefaultEPSBearerContextRequest{EBI: id, PTI: pti, EPSQoS: eps.QoS{QCI: 9}, APN: "internet", PDNAddress: nas.PDNAddress{Type: nas.IPv4}}
}

func (s *script) newVector() nas.KSI {
	s.sqn = s.sqn.Next()
	s.vector = testKey.Vector([16]byte{byte(s.sqn), byte(s.sqn >> 8), byte(s.guti.MTMSI >> 8)}, s.sqn, security.SeparationBit)
	return nas.NativeKSI((s.keys.KSI.Value() + 2) % 7)
}

func (s *script) challenge() nas.KSI {
	ksi := s.newVector()
	s.down(security.Plain, &eps.AuthenticationRequest{KSI: ksi, RAND: s.vector.RAND, AUTN: s.vector.AUTN})
	return ksi
}

// command authenticates the UE, and sends the SECURITY MODE COMMAND.
func (s *script) command(change func(*eps.SecurityModeCommand)) *capture.Event {
	ksi := s.challenge()
	s.up(security.Plain, &eps.AuthenticationResponse{RES: s.vector.RES[:]})
	s.keys = security.Context{State: security.State{KSI: ksi, Key: s.vector.KASME(s.tai.PLMN), Algorithms: s.algorithms}}
	msg := &eps.SecurityModeCommand{SelectedNASSecurityAlgorithms: s.algorithms, KSI: ksi, ReplayedUESecurityCapabilities: s1.Security()}
	if change != nil {
		change(msg)
	}
	return s.down(security.NewContext, msg)
}

func (s *script) secure() {
	s.command(nil)
	s.up(security.NewContextCiphered, &eps.SecurityModeComplete{})
}

const periodicTime = 54 * time.Minute

func (s *script) acceptAttach() *capture.Event {
	s.guti.MTMSI++
	s.emit(capture.Event{Kind: capture.Bearers})
	return s.down(security.Ciphered, &eps.AttachAccept{
		EPSAttachResult: 1, T3412Value: nas.NewGPRSTimer(periodicTime), TAIList: nas.TAIList{s.tai},
		ESMMessageContainer: encode(defaultBearer(5, 21)), GUTI: nas.Some(s.guti),
	})
}

func attachComplete(id nas.EBI) nas.Message {
	return &eps.AttachComplete{ESMMessageContainer: encode(&eps.ActivateDefaultEPSBearerContextAccept{EBI: id})}
}

func (s *script) attach() {
	s.requestAttach(s.byIMSI())
	s.secure()
	s.acceptAttach()
	s.up(security.Ciphered, attachComplete(5))
}

func (s *script) idle() {
	s.attach()
	s.release()
}

func (s *script) requestService() *capture.Event {
	s.connect()
	return s.up(security.ServiceRequest, &eps.ServiceRequest{})
}

func (s *script) service() {
	s.requestService()
	s.emit(capture.Event{Kind: capture.Bearers})
}

func (s *script) updateRequest(kind eps.UpdateTypeValue) *eps.TAURequest {
	return &eps.TAURequest{EPSUpdateType: eps.UpdateType{Value: kind}, KSI: s.keys.KSI, OldGUTI: s.guti}
}

func (s *script) requestUpdate(kind eps.UpdateTypeValue) *capture.Event {
	s.connect()
	return s.up(security.Integrity, s.updateRequest(kind))
}

func (s *script) update(kind eps.UpdateTypeValue) {
	s.requestUpdate(kind)
	s.guti.MTMSI++
	s.down(security.Ciphered, &eps.TAUAccept{GUTI: nas.Some(s.guti), TAIList: nas.TAIList{s.tai}})
	s.up(security.Ciphered, &eps.TAUComplete{})
	s.release()
}

func (s *script) requestDetach() *capture.Event {
	return s.up(security.Ciphered, &eps.DetachRequest{DetachType: eps.DetachType{Value: eps.EPSDetach}, KSI: s.keys.KSI, EPSMobileIdentity: s.byGUTI()})
}

func (s *script) switchOff() {
	s.connect()
	s.up(security.Integrity, &eps.DetachRequest{DetachType: eps.DetachType{SwitchOff: true, Value: eps.EPSDetach}, KSI: s.keys.KSI, EPSMobileIdentity: s.byGUTI()})
	s.release()
}

// day is what an ordinary phone does between a switch-on and a switch-off.
func (s *script) day() {
	s.attach()
	s.up(security.Ciphered, pdnRequest(22, "ims"))
	s.down(security.Ciphered, defaultBearer(6, 22))
	s.up(security.Ciphered, &eps.ActivateDefaultEPSBearerContextAccept{EBI: 6})
	s.release()
	s.wait(time.Minute)
	s.page()
	s.service()
	s.release()
	s.tai.TAC++
	s.update(eps.TAUpdating)
	s.wait(periodicTime)
	s.update(eps.PeriodicUpdating)
	s.switchOff()
}

// register plays an initial registration in 5GS up to the SECURITY MODE COMMAND,
// and returns the request.
func (s *script) register(suci fivegs.SUCI) nas.Message {
	s.system = nas.FiveGS
	s.connect()
	request := &fivegs.RegistrationRequest{
		RegistrationType:     fivegs.RegistrationType{Value: fivegs.InitialRegistration},
		MobileIdentity:       fivegs.MobileIdentity{Type: fivegs.IdentitySUCI, SUCI: suci},
		UESecurityCapability: nas.Some(n1),
	}
	s.up(security.Plain, request)
	ksi, abba, plmn := s.newVector(), []byte{0, 0}, s.tai.PLMN
	s.down(security.Plain, &fivegs.AuthenticationRequest{KSI: ksi, ABBA: abba, RAND: nas.Some(s.vector.RAND), AUTN: nas.Some(s.vector.AUTN)})
	res := s.vector.RESStar(plmn)
	s.up(security.Plain, &fivegs.AuthenticationResponse{RES: res[:]})
	key := security.KAMF(security.KSEAF(s.vector.KAUSF(plmn), plmn), s.imsi, abba)
	s.keys = security.Context{State: security.State{System: nas.FiveGS, KSI: ksi, Key: key, Algorithms: s.algorithms}}
	s.down(security.NewContext, &fivegs.SecurityModeCommand{SelectedNASSecurityAlgorithms: s.algorithms, KSI: ksi, ReplayedUESecurityCapabilities: n1})
	return request
}

func (s *script) registered(suci fivegs.SUCI) {
	s.up(security.NewContextCiphered, &fivegs.SecurityModeComplete{NASMessageContainer: encode(s.register(suci))})
	s.down(security.Ciphered, &fivegs.RegistrationAccept{GUTI: nas.Some(s.guti.To5G()), TAIList: nas.TAIList{s.tai}})
	s.up(security.Ciphered, &fivegs.RegistrationComplete{})
}

// replay follows the events so far.
func (s *script) replay(options Options) *Result { return replayEvents(s.events, options) }

func replayEvents(events []capture.Event, options Options) *Result {
	f := newFollower(options)
	f.start = events[0].Time
	for i := range events {
		in := inputOf(&events[i])
		f.handle(&in.Event, in.message)
	}
	return f.finish(capture.Contents{End: events[len(events)-1].Time})
}
