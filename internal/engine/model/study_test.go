package model

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// Nothing may be tuned on the study's seeds: use those below 1,000.
const firstStudied, studied = 1001, 200

// finding is how far the default model of one scenario is from the simulator.
type finding struct {
	share, occupancy, redundancy, availability float64
	stated                                     float64
	method                                     string
}

func examine(t *testing.T, seed uint64) finding {
	text := drawScenario(seed)
	e := parse(t, text)
	modelled := solveBest(t, e)
	simulated, err := sim.Run(t.Context(), e, nil)
	if err != nil || modelled.Error == nil {
		t.Fatalf("%s: the error is %v, and the simulator says %v", text, modelled.Error, err)
	}
	redundancy := func(m *result.Measurement) float64 { return 1 - m.Distinct/m.Copies }
	f := finding{
		share: gap(modelled.Matrix.Shares(), simulated.Matrix.Shares()), occupancy: occupancyGap(modelled, simulated),
		redundancy:   math.Abs(redundancy(modelled) - redundancy(simulated)),
		availability: math.Abs(modelled.Distinct-simulated.Distinct) / float64(e.Workload.Objects()),
		stated:       *modelled.Error, method: modelled.Method,
	}
	t.Logf("%+v\n%s", f, text)
	return f
}

// occupancyGap is the largest gap in what a layer's caches hold of the top objects, however many
// those are, as a share of what the fullest layer's hold.
func occupancyGap(a, b *result.Measurement) (largest float64) {
	ahead, held := make([]float64, b.Occupancy.Columns), make([]float64, b.Occupancy.Columns)
	for row := range a.Occupancy.Rows() {
		floats.Add(held, b.Occupancy.Row(row))
		floats.Add(ahead, a.Occupancy.Row(row)[:len(ahead)]) // a model has empty columns for a ring's further layers
		floats.Sub(ahead, b.Occupancy.Row(row))
		largest = max(largest, floats.Norm(ahead, math.Inf(1)))
	}
	return largest / floats.Max(held)
}

func TestLongRandomStudy(t *testing.T) {
	testenv.Long(t)
	findings := make([]finding, studied)
	ran := t.Run("seed", func(t *testing.T) {
		for i := range findings {
			t.Run(fmt.Sprint(firstStudied+i), func(t *testing.T) {
				t.Parallel()
				findings[i] = examine(t, uint64(firstStudied+i))
			})
		}
	})
	if !ran {
		return
	}
	stated := newTable(t, "study", "Gap from the simulator", "Median", "95% are within", "Worst")
	for _, c := range []struct {
		name string
		of   func(finding) float64
		// bounds are on the first of the columns. docs/models.md has the case that makes occupancy's worst.
		bounds []float64
	}{
		{"Any layer's share of the requests", func(f finding) float64 { return f.share }, []float64{0.001, 0.005, 0.02}},
		{"The same, over the run's `error`", func(f finding) float64 { return f.share / f.stated }, []float64{1, 1, 4}},
		{"Occupancy, as a share of a cache", func(f finding) float64 { return f.occupancy }, []float64{0.02, 0.06}},
		{"Redundancy", func(f finding) float64 { return f.redundancy }, []float64{0.02, 0.06, 0.15}},
		{"Availability", func(f finding) float64 { return f.availability }, []float64{0.005, 0.02, 0.05}},
	} {
		var gaps []float64
		for _, f := range findings {
			gaps = append(gaps, c.of(f))
		}
		slices.Sort(gaps)
		got := [3]float64{gaps[studied/2], gaps[studied*95/100-1], gaps[studied-1]}
		for i, bound := range c.bounds {
			if !(got[i] <= bound) {
				t.Errorf("%s: %.4f is past the bounds %v", c.name, got, c.bounds)
			}
		}
		stated.add(fmt.Sprintf("| %s | %.4f | %.4f | %.4f |", c.name, got[0], got[1], got[2]))
	}
	held := len(slices.DeleteFunc(slices.Clone(findings), func(f finding) bool { return f.share > f.stated }))
	general := len(slices.DeleteFunc(findings, func(f finding) bool { return f.method != "timers" }))
	testenv.PageSays(t, "docs/models.md", "`timers` is the default in %d of them, and the stated `error` holds in %d.", general, held)
}
