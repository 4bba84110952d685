package conformance_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// system is what the procedures of EMM or of 5GMM have in common.
type system struct {
	key, peerKey, rat, peerRAT, accept, causeField, retry, longRetry string
	// ciot is the setting that declares CIoT optimizations, which cause #31 needs.
	ciot string
	// defined are the causes of Release 17. The others say what a reject without
	// integrity protection does: it is discarded, starts T3247, has another
	// outcome, or has one in the home PLMN.
	defined, neverPlain, startsT3247, plainAtHome []int
	plain                                         map[int]string
}

// procedure is one occasion for a cause.
type procedure struct {
	name string
	*system
	// lead takes a registered, idle UE up to the message, and before is the state then.
	lead, before string
	message      string
	// answer is what the UE has to send.
	answer  string
	counter string
	listed  map[int]string
	// abnormal is for a cause that is not listed, givenUp for a protocol error,
	// and always for any.
	abnormal, givenUp, always string
}

const (
	attachedBefore = "own.state=REGISTERED-INITIATED own.tai-list=* peer.tai-list=* peer.state=DEREGISTERED.NO-CELL-AVAILABLE counter=1"
)

// failOnce has a request fail and come again, so that its counter is at 1.
func failOnce(request string) string {
	return fmt.Sprintf("--> %[1]s within=1h\nrelease\n--> %[1]s\n", request)
}

var procedures = []procedure{{
	name: "attach", system: &epsCauses, message: "attach-reject", counter: "attempt-counter", listed: attachReject,
	lead:   "request detach\nproceed\nrequest attach\n" + failOnce("attach-request"),
	before: attachedBefore + " T3410=running", always: "T3410=stopped", abnormal: attachFailed, givenUp: attachGivenUp,
}, {
	name: "periodic-tau", system: &epsCauses, message: "tracking-area-update-reject", counter: "update-attempt-counter", listed: tauReject,
	lead:   failOnce("tracking-area-update-request"),
	before: "own.state=TRACKING-AREA-UPDATING-INITIATED counter=1 T3430=running", always: "T3430=stopped", abnormal: periodicFailed, givenUp: updateGivenUp,
}, {
	name: "normal-tau", system: &epsCauses, message: "tracking-area-update-reject", counter: "update-attempt-counter", listed: tauReject,
	lead:   "power A=off B=serving\n--> tracking-area-update-request\n",
	before: "own.state=TRACKING-AREA-UPDATING-INITIATED T3430=running", always: "T3430=stopped", abnormal: mobilityFailed, givenUp: updateGivenUp,
}, {
	name: "eps-service", system: &epsCauses, message: "service-reject", counter: "service-attempt-counter", listed: epsServiceReject,
	lead:   "request data\n--> service-request\n--> service-request after=5s\n",
	before: "own.state=SERVICE-REQUEST-INITIATED counter=1 T3417=running", always: "T3417=stopped counter=0", abnormal: serving, givenUp: serving,
}, {
	name: "detach", system: &epsCauses, message: "detach-request detach-type=2", answer: "detach-accept", counter: "attempt-counter", listed: networkDetach,
	lead:   "request data\n--> service-request\nbearers\n",
	before: serving, abnormal: detachedAbnormally, givenUp: detachedAbnormally,
}, {
	name: "initial-registration", system: &fiveGSCauses, message: "registration-reject", counter: "attempt-counter", listed: initialReject,
	lead:   "request detach\nproceed\nrequest attach\n" + failOnce("registration-request"),
	before: attachedBefore + " T3510=running", always: "T3510=stopped", abnormal: attachFailed, givenUp: attachGivenUp,
}, {
	name: "periodic-registration", system: &fiveGSCauses, message: "registration-reject", counter: "attempt-counter", listed: updateReject,
	lead:   failOnce("registration-request"),
	before: "own.state=REGISTERED-INITIATED counter=1 T3510=running", always: "T3510=stopped", abnormal: periodicFailed, givenUp: updateGivenUp,
}, {
	name: "mobility-registration", system: &fiveGSCauses, message: "registration-reject", counter: "attempt-counter", listed: updateReject,
	lead:   "power A=off B=serving\n--> registration-request\n",
	before: "own.state=REGISTERED-INITIATED T3510=running", always: "T3510=stopped", abnormal: mobilityFailed, givenUp: updateGivenUp,
}, {
	name: "5gs-service", system: &fiveGSCauses, message: "service-reject", counter: "service-attempt-counter", listed: fiveGSServiceReject,
	lead:   "request data\n--> service-request\n--> service-request after=15s\n",
	before: "own.state=SERVICE-REQUEST-INITIATED counter=1 T3517=running", always: "T3517=stopped counter=0", abnormal: serving, givenUp: serving,
}, {
	name: "deregistration", system: &fiveGSCauses, message: "deregistration-request", answer: "deregistration-accept", counter: "attempt-counter", listed: networkDeregistration,
	lead:   "request data\n--> service-request\n<-- service-accept\nbearers\n",
	before: serving, abnormal: detachedAbnormally, givenUp: detachedAbnormally,
}}

// registered is a UE that both systems have accepted.
const registered = `own.update-status=U1 own.guti!=none own.last-visited-registered-tai!=none own.tai-list=FIRST own.ksi!=7
	peer.update-status=U1 peer.guti!=none peer.last-visited-registered-tai!=none peer.tai-list!=none peer.ksi!=7
	own.usim-valid=yes peer.usim-valid=yes eps.non-eps-valid=yes own.enabled=yes peer.enabled=yes
	own.forbidden-tais-for-roaming=none own.forbidden-tais-for-regional-service=none own.not-allowed-in=none
	peer.forbidden-tais-for-roaming=none peer.forbidden-tais-for-regional-service=none peer.not-allowed-in=none
	peer.state=REGISTERED.NO-CELL-AVAILABLE forbidden-plmns=none equivalent-plmns!=none counter=0
	RETRY=stopped LONG-RETRY=stopped T3346=stopped T3247=stopped `

// trial is one message with a cause.
type trial struct {
	*procedure
	cause         int
	plain, atHome bool
	// bare leaves out what a listed cause needs in order to apply: the value of
	// T3346 for #22, and CIoT optimizations for #31.
	bare bool
}

func (c trial) name() string {
	name := fmt.Sprintf("%s/%d", c.procedure.name, c.cause)
	for i, applies := range []bool{c.plain, c.atHome, c.bare} {
		if applies {
			name += []string{"-plain", "-at-home", "-bare"}[i]
		}
	}
	return name
}

func (c trial) discarded() bool {
	return c.plain && (c.answer != "" || slices.Contains(c.neverPlain, c.cause))
}

// after returns the words that the message changes.
func (c trial) after() string {
	words, listed := c.listed[c.cause]
	listed = listed && !c.bare
	switch plain, differs := c.system.plain[c.cause]; {
	case c.discarded():
		return ""
	case c.atHome:
		words = shunned + noEquivalents
	case listed && c.plain && differs:
		words = plain
	case listed:
	case slices.Contains(protocolErrors, c.cause) || slices.Contains(undefinedCauses, c.cause):
		words = c.givenUp
	default:
		words = c.abnormal
	}
	if strings.Contains(words, "own.state=DEREGISTERED") {
		words = "peer.state=DEREGISTERED.NO-CELL-AVAILABLE " + words
	}
	if c.plain && slices.Contains(c.startsT3247, c.cause) {
		// In an abnormal case the timer would have nothing to undo.
		words += map[bool]string{true: " T3247=running", false: " T3247=*"}[listed]
	}
	return words + " " + c.always
}

// check merges words, of which the last for a key counts, into a check line.
func (c trial) check(words string) string {
	byKey := map[string]string{}
	for word := range strings.FieldsSeq(words) {
		key := word[:strings.IndexAny(word, "!=")]
		if byKey[key] = word; strings.HasSuffix(word, "*") {
			delete(byKey, key)
		}
	}
	line := "check"
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		line += " " + c.spell(byKey[key])
	}
	return line + "\n"
}

// dialects turn the neutral names of the table into each system's own.
var dialects = map[string]*strings.Replacer{
	"eps": strings.NewReplacer("state=DEREGISTERED.ATTEMPTING", "state=EMM-DEREGISTERED.ATTEMPTING-TO-ATTACH",
		"state=REGISTERED.ATTEMPTING", "state=EMM-REGISTERED.ATTEMPTING-TO-UPDATE", "state=", "state=EMM-", "=U", "=EU"),
	"5gs": strings.NewReplacer("state=DEREGISTERED.ATTEMPTING", "state=5GMM-DEREGISTERED.ATTEMPTING-REGISTRATION",
		"state=REGISTERED.ATTEMPTING", "state=5GMM-REGISTERED.ATTEMPTING-REGISTRATION-UPDATE", "state=", "state=5GMM-", "=U", "=5U", "NO-IMSI", "NO-SUPI"),
}

func (c trial) spell(word string) string {
	here := c.plmn() + ":1"
	word = strings.Replace(word, "FIRST", here, 1)
	if strings.Contains(c.lead, "B=serving") {
		here = c.plmn() + ":2"
	}
	word = strings.Replace(word, "HERE", here, 1)
	switch prefix, rest, _ := strings.Cut(word, "."); prefix {
	case "own":
		return c.key + "." + dialects[c.key].Replace(rest)
	case "peer":
		return c.peerKey + "." + dialects[c.peerKey].Replace(rest)
	}
	key, value, _ := strings.Cut(word, "=")
	if name, ok := map[string]string{"counter": c.key + "." + c.counter, "RETRY": c.retry, "LONG-RETRY": c.longRetry}[key]; ok {
		return name + "=" + value
	}
	return word
}

func (c trial) plmn() string {
	if c.atHome {
		return "001-01"
	}
	return "002-11"
}

// source returns the scenario. The UE registers in the other system first, and
// gets a native security context in each.
func (c trial) source() string {
	settings, message := "default-configured-nssai=1,2", fmt.Sprintf("<-- %s %s=%d", c.message, c.causeField, c.cause)
	_, listed := c.listed[c.cause]
	switch {
	case c.bare || !listed:
	case c.cause == 22:
		message += " t3346-value=2m"
	case c.cause == 31:
		settings += " " + c.ciot
	case c.cause == 62:
		message += " rejected-nssai=0x1001"
	case c.cause == 76:
		settings += " cag=yes"
	}
	if c.plain {
		message += " protection=none"
	}
	if c.answer != "" && !c.discarded() {
		message += "\n--> " + c.answer
	}
	return fmt.Sprintf(`ue %s
network equivalent-plmns=003-21
cell A %s plmn=%s tac=1
cell B %[2]s plmn=%[3]s tac=2
cell P %[4]s plmn=%[3]s tac=9
power P=serving
switch on
request data
proceed
request pdn apn=ims
proceed
power P=off A=serving
proceed until %[5]s
<-- authentication-request
--> authentication-response
<-- security-mode-command
proceed
`, settings, c.rat, c.plmn(), c.peerRAT, c.accept) +
		c.lead + "step before\n" + c.check(registered+c.before) + message + "\nstep after\n" + c.check(registered+c.before+" "+c.after())
}

func trials() (all []trial) {
	for i := range procedures {
		p := &procedures[i]
		for _, cause := range slices.Concat(p.defined, undefinedCauses) {
			_, listed := p.listed[cause]
			for _, plain := range []bool{false, true} {
				all = append(all, trial{procedure: p, cause: cause, plain: plain})
				if listed && (cause == 22 || cause == 31) {
					all = append(all, trial{procedure: p, cause: cause, plain: plain, bare: true})
				}
			}
			if listed && p.answer == "" && slices.Contains(p.plainAtHome, cause) {
				all = append(all, trial{procedure: p, cause: cause, plain: true, atHome: true})
			}
		}
	}
	return all
}

// TestCauses sends every cause in every procedure, with and without integrity
// protection, and compares all that the UE keeps with the clause.
func TestCauses(t *testing.T) {
	for _, c := range trials() {
		t.Run(c.name(), func(t *testing.T) {
			s, err := scenario.Parse(c.name(), strings.NewReader(c.source()))
			require.NoError(t, err)
			started := map[string]time.Duration{}
			result, err := s.Run(scenario.Options{Observers: []scenario.Observer{{Record: func(r *sim.Record) {
				if r.Output != nil && r.Output.Kind == ue.TimerStart {
					name, value := r.Output.Timer()
					started[name] = value
				}
			}}}})
			require.NoError(t, err)
			if f := result.Failure; f != nil {
				t.Fatalf("step %s: %s %v\n%s", f.Line.Step, f.Problem, f.Differences, c.source())
			}
			// T3247 is 30 to 60 minutes, and T3346 without protection 15 to 30.
			if d, ok := started["T3247"]; ok {
				assert.InDelta(t, 45, d.Minutes(), 15, "T3247")
			}
			if d, ok := started["T3346"]; ok && c.plain {
				assert.InDelta(t, 22.5, d.Minutes(), 7.5, "T3346")
			} else if ok {
				assert.Equal(t, 2*time.Minute, d, "T3346")
			}
		})
	}
}
