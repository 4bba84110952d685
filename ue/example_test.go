package ue_test

import (
	"bytes"
	"fmt"
	"time"

	"github.com/benbjohnson/clock"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/storage"
	"github.com/uesim/uesim/ue"
)

var (
	home    = nas.MustPLMN("001-01")
	oneCell = ue.Cells{Cells: []radio.Cell{{Name: "A", PLMNs: []nas.PLMN{home}, TACs: []nas.TAC{1}, Level: -85}}}
)

// A bare UE attaches to the test's own MME, and then meets its silence.
func Example() {
	mock := clock.NewMock()
	core, logs := observer.New(zap.InfoLevel)
	card := device.USIM{IMSI: nas.MustIMSI("001010000000042")}.WithDefaults()
	phone := must(ue.New(ue.Config{USIMs: []device.USIM{card}, Clock: mock, Store: storage.NewMemory(), Logger: zap.New(core)}))
	network := mme{subscriber: card.Credentials}

	events := []ue.Event{oneCell, ue.SwitchOn{}}
	for i := 0; i < len(events); i++ {
		for _, out := range must(phone.Handle(events[i])) {
			if out.Kind == ue.Uplink {
				events = append(events, network.answer(out.PDU))
			}
		}
	}
	fmt.Println(phone.Status(0).State())

	// All that falls due within the jump happens in order, each at its own instant.
	logs.TakeAll()
	mock.Add(55 * time.Minute)
	for _, out := range must(phone.Advance()) {
		if out.Kind == ue.Uplink {
			fmt.Println(out.At.UTC().Format(time.TimeOnly), out.Message.Name())
		}
	}
	first := logs.FilterField(zap.Stringer("kind", ue.StateChange)).All()[0]
	fmt.Println("logged at", first.Time.UTC().Format(time.TimeOnly), first.Message)

	// Output:
	// MME got attach-request
	// MME got authentication-response
	// MME got security-mode-complete
	// MME got attach-complete
	// EMM-REGISTERED.NORMAL-SERVICE
	// 00:54:00 tracking-area-update-request
	// 00:54:25 tracking-area-update-request
	// 00:54:50 tracking-area-update-request
	// logged at 00:54:00 EMM-REGISTERED.NORMAL-SERVICE -> EMM-TRACKING-AREA-UPDATING-INITIATED
}

// mme stands for the code under test. It knows the UE only by its octets.
type mme struct {
	subscriber security.Credentials
	request    *eps.AttachRequest
	vector     security.Vector
	context    security.Context
}

func (m *mme) answer(pdu []byte) ue.Event {
	if must(security.ParseHeader(pdu)).Type != security.Plain {
		pdu = must(m.context.Unprotect(nil, nas.Uplink, pdu))
	}
	msg := must(eps.Decode(nas.Uplink, pdu))
	fmt.Println("MME got", msg.Name())

	switch msg := msg.(type) {
	case *eps.AttachRequest:
		challenge := [16]byte{1, 2, 3}
		m.request, m.vector = msg, m.subscriber.Vector(challenge, security.SQN(0).Next(), security.SeparationBit)
		return m.send(security.Plain, &eps.AuthenticationRequest{RAND: challenge, AUTN: m.vector.AUTN, KSI: nas.NativeKSI(0)})
	case *eps.AuthenticationResponse:
		if !bytes.Equal(msg.RES, m.vector.RES[:]) {
			return m.send(security.Plain, &eps.AuthenticationReject{})
		}
		aes := security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
		m.context.State = security.State{System: nas.EPS, KSI: nas.NativeKSI(0), Key: m.vector.KASME(home), Algorithms: aes}
		return m.send(security.NewContext, &eps.SecurityModeCommand{
			SelectedNASSecurityAlgorithms: aes, KSI: m.context.KSI, ReplayedUESecurityCapabilities: m.request.UENetworkCapability.Security(),
		})
	case *eps.SecurityModeComplete:
		return m.send(security.Ciphered, m.accept())
	}
	return ue.Release{}
}

func (m *mme) accept() *eps.AttachAccept {
	asked := must(eps.Decode(nas.Uplink, m.request.ESMMessageContainer)).(*eps.PDNConnectivityRequest)
	bearer := eps.ActivateDefaultEPSBearerContextRequest{
		EBI: 5, PTI: asked.PTI, EPSQoS: eps.QoS{QCI: 9}, APN: "internet", PDNAddress: nas.PDNAddress{Type: nas.IPv4},
	}
	return &eps.AttachAccept{
		EPSAttachResult:     eps.AttachedEPSOnly,
		T3412Value:          nas.NewGPRSTimer(54 * time.Minute),
		TAIList:             nas.TAIList{{PLMN: home, TAC: 1}},
		GUTI:                nas.Some(nas.GUTI{PLMN: home, MMEGroupID: 1, MMECode: 1, MTMSI: 0xc0000001}),
		ESMMessageContainer: must(bearer.Append(nil)),
	}
}

func (m *mme) send(header security.HeaderType, msg nas.Message) ue.Downlink {
	return ue.Downlink{PDU: must(m.context.Protect(nil, nas.Downlink, header, must(msg.Append(nil))))}
}

// On the real clock, a program sleeps until the deadline.
func ExampleUE_Deadline() {
	phone := must(ue.New(ue.Config{}))
	must(phone.Handle(oneCell))
	must(phone.Handle(ue.SwitchOn{}))
	refused := time.Now()
	must(phone.Handle(ue.Release{Release: radio.Release{Cause: radio.Rejected, WaitTime: 50 * time.Millisecond}}))

	deadline, _ := phone.Deadline()
	time.Sleep(time.Until(deadline))
	for _, out := range must(phone.Advance()) {
		if out.Kind == ue.Uplink {
			fmt.Println(out.Message.Name(), "after the wait time:", out.At.Sub(refused) >= 50*time.Millisecond)
		}
	}
	// Output: attach-request after the wait time: true
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
