// Package curve finds how often one cache misses, at many capacities and under several evictions.
package curve

import (
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// Question is some requests, and the caches to try on them.
type Question struct {
	// Workload has all the requests or, with a Sampler, those that it kept.
	Workload *workload.Workload
	Sampler  *Sampler
	Seed     uint64
	// Warmup and Requests count the Workload's own.
	Warmup, Requests int64

	Evictions []Eviction
	// Capacities rise, and are not scaled to a sample.
	Capacities []int64
	InBytes    bool
}

// Eviction is a policy that stores every object of a size that it admits, with the name of its curve.
type Eviction struct {
	Name   string
	Policy cache.Policy
}

func (e Eviction) foresees() bool { return cache.Needs([]cache.Policy{e.Policy}).Foresight }

// Answer gives the curves, with their figures for all the requests.
func (q *Question) Answer(ctx context.Context) (*result.Curves, error) {
	limitless := newLimitless(q.Workload.Objects())
	floor, err := q.replay(ctx, limitless, 1, false)
	if err != nil {
		return nil, err
	}
	least := q.estimate(floor[0])
	answer := &result.Curves{
		InBytes: q.InBytes, Requests: q.Requests, Warmup: q.Warmup,
		LeastMissRatio: least.MissRatio, LeastByteMissRatio: least.ByteMissRatio,
	}
	if s := q.Sampler; s != nil {
		answer.Requests, answer.Warmup, answer.Sample = s.seen-s.warmup, s.warmup, s.rate
		answer.Warnings = s.doubts(floor[0].all)
	}

	tasks, ctx := errgroup.WithContext(ctx)
	tasks.SetLimit(runtime.GOMAXPROCS(0))
	for _, eviction := range q.Evictions {
		points, simulated := make([]result.CurvePoint, len(q.Capacities)), q.simulated(eviction, limitless.largest)
		answer.Curves = append(answer.Curves, result.Curve{Eviction: eviction.Name, Foresees: eviction.foresees(), Points: points})
		if simulated < len(points) {
			tasks.Go(func() error { return q.runStack(ctx, q.Capacities[simulated:], points[simulated:]) })
		}
		for i, capacity := range q.Capacities[:simulated] {
			tasks.Go(func() error { return q.runCache(ctx, eviction, capacity, &points[i]) })
		}
	}
	return answer, tasks.Wait()
}

// simulated counts the capacities, from the smallest, that LRU's stack cannot answer for. In bytes,
// a cache holds the top of the stack only if every object fits, and has one size.
func (q *Question) simulated(eviction Eviction, largestObject int64) int {
	trace := q.Workload.Spec().Trace
	switch {
	case eviction.Policy.Eviction != "lru", eviction.Policy.MaxObjectSize > 0, q.InBytes && trace != nil && trace.OwnSizes:
		return len(q.Capacities)
	case !q.InBytes:
		return 0
	}
	first, _ := slices.BinarySearch(q.scaled(q.Capacities...), largestObject)
	return first
}

// scaled gives the capacities that stand for these in a sample.
func (q *Question) scaled(capacities ...int64) []int64 {
	capacities = slices.Clone(capacities)
	for i := 0; q.Sampler != nil && i < len(capacities); i++ {
		capacities[i] = max(1, int64(math.Round(float64(capacities[i])*q.Sampler.rate)))
	}
	return capacities
}

func (q *Question) runStack(ctx context.Context, capacities []int64, points []result.CurvePoint) error {
	outcomes, err := q.replay(ctx, newStack(q.Workload.Objects(), q.scaled(capacities...), q.InBytes), len(points), false)
	for i, o := range outcomes {
		points[i] = q.point(capacities[i], o)
	}
	return err
}

func (q *Question) runCache(ctx context.Context, eviction Eviction, capacity int64, point *result.CurvePoint) (err error) {
	defer cache.CatchBreach(&err)
	c, err := q.newLone(eviction.Policy, q.scaled(capacity)[0])
	if err != nil {
		return err
	}
	outcomes, err := q.replay(ctx, c, 1, eviction.foresees())
	if err == nil {
		*point = q.point(capacity, outcomes[0])
	}
	return err
}

func (q *Question) point(capacity int64, o outcome) result.CurvePoint {
	point := q.estimate(o)
	point.Capacity = capacity
	point.Rough = point.Rough || q.Sampler != nil && q.Sampler.rate < 1 && q.heldOfSample(capacity) < fewestHeld
	return point
}

// Memory estimates the bytes that the caches take, of which each core works on one at a time.
func (q *Question) Memory() float64 {
	const perObject, perHeld = 4, 80
	held := float64(q.scaled(slices.Max(q.Capacities))[0])
	if q.InBytes {
		held /= q.Workload.MeanSize()
	}
	held = min(held, q.Workload.Distinct(float64(q.Warmup+q.Requests)))
	caches := len(q.Evictions) * len(q.Capacities)
	if len(q.Evictions) == 1 && q.simulated(q.Evictions[0], 0) == 0 {
		caches = 1
	}
	return perObject*float64(q.Workload.Objects()) + perHeld*held*float64(min(caches, runtime.GOMAXPROCS(0)))
}
