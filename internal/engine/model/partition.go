package model

import (
	"cmp"
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// gainCurve is what one more unit of capacity adds to the network's hit ratio, for one route.
// The gains fall strictly as the sizes rise, and reach 0 where the route's catalogue fits.
type gainCurve struct{ sizes, gains []float64 }

// demand is the size at which a unit of capacity gains just the given price.
func (g gainCurve) demand(price float64) float64 {
	at := sort.Search(len(g.gains), func(i int) bool { return g.gains[i] <= price })
	if at == 0 {
		return 0
	}
	along := (g.gains[at-1] - price) / (g.gains[at-1] - g.gains[at])
	return g.sizes[at-1] + along*(g.sizes[at]-g.sizes[at-1])
}

// newGainCurve differentiates the single-cache model, up to all that a path could be given.
func (s *state) newGainCurve(path int) (gainCurve, error) {
	const steps, growth = 80, 1.1
	// tilt makes a flat stretch fall, so that one price has one size.
	const tilt = 1e-3
	p := &s.paths[path]
	var most float64
	for _, at := range p.tiers {
		most += float64(s.sites[at.site].capacity.Amount)
	}
	c, rates, offered := s.asOne(path)
	requests := s.requests[p.demand]
	var g gainCurve
	size, missed := 0.0, floats.Sum(requests)
	for step := range steps + 1 {
		c.capacity = most * math.Pow(growth, float64(step+1-steps))
		miss, _, err := c.solve(rates, offered)
		if err != nil {
			return g, err
		}
		now := floats.Dot(requests, miss)
		gain := max(p.share*(missed-now)/(c.capacity-size), vanishing)
		if step == 0 {
			g.sizes, g.gains = []float64{0}, []float64{2 * gain}
		}
		g.sizes, g.gains = append(g.sizes, (size+c.capacity)/2), append(g.gains, min(gain, g.gains[step]*(1-tilt)))
		size, missed = c.capacity, now
	}
	return gainCurve{append(g.sizes, 2*size), append(g.gains, 0)}, nil
}

// optimalPartition solves problem (10) of Ramadan et al., with the hit ratio as the utility, and
// returns each path's part of the cache at each tier. The problem is concave, so it is enough to
// divide each cache in turn such that a unit gains the same on every route that gets any.
func optimalPartition(ctx context.Context, l *layout) ([][]float64, error) {
	s, err := newState(l, coarse)
	if err != nil {
		return nil, err
	}
	curves, parts := make([]gainCurve, len(l.paths)), make([][]float64, len(l.paths))
	for path, p := range l.paths {
		if len(p.tiers) == 0 {
			continue
		}
		if curves[path], err = s.newGainCurve(path); cmp.Or(err, ctx.Err()) != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		parts[path] = make([]float64, len(p.tiers))
	}
	for _, site := range l.sites {
		flows, routes := site.flows(), 0
		for _, f := range flows {
			routes += f.count
		}
		for _, f := range flows {
			parts[f.path][f.tier] = float64(site.capacity.Amount) / float64(routes)
		}
	}
	for range maxSweeps {
		var moved float64
		for at := range l.sites {
			moved = max(moved, divide(&l.sites[at], curves, parts))
		}
		if moved < 1e-5 {
			return parts, nil
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return nil, errDiverged
}

// divide shares out one cache at the price that clears it, and returns the share that changed hands.
func divide(at *site, curves []gainCurve, parts [][]float64) float64 {
	flows, capacity := at.flows(), float64(at.capacity.Amount)
	wanted := make([]float64, len(flows))
	claim := func(price float64) (total float64) {
		for i, f := range flows {
			elsewhere := floats.Sum(parts[f.path]) - parts[f.path][f.tier]
			wanted[i] = max(0, curves[f.path].demand(price)-elsewhere)
			total += wanted[i] * float64(f.count)
		}
		return total
	}
	low, high := math.Log(vanishing)-10, 1.0
	for range 60 {
		if middle := (low + high) / 2; claim(math.Exp(middle)) > capacity {
			low = middle
		} else {
			high = middle
		}
	}
	total := claim(math.Exp(low))
	// In a ring one path crosses a site several times, and full steps would overshoot.
	visits, most := map[int]float64{}, 1.0
	for _, f := range flows {
		visits[f.path]++
		most = max(most, visits[f.path])
	}
	var moved float64
	for i, f := range flows {
		change := (wanted[i]*capacity/total - parts[f.path][f.tier]) / most
		parts[f.path][f.tier] += change
		moved += math.Abs(change) * float64(f.count) / capacity
	}
	return moved
}
