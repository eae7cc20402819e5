package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var errDiverged = errors.New("the fixed point did not converge")

const (
	// settled is the share of all requests that a sweep may still move at the fixed point.
	settled   = 1e-7
	maxSweeps = 3000
	// patience is how many sweeps may pass without progress before the step is halved.
	patience = 15
	minStep  = 1.0 / 32
	// plainSweeps is enough for a network without feedback, which needs no acceleration.
	plainSweeps = 4
	// mixedSweeps is where acceleration is given up: it can circle what small steps would reach.
	mixedSweeps = 150
)

// search steers a fixed-point iteration.
type search struct {
	anderson
	// step is the share of an update that a sweep takes over.
	step, best, tolerance float64
	sweeps, stalled       int
}

func newSearch(tolerance float64) search {
	return search{tolerance: tolerance, step: 1, best: math.Inf(1)}
}

// done is told how much a sweep was asked to move, and says whether that ends the search.
func (s *search) done(moved float64) (bool, error) {
	s.sweeps++
	switch {
	case math.IsNaN(moved):
		return true, fmt.Errorf("%w: a probability is not a number", errDiverged)
	case moved < s.tolerance:
		return true, nil
	case s.sweeps >= maxSweeps:
		return true, fmt.Errorf("%w: sweep %d still moved %.2g of the requests", errDiverged, s.sweeps, moved)
	case s.sweeps == mixedSweeps:
		s.step, s.best, s.stalled = 0.25, moved, 0
	case moved < 0.9*s.best:
		s.best, s.stalled = moved, 0
	case s.stalled < patience:
		s.stalled++
	default:
		s.step, s.anderson = max(s.step/2, minStep), anderson{}
		s.best, s.stalled = moved, 0
	}
	return false, nil
}

// iterate solves each site in turn until nothing moves.
func (s *state) iterate(ctx context.Context, solveSite func(site int) error) error {
	s.search = newSearch(s.tolerance)
	misses := slices.Concat(s.miss...)
	for {
		input := slices.Concat(misses...)
		s.moved = 0
		for site := range s.sites {
			if err := cmp.Or(ctx.Err(), solveSite(site)); err != nil {
				return err
			}
		}
		if done, err := s.search.done(s.moved); done {
			return err
		}
		if s.estimator != nil && s.search.sweeps == roughSweeps {
			return nil
		}
		if sweeps := s.search.sweeps; sweeps >= plainSweeps && sweeps < mixedSweeps {
			next := slices.Concat(misses...)
			s.search.mix(input, next, s.weights())
			for _, miss := range misses {
				next = next[copy(miss, next):]
			}
		}
	}
}

// weights gives the share of all requests that each miss probability decides on.
func (s *state) weights() []float64 {
	var weights []float64
	for path, p := range s.paths {
		for tier := range p.tiers {
			rates := s.rates(flow{path: path, tier: tier, count: p.count})
			floats.Mul(rates, s.count)
			weights = append(weights, rates...)
		}
	}
	return weights
}

// update moves a flow's miss probabilities toward new values.
func (s *state) update(f flow, miss []float64) {
	p, step := &s.paths[f.path], s.search.step
	current, rates := s.miss[f.path][f.tier], s.rates(flow{path: f.path, tier: f.tier, count: p.count})
	for class, value := range miss {
		s.moved += s.count[class] * rates[class] * math.Abs(value-current[class])
		current[class] = (1-step)*current[class] + step*value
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
