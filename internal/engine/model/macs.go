package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxPositions bounds the sum of the distinct caches' capacities: MACS has a state for each position.
const maxPositions = 200_000

func refuseMACS(l *layout) string {
	if l.static() {
		return ""
	}
	var positions int64
	for _, s := range l.sites {
		positions += s.capacity.Amount + s.policy.Filter
	}
	reason := cmp.Or(l.refuseUnlessCopying("lru"), l.refuseRenewal(), l.refuseBytes())
	if reason == "" && positions > maxPositions {
		return fmt.Sprintf("its chains would have %d states in all, past the limit of %d: use che", positions, maxPositions)
	}
	return reason
}

// solveMACS follows the MACS paper: §3.3 for a cache, §3.4 for 2Q, §3.5 for LCD and §4 for a network.
func solveMACS(ctx context.Context, l *layout) (*state, error) {
	if l.static() {
		return solveStatic(ctx, l)
	}
	s, err := newState(l, coarse)
	if err != nil {
		return nil, err
	}
	// From empty caches LCD's first β would be near 0, where the chains lose their digits.
	s.miss, s.tolerance = s.byTier(0.5), 10*settled
	// misses, by site and stage, starts each sweep's pass through the chains.
	misses := make([][][]float64, len(l.sites))
	for at, site := range l.sites {
		misses[at] = table(max(site.policy.K, 1), s.classes())
	}
	return s, s.iterate(ctx, func(at int) error { return s.macsSite(ctx, at, misses[at]) })
}

func (s *state) macsSite(ctx context.Context, at int, misses [][]float64) error {
	site := &s.sites[at]
	flows := site.flows()
	requests := s.macsRequests(site)
	beta, offered := s.constant(1), s.offered(at, flows)
	before := slices.Clone(misses[len(misses)-1])
	for stage, miss := range misses {
		size := site.capacity.Amount
		if stage == len(misses)-1 {
			floats.Mul(beta, offered)
		} else if site.policy.Filter > 0 {
			size = site.policy.Filter
		}
		if err := s.macsCache(ctx, size, requests, beta, miss); err != nil {
			return err
		}
		floats.SubTo(beta, s.constant(1), miss) // equation (11)
	}
	s.countIteration(s.search.sweeps+1, before, misses[len(misses)-1])
	held, err := s.macsOccupancy(site, beta, offered)
	s.settle(at, flows, misses[len(misses)-1], held)
	return err
}

// countIteration notes a step of a fixed point, a cache's own or the network's, if it would show in the
// paper's Figures 3 and 4, which plot each object's hit probability against the iterations.
func (s *state) countIteration(number int, before, after []float64) {
	const visible = 0.001
	if floats.Distance(before, after, math.Inf(1)) > visible {
		s.iterations = max(s.iterations, number)
	}
}

// macsRequests gives p′, each object's share of what reaches a cache: equations (15) to (17), or
// with coalescing (14), in which a miss is dropped if another sender misses the same object.
func (s *state) macsRequests(at *site) []float64 {
	requests := s.sumRates(at.flows())
	if at.policy.Coalesce {
		clear(requests)
		rates, silent := make([][]float64, len(at.inlets)), table(len(at.inlets), s.classes())
		for i, in := range at.inlets {
			rates[i] = s.sumRates(in.flows)
			if in.from != none {
				floats.AddScaled(silent[i], -1/floats.Dot(s.count, s.sumRates(s.sites[in.from].flows())), rates[i])
			}
			floats.AddConst(1, silent[i])
		}
		for i, in := range at.inlets {
			for class, rate := range rates[i] {
				for j, other := range at.inlets {
					if in.from != none {
						rate *= power(silent[j][class], other.count-int(bit(i == j)))
					}
				}
				requests[class] += rate * float64(in.count)
			}
		}
	}
	floats.Scale(ratio(1, floats.Dot(s.count, requests)), requests)
	return requests
}

// macsCache is Algorithm 1. It starts from the given miss probabilities, and replaces them.
func (s *state) macsCache(ctx context.Context, size int64, requests, beta, miss []float64) error {
	var wanted float64
	for class, count := range s.count {
		wanted += count * float64(bit(requests[class]*beta[class] > 0))
	}
	if wanted <= float64(size) {
		for class := range miss {
			miss[class] = float64(bit(requests[class]*beta[class] == 0))
		}
		return nil
	}
	// What is left after so many passes is the business of the network's fixed point.
	const passes = 20
	var mixer anderson
	weights := floats.MulTo(s.vector(), s.count, requests)
	for pass := 1; ; pass++ {
		next, err := s.macsMisses(s.macsPass(size, requests, beta, miss), beta, miss)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		s.countIteration(pass, miss, next)
		var moved float64
		if floats.Min(beta) < 1 { // else equations (8) hold, which need one pass
			for class, value := range next {
				moved += weights[class] * math.Abs(value-miss[class])
			}
		}
		if moved < s.tolerance/100 || pass == passes {
			copy(miss, next)
			s.moved += moved
			return nil
		}
		mixer.mix(miss, next, weights)
		copy(miss, next)
	}
}

// macsMisses turns the chances of sinking out of the cache into miss probabilities. Taken as they
// are, they overshoot wildly for a small β, so they are first raised to the power at which the
// cache holds as much as it did in the pass. That power is 1 at the fixed point.
func (s *state) macsMisses(sinks, beta, guess []float64) ([]float64, error) {
	var held float64
	for class, lost := range sinks {
		held += s.count[class] * (1 - (1-beta[class])*guess[class]) * (1 - lost) * float64(bit(beta[class] > 0))
	}
	miss := s.vector()
	_, err := fillTime(func(exponent float64) (total float64) {
		for class, lost := range sinks {
			lost = math.Pow(max(lost, vanishing), exponent)
			miss[class], _ = stay{kept: 1 - lost, lost: lost}.admitted(beta[class])
			total += s.count[class] * (1 - miss[class])
		}
		return total
	}, held, 1)
	return miss, err
}

// macsOccupancy raises the odds of all objects alike until the cache is full. The chains are solved
// one by one, so their own occupancies leave a part of each position empty.
func (s *state) macsOccupancy(at *site, hit, offered []float64) ([]float64, error) {
	held := s.vector()
	_, err := fillTime(func(factor float64) float64 {
		for class, h := range hit {
			h = max(h, trickle*offered[class])
			held[class] = ratio(factor*h, 1-h+factor*h)
		}
		return floats.Dot(s.count, held)
	}, float64(at.capacity.Amount), 1)
	return held, err
}

// macsPass solves equations (10) for every object, position by position. below is the chance that
// a request for an object would bring it to the top from the current position or further down. The
// other objects' sum of it is 1 − p − γ′, the chance of sinking by one position. It
// returns the chance that an object sinks from the top right out of the cache.
func (s *state) macsPass(size int64, requests, beta, miss []float64) []float64 {
	below, sinks := s.vector(), s.constant(1)
	var total float64
	for class, p := range requests {
		below[class] = p * (1 - (1-beta[class])*miss[class])
		total += s.count[class] * below[class]
	}
	for range size {
		var next float64
		for class, p := range requests {
			others := max(total-below[class], vanishing)
			step := others / (others + p)
			if sinks[class] < vanishing { // subnormal numbers are slow
				step = 0
			}
			sinks[class] *= step
			below[class] *= step
			next += s.count[class] * below[class]
		}
		total = next
	}
	return sinks
}
