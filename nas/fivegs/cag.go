package fivegs

import (
	"github.com/uesim/uesim/internal/codec"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/nas"
)

// The CAG information list and the extended one differ in the size of an entry's
// length (TS 24.501 9.11.3.18A, 9.11.3.86).
const plainCAGEntry, extendedCAGEntry = 1, 2

func decodeCAGEntries(v []byte, lengthSize int) (list nas.CAGList, ok bool) {
	const head, idSize, hasIDsLength = 4, 4, 0x04
	for len(v) > 0 {
		var entry []byte
		if entry, v, ok = ie.Cut(v, lengthSize); !ok || len(entry) < head {
			return nil, false
		}
		e, ids := nas.CAGEntry{PLMN: ie.PLMN(entry), Only: entry[3]&1 != 0}, entry[head:]
		if lengthSize == extendedCAGEntry && entry[3]&hasIDsLength != 0 {
			if ids, _, ok = ie.Cut(ids, 2); !ok {
				return nil, false
			}
		}
		for ; len(ids) >= idSize; ids = ids[idSize:] {
			e.Allowed = append(e.Allowed, nas.CAGID(ie.Uint(ids[:idSize])))
		}
		list = append(list, e)
	}
	return list, true
}

func appendCAGEntries(b []byte, list nas.CAGList, lengthSize int) ([]byte, bool) {
	for _, e := range list {
		at := len(b)
		b = append(ie.AppendPLMN(ie.AppendUint(b, 0, lengthSize), e.PLMN), codec.Bit(e.Only))
		for _, id := range e.Allowed {
			b = ie.AppendUint(b, uint32(id), 4)
		}
		if !ie.SetLength(b, at, lengthSize) {
			return b, false
		}
	}
	return b, true
}

func decodeCAGList(v []byte) (nas.CAGList, bool) { return decodeCAGEntries(v, plainCAGEntry) }

func appendCAGList(b []byte, l nas.CAGList) ([]byte, bool) {
	return appendCAGEntries(b, l, plainCAGEntry)
}

func decodeExtendedCAGList(v []byte) (nas.CAGList, bool) {
	return decodeCAGEntries(v, extendedCAGEntry)
}

func appendExtendedCAGList(b []byte, l nas.CAGList) ([]byte, bool) {
	return appendCAGEntries(b, l, extendedCAGEntry)
}

const cagSyntax = "`002-11:1+2,003-21:none:only`"

var (
	formCAGList         = codec.Textual(codec.Code(decodeCAGList, appendCAGList), "CAGList", cagSyntax)
	formExtendedCAGList = codec.Textual(codec.Code(decodeExtendedCAGList, appendExtendedCAGList), "CAGList", cagSyntax)
)
