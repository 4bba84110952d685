package follow

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/keyfile"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
	"github.com/uesim/uesim/nas/security"
)

func eventsOf(t testing.TB, file []byte) (events []capture.Event) {
	t.Helper()
	r, err := capture.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return events
		}
		require.NoError(t, err)
		e.PDU, e.Plain = bytes.Clone(e.PDU), bytes.Clone(e.Plain)
		events = append(events, *e)
	}
}

// eachShared runs a test on each shared capture that has NAS within reach.
func eachShared(t *testing.T, test func(t *testing.T, row map[string]string, events []capture.Event, options Options)) {
	for _, row := range shared.Table(t, "data/captures.tsv") {
		if strings.Contains(row["file"], "f1ap") {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			var options Options
			if row["k"] != "" {
				options.Key = security.Credentials{K: security.MustKey(row["k"]), OPc: security.MustKey(row["opc"])}
			}
			test(t, row, eventsOf(t, must(os.ReadFile(shared.Path(t, "data/captures/"+row["file"])))), options)
		})
	}
}

// faultyFrames are frames in which the UE of a shared capture breaks a rule,
// each read against its clause. The UEs of the other captures break none.
var faultyFrames = map[string]map[int]string{
	"eps-periodic-tau-aes.pcap":              {15: "TS 24.301 4.4.5"},
	"5gs-free5gc-eap-aka-prime-fails.pcapng": {15: "TS 24.501 5.4.1.2.2.3"},
	"5gs-free5gc-registration.pcapng":        {76: "TS 24.501 5.4.2.3", 175: "TS 24.501 6.4.1.2"},
	"5gs-oai-gnbsim-many-ues.pcapng":         {87: "TS 24.501 5.4.2.3"},
	"5gs-open5gs-testsuite.pcapng":           {1010: "TS 24.501 5.5.1.2.2", 1293: "TS 24.501 4.4.4.1"},
	"eps-open5gs-testsuite.pcapng":           {49: "TS 24.301 5.4.3.3", 99: "TS 24.301 4.4.5", 128: "TS 24.301 5.4.3.5"},
	"eps-open5gs-testsuite-bsdloop.pcapng":   {233: "TS 24.301 4.4.3.3"},
}

func TestSharedCaptures(t *testing.T) {
	eachShared(t, func(t *testing.T, row map[string]string, events []capture.Event, options Options) {
		result := replayEvents(events, options)
		authentications, _ := strconv.Atoi(row["authentications"])
		assert.Equal(t, authentications, result.Authentications)
		assert.Len(t, slices.DeleteFunc(events, func(e capture.Event) bool { return e.Kind != capture.Message }), result.Messages)
		assert.Zero(t, result.Ciphered)
		if _, macs, listed := strings.Cut(row["verified"], "RES 1/1, "); listed && strings.HasSuffix(macs, " MACs") {
			assert.Equal(t, macs, strconv.Itoa(result.MACsVerified)+" MACs")
		}
		named := slices.DeleteFunc(slices.Clone(result.UEs), func(u *UE) bool { return u.IMSI.IsZero() })
		if row["imsi"] != "" {
			assert.Equal(t, row["ues"], strconv.Itoa(len(named)))
		}
		for _, u := range result.UEs {
			for _, note := range u.Notes {
				assert.NotContains(t, note.Text, "cannot follow")
			}
		}
		findings := findingsOf(result)
		if faultyFrames[row["file"]] == nil {
			assert.Empty(t, findings)
		}
		for frame, clause := range faultyFrames[row["file"]] {
			i := slices.IndexFunc(findings, func(f Finding) bool { return f.Frame == frame })
			require.GreaterOrEqual(t, i, 0, "frame %d", frame)
			assert.Equal(t, clause, findings[i].Faults[0].Clause)
		}
	})
}

func TestDeciphersAsTheKnownAnswersDo(t *testing.T) {
	eachShared(t, func(t *testing.T, row map[string]string, events []capture.Event, options Options) {
		name, aes := strings.CutSuffix(row["file"], "-aes.pcap")
		if !aes {
			return
		}
		var want []string
		for _, answer := range shared.Table(t, "data/captures/"+name+"-aes.answers.tsv") {
			if answer["kind"] != "key" {
				want = append(want, answer["frame"]+" "+answer["value"])
			}
		}
		options.Record = func(r capture.Record) {
			msg, _ := fivegs.Decode(r.Direction, r.Plain)
			if request, ok := msg.(*fivegs.RegistrationRequest); ok && request.NASMessageContainer != nil {
				assert.NotSame(t, request, whole(request), "the answers leave this container ciphered, and we do not")
				return
			}
			assert.Contains(t, want, fmt.Sprintf("%d %x", r.Frame, r.Plain))
		}
		assert.NotZero(t, replayEvents(events, options).Messages)
	})
}

func TestAWrongKeyOrNoneIsNoFault(t *testing.T) {
	eachShared(t, func(t *testing.T, row map[string]string, events []capture.Event, options Options) {
		none, wrong := replayEvents(events, Options{}), replayEvents(events, Options{Key: testKey})
		assert.Equal(t, none.Counts, wrong.Counts)
		assert.Zero(t, wrong.Authentications+wrong.MACsVerified+wrong.MACsFailed)
		if faultyFrames[row["file"]] == nil {
			assert.Empty(t, findingsOf(wrong))
		}
		if row["k"] != "" {
			assert.Equal(t, KeyWrong, wrong.UEs[0].Key)
			assert.Equal(t, KeyFits, replayEvents(events, options).UEs[0].Key)
		}
	})
}

func TestACaptureMayStartAndEndAnywhere(t *testing.T) {
	check := func(t *testing.T, events []capture.Event, options Options) {
		for i := range events {
			for _, part := range [][]capture.Event{events[i:], events[:i+1]} {
				result := replayEvents(part, options)
				require.Empty(t, findingsOf(result), "cut at frame %d", events[i].Frame)
				require.Zero(t, result.MACsFailed, "cut at frame %d", events[i].Frame)
			}
		}
	}
	eachShared(t, func(t *testing.T, row map[string]string, events []capture.Event, options Options) {
		if faultyFrames[row["file"]] == nil {
			check(t, events[:min(len(events), 100)], options)
		}
	})
	for _, c := range allowed {
		bothWays(t, c.name, false, func(t *testing.T, s *script, options Options) {
			c.play(s)
			check(t, s.events, options)
		})
	}
}

func TestAUEThatComesBackUnderAnUnknownGUTIIsTheSame(t *testing.T) {
	s := newScript()
	s.idle()
	s.wait(time.Hour)
	s.guti.MMECode, s.keys.KSI, s.keys.Key = 99, nas.NativeKSI(4), standInRoot
	s.requestAttach(s.byGUTI())
	s.down(security.Plain, &eps.IdentityRequest{IdentityType: eps.IdentityIMSI})
	s.up(security.Integrity, &eps.IdentityResponse{MobileIdentity: s.byIMSI()})
	s.secure()
	s.acceptAttach()
	s.up(security.Ciphered, attachComplete(5))
	s.release()
	s.switchOff()
	s.requestAttach(s.byGUTI())

	var frames []int
	result := s.replay(Options{Key: testKey, IMSI: testIMSI, Timeline: func(u *UE, e transcript.Entry) {
		if assert.Equal(t, 1, u.Number); e.Kind == transcript.Uplink || e.Kind == transcript.Downlink {
			frames = append(frames, e.Frame)
		}
	}})
	require.Len(t, result.UEs, 1)
	assert.Equal(t, Counts{Messages: 18, Authentications: 2, MACsVerified: 10, MACsUnchecked: 2}, result.Counts)
	assert.Len(t, frames, 18)
	assert.IsIncreasing(t, frames)
}

func TestAStaleGUTIDoesNotJoinTwoSubscribers(t *testing.T) {
	s := newScript()
	s.idle()
	s.imsi, s.keys = nas.MustIMSI("262010000000002"), security.Context{}
	s.requestAttach(s.byGUTI())
	s.down(security.Plain, &eps.IdentityRequest{IdentityType: eps.IdentityIMSI})
	s.up(security.Plain, &eps.IdentityResponse{MobileIdentity: s.byIMSI()})
	s.secure()

	result := s.replay(Options{Key: testKey})
	require.Len(t, result.UEs, 2)
	assert.Equal(t, []int{1, 1}, []int{result.UEs[0].Authentications, result.UEs[1].Authentications})
	assert.Empty(t, findingsOf(result))
	assert.Equal(t, 1, s.replay(Options{IMSI: s.imsi}).Others)
}

func TestTheKeysTellWhoHidesBehindASUCI(t *testing.T) {
	s := newScript()
	s.registered(fivegs.SUCI{PLMN: homeTAI.PLMN, RoutingIndicator: "0", Scheme: security.ProfileA, KeyID: 1, Output: bytes.Repeat([]byte{9}, 45)})
	all := Counts{Messages: 7, Authentications: 1, MACsVerified: 4}

	for _, options := range []Options{
		{Key: testKey, IMSI: testIMSI},
		{Keys: []keyfile.Subscriber{
			{IMSI: nas.MustIMSI("262010000000007"), Credentials: standInKey},
			{IMSI: nas.MustIMSI("262010000000008"), Credentials: testKey},
			{IMSI: testIMSI, Credentials: testKey},
		}},
	} {
		result := s.replay(options)
		require.Len(t, result.UEs, 1)
		assert.Equal(t, testIMSI, result.UEs[0].IMSI)
		assert.Equal(t, all, result.Counts)
	}
	result := s.replay(Options{Key: testKey})
	assert.Equal(t, Counts{Messages: 7, Authentications: 1, MACsUnchecked: 4, Undecoded: 3, Ciphered: 3}, result.Counts)
	assert.Contains(t, result.UEs[0].Notes[0].Text, "conceals its IMSI")
}

func TestAKeyTellsWhoseGUTIItIs(t *testing.T) {
	s := newScript()
	s.requestAttach(s.byGUTI())
	s.secure()
	result := s.replay(Options{Keys: []keyfile.Subscriber{{IMSI: testIMSI.WithOffset(2, 1), Credentials: standInKey}, {IMSI: testIMSI, Credentials: testKey}}})
	assert.Equal(t, testIMSI, result.UEs[0].IMSI)
	assert.Equal(t, Counts{Messages: 5, Authentications: 1, MACsVerified: 2}, result.Counts)
}

func TestKeysForAnotherNetworkAreOneNote(t *testing.T) {
	s := newScript()
	s.day()
	for i := range s.events {
		if e := &s.events[i]; !e.TAI.IsZero() {
			e.TAI.PLMN = testPLMN
		}
	}
	result := s.replay(Options{Key: testKey})
	assert.Equal(t, 1, result.MACsFailed)
	assert.Empty(t, findingsOf(result))
	assert.Contains(t, result.UEs[0].Notes[1].Text, "another serving network")
}

// A phone's own log has no lower layers, and has messages as sent, plain, or both.
func TestLogs(t *testing.T) {
	s := newScript()
	s.day()
	var records []capture.Record
	s.replay(Options{Key: testKey, Record: func(r capture.Record) { records = append(records, r) }})
	for name, c := range map[string]struct {
		sent, plain bool
		key         security.Credentials
	}{"as sent": {true, false, testKey}, "plain": {false, true, security.Credentials{}}, "both": {true, true, testKey}, "both without a key": {true, true, security.Credentials{}}} {
		t.Run(name, func(t *testing.T) {
			var events []capture.Event
			for _, r := range records {
				e := capture.Event{Log: true, Connection: 1, Frame: r.Frame, Time: r.Time, Direction: r.Direction}
				sent, plain := e, e
				if headerOf(r.PDU) == security.Ciphered && !c.plain {
					sent.Direction, sent.Guessed = nas.Downlink, true
				}
				sent.PDU, plain.Plain = r.PDU, r.Plain
				switch header := headerOf(r.PDU); {
				case header == security.ServiceRequest, !c.plain && header != security.Plain:
					events = append(events, sent)
				case !c.sent || header == security.Plain:
					events = append(events, plain)
				case r.Direction == nas.Uplink:
					events = append(events, plain, sent)
				default:
					events = append(events, sent, plain)
				}
			}
			result := replayEvents(events, Options{Key: c.key})
			assert.Empty(t, findingsOf(result))
			require.Len(t, result.UEs, 1)
			assert.Equal(t, []string{"attach", "accepted", "PDN connection internet", "service request", "tracking area update", "accepted",
				"periodic update", "accepted", "switch-off"}, result.UEs[0].Story)
			assert.Equal(t, "switched off", result.UEs[0].State)
			assert.Zero(t, result.MACsFailed)
		})
	}
}

// FuzzMessages changes octets and the order of a readable conversation.
func FuzzMessages(f *testing.F) {
	s := newScript()
	s.algorithms.Ciphering = security.Null
	s.day()
	s.keys = security.Context{}
	s.registered(fivegs.NullSUCI(s.imsi, 2))
	f.Add([]byte{0, 1, 2}, true)
	f.Add([]byte{7, 200, 3, 9, 7, 0x44}, false)
	f.Fuzz(func(t *testing.T, changes []byte, withKey bool) {
		events, messages := slices.Clone(s.events), 0
		for ; len(changes) >= 3; changes = changes[3:] {
			e, at, value := &events[int(changes[0])%len(events)], int(changes[1]), changes[2]
			switch {
			case at < len(e.PDU):
				e.PDU = bytes.Clone(e.PDU)
				e.PDU[at] = value
			case at < 128:
				e.PDU = e.PDU[:int(value)%(len(e.PDU)+1)]
			case at < 160:
				e.Time = e.Time.Add(time.Duration(int8(value)) * time.Second)
			default:
				time, connection := e.Time, e.Connection
				*e = s.events[int(value)%len(events)]
				e.Time, e.Connection = time, choose(at < 224, connection, e.Connection)
			}
		}
		for _, e := range events {
			messages += choose(e.Kind == capture.Message, 1, 0)
		}
		result := replayEvents(events, Options{Key: choose(withKey, testKey, security.Credentials{}), Timeline: func(*UE, transcript.Entry) {}})
		require.Equal(t, messages, result.Messages)
		for _, finding := range findingsOf(result) {
			require.NotEmpty(t, finding.Faults)
		}
	})
}
