package security_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/shared"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// The known answers are every key and message of four recordings of another core network.
var recordings = map[string]string{
	"5gs-deregistration-aes": "001017271246546",
	"eps-periodic-tau-aes":   "001017271246613",
	"n26-5gs-to-eps-aes":     "001017271246700",
	"n26-eps-to-5gs-aes":     "001017271246700",
}

var (
	recordedPLMN = nas.MustPLMN("001-01")
	recordedUSIM = security.Credentials{
		K: security.MustKey("640f441067cd56f1474cbcacd7a0588f"), OPc: security.MustKey("cb698a2341629c3241ae01de9d89de4f"),
	}
	bothAES = security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
)

// recording follows the rows of a table of answers. It finds the few fields
// that it needs by their place, so as not to depend on the codec.
type recording struct {
	*testing.T
	imsi     nas.IMSI
	sent     map[string][]byte // by frame
	context  security.Context
	last     []byte // the plain message of the row before
	response []byte // what the UE must answer to the challenge
}

func TestKnownAnswers(t *testing.T) {
	for name, imsi := range recordings {
		t.Run(name, func(t *testing.T) {
			r := recording{T: t, imsi: nas.MustIMSI(imsi), sent: readMessages(t, name+".pcap")}
			for _, row := range shared.ReadTable(t, "testdata/"+name+".answers.tsv") {
				if value := octets(t, row["value"]); row["kind"] == "key" {
					r.derive(row["key"])
					require.Equal(t, value, r.context.Key.Bytes(), row["key"])
				} else {
					r.message(row, value)
				}
			}
		})
	}
}

func readMessages(t *testing.T, name string) map[string][]byte {
	file, err := os.ReadFile(shared.Path(t, "data/captures/"+name))
	require.NoError(t, err)
	r, err := capture.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	sent := map[string][]byte{}
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return sent
		}
		require.NoError(t, err)
		if e.Kind == capture.Message {
			sent[strconv.Itoa(e.Frame)] = slices.Clone(e.PDU)
		}
	}
}

func (r *recording) derive(key string) {
	state := security.State{KSI: nas.NativeKSI(0)}
	switch kind, _, _ := strings.Cut(key, "@"); kind {
	case "KASME":
		v := r.authenticate(r.last[3:], r.last[20:])
		state.Key, r.response = v.KASME(recordedPLMN), v.RES[:]
	case "KAMF":
		v := r.authenticate(r.last[8:], r.last[26:])
		star := v.RESStar(recordedPLMN)
		state.Key = security.KAMF(security.KSEAF(v.KAUSF(recordedPLMN), recordedPLMN), r.imsi, r.last[5:7])
		state.System, state.EPS, r.response = nas.FiveGS, bothAES, star[:]
	case "KASME'":
		r.context.State = r.context.MapToEPS(r.context.Last(nas.Uplink))
		return
	case "KAMF'":
		state = r.context.MapTo5GS(r.context.Last(nas.Uplink))
	}
	state.Algorithms = bothAES
	r.context.State = state
}

func (r *recording) authenticate(rand, autn []byte) security.Vector {
	v, err := recordedUSIM.Authenticate([16]byte(rand), [16]byte(autn), new(security.SQNState))
	require.NoError(r, err)
	return v
}

func (r *recording) message(row map[string]string, plain []byte) {
	pdu, dir := r.sent[row["frame"]], nas.Uplink
	switch row["kind"] {
	case "dl":
		dir = nas.Downlink
	case "ul-container":
		pdu = pdu[len(pdu)-len(plain)-6:]
	}
	r.last = plain
	if r.response != nil {
		require.True(r, bytes.HasSuffix(plain, r.response), "RES")
		r.response = nil
	}
	if row["key"] == "none" {
		require.Equal(r, plain, pdu)
		return
	}

	sender := r.context
	got, err := r.context.Unprotect(nil, dir, pdu)
	require.NoError(r, err, "frame %s", row["frame"])
	require.Equal(r, plain, got)
	require.Equal(r, row["count"], strconv.Itoa(int(r.context.Last(dir))))
	h, _ := security.ParseHeader(pdu)
	again, err := sender.Protect(nil, dir, h.Type, plain)
	require.NoError(r, err)
	require.Equal(r, pdu, again)

	if h.System == nas.FiveGS && h.Type == security.Integrity {
		container := slices.Clone(plain[len(plain)-32:])
		r.context.CipherContainer(dir, r.context.Last(dir), container)
		require.Equal(r, plain[:17], container[:17], "the container repeats the cleartext elements")
	}
}

// The core of the four recordings sends a bare SHA-256 as HASH_MME, which TS
// 33.401 I.2 does not allow. This is the ATTACH REQUEST and SECURITY MODE COMMAND of another.
func TestHashMME(t *testing.T) {
	sent := readMessages(t, "eps-fasferraz-attach-detach.pcapng")
	hash := security.HashMME(sent["23"])
	require.Contains(t, string(sent["32"]), "\x4f\x08"+string(hash[:]))
}
