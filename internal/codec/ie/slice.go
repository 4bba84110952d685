package ie

import (
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/nas"
)

// noSD is the slice differentiator that stands for none (TS 23.003 28.4.2).
const noSD = 0xffffff

// DecodeSNSSAI reads an S-NSSAI (TS 24.501 9.11.2.8), which EPS carries in a PCO.
func DecodeSNSSAI(v []byte) (s nas.SNSSAI, ok bool) {
	switch len(v) {
	case 1:
	case 2:
		s.MappedSST = nas.Some(v[1])
	case 8:
		s.MappedSD = nas.Some(Uint(v[5:8]))
		fallthrough
	case 5:
		s.MappedSST = nas.Some(v[4])
		fallthrough
	case 4:
		s.SD = nas.Some(Uint(v[1:4]))
	default:
		return s, false
	}
	s.SST = v[0]
	return s, true
}

// AppendSNSSAI appends an S-NSSAI.
func AppendSNSSAI(b []byte, s nas.SNSSAI) ([]byte, bool) {
	if b = append(b, s.SST); s.SD.Present || s.MappedSD.Present {
		b = AppendUint(b, s.SD.Or(noSD), 3)
	}
	if s.MappedSST.Present {
		b = append(b, s.MappedSST.Value)
	}
	if s.MappedSD.Present {
		b = AppendUint(b, s.MappedSD.Value, 3)
	}
	return b, s.SD.Value <= noSD && s.MappedSD.Value <= noSD && (s.MappedSST.Present || !s.MappedSD.Present)
}

// FormSNSSAI is the text form of an S-NSSAI.
var FormSNSSAI = codec.Textual(codec.Code(DecodeSNSSAI, AppendSNSSAI), "S-NSSAI", "`1`, `1-0000a1`, or with the mapped slice `1:2`")
