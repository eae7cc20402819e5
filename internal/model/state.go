package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// state is a method's answer, or its latest guess at one.
type state struct {
	*layout
	*catalogue
	// miss, by path, stop and class, is the chance that a request which gets there goes on.
	miss [][][]float64
	// held, by site and class, is the mean number of copies of one object in one cache.
	held [][]float64
	// anywhere, by class, is the chance that some cache holds an object. If it is nil, it is
	// estimated from miss and held.
	anywhere []float64
	// pushed, by path, stop and class, counts the objects pushed up from there for each of the
	// path's requests for one. It is nil where nothing is pushed.
	pushed [][][]float64

	exactness string
	notes     []string

	// step is the share of an update that a sweep takes over, and moved sums what it was offered.
	step, moved float64
}

// newState starts with empty caches.
func newState(l *layout, g grouping) (*state, error) {
	c, err := newCatalogue(l, g)
	if err != nil {
		return nil, err
	}
	s := &state{layout: l, catalogue: c, held: table(len(l.sites), c.classes()), exactness: approximation, step: 1}
	s.miss = s.byStop(1)
	if c.width > g.width {
		s.note("Edges differ in popularity, so objects within %.0f%% of each other at every edge are solved as one.", 100*math.Expm1(c.width))
	}
	return s, nil
}

// byStop returns one value for each path, stop and class.
func (s *state) byStop(value float64) [][][]float64 {
	all := make([][][]float64, len(s.paths))
	for i, p := range s.paths {
		for range p.stops {
			all[i] = append(all[i], s.constant(value))
		}
	}
	return all
}

func (s *state) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

// trickle is the least share of an object's requests that reaches a cache. A cache behind one that
// holds everything keeps what it stored while that one filled, and with a trickle so does the model.
const trickle = 1e-30

// rates gives the requests for one object of each class that a flow brings, as a share of all.
func (s *state) rates(f flow) []float64 {
	p := &s.paths[f.path]
	rates := s.constant(1)
	for _, miss := range s.miss[f.path][:f.stop] {
		floats.Mul(rates, miss)
	}
	for class, popularity := range s.catalogue.popularity[p.demand] {
		rates[class] = max(rates[class], trickle) * popularity * p.share * float64(f.count)
	}
	return rates
}

func (s *state) sumRates(flows []flow) []float64 {
	sum := s.vector()
	for _, f := range flows {
		floats.Add(sum, s.rates(f))
	}
	return sum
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
		for site := range s.sites {
			if err := errors.Join(ctx.Err(), solveSite(site)); err != nil {
				return err
			}
		}
		switch {
		case math.IsNaN(s.moved):
			return errors.New("the fixed point did not converge: a probability is not a number")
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
	return fmt.Errorf("the fixed point did not converge: sweep %d still moved %.2g of the requests", maxSweeps, s.moved)
}

// check keeps a numerical failure from passing as an answer.
func (s *state) check() error {
	const slack = 1e-6
	for _, stops := range s.miss {
		for _, miss := range stops {
			for class, value := range miss {
				if !(value >= -slack && value <= 1+slack) {
					return fmt.Errorf("a miss probability came out as %g", value)
				}
				miss[class] = min(max(value, 0), 1)
			}
		}
	}
	if slices.ContainsFunc(s.held, floats.HasNaN) {
		return errors.New("an occupancy is not a number")
	}
	return nil
}
