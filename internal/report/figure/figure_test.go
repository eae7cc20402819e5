package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/cachenet/cachenet/internal/result/palette"
)

func TestAxesGetRoundLabels(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   []string
	}{
		{Axis{}, []float64{0.21, 0.57}, []string{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"}},
		{Axis{}, []float64{math.NaN(), 19000}, []string{"0", "5k", "10k", "15k", "20k"}},
		{Axis{Log: true}, []float64{0, 0.0001, 0.8}, []string{"1e-4", "0.001", "0.01", "0.1", "1"}},
		{Axis{Log: true}, []float64{3, 40}, []string{"2", "5", "10", "20", "50"}},
	} {
		var got []string
		for _, tick := range c.axis.spanning(c.values).roundedOut(150).ticks(150) {
			if tick.Label != "" {
				got = append(got, tick.Label)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v get the labels %q, want %q", c.values, got, c.want)
		}
	}
}

func TestBarsAreAsTallAsTheirValues(t *testing.T) {
	tall, short := palette.Policy(0), palette.Policy(1)
	file, err := Render(Chart{X: Axis{Max: 3}, Panels: []Panel{{Height: 100, Series: []Series{
		{Style{Mark: Bar, Color: tall}, []Point{{X: 1, Y: 0.9}}, 0.5},
		{Style{Mark: Bar, Color: short}, []Point{{X: 2, Y: 0.3}, {X: 3, Y: math.NaN()}}, 0.5},
	}}}}, PNG, Column)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	area := map[color.Color]float64{}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() / 4 {
			area[color.NRGBAModel.Convert(picture.At(4*x, y))]++
		}
	}
	if ratio := area[tall] / area[short]; !(math.Abs(ratio-3) < 0.1) {
		t.Errorf("the bars of 0.9 and 0.3 cover %v and %v pixels", area[tall], area[short])
	}
}

func TestPatternsDifferInDashAndInEveryMarker(t *testing.T) {
	seen := map[string]bool{}
	differs := func(p Pattern, look ...any) {
		if seen[fmt.Sprint(look...)] {
			t.Errorf("pattern %d repeats %v", p, look)
		}
		seen[fmt.Sprint(look...)] = true
	}
	for p := range Pattern(8) {
		differs(p, Style{Mark: Line, Pattern: p}.line().Dashes)
		differs(p, Style{Mark: Dot, Pattern: p}.marker(vg.Point{}))
	}
	for p := range Pattern(11) { // one for each model
		differs(p, Style{Mark: Spokes, Pattern: p}.marker(vg.Point{}))
	}
}

func TestNamesWithNoRoomAreBrokenThenTurned(t *testing.T) {
	for count, want := range map[int]string{3: "[100, 200, 400]", 6: "[100, 200,\n400]", 20: "[100, 200, 400]"} {
		x := Axis{Named: true, Min: -0.5, Max: float64(count) - 0.5}
		for i := range count {
			x.Ticks = append(x.Ticks, Tick{float64(i), "[100, 200, 400]"})
		}
		axis := newPlot(x, Axis{Max: 1}, sheetWidth, 100).X
		for _, tick := range axis.Tick.Marker.Ticks(x.Min, x.Max) {
			if upright := axis.Tick.Label.Rotation != 0; tick.Label != want || upright != (count == 20) {
				t.Errorf("name %v of %d is %q, upright: %v", tick.Value, count, tick.Label, upright)
			}
		}
	}
}
