package security

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/uesim/uesim/internal/crypto/kdf"
	"github.com/uesim/uesim/nas"
)

// The function codes of TS 33.401 annex A and TS 33.501 annex A.
const (
	fcKASME      = 0x10
	fcEPSNASKey  = 0x15
	fc5GNASKey   = 0x69
	fcKAUSF      = 0x6a
	fcRESStar    = 0x6b
	fcKSEAF      = 0x6c
	fcKAMF       = 0x6d
	fcHorizontal = 0x72
	fcMapToEPS   = 0x73
	fcMapTo5GS   = 0x75
	fcSoRAUSF    = 0x77
	fcSoRUE      = 0x78
)

func (k *Key) derive(fc byte, parameters ...[]byte) Key {
	return longKey(kdf.Derive(k.octets[:], fc, parameters...))
}

// low returns the 128 least significant bits.
func (k Key) low() [16]byte { return [16]byte(k.octets[16:]) }

// ServingNetworkName returns the name to which 5G keys are bound, such as
// "5G:mnc001.mcc001.3gppnetwork.org" (TS 24.501 9.12.1).
func ServingNetworkName(serving nas.PLMN) string {
	name := networkName(serving)
	return string(name[:])
}

func networkName(serving nas.PLMN) (name [32]byte) {
	copy(name[:], "5G:mnc000.mcc000.3gppnetwork.org")
	serving.AppendMNC(name[:9-serving.MNCDigits()])
	serving.AppendMCC(name[:13])
	return name
}

// KASME derives the root key of an EPS security context (TS 33.401 A.2).
func (v Vector) KASME(serving nas.PLMN) Key {
	id := serving.Octets()
	return v.CKIK.derive(fcKASME, id[:], v.AUTN[:6])
}

// KAUSF derives the home network's key of 5G AKA (TS 33.501 A.2).
func (v Vector) KAUSF(serving nas.PLMN) Key {
	name := networkName(serving)
	return v.CKIK.derive(fcKAUSF, name[:], v.AUTN[:6])
}

// RESStar derives RES*, or XRES* in the network (TS 33.501 A.4).
func (v Vector) RESStar(serving nas.PLMN) [16]byte {
	name := networkName(serving)
	return v.CKIK.derive(fcRESStar, name[:], v.RAND[:], v.RES[:]).low()
}

// HRESStar derives HRES* from RES*, or HXRES* from XRES* (TS 33.501 A.5).
func HRESStar(rand, resStar [16]byte) [16]byte {
	var s [32]byte
	copy(s[:], rand[:])
	copy(s[16:], resStar[:])
	return longKey(sha256.Sum256(s[:])).low()
}

// KSEAF derives the serving network's anchor key (TS 33.501 A.6).
func KSEAF(kausf Key, serving nas.PLMN) Key {
	name := networkName(serving)
	return kausf.derive(fcKSEAF, name[:])
}

// KAMF derives the root key of a 5G NAS security context (TS 33.501 A.7).
func KAMF(kseaf Key, supi nas.IMSI, abba []byte) Key {
	var digits [16]byte
	return kseaf.derive(fcKAMF, supi.AppendDigits(digits[:0]), abba)
}

// HashMME returns HASH_MME or HASH_UE of a plain ATTACH REQUEST or TRACKING
// AREA UPDATE REQUEST (TS 33.401 I.2).
func HashMME(plain []byte) [8]byte {
	sum := kdf.HMAC(nil, plain)
	return [8]byte(sum[24:])
}

// SoRMACAUSF returns SoR-MAC-IAUSF (TS 33.501 A.17). The list is the octets of
// the SOR transparent container after CounterSoR; it may be empty.
func SoRMACAUSF(kausf Key, header byte, counter uint16, list []byte) [16]byte {
	count := []byte{byte(counter >> 8), byte(counter)}
	if len(list) == 0 {
		return kausf.derive(fcSoRAUSF, []byte{header}, count).low()
	}
	return kausf.derive(fcSoRAUSF, []byte{header}, count, list).low()
}

// SoRMACUE returns SoR-MAC-IUE, the UE's acknowledgement (TS 33.501 A.18).
func SoRMACUE(kausf Key, counter uint16) [16]byte {
	return kausf.derive(fcSoRUE, []byte{1}, []byte{byte(counter >> 8), byte(counter)}).low()
}

func (c Count) octets() (b [4]byte) {
	binary.BigEndian.PutUint32(b[:], uint32(c))
	return b
}

// Horizontal returns the context with K'AMF, derived in idle mode from the
// uplink COUNT of the REGISTRATION REQUEST (TS 33.501 A.13). Its counts are 0.
func (s State) Horizontal(uplink Count) State {
	count := uplink.octets()
	s.Key = s.Key.derive(fcHorizontal, []byte{0}, count[:])
	s.Uplink, s.Downlink = 0, 0
	return s
}

// MapToEPS returns the EPS context mapped in idle mode from a 5G context, given
// the uplink COUNT of the TAU REQUEST or ATTACH REQUEST (TS 33.501 8.6.1). It
// takes over the counts, and has the algorithms s.EPS.
func (s State) MapToEPS(uplink Count) State {
	count := uplink.octets()
	return State{
		System: nas.EPS, KSI: nas.MappedKSI(s.KSI.Value()), Key: s.Key.derive(fcMapToEPS, count[:]),
		Algorithms: s.EPS, Uplink: s.Uplink, Downlink: s.Downlink,
	}
}

// MapTo5GS returns the 5G context mapped in idle mode from an EPS context, given
// the uplink COUNT of the EPS message inside the REGISTRATION REQUEST (TS 33.501
// 8.6.2). Its counts are 0, and a SECURITY MODE COMMAND selects its algorithms.
func (s State) MapTo5GS(uplink Count) State {
	count := uplink.octets()
	return State{
		System: nas.FiveGS, KSI: nas.MappedKSI(s.KSI.Value()), Key: s.Key.derive(fcMapTo5GS, count[:]),
		EPS: s.Algorithms,
	}
}
