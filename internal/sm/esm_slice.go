package sm

import (
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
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
	if slice, ok := ie.DecodeSNSSAI(contents[:end]); ok {
		s.SNSSAI = nas.Some(slice)
	}
}
