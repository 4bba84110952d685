package report

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestPlotStacksTheBusiestIntervalOfEachBar(t *testing.T) {
	a, b, total := make([]uint64, 2*maxBars), make([]uint64, 2*maxBars), make([]uint64, 2*maxBars)
	a[2], total[2] = 40, 40
	a[3], b[3], total[3] = 25, 75, 100
	p := newPlot(&Fleet{Interval: time.Second, Loads: []Load{{Counts: a}, {Counts: b}}, Total: Load{Counts: total, Peak: 100}})
	assert.Equal(t, 2*time.Second, p.Bar)
	assert.Equal(t, "M3 340H6V255H3z", p.Layers[0].Path)
	assert.Equal(t, "M3 255H6V0H3z", p.Layers[1].Path)
	assert.Equal(t, axisTick{"540", "6m"}, p.XTicks[6])
	assert.Equal(t, axisTick{"0", "100"}, p.YTicks[5])
}

func TestCountAxisEndsOnARoundNumber(t *testing.T) {
	for peak, want := range map[uint64]uint64{0: 1, 1: 1, 7: 8, 31: 40, 153: 200, 70000: 80000, 7e10 + 1: 8e10} {
		_, top := countTicks(peak)
		assert.Equal(t, want, top, "peak %d", peak)
	}
}
