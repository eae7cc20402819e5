package plan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// A search finds one policy's best layout for a goal.
type search struct {
	*space
	goal
	judge *judge
	// until is the judge's work at which the search makes do with what it has.
	until int64
	// start is the grains to begin with where the total is free, or 0 if nothing is known.
	start int64
	// watched lists the caches whose loss every layout is tried under. It grows as others prove to matter.
	watched []int
	// correction is added to each excess: how far the simulator found the judge off, and a margin.
	correction []float64
}

// point is a layout with its score.
type point struct {
	sizes
	score
}

func better(a, b point) point {
	if b.compare(a.score) < 0 {
		return b
	}
	return a
}

func best(points []point) point {
	return slices.MinFunc(points, func(a, b point) int { return a.compare(b.score) })
}

// allow grants the search so much more work.
func (s *search) allow(work int64) { s.until = s.judge.work + work }

func (s *search) spent(ctx context.Context) bool { return s.judge.work >= s.until || ctx.Err() != nil }

// rate scores any capacities as the judge sees them, while each of some caches is down in turn.
func (s *search) rate(ctx context.Context, network *topology.Network, down []int) score {
	runs := []*result.Run{s.judge.ask(ctx, network, allUp)}
	for _, node := range s.fallible(down, network) {
		runs = append(runs, s.judge.ask(ctx, network, node))
	}
	if slices.Contains(runs, nil) {
		return unusable
	}
	return s.score(s.space, s.totalOf(network), runs[0], runs[1:])
}

func (s *search) totalOf(network *topology.Network) int64 {
	return totalOf(network, s.goal.inBytes, s.judge.e.Workload.MeanSize())
}

func (s *search) try(ctx context.Context, layout sizes) point {
	p := point{layout, s.rate(ctx, s.networkOf(layout), s.watched)}
	if p.usable() && s.correction != nil {
		floats.Add(p.excess, s.correction)
	}
	return p
}

func (s *search) tryAll(ctx context.Context, layouts []sizes) []point {
	return each(layouts, func(layout sizes) point { return s.try(ctx, layout) })
}

// allowed is the budget in grains.
func (s *search) allowed() int64 {
	if s.budget == 0 {
		return math.MaxInt64
	}
	return s.budget / s.grain
}

// legal gives the layout nearest to some sizes that keeps to the budget.
func (s *search) legal(wanted shape) sizes {
	layout := make(sizes, len(wanted))
	for g, size := range wanted {
		layout[g] = int64(math.Round(min(size, float64(s.whole))))
	}
	if s.spend || s.grains(layout) > s.allowed() {
		return s.fit(wanted, s.allowed())
	}
	return layout
}

// run searches from several starts, since the best layout often leaves whole layers without a cache,
// and no small step leads from one choice of layers to another.
func (s *search) run(ctx context.Context, hints ...shape) point {
	starts := s.starts(ctx, hints)
	found, halfway := starts[0], (s.judge.work+s.until)/2
	for i, start := range starts {
		if i > 0 && s.judge.work > halfway {
			break
		}
		found = better(found, s.descend(ctx, start, len(s.groups) > fewGroups))
	}
	return s.improve(ctx, found)
}

// improve goes on from a layout until nothing near it is better, and no outage that is not watched overloads it.
func (s *search) improve(ctx context.Context, p point) point {
	const mostRounds = 6
	for {
		for range mostRounds {
			before := p
			p = s.prune(ctx, s.nudge(ctx, s.trim(ctx, s.descend(ctx, p, true))))
			if !p.gainsOn(before.score) {
				break
			}
		}
		node := s.worstOutage(ctx, s.networkOf(p.sizes))
		if node == allUp || slices.Contains(s.watched, node) {
			return p
		}
		s.watched = append(s.watched, node)
		was := p.violation()
		if p = s.try(ctx, p.sizes); p.violation() <= was {
			return p
		}
		// What is best for the healthy network may be far from what stands the outage.
		s.until = max(s.until, s.judge.work+allowance/4)
		p = better(s.descend(ctx, p, true), s.descend(ctx, s.starts(ctx, nil)[0], true))
	}
}

// canFail reports whether a node's loss changes anything. Under Skip only its cache is lost. Otherwise its
// links are too, so that no plan gets round an outage by leaving a site without a cache.
func (s *search) canFail(node int, network *topology.Network) bool {
	return network.Nodes[node].Capacity.Amount > 0 || network.Failover != topology.Skip && slices.Contains(s.sites, node)
}

func (s *search) fallible(nodes []int, network *topology.Network) []int {
	return slices.DeleteFunc(slices.Clone(nodes), func(node int) bool { return !s.canFail(node, network) })
}

// worstOutage finds the cache whose loss loads a link the most, if the goal asks.
func (s *search) worstOutage(ctx context.Context, network *topology.Network) int {
	var nodes []int
	kinds := numbering[[2]int64]{}
	for node, n := range network.Nodes {
		if s.oneDown && s.canFail(node, network) && kinds.of([2]int64{int64(s.classOf[node]), n.Capacity.Amount}) == len(nodes) {
			nodes = append(nodes, node)
		}
	}
	if nodes == nil {
		return allUp
	}
	return nodes[floats.MaxIdx(each(nodes, func(node int) float64 {
		if run := s.judge.ask(ctx, network, node); run != nil {
			return slices.Max(s.loads(run))
		}
		return math.Inf(1)
	}))]
}

// precision is the share of the total below which a search does not move capacity.
func (s *search) precision() float64 {
	if s.judge.isNoisy() {
		return 0.01
	}
	return 0.0005
}
