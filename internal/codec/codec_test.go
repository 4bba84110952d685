package codec_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
)

func octets(t testing.TB, text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return b
}

// encode reads a line as "uesim encode" does.
func encode(t testing.TB, dir nas.Direction, line string) ([]byte, error) {
	all, err := words.Split(line)
	require.NoError(t, err, line)
	tables, err := codec.Find(all[0].Value, dir)
	if err != nil {
		return nil, err
	}
	var fields []codec.Field
	for _, w := range all[1:] {
		fields = append(fields, codec.Field{Name: w.Key, Value: w.Value})
	}
	return tables[0].Encode(dir, fields)
}

func line(d *codec.Draft) string { return d.Table.Protocol.System().String() + "/" + d.String() }

// reordered are the rows whose elements are not in the order of clause 8.
var reordered = []string{"eps-open5gs-testsuite-bsdloop.pcapng#166", "eps-open5gs-testsuite-bsdloop.pcapng#171"}

func TestRealMessagesSurviveBothForms(t *testing.T) {
	var found []string
	for _, row := range slices.Concat(shared.Table(t, "data/pdus.tsv"), shared.Table(t, "data/ies.tsv")) {
		var system nas.System
		var dir nas.Direction
		require.NoError(t, system.UnmarshalText([]byte(row["system"])))
		require.NoError(t, dir.UnmarshalText([]byte(row["direction"])))
		b := octets(t, row["hex"])

		m, err := codec.Decode(system, dir, b)
		if !assert.NoError(t, err, row["hex"]) {
			continue
		}
		again, err := m.Append(nil)
		require.NoError(t, err)
		assert.Equal(t, b, again, "through the struct")

		d, err := codec.Split(dir, b)
		require.NoError(t, err)
		again, err = encode(t, dir, line(d))
		require.NoError(t, err, line(d))
		if !slices.Equal(b, again) {
			found = append(found, row["source"])
			assert.ElementsMatch(t, b, again, line(d))
		}
	}
	assert.Equal(t, reordered, found)
}

// The octets are worked out from the figures of clause 9.
func TestCodings(t *testing.T) {
	for _, c := range []struct {
		dir       nas.Direction
		line, hex string
	}{
		{nas.Downlink, "eps/tracking-area-update-accept eps-update-result=ta-updated tai-list=001-01:1,001-01:5", "074900 5408 01 00f110 0001 0005"},
		{nas.Downlink, "eps/tracking-area-update-accept eps-update-result=ta-updated tai-list=310-410:7,310-410:8,310-410:9 tai-list.type=1", "074900 5406 22 130014 0007"},
		{nas.Downlink, "eps/tracking-area-update-accept eps-update-result=ta-updated tai-list=001-01:1,001-001:2 tai-list.type=2", "074900 540b 41 00f110 0001 001100 0002"},
		{nas.Downlink, "5gs/configuration-update-command tai-list=001-01:65536,002-11:2", "7e0054 540e 00 00f110 010000 00 00f211 000002"},
		{nas.Downlink, "5gs/configuration-update-command service-area-list=001-01:2 service-area-list.not-allowed=1", "7e0054 2707 80 00f110 000002"},
		{nas.Downlink, "5gs/configuration-update-command cag-information-list=002-11:1+2:only", "7e0054 75000d 0c 00f211 01 00000001 00000002"},
		{nas.Downlink, "5gs/configuration-update-command extended-cag-information-list=002-11:1", "7e0054 71000a 0008 00f211 00 00000001"},
		{nas.Downlink, "5gs/configuration-update-command rejected-nssai=1/plmn,2-0000a1/registration-area", "7e0054 1107 1001 4102 0000a1"},
		{nas.Downlink, "5gs/configuration-update-command extended-rejected-nssai=1/maximum-ues/5m", "7e0054 6804 10 a5 1301"},
		{nas.Downlink, "5gs/configuration-update-command ue-radio-capability-id=10000000000001", "7e0054 6707 01000000000010"},
		{nas.Downlink, "eps/emm-information short-name-for-network=hellohello local-time-zone=-08:00", "0761 450a 82 e8329bfd4697d9ec37 462b"},
		{nas.Downlink, "eps/emm-information universal-time-and-local-time-zone=2025-03-01T13:00:59+01:00", "0761 47 523010 210095 40"},
		{nas.Downlink, "eps/attach-reject emm-cause=congestion t3346-value=5m", "074416 5f0125"},
		{nas.Uplink, "eps/identity-response mobile-identity.imei=123456789012340", "0756 08 1a32547698103204"},
		{nas.Uplink, "5gs/identity-response mobile-identity=001010123456789", "7e005c 000d 01 00f110 f0ff 00 00 1032547698"},
		{nas.Uplink, "eps/tracking-area-update-complete unknown-element=0x5501aa unknown-element=0x81 extra=0x5502", "074a 5501aa 81 5502"},
		{nas.Uplink, "eps/security-protected-nas-message security-header-type=integrity message-authentication-code=0x01020304 sequence-number=5 nas-message=detach-accept", "17 01020304 05 0746"},
	} {
		b, err := encode(t, c.dir, c.line)
		require.NoError(t, err, c.line)
		assert.Equal(t, octets(t, c.hex), b, c.line)
		d, err := codec.Split(c.dir, octets(t, c.hex))
		require.NoError(t, err)
		assert.Equal(t, c.line, line(d))
	}
}

func TestMistakesNameTheCause(t *testing.T) {
	for line, want := range map[string]string{
		"atach-reject":                               "attach-reject",
		"attach-request":                             "not sent in the downlink",
		"attach-reject":                              "needs a value for emm-cause",
		"attach-reject emm-caus=3":                   "emm-cause",
		"attach-reject emm-cause=300":                "0 to 255",
		"attach-reject emm-cause=3 t3346-value=61s":  "nearest value is 62s",
		"attach-reject emm-cause=0x0102":             "exactly 1",
		"attach-reject emm-cause=3 t3346-value.x=1":  "no part",
		"attach-reject esm-message-container=detach": "message that it can carry",
		"attach-accept tai-list=001-01:70000":        "cannot hold",
	} {
		_, err := encode(t, nas.Downlink, line)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestUnknownElementsAreSkippedByTheirFormat(t *testing.T) {
	// 0x71 has one octet of length in EPS and two in 5GS (TS 24.007 11.2.4).
	m, err := eps.Decode(nas.Downlink, octets(t, "074416 7101ff 7f0001ff b3 5f0125"))
	require.NoError(t, err)
	reject := m.(*eps.AttachReject)
	assert.Equal(t, nas.Some(nas.GPRSTimer(0x25)), reject.T3346Value)

	reject.Cause, reject.T3346Value = nas.IllegalUE, nas.Opt[nas.GPRSTimer]{}
	b, err := reject.Append(nil)
	require.NoError(t, err)
	assert.Equal(t, octets(t, "074403 7101ff 7f0001ff b3"), b, "a change keeps what is unknown")

	m, err = fivegs.Decode(nas.Downlink, octets(t, "7e004416 700001ff 5f0125"))
	require.NoError(t, err)
	assert.True(t, m.(*fivegs.RegistrationReject).T3346Value.Present)
}

func TestFaultsOfClause7(t *testing.T) {
	for text, want := range map[string]nas.Fault{
		"": nas.TooShort, "07": nas.TooShort, "0801": nas.UnknownProtocol, "7e0044": nas.UnknownProtocol, "270000": nas.NotPlain,
		"0747": nas.UnknownType, "0741": nas.UnknownType, "0744": nas.InvalidMandatory, "0744160501ff": nas.ComprehensionRequired,
	} {
		_, err := eps.Decode(nas.Downlink, octets(t, text))
		var failure *nas.DecodeError
		require.ErrorAs(t, err, &failure, text)
		assert.Equal(t, want, failure.Fault, text)
	}
}

func FuzzMessage(f *testing.F) {
	for _, seed := range []string{
		"07420149060000f110000100155201c101090908696e7465726e657405010a2d0002660701000000000010",
		"7e004179000d0100f1100000000010325476982e02e0e0670701000000000010", "7e00547500090800f1100100000001",
		"0761450a82e8329bfd4697d9ec37462b", "2e0101c211000901000631310101ff0106060001060001", "7e0168010005",
	} {
		f.Add(octets(f, seed), true)
		f.Add(octets(f, seed), false)
	}
	f.Fuzz(func(t *testing.T, b []byte, down bool) {
		dir := nas.Direction(codec.Bit(down))
		for _, system := range []nas.System{nas.EPS, nas.FiveGS} {
			if m, err := codec.Decode(system, dir, b); err == nil {
				again, err := m.Append(nil)
				require.NoError(t, err)
				require.Equal(t, b, again)
			}
		}
		if d, err := codec.Split(dir, b); err == nil {
			again, err := encode(t, dir, line(d))
			require.NoError(t, err, line(d))
			require.ElementsMatch(t, b, again, line(d))
		}
	})
}
