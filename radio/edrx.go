package radio

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"time"
)

const hyperFrame = 1024 * 10 * time.Millisecond

// EDRX is extended discontinuous reception in idle mode. The zero value is none.
type EDRX struct {
	Cycle time.Duration
	// Window is the length of the paging time window.
	Window time.Duration
}

// Wait returns how long after now a UE next listens for paging, which is zero
// within its paging time window (TS 36.304 7.3, TS 38.304 7.4). All cells count
// hyper-frames from the Unix epoch.
func (e EDRX) Wait(rat RAT, id STMSI, now time.Time) time.Duration {
	// A cycle of a hyper-frame or less has no windows.
	hyperFrames := uint32(e.Cycle / hyperFrame)
	if hyperFrames == 0 || hyperFrames == 1 && rat == NR {
		return 0
	}
	hashBits, starts := 10, uint32(4)
	if rat == NR {
		hashBits, starts = 13, 8
	}
	hashed := hashedID(id) >> (32 - hashBits)
	start := time.Duration(hashed%hyperFrames)*hyperFrame + time.Duration(hashed/hyperFrames%starts)*hyperFrame/time.Duration(starts)
	cycle := time.Duration(hyperFrames) * hyperFrame
	since := ((time.Duration(now.UnixNano())-start)%cycle + cycle) % cycle
	if since < max(e.Window, 10*time.Millisecond) {
		return 0
	}
	return cycle - since
}

// hashedID is the frame check sequence of the TMSI: CRC-32, but with the most
// significant bit first.
func hashedID(id STMSI) uint32 {
	var octets [4]byte
	binary.LittleEndian.PutUint32(octets[:], bits.Reverse32(uint32(id)))
	return bits.Reverse32(crc32.ChecksumIEEE(octets[:]))
}
