package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uesim/uesim/internal/words"
)

// The area within the axes, in the units of the viewBox in fleet.html.
const (
	plotWidth  = 1080
	plotHeight = 340
	// maxBars keeps a bar wide enough to be seen.
	maxBars = plotWidth / 3
)

// plot is a stacked bar chart. Its y grows downwards from the top of that area.
type plot struct {
	// Layers has one for each load.
	Layers         []layer
	XTicks, YTicks []axisTick
	// Bar is the time that a bar covers.
	Bar time.Duration
}

type layer struct{ Colour, Path string }

type axisTick struct{ At, Text string }

func newPlot(page *Fleet) plot {
	total := page.Total.Counts
	perBar := (len(total) + maxBars - 1) / maxBars
	bars := (len(total) + perBar - 1) / perBar
	p := plot{Bar: time.Duration(perBar) * page.Interval}
	p.XTicks = timeTicks(time.Duration(bars)*p.Bar, page.Interval)
	var top uint64
	p.YTicks, top = countTicks(page.Total.Peak)

	// A bar shows the busiest of its intervals, since a mean would hide the peaks.
	var shown []int
	for some := range slices.Chunk(total, perBar) {
		shown = append(shown, len(shown)*perBar+slices.Index(some, slices.Max(some)))
	}
	x := func(bar int) string { return coordinate(plotWidth * float64(bar) / float64(bars)) }
	stacked := make([]uint64, bars)
	for i, load := range page.Loads {
		var path strings.Builder
		for bar, interval := range shown {
			if n := load.Counts[interval]; n > 0 {
				fmt.Fprintf(&path, "M%s %sH%sV%sH%[1]sz", x(bar), height(stacked[bar], top), x(bar+1), height(stacked[bar]+n, top))
				stacked[bar] += n
			}
		}
		p.Layers = append(p.Layers, layer{colour(i), path.String()})
	}
	return p
}

func coordinate(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100, 'f', -1, 64) }

func height(count, top uint64) string {
	return coordinate(plotHeight * (1 - float64(count)/float64(top)))
}

// colour returns that of a layer. Beyond the palette, the hue turns by the golden angle.
func colour(i int) string {
	palette := [...]string{"#2f81f7", "#e5604d", "#2da44e", "#d9a400", "#a371f7", "#22b8cf", "#e377c2", "#8c6d4f", "#9acd32", "#8b949e"}
	if i < len(palette) {
		return palette[i]
	}
	return fmt.Sprintf("hsl(%d 55%% %d%%)", i*137%360, 38+i%2*34)
}

// countTicks returns round counts from zero to top, the first that is not below peak.
func countTicks(peak uint64) (ticks []axisTick, top uint64) {
	const most = 6
	step := uint64(1)
	for i := 0; step*most < peak; i++ {
		step = step * [...]uint64{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, …
	}
	top = max(1, (peak+step-1)/step) * step
	for n := uint64(0); n <= top; n += step {
		ticks = append(ticks, axisTick{height(n, top), strconv.FormatUint(n, 10)})
	}
	return ticks, top
}

// timeTicks returns round times from zero to end, at least an interval apart.
func timeTicks(end, interval time.Duration) (ticks []axisTick) {
	const most, s, m, h, day = 12, time.Second, time.Minute, time.Hour, 24 * time.Hour
	var step time.Duration
	for _, step = range [...]time.Duration{
		s, 2 * s, 5 * s, 10 * s, 30 * s, m, 2 * m, 5 * m, 10 * m, 30 * m, h, 2 * h, 6 * h, 12 * h,
		day, 2 * day, 5 * day, 10 * day, 30 * day, 100 * day, 365 * day, 1825 * day, 7300 * day,
	} {
		if step >= interval && end/step <= most {
			break
		}
	}
	for at := time.Duration(0); at <= end; at += step {
		text := words.FormatDuration(at)
		if step >= day {
			text = fmt.Sprintf("%dd", at/day)
		}
		ticks = append(ticks, axisTick{coordinate(plotWidth * float64(at) / float64(end)), text})
	}
	return ticks
}
