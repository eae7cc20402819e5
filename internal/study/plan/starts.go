package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// With fewGroups, a search starts from every choice of the groups that get a cache. With more, it
// starts from every choice of layers, and goes on from the manyStarts best.
const (
	fewGroups  = 4
	manyStarts = 3
)

// starts gives the best first guess for each choice of groups, the best of them first.
func (s *search) starts(ctx context.Context, hints []shape) []point {
	var points []point
	shapes := slices.Concat(hints, s.spreads(), s.lattice(), s.hubs())
	if !s.spend {
		points = append(points, s.try(ctx, make(sizes, len(s.groups))))
	}
	grains, halfway := s.firstTotal(), (s.judge.work+s.until)/2
	for batch := range slices.Chunk(shapes, fewGroups) {
		points = append(points, each(batch, func(weights shape) point { return s.size(ctx, weights, grains) })...)
		grains = cmp.Or(s.grains(best(points).sizes), grains)
		if s.judge.work > halfway {
			break
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return a.compare(b.score) })
	var starts []point
	choices := numbering[string]{}
	for _, p := range points {
		if choices.of(p.choice()) == len(starts) {
			starts = append(starts, p)
		}
	}
	if len(s.groups) > fewGroups {
		return starts[:min(len(starts), manyStarts)]
	}
	return starts
}

// choice names the groups that have a cache.
func (s sizes) choice() (text string) {
	for _, size := range s {
		text += fmt.Sprint(min(size, 1))
	}
	return text
}

// firstTotal is the budget that is to be spent, or else a guess at the total.
func (s *search) firstTotal() int64 {
	if s.spend {
		return s.allowed()
	}
	return min(s.allowed(), cmp.Or(s.start, s.totalOf(s.network)/s.grain, s.whole/10+1))
}

// size gives a shape the budget or, where the total is free, doubles or halves that while it helps.
func (s *search) size(ctx context.Context, weights shape, grains int64) point {
	for _, g := range s.groups { // so that the smallest total leaves no cache empty
		grains = max(grains, int64(len(g.nodes)))
	}
	if s.spend {
		return s.try(ctx, s.legal(weights))
	}
	at := func(grains float64) point { return s.try(ctx, s.legal(s.fit(weights, int64(grains)).shape())) }
	found := at(float64(grains))
	for _, factor := range []float64{2, 0.5} {
		total := float64(grains) * factor
		for next := at(total); next.compare(found.score) < 0 && s.grains(next.sizes) > 0; next = at(total) {
			found, total = next, total*factor
		}
	}
	return found
}

// spreads are the usual rules of thumb, and today's layout.
func (s *search) spreads() []shape {
	first := func(g group) topology.Node { return s.judge.e.Network.Nodes[g.nodes[0]] }
	shapes := []shape{
		s.evenly(),
		s.shapeBy(func(g group) float64 { return g.traffic }),
		s.shapeBy(func(g group) float64 { return float64(first(g).Degree) }),
		s.shapeBy(func(g group) float64 { return first(g).Betweenness }),
		s.shapeBy(func(g group) float64 { return float64(first(g).Capacity.Amount) }),
	}
	return slices.DeleteFunc(shapes, func(weights shape) bool { return slices.Max(weights) == 0 })
}

func (sp *space) evenly() shape { return sp.shapeBy(func(group) float64 { return 1 }) }

// lattice deals equal parts of the total out in every way: to the groups if they are few, and else
// to the layers, within which the caches share by their traffic. The corners come first.
func (s *search) lattice() (shapes []shape) {
	bundles := numbering[int]{}
	bundleOf, traffic := make([]int, len(s.groups)), make([]float64, fewGroups)
	weight := func(g int) float64 { return s.groups[g].traffic + 1e-9 }
	for g := range s.groups {
		key := g
		if len(s.groups) > fewGroups {
			key = min(s.groups[g].layer, fewGroups)
		}
		bundleOf[g] = bundles.of(key)
		traffic[bundleOf[g]] += weight(g) * float64(s.count(g))
	}
	parts := len(bundles)
	if s.spend && len(s.groups) <= fewGroups && !s.judge.isNoisy() {
		parts = 6
	}
	deals := deal(parts, len(bundles))
	slices.SortStableFunc(deals, func(a, b []int) int { return slices.Max(b) - slices.Max(a) })
	for _, dealt := range deals {
		weights := make(shape, len(s.groups))
		for g, bundle := range bundleOf {
			weights[g] = float64(dealt[bundle]) * weight(g) / traffic[bundle]
		}
		shapes = append(shapes, weights)
	}
	return shapes
}

// deal lists the ways to deal so many parts out to so many hands.
func deal(parts, hands int) (deals [][]int) {
	if hands == 1 {
		return [][]int{{parts}}
	}
	for first := range parts + 1 {
		for _, rest := range deal(parts-first, hands-1) {
			deals = append(deals, append([]int{first}, rest...))
		}
	}
	return deals
}

// hubs give everything to the busiest group, to the two busiest, and so on, or to one of those alone.
func (s *search) hubs() (shapes []shape) {
	const most = 6
	if len(s.groups) <= fewGroups {
		return nil
	}
	busiest := slices.SortedStableFunc(slices.Values(s.groups), func(a, b group) int { return cmp.Compare(b.traffic, a.traffic) })
	for _, hub := range busiest[:min(len(busiest), most)] {
		alone, above := make(shape, len(s.groups)), make(shape, len(s.groups))
		for i, g := range s.groups {
			if g.nodes[0] == hub.nodes[0] {
				alone[i] = 1
			}
			if g.traffic >= hub.traffic {
				above[i] = g.traffic
			}
		}
		shapes = append(shapes, alone, above)
	}
	return shapes
}
