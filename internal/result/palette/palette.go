// Package palette gives a layer or a policy the same colour everywhere, from sets that colour-blind
// readers can tell apart.
package palette

import (
	"fmt"
	"image/color"
	"math"
)

// The colours that stand for neither a layer nor a policy.
var (
	Ink    = rgb(0x1c2127)
	Muted  = rgb(0x5f6b76)
	Origin = rgb(0xa9b0b7)
	Rule   = rgb(0xe3e6e9)
	Paper  = rgb(0xffffff)
	// Alarm marks faults and detours.
	Alarm = rgb(0xc2331a)
)

var (
	// Okabe and Ito's set.
	layers = rgbs(0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0xd9cb2a)
	// Paul Tol's muted set.
	policies = rgbs(0x332288, 0xcc6677, 0x44aa99, 0x999933, 0x882255, 0x88ccee, 0x117733, 0xddcc77, 0xaa4499)
	// ColorBrewer's YlGnBu and RdBu.
	sequential = rgbs(0xffffd9, 0xedf8b1, 0xc7e9b4, 0x7fcdbb, 0x41b6c4, 0x1d91c0, 0x225ea8, 0x253494, 0x081d58)
	diverging  = rgbs(0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7, 0xd1e5f0, 0x92c5de, 0x4393c3, 0x2166ac)
)

// Column is the colour of a matrix column, counted from 0. The last one is the origin's.
func Column(column, columns int) color.NRGBA {
	if column == columns-1 {
		return Origin
	}
	return cycle(layers, column)
}

// Policy is the colour of the scenario's i-th policy.
func Policy(i int) color.NRGBA { return cycle(policies, i) }

// cycle goes through a set, then through its darker and its lighter shades.
func cycle(set []color.NRGBA, i int) color.NRGBA {
	base := set[i%len(set)]
	switch i / len(set) % 3 {
	case 1:
		return Mix(base, Ink, 0.55)
	case 2:
		return Mix(base, Paper, 0.55)
	}
	return base
}

// Sequential shades a value from 0 to 1, light to dark.
func Sequential(value float64) color.NRGBA { return ramp(sequential, value) }

// Diverging shades a value from -1 to 1, red to blue.
func Diverging(value float64) color.NRGBA { return ramp(diverging, (value+1)/2) }

func ramp(stops []color.NRGBA, value float64) color.NRGBA {
	if math.IsNaN(value) {
		return Paper
	}
	position := min(max(value, 0), 1) * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	return Mix(stops[i], stops[i+1], position-float64(i))
}

// Mix moves a colour a part of the way toward another.
func Mix(from, to color.NRGBA, part float64) color.NRGBA {
	blend := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + part*(float64(b)-float64(a)))) }
	return color.NRGBA{R: blend(from.R, to.R), G: blend(from.G, to.G), B: blend(from.B, to.B), A: 0xff}
}

// TextOn picks the text colour that reads best on a background.
func TextOn(background color.NRGBA) color.NRGBA {
	if luma := 0.299*float64(background.R) + 0.587*float64(background.G) + 0.114*float64(background.B); luma < 135 {
		return Paper
	}
	return Ink
}

// Hex spells a colour for CSS.
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func rgb(value uint32) color.NRGBA {
	return color.NRGBA{R: uint8(value >> 16), G: uint8(value >> 8), B: uint8(value), A: 0xff}
}

func rgbs(values ...uint32) []color.NRGBA {
	colors := make([]color.NRGBA, len(values))
	for i, value := range values {
		colors[i] = rgb(value)
	}
	return colors
}
