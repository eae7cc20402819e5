package figure

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// An Axis spans its data, and at least Min to Max if they differ. A linear axis that is not Tight
// starts at zero.
type Axis struct {
	Label    string
	Log      bool
	Tight    bool
	Min, Max float64
	// Ticks replaces the round numbers.
	Ticks []Tick
	// Named says that the Ticks of a horizontal axis are evenly spaced names. None can be guessed
	// from its neighbours, so they are broken into lines or turned upright rather than left out.
	Named bool
}

// A Tick is a labelled place on an axis.
type Tick struct {
	Value float64
	Label string
}

func (a Axis) shows(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0) && (!a.Log || value > 0)
}

// spanning returns the axis with Min and Max set to hold the values.
func (a Axis) spanning(values []float64) Axis {
	values = slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return !a.shows(value) })
	if a.Min < a.Max {
		values = append(values, a.Min, a.Max)
	}
	if len(values) == 0 {
		values = []float64{1}
	}
	if !a.Log && !a.Tight {
		values = append(values, 0)
	}
	a.Min, a.Max = slices.Min(values), slices.Max(values)
	switch {
	case a.Min < a.Max:
	case a.Log:
		a.Min, a.Max = a.Min/2, a.Max*2
	default:
		a.Max += max(1, math.Abs(a.Max))
	}
	return a
}

// roundedOut moves the ends outward to round numbers.
func (a Axis) roundedOut(length vg.Length) Axis {
	if a.Log {
		a.Min, a.Max = 1/roundUp(1/a.Min), roundUp(a.Max)
		return a
	}
	step := a.step(length)
	a.Min, a.Max = math.Floor(a.Min/step+slack)*step, math.Ceil(a.Max/step-slack)*step
	return a
}

// slack keeps a rounding error from adding or losing a tick.
const slack = 1e-9

// roundUp returns the next of 1, 2, 5, 10, 20 and so on.
func roundUp(value float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	for _, step := range []float64{1, 2, 5} {
		if step*power >= value*(1-slack) {
			return step * power
		}
	}
	return 10 * power
}

func (a Axis) step(length vg.Length) float64 {
	const pitch = 17
	return roundUp((a.Max - a.Min) / min(7, float64(length/pitch)))
}

const widestTick = 110

func (a Axis) ticks(length vg.Length) []plot.Tick {
	var ticks []plot.Tick
	switch {
	case len(a.Ticks) > 0:
		for _, tick := range a.Ticks {
			ticks = append(ticks, plot.Tick{Value: tick.Value, Label: fitted(tick.Label, labelSize, widestTick)})
		}
	case a.Log:
		ticks = a.logTicks()
	default:
		step := a.step(length)
		for i := math.Ceil(a.Min/step - slack); i <= a.Max/step+slack; i++ {
			ticks = append(ticks, plot.Tick{Value: min(max(i*step, a.Min), a.Max), Label: number(i * step)})
		}
	}
	return ticks
}

func (a Axis) logTicks() []plot.Tick {
	decades := math.Log10(a.Max / a.Min)
	var ticks []plot.Tick
	for exponent := math.Floor(math.Log10(a.Min)); exponent <= math.Log10(a.Max)+slack; exponent++ {
		for digit := 1.0; digit < 10; digit++ {
			value := digit * math.Pow(10, exponent)
			if value < a.Min*(1-slack) || value > a.Max*(1+slack) || digit > 1 && decades > 6 {
				continue
			}
			tick := plot.Tick{Value: min(max(value, a.Min), a.Max)}
			if digit == 1 || decades < 0.7 || decades < 2.1 && (digit == 2 || digit == 5) {
				tick.Label = number(value)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// number spells a round number shortly: 0.25, 500, 20k, 1e-5.
func number(value float64) string {
	spell := func(x float64) string {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 9, 64), 64)
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	switch size := math.Abs(value); {
	case size == 0:
		return "0"
	case size < 0.00099:
		exponent := math.Floor(math.Log10(size) + slack)
		return spell(value/math.Pow(10, exponent)) + "e" + spell(exponent)
	case size >= 1e6:
		return spell(value/1e6) + "M"
	case size >= 1e3:
		return spell(value/1e3) + "k"
	}
	return spell(value)
}

// applyTo styles one of a plot's axes. room says how much of its length a label takes.
func (a Axis) applyTo(axis *plot.Axis, length vg.Length, room func(label string) vg.Length) {
	axis.Min, axis.Max, axis.Padding = a.Min, a.Max, 0
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
	axis.Label.Text, axis.Label.Padding = " ", 4 // keeps room for drawPlot
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = textStyle(titleSize, nil).Font, palette.Ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = textStyle(labelSize, nil).Font, palette.Ink
	axis.Color, axis.Tick.Color, axis.Tick.Length = palette.Muted, palette.Muted, 4

	ticks := a.ticks(length)
	extent := func(tick plot.Tick) (from, to vg.Length) {
		at, half := length*vg.Length(axis.Norm(tick.Value)), room(tick.Label)/2
		return at - half, at + half
	}
	free, reserved := vg.Length(math.Inf(-1)), vg.Length(math.Inf(1))
	if len(a.Ticks) > 0 { // The last of the given labels is often the one that cannot be guessed.
		reserved, _ = extent(ticks[len(ticks)-1])
	}
	for i, tick := range ticks {
		switch from, to := extent(tick); {
		case tick.Label == "":
		case from < free || to > reserved && i < len(ticks)-1:
			ticks[i].Label = ""
		default:
			free = to
		}
	}
	axis.Tick.Marker = plot.ConstantTicks(ticks)
}

// axisWidth is about what a vertical axis takes of a plot's width.
const axisWidth = 52

// newPlot returns an empty plot with both axes set. height is about the room for its data.
func newPlot(x, y Axis, width, height vg.Length) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	names := x.names(width)
	x.applyTo(&p.X, width-axisWidth, func(label string) vg.Length {
		if names.upright {
			return labelSize + 1
		}
		return textWidth(labelSize, label) + 6
	})
	names.applyTo(&p.X)
	y.applyTo(&p.Y, height, func(string) vg.Length { return labelSize + 1 })
	return p
}

// drawPlot writes the axes' labels itself. On a logarithmic axis gonum takes the label to stand near
// the end, and shrinks the plot to make room for it.
func drawPlot(p *plot.Plot, c draw.Canvas, xLabel, yLabel string) {
	p.Draw(c)
	data := p.DataCanvas(c)
	write(c, fitted(xLabel, titleSize, data.Size().X+axisWidth/4), titleSize, palette.Ink, snap(data.Center().X, c.Min.Y+titleSize/2), text.XCenter)
	c.Push()
	c.Translate(snap(c.Min.X+titleSize/2, data.Center().Y))
	c.Rotate(math.Pi / 2)
	write(c, fitted(yLabel, titleSize, data.Size().Y+30), titleSize, palette.Ink, vg.Point{}, text.XCenter)
	c.Pop()
}
