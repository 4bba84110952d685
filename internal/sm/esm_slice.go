package sm

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// adoptSlice takes the S-NSSAI that a PDN connection will have as a PDU session
// (TS 24.501 6.1.4.1, 6.1.4.2). Its container ends with the PLMN in which the
// value holds (TS 24.008 10.5.6.3).
func (e ESM) adoptSlice(s *mm.Session, options nas.PCO) {
	contents, _ := options.Find(nas.PCOSNSSAI)
	end := len(contents) - 3
	if end <= 0 || s.Emergency || nas.PLMNFromOctets([3]byte(contents[end:])) != e.PLMN() {
		return
	}
	if slice := decodeSlice(contents[:end]); slice.Present {
		s.SNSSAI = slice
	}
}

// decodeSlice reads the value of an S-NSSAI element, as part of a message that has one.
func decodeSlice(value []byte) (none nas.Opt[nas.SNSSAI]) {
	const iei = 0x22
	blank, _ := (&fivegs.ULNASTransport{PayloadContainerType: fivegs.PayloadSOR, PayloadContainer: []byte{0}}).Append(nil)
	msg, _ := fivegs.Decode(nas.Uplink, slices.Concat(blank, []byte{iei, byte(len(value))}, value))
	if transport, ok := msg.(*fivegs.ULNASTransport); ok {
		return transport.SNSSAI
	}
	return none
}
