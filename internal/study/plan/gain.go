package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// gainTotals go from an eighth of the plan's to four times that, with an end moved out to today's.
func (e *entry) gainTotals() []int64 {
	total := e.scale()
	today := float64(cmp.Or(e.totalOf(e.today.Network), total)) / float64(total)
	down, up := math.Cbrt(min(0.125, today)), math.Sqrt(max(4, today))
	times := func(factor float64) int64 { return int64(math.Round(factor * float64(total))) }
	return slices.Compact([]int64{times(down * down * down), times(down * down), times(down), total, times(up), times(up * up)})
}

// gain works out what smaller and larger totals would buy. Each gets a short search of its own, or
// under a slow judge only the plan, resized. A plan with no cache has nothing to resize.
func (e *entry) gain(ctx context.Context) (gains []result.Gain) {
	if e.totalOf(e.network) == 0 {
		return nil
	}
	s, metric := *e.search, e.headline()
	s.objective, s.spend = &metric, true
	// A target on the metric itself would only hide the totals that fall short of it.
	s.targets = slices.DeleteFunc(slices.Clone(s.targets), func(t target) bool { return t.Name() == metric.Name() })
	s.correction = nil
	planned := s.shapeBy(func(g group) float64 { return float64(e.network.Nodes[g.nodes[0]].Capacity.Amount) })
	for _, s.budget = range e.gainTotals() {
		even, err := s.spread(s.budget, topology.Evenly)
		if err != nil || s.budget < s.grain || s.budget > maxBudget {
			continue
		}
		at := s.try(ctx, s.legal(planned))
		if !at.met() { // the smaller caches may be what the links need
			at = better(at, s.try(ctx, s.legal(s.resizeLargest(planned))))
		}
		if !s.judge.isNoisy() {
			s.allow(allowance / 40)
			at = s.descend(ctx, better(at, s.starts(ctx, nil)[0]), true)
		}
		network, met := s.networkOf(at.sizes), at.met()
		if evenly := s.rate(ctx, even, s.watched); evenly.compare(at.score) < 0 || s.grains(at.sizes) == 0 {
			network, met = even, evenly.met()
		}
		if s.budget == e.scale() { // so that the curve goes through the plan
			network, met = e.network, e.simulated.met() || s.rate(ctx, e.network, e.down).met()
		}
		planRun, evenRun := s.judge.ask(ctx, network, allUp), s.judge.ask(ctx, even, allUp)
		if planRun != nil && evenRun != nil {
			gains = append(gains, result.Gain{Total: s.budget, Plan: metric.Of(planRun), Even: metric.Of(evenRun), Met: met})
		}
	}
	return gains
}

// resizeLargest fits some capacities to the budget by changing only the group that has the most.
func (s *search) resizeLargest(capacities shape) shape {
	totals := make([]float64, len(capacities))
	for g, capacity := range capacities {
		totals[g] = capacity * float64(s.count(g))
	}
	resized, largest := slices.Clone(capacities), floats.MaxIdx(totals)
	resized[largest] = max(1, resized[largest]+(float64(s.budget)-floats.Sum(totals))/float64(s.count(largest)))
	return resized
}
