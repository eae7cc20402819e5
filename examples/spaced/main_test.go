package main

import (
	"reflect"
	"testing"

	"github.com/cachenet/cachenet/testbed"
)

func TestSpacedKeepsTheRules(t *testing.T) {
	if err := testbed.Check(withSpaced); err != nil {
		t.Error(err)
	}
}

func TestSpacedLiesBetweenLCEAndLCD(t *testing.T) {
	s, err := testbed.Load("spaced.yaml", withSpaced)
	if err == nil {
		s, err = s.Set("policies=[spaced, lce, lcd]", "models=none")
	}
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Simulate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	every1, lce, lcd, every2, every4 := r.Runs[0], r.Runs[1], r.Runs[2], r.Runs[3], r.Runs[6]
	if !reflect.DeepEqual(every1.Matrix, lce.Matrix) || !reflect.DeepEqual(every4.Matrix, lcd.Matrix) {
		t.Error("every: 1 should be LCE, and every: 4 LCD")
	}
	if !(lce.HitRatio < every2.HitRatio && every2.HitRatio < lcd.HitRatio) {
		t.Errorf("the hit ratios are %v, %v and %v", lce.HitRatio, every2.HitRatio, lcd.HitRatio)
	}
}
