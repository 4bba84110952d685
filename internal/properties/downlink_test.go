package properties

import (
	"time"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
	"github.com/uesim/uesim/network"
)

// downlinks has, by system and name, every message that a network can send.
var downlinks, downlinkNames = func() (tables [2]map[string]*codec.Table, names [2][]string) {
	tables = [2]map[string]*codec.Table{{}, {}}
	for _, name := range codec.MessageNames(nas.Downlink) {
		found, _ := codec.Find(name, nas.Downlink)
		for _, t := range found {
			if system := t.Protocol.System(); t.New() != nil && tables[system][name] == nil {
				tables[system][name], names[system] = t, append(names[system], name)
			}
		}
	}
	return tables, names
}()

// answers are the accept and the reject that a state waits for.
var answers = map[string][2]string{
	"EMM-REGISTERED-INITIATED":             {"attach-accept", "attach-reject"},
	"EMM-TRACKING-AREA-UPDATING-INITIATED": {"tracking-area-update-accept", "tracking-area-update-reject"},
	"EMM-SERVICE-REQUEST-INITIATED":        {"", "service-reject"},
	"5GMM-REGISTERED-INITIATED":            {"registration-accept", "registration-reject"},
	"5GMM-SERVICE-REQUEST-INITIATED":       {"service-accept", "service-reject"},
}

// commands are what a network starts by itself.
var commands = [2][]string{
	{"detach-request", "guti-reallocation-command", "identity-request", "authentication-request", "deactivate-eps-bearer-context-request"},
	{"deregistration-request", "configuration-update-command", "identity-request", "authentication-request", "pdu-session-release-command"},
}

// answer ends the procedure under way with other contents than the default ones.
func (r *run) answer() {
	pair, waiting := answers[r.status.State()]
	accept, reject := pair[0], pair[1]
	switch {
	case !waiting:
		r.interject()
	case accept == "" || r.oneIn(4):
		r.takeAll()
		r.send(reject)
	default:
		r.proceedUntil(accept)
		r.send(pick(r, accept, reject))
	}
}

// interject sends a command of the network or, if that is hostile, anything.
func (r *run) interject() {
	r.takeAll()
	switch system := r.status.System; {
	case r.hostile && r.oneIn(2):
		r.send(pick(r, downlinkNames[system]...))
	case r.hostile && r.oneIn(3):
		r.send(pick(r, "security-mode-command", "security-mode-command", "authentication-request", "authentication-reject"))
	case r.hostile || r.status.Sessions != nil:
		r.send(pick(r, commands[system]...))
	}
}

func (r *run) send(name string) {
	table := downlinks[r.phone.System()][name]
	if table == nil {
		return
	}
	msg := table.New()
	if r.phone.Fill(msg) != nil {
		return // the connection is gone
	}
	r.vary(msg)
	var delivery network.Delivery
	if r.hostile {
		delivery.Protection = sometimes(r, 4, network.Unprotected, network.Unprotected, network.IntegrityOnly, network.BadMAC, network.Replayed).Value
		if name == "authentication-request" {
			delivery.Challenge = sometimes(r, 2, network.WrongMAC, network.StaleSQN, network.WrongSeparation).Value
		}
		if plain, err := msg.Append(nil); err == nil && r.oneIn(6) {
			r.sendRaw(r.spoil(plain), delivery.Protection)
			return
		}
	}
	r.do(func() error { return r.phone.Send(msg, delivery) }, "<-- %v %v", msg, keys{delivery})
}

func (r *run) sendRaw(octets []byte, protection network.Protection) {
	delivery := network.Delivery{Protection: protection}
	r.do(func() error { return r.phone.SendRaw(octets, delivery) }, "<-- raw %x %v", octets, keys{delivery})
}

func (r *run) spoil(plain []byte) []byte {
	switch at, octet := r.dice.IntN(len(plain)), byte(r.dice.Uint32()); r.dice.IntN(4) {
	case 0:
		return plain[:at+1]
	case 1:
		return append(plain, octet, 1, byte(r.dice.Uint32()))
	case 2:
		plain[at] ^= 1 << (octet % 8)
	default:
		plain[at] = octet
	}
	return plain
}

// replayDownlink repeats, octet for octet, a protected message that the UE has taken.
func (r *run) replayDownlink() {
	if r.hostile && len(r.taken) > 0 {
		r.takeAll()
		r.sendRaw(pick(r, r.taken...), network.Unprotected)
	}
}

// cause is mostly one that some clause lists.
func (r *run) cause() nas.Cause {
	if r.oneIn(12) {
		return nas.Cause(r.dice.Uint32())
	}
	return pick[nas.Cause](r, 2, 3, 5, 6, 7, 8, 9, 10, 11, 11, 12, 12, 13, 13, 14, 15, 15, 17, 18, 19, 22, 22, 25, 27, 28, 31, 35, 39, 40, 42, 62, 72, 73, 76, 78, 111)
}

func (r *run) timer() nas.Opt[nas.GPRSTimer] {
	return sometimes(r, 2, 0, nas.NewGPRSTimer(20*time.Second), nas.NewGPRSTimer(5*time.Minute), nas.TimerDeactivated)
}

func (r *run) timer3() nas.Opt[nas.GPRSTimer3] {
	return sometimes(r, 2, 0, nas.NewGPRSTimer3(2*time.Minute), nas.TimerDeactivated3)
}

// areas adds a tracking area to a list.
func (r *run) areas(list nas.TAIList) nas.TAIList {
	return append(list[:len(list):len(list)], nas.TAI{PLMN: pick(r, plmns...), TAC: nas.TAC(1 + r.dice.IntN(4))})
}

// vary changes the elements that have a bearing on the state.
func (r *run) vary(msg nas.Message) {
	switch m := msg.(type) {
	case *eps.AttachAccept:
		m.TAIList, m.T3402Value = r.areas(m.TAIList), r.timer()
		if m.Cause = sometimes[nas.Cause](r, 3, 2, 16, 18, 22); m.Cause.Present {
			m.EPSAttachResult = eps.AttachedEPSOnly
		}
	case *eps.TAUAccept:
		m.TAIList, m.UERadioCapabilityIDDeletionIndication = r.areas(m.TAIList), sometimes(r, 8, true)
		if m.Cause = sometimes[nas.Cause](r, 3, 2, 16, 18, 22); m.Cause.Present {
			m.EPSUpdateResult = 0
		}
	case *eps.AttachReject:
		m.Cause, m.T3346Value = r.cause(), r.timer()
	case *eps.TAUReject:
		m.Cause, m.T3346Value = r.cause(), r.timer()
	case *eps.ServiceReject:
		m.Cause, m.T3346Value = r.cause(), r.timer()
	case *eps.NetworkDetachRequest:
		m.DetachType, m.Cause = pick(r, eps.ReattachRequired, eps.ReattachNotRequired, eps.NetworkIMSIDetach), sometimes(r, 2, r.cause())
	case *eps.IdentityRequest:
		m.IdentityType = pick(r, eps.IdentityIMSI, eps.IdentityIMEI)
	case *eps.SecurityModeCommand:
		r.varyCommand(&m.KSI, &m.SelectedNASSecurityAlgorithms)
	case *eps.PDNConnectivityReject:
		m.Cause, m.BackOffTimerValue = pick[nas.SMCause](r, 26, 27, 50), r.timer3()
	default:
		r.vary5GS(msg)
	}
}

func (r *run) vary5GS(msg nas.Message) {
	switch m := msg.(type) {
	case *fivegs.RegistrationAccept:
		m.TAIList, m.CAGInformationList = r.areas(m.TAIList), sometimes(r, 4, r.cagList())
		m.ServiceAreaList = sometimes(r, 5, nas.ServiceAreaList{NotAllowed: r.oneIn(2), TAIs: r.areas(nil)})
	case *fivegs.ConfigurationUpdateCommand:
		m.CAGInformationList = sometimes(r, 2, r.cagList())
		m.ConfigurationUpdateIndication.Value.RED = r.oneIn(3)
	case *fivegs.RegistrationReject:
		m.Cause, m.T3346Value = r.cause(), r.timer()
	case *fivegs.ServiceReject:
		m.Cause, m.T3346Value = r.cause(), r.timer()
	case *fivegs.NetworkDeregistrationRequest:
		m.DeregistrationType.ReregistrationRequired, m.Cause, m.T3346Value = r.oneIn(3), sometimes(r, 2, r.cause()), r.timer()
	case *fivegs.IdentityRequest:
		m.IdentityType = pick(r, fivegs.IdentitySUCI, fivegs.IdentityIMEI)
	case *fivegs.SecurityModeCommand:
		r.varyCommand(&m.KSI, &m.SelectedNASSecurityAlgorithms)
		m.Additional5GSecurityInformation.Value.HDP = r.oneIn(4)
		m.Additional5GSecurityInformation.Present = true
	case *fivegs.PDUSessionEstablishmentReject:
		m.Cause, m.BackOffTimerValue = pick[nas.SMCause](r, 26, 27, 67, 69), r.timer3()
	}
}

func (r *run) varyCommand(ksi *nas.KSI, algorithms *security.Algorithms) {
	*ksi = sometimes(r, 4, nas.NativeKSI(0), nas.NativeKSI(1), nas.MappedKSI(0)).Or(*ksi)
	*algorithms = sometimes(r, 3, security.Algorithms{}, security.Algorithms{Ciphering: security.ZUC, Integrity: security.SNOW3G}).Or(*algorithms)
}
