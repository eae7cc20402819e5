package report

import (
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// sweepOf draws five policies at two capacities, each with a model of its own, beside the engines given.
func sweepOf(engines ...result.Engine) figure.Chart {
	r := &result.Result{}
	for _, capacity := range []string{"1", "2"} {
		for _, policy := range []string{"a", "b", "c", "d", "e"} {
			point := experiment.Point{experiment.NewSetting("capacity", capacity)}
			r.Runs = append(r.Runs, result.Run{Engine: result.Model, Method: "for " + policy, Policy: policy, Point: point, HitRatio: 0.9})
			for _, engine := range engines {
				r.Runs = append(r.Runs, result.Run{Engine: engine, Policy: policy, Point: point, HitRatio: 0.5})
			}
		}
	}
	s := newStudy(r)
	return s.sweepExhibit(s.sweepAxis(), s.trials, s.sweepMetrics()[0]).figure.(figure.Chart)
}

func TestNoTwoKeysOfASweepLookAlikeInGrey(t *testing.T) {
	for _, engines := range [][]result.Engine{nil, {result.Sim}, {result.Live, result.Sim}} {
		for i, keys := range sweepOf(engines...).Legend {
			if want := 5 + i*len(engines); len(keys) != want {
				t.Errorf("beside %v, line %d of the legend has %d keys, want %d", engines, i+1, len(keys), want)
			}
			for j, a := range keys {
				if slices.ContainsFunc(keys[:j], func(b figure.Key) bool { return a.Mark == b.Mark && a.Pattern == b.Pattern }) {
					t.Errorf("beside %v, %s differs from another key in colour alone", engines, a.Label)
				}
			}
		}
	}
}

func TestBoldCurvesAndFilledMarkersAreTheMeasurements(t *testing.T) {
	bold := 0
	for _, series := range sweepOf(result.Sim).Panels[0].Series {
		if series.Mark&(figure.Line|figure.Dot) == 0 {
			continue
		}
		bold++
		if series.Mark != figure.Line|figure.Dot || len(series.Points) != 2 || series.Points[0].Y != 0.5 {
			t.Errorf("%+v is no policy's measured curve", series)
		}
	}
	if bold != 5 {
		t.Errorf("five policies have %d bold curves", bold)
	}
}
