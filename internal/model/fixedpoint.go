package model

import (
	"context"
	"errors"
	"fmt"
	"math"
)

var errDiverged = errors.New("the fixed point did not converge")

const (
	// settled is the share of all requests that a sweep may still move at the fixed point.
	settled   = 1e-8
	maxSweeps = 3000
	// patience is how many sweeps may pass without progress before the step is halved.
	patience = 12
	minStep  = 1.0 / 16
)

// iterate solves each site in turn until nothing moves.
func (s *state) iterate(ctx context.Context, solveSite func(site int) error) error {
	best, stalled := math.Inf(1), 0
	for range maxSweeps {
		s.moved = 0
		s.sweeps++
		for site := range s.sites {
			if err := errors.Join(ctx.Err(), solveSite(site)); err != nil {
				return err
			}
		}
		switch {
		case math.IsNaN(s.moved):
			return fmt.Errorf("%w: a probability is not a number", errDiverged)
		case s.moved < settled:
			return nil
		case s.moved < 0.9*best:
			best, stalled = s.moved, 0
		case stalled < patience:
			stalled++
		default:
			s.step = max(s.step/2, minStep)
			best, stalled = s.moved, 0
		}
	}
	return fmt.Errorf("%w: sweep %d still moved %.2g of the requests", errDiverged, maxSweeps, s.moved)
}

// update moves a flow's miss probabilities toward new values.
func (s *state) update(f flow, miss []float64) {
	p := &s.paths[f.path]
	current, rates := s.miss[f.path][f.stop], s.rates(flow{path: f.path, stop: f.stop, count: p.count})
	for class, value := range miss {
		s.moved += s.count[class] * rates[class] * math.Abs(value-current[class])
		current[class] = (1-s.step)*current[class] + s.step*value
	}
}

// settle takes one answer for all of a site's flows.
func (s *state) settle(at int, flows []flow, miss, held []float64) {
	s.held[at] = held
	for _, f := range flows {
		s.update(f, miss)
	}
}

// drift counts a change of a site's time as movement, for methods in which other sites read it.
func (s *state) drift(from, to float64) {
	s.moved += 1e-3 * math.Abs(to-from) / max(to, from, 1)
}

type accelerator struct{ step, best float64 }

func newAccelerator() *accelerator { return &accelerator{1, math.Inf(1)} }

func (a *accelerator) advance(x, next []float64, moved float64) {
	if moved > a.best {
		a.step = max(a.step/2, 0.25)
	}
	a.best = moved
	for i := range x {
		x[i] += a.step * (next[i] - x[i])
	}
}
