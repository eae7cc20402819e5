package report

import (
	"math"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

func TestABandedMatrixHasTheProfileOfTheWholeOne(t *testing.T) {
	const objects = 5000
	whole := matrix.New(objects, 2)
	for row := range objects {
		copy(whole.Row(row), []float64{0.25 / objects, 0.75 / objects})
	}
	want, got := newProfile(whole).bands, newProfile(whole.Banded(3)).bands
	if len(got) != len(want) || len(got) > 120 || got[len(got)-1].last != objects {
		t.Fatalf("%d bands and %d", len(got), len(want))
	}
	for i, b := range got {
		if b.first != want[i].first || math.Abs(b.shares[0]-0.25*b.objects()/objects) > 1e-12 {
			t.Errorf("band %d is %+v, want %+v", i, b, want[i])
		}
	}
}

func TestLeadsPadTheShorterPathBeforeItsOrigin(t *testing.T) {
	short := []band{{1, 1, []float64{0.5, 0.5}}}
	long := []band{{1, 1, []float64{0.25, 0.5, 0.25}}}
	if got := slices.Concat(leads(short, long, 3)...); !slices.Equal(got, []float64{0.25, -0.25, 0}) {
		t.Errorf("the leads are %v", got)
	}
}

func TestPoolingKeepsCountsPeaksAndTheWeightedMean(t *testing.T) {
	steps := slices.Repeat([]result.Interval{
		{Seconds: 1, Served: []int64{1, 0}, Failed: 2, MeanMillis: 8, MaxMillis: 8},
		{Seconds: 1, Served: []int64{1, 2}, MeanMillis: 4, MaxMillis: 5},
	}, maxSteps)
	got := pooled(steps, 2)
	if first := got[0]; len(got) != maxSteps || !slices.Equal(first.Served, []int64{2, 2}) ||
		first.Seconds != 2 || first.Failed != 2 || first.MeanMillis != 5 || first.MaxMillis != 8 {
		t.Errorf("%d steps, the first %+v", len(got), first)
	}
}

func TestASliverAtTheEndJoinsTheStepBeforeIt(t *testing.T) {
	steps := pooled([]result.Interval{{Seconds: 1, Served: []int64{100}}, {Start: 1, Seconds: 0.001, Served: []int64{2}}}, 1)
	if len(steps) != 1 || steps[0].Seconds != 1.001 || steps[0].Served[0] != 102 {
		t.Errorf("the steps are %+v", steps)
	}
}
