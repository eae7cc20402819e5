package figure

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/cachenet/cachenet/internal/result/plain"
)

// names is how the labels of a Named axis are set, so that all of them have room.
type names struct {
	// broken holds them in lines, unless they stand upright.
	broken  []plot.Tick
	upright bool
	// extra is the height that they take beyond one line.
	extra vg.Length
}

func (a Axis) names(width vg.Length) names {
	const mostLines, lineHeight = 4, 1.15 * labelSize
	var flat names
	if !a.Named {
		return flat
	}
	room := (width-axisWidth)/vg.Length(len(a.Ticks)) - 5
	var longest vg.Length
	fits := true
	for _, tick := range a.Ticks {
		lines := breakLines(plain.Text(tick.Label), room)
		for _, line := range lines {
			fits = fits && len(lines) <= mostLines && textWidth(labelSize, line) <= room
		}
		flat.broken = append(flat.broken, plot.Tick{Value: tick.Value, Label: strings.Join(lines, "\n")})
		flat.extra = max(flat.extra, lineHeight*vg.Length(len(lines)-1))
		longest = max(longest, min(textWidth(labelSize, tick.Label), widestTick))
	}
	if fits {
		return flat
	}
	return names{upright: true, extra: longest - labelSize}
}

// breakLines fills lines with words. A word that is wider than room gets a line of its own.
func breakLines(s string, room vg.Length) []string {
	var lines []string
	for word := range strings.FieldsSeq(s) {
		if last := len(lines) - 1; last >= 0 && textWidth(labelSize, lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (n names) applyTo(axis *plot.Axis) {
	if n.upright {
		label := &axis.Tick.Label
		label.Rotation, label.XAlign, label.YAlign = math.Pi/2, text.XRight, text.YCenter
	}
	if n.broken != nil {
		axis.Tick.Marker = plot.ConstantTicks(n.broken)
	}
}
