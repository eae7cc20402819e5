package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// A Mark is a way to draw a series. A line and a marker can be joined: Line | Dot.
type Mark uint

// The marks: lines, markers and areas.
const (
	Line Mark = 1 << iota
	// Hairline is a faint line, which stays in the background of the markers near it.
	Hairline
	// Stem is a line from each point down to the axis, where one between points would mean nothing.
	Stem
	// Dot is a filled marker, and Ring a hollow one that fits round it.
	Dot
	Ring
	// Spokes is a marker of thin strokes, such as a cross.
	Spokes
	Bar
	PaleBar
	OpenBar
	// HatchedBar is the key to a heat map's hatched cells.
	HatchedBar
	// Area is filled down to the axis, and covers the series before it.
	Area
	// Band is a pale strip as wide as the points' errors.
	Band

	lines   = Line | Hairline | Stem
	markers = Dot | Ring | Spokes
	bars    = Bar | PaleBar | OpenBar
)

// A Pattern picks a line's dash and a marker's shape, which tell series apart in grey print.
// Any number from 0 up is one.
type Pattern int

// The first patterns, by their dashes.
const (
	Solid Pattern = iota
	Dashed
	Dotted
)

// A Style is a mark in a colour and a pattern.
type Style struct {
	Mark    Mark
	Color   color.NRGBA
	Pattern Pattern
}

func (s Style) has(marks Mark) bool { return s.Mark&marks != 0 }

// There is one dash fewer than shapes, so that a pair of them repeats only after 72 patterns.
var dashes = [][]vg.Length{
	nil, {5, 2.5}, {1.3, 2}, {6, 2, 1.3, 2}, {10, 3}, {5, 1.7, 1.3, 1.7, 1.3, 1.7}, {2.8, 2.8}, {9, 2, 3.5, 2},
}

// A shape is a regular polygon, or a circle if it has no corners.
type shape struct {
	corners int
	// turn is in degrees, from a corner at the top.
	turn float64
	// reach makes it look as large as the circle.
	reach vg.Length
	star  bool
}

var shapes = []shape{
	{reach: 1}, {4, 45, 1.25, false}, {3, 0, 1.45, false}, {4, 0, 1.3, false}, {3, 180, 1.45, false},
	{10, 0, 1.6, true}, {3, 90, 1.45, false}, {3, 270, 1.45, false}, {5, 0, 1.15, false},
}

// spokes lists the strokes of each marker, in degrees from the top.
var spokes = [][]float64{
	{45, 135, 225, 315}, {0, 90, 180, 270}, {60, 180, 300}, {0, 120, 240}, {0, 60, 120, 180, 240, 300},
	{90, 210, 330}, {30, 150, 270}, {0, 180}, {45, 225}, {135, 315}, {90, 180, 270},
}

func pick[T any](from []T, p Pattern) T { return from[int(p)%len(from)] }

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.Color, Width: 1.3, Dashes: pick(dashes, s.Pattern)}
	if s.has(Hairline) {
		line.Width, line.Color = 0.6, palette.Mix(s.Color, palette.Paper, 0.25)
	}
	return line
}

func toward(centre vg.Point, degrees float64, distance vg.Length) vg.Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return snap(centre.X-distance*vg.Length(sin), centre.Y+distance*vg.Length(cos))
}

// marker is the outline of the marker at a point.
func (s Style) marker(at vg.Point) vg.Path {
	var path vg.Path
	if s.has(Spokes) {
		for _, degrees := range pick(spokes, s.Pattern) {
			path = append(path, segment(at, toward(at, degrees, 4.6))...)
		}
		return path
	}
	form, radius := pick(shapes, s.Pattern), vg.Length(2.8)
	if s.has(Ring) {
		radius = 4.2
	}
	if form.corners == 0 {
		return disc(at, radius)
	}
	for i := range form.corners {
		reach := form.reach * radius
		if form.star && i%2 == 1 {
			reach *= 0.45
		}
		path.Line(toward(at, form.turn+360*float64(i)/float64(form.corners), reach))
	}
	path[0].Type = vg.MoveComp
	path.Close()
	return path
}

// paint draws the outlines of markers, bars or areas.
func (s Style) paint(c draw.Canvas, outlines vg.Path) {
	if s.has(Dot) { // A white rim keeps its shape clear of the lines and markers under it.
		stroke(c, draw.LineStyle{Color: palette.Paper, Width: 1.2}, outlines)
	}
	switch {
	case s.has(Dot | Bar | Area):
		fill(c, s.Color, outlines)
	case s.has(PaleBar):
		fill(c, palette.Mix(s.Color, palette.Paper, 0.6), outlines)
		stroke(c, draw.LineStyle{Color: s.Color, Width: 0.8}, outlines)
	case s.has(OpenBar):
		stroke(c, draw.LineStyle{Color: s.Color, Width: 0.8, Dashes: pick(dashes, s.Pattern)}, outlines)
	default:
		stroke(c, draw.LineStyle{Color: s.Color, Width: 0.8}, outlines)
	}
}
