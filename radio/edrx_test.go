package radio

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestHashedIDOfAnnexA(t *testing.T) {
	assert.Equal(t, ^uint32(0xC704DD7B^0x1D66F1A6), hashedID(0x12341234)) // TS 38.304 annex A
}

// Annex A's hashed ID 0x259DD322 has 1203 in its top 13 bits and 150 in its top 10.
func TestPagingTimeWindow(t *testing.T) {
	const ms = time.Millisecond
	edrx := EDRX{Cycle: 8 * 10240 * ms, Window: 2560 * ms}
	for rat, start := range map[RAT]time.Duration{
		NR:    3*10240*ms + 6*1280*ms, // 1203 mod 8 = 3, 150 mod 8 = 6
		EUTRA: 6*10240*ms + 2*2560*ms, // 150 mod 8 = 6, 18 mod 4 = 2
	} {
		wait := func(at time.Duration) time.Duration { return edrx.Wait(rat, 0x12341234, time.Unix(0, 0).Add(at)) }
		assert.Equal(t, start, wait(0), rat)
		assert.Zero(t, wait(start), rat)
		assert.Zero(t, wait(start+edrx.Cycle+2550*ms), rat)
		assert.Equal(t, edrx.Cycle-edrx.Window, wait(start+edrx.Window), rat)
	}
	assert.Zero(t, EDRX{Cycle: 5120 * ms}.Wait(EUTRA, 1, time.Unix(3, 0)))
}
