package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// A method's error is how far any share of its answer is likely to be from the simulator's, at most.
// Each function here gives it for the cases on which the method was measured: see docs/models.md.

// unknown is the error on any other case.
var unknown = math.Inf(1)

// The accuracy tables go down to caches of smallestMeasured objects, give a second figure from
// largeCache up, and go up to routes of deepestMeasured caches.
const (
	smallestMeasured = 10
	largeCache       = 100
	deepestMeasured  = 4
)

// likelyError gives the error of a method's answer, or nil. Where the method has none of its own,
// it is held against the general one.
func (s *state) likelyError(ctx context.Context) (*float64, error) {
	if s.simplifiesTraffic() {
		return nil, nil
	}
	likely := s.method.errorOn(s.layout)
	switch {
	case s.sampled != nil:
		likely = s.sampledError()
	case likely == unknown && refuseTimers(s.layout) == "":
		general, err := s.follow(ctx, Followed/4)
		if _, refused := errors.AsType[*NotApplicable](err); refused {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		likely = floats.Distance(s.shares(), general.shares(), math.Inf(1)) + general.sampledError()
	}
	if likely == unknown {
		return nil, nil
	}
	return new(math.Ceil(likely*1000-1e-6) / 1000), nil
}

// simplifiesTraffic reports whether the simulator gets something that no model takes in, or has
// itself no answer that settles.
func (l *layout) simplifiesTraffic() bool {
	trace := l.e.Workload.Spec().Trace
	return !l.e.IsSteady() || l.e.Overlap || l.agesUnevenly() || trace != nil && trace.OwnSizes ||
		slices.ContainsFunc(l.paths, func(p path) bool { return p.arrivals.Kind == workload.Pareto && p.arrivals.Shape < 2 })
}

// agesUnevenly reports whether timers run or copies age while the rate follows a profile. A model takes the mean rate.
func (l *layout) agesUnevenly() bool {
	return l.e.Workload.FollowsProfile() && (l.expires() || slices.ContainsFunc(l.sites, isTTL))
}

// noiseFloor is the least error that the simulations could show.
func (l *layout) noiseFloor() float64 {
	if l.renewal() {
		return 0.003
	}
	return 0.001
}

// smallest is the least room that a route has in a cache that evicts, in objects. Where sizes differ,
// the large objects decide how steadily a cache turns over, so it counts them by their bytes.
func (l *layout) smallest() float64 {
	smallest, size := math.Inf(1), sync.OnceValue(l.e.Workload.TypicalByte)
	for _, p := range l.paths {
		for _, at := range p.tiers {
			site, room := &l.sites[at.site], at.allotted
			if site.capacity.InBytes {
				room /= size()
			}
			if (!isTTL(*site) || site.policy.K > 1) && site.policy.Placement != "static" {
				smallest = min(smallest, room)
			}
		}
	}
	return smallest
}

// bySize picks the error that was measured for caches as small as the layout's, on synthetic objects of one size.
func (l *layout) bySize(small, large float64) float64 {
	switch smallest := l.smallest(); {
	case smallest < smallestMeasured || l.isTrace() || l.refuseBytes() != "" && l.e.Workload.Spec().Sizes.Kind != "":
		return unknown
	case smallest < largeCache:
		large = small
	}
	return max(large, l.noiseFloor())
}

// errorOfExact is for the methods that assume nothing but synthetic traffic.
func errorOfExact(l *layout) float64 {
	if l.isTrace() {
		return unknown
	}
	return l.noiseFloor()
}

func errorOfTTL(l *layout) float64 {
	if !l.isExactTTL() {
		return unknown
	}
	return max(errorOfExact(l), 0.002) // a simulation's content, too, is random here
}

// errorOfLone is for the single caches of Garetto et al. Their stages count as independent past
// those that have a joint solution, and bursts make them far from that.
func errorOfLone(l *layout) float64 {
	if l.static() {
		return errorOfExact(l)
	}
	loose := slices.ContainsFunc(l.sites, func(s site) bool { return s.policy.K > 2 || s.policy.K > 1 && s.policy.Eviction == "fifo" })
	switch {
	case l.tandem() || l.partitioned() || loose || cmp.Or(l.refuseEvictions("lru", "fifo", "random"), l.refuseMixedRenewal()) != "",
		l.refusePlacements("lce", "lcd", "mtf", "cl4m", "random-one", "mtf-push", "big", "pull-push", "mcd") != "":
		return unknown
	case cmp.Or(l.refuseEvictions("lru"), l.refuseStages(), l.refuseCoin()) == "":
		return l.bySize(0, 0)
	}
	return l.bySize(0.007, 0.003)
}

func errorOfBig(l *layout) float64 {
	switch {
	case !l.tandem() && !l.partitioned() || !l.isOneLRU():
		return unknown
	case l.refuseCoin() == "":
		return l.bySize(0, 0)
	}
	return l.bySize(0.007, 0.003)
}

// errorOfLists leaves out mcd, whose moves leave holes.
func errorOfLists(l *layout) float64 {
	if !l.tandem() || l.isDeep() || cmp.Or(l.refuseEvictions("lru"), l.refusePlacements("mtf-push", "pull-push")) != "" {
		return unknown
	}
	return l.bySize(0.007, 0)
}

// errorOfRefined leaves out most rings, where a request fills several caches of another's route.
func errorOfRefined(l *layout) float64 {
	lce, network := cmp.Or(l.refusePlacements("lce"), l.refuseCoin()) == "", l.e.Network
	switch {
	case !l.tandem() || l.isDeep() || l.renewal() || l.refusePlacements("lce", "lcd") != "":
		return unknown
	case network.Kind == topology.KindRing && (!lce || len(l.paths) > 1 || len(network.Nodes) <= 2*network.Layers-2):
		return unknown
	case lce:
		return l.bySize(0.004, 0.003)
	case l.refuseCoin() == "":
		return l.bySize(0.005, 0.004)
	case l.refusePlacements("lce") == "":
		return l.bySize(0.007, 0.004)
	}
	return unknown
}

func (l *layout) isDeep() bool {
	return slices.ContainsFunc(l.paths, func(p path) bool { return len(p.tiers) > deepestMeasured })
}

// usualNoise stands for the noise of the timers method until that has been measured.
const usualNoise = 0.0007

func errorOfTimers(l *layout) float64 { return l.timersError(usualNoise) }

func (s *state) sampledError() float64 {
	if s.isKnifeEdge() {
		return unknown
	}
	return s.timersError(s.sampled.Noise) + 0.4*s.sampled.Overfull
}

// isKnifeEdge reports whether a trace's hits hang on the timers' exact lengths, as a loop's do.
func (s *state) isKnifeEdge() bool { return s.sampled != nil && s.sampled.Sensitivity > 0.012 }

// timersError adds up the noise of the method's own sample, and what it misses: a real queue's time
// varies, the more so the fewer objects it has.
func (l *layout) timersError(noise float64) float64 {
	evicts := func(eviction string) float64 {
		return float64(bit(slices.ContainsFunc(l.sites, func(s site) bool { return s.policy.Eviction == eviction })))
	}
	// S3-FIFO's small queue is a tenth of the cache, and ARC's split wanders.
	likely := 0.001 + l.noiseFloor() + 2.5*noise + (0.07+0.1*evicts("s3fifo"))/max(l.smallest(), 0.25) + 0.02*evicts("arc")
	if l.e.Network.Kind == topology.KindRing && l.moves() { // where a push ends depends on the order of events
		likely += 0.002
	}
	if l.isTrace() { // these fill from cold in a way that their timers do not
		likely += 0.001 + 0.005*float64(bit(l.refuseCoin() != "")) + 0.01*evicts("random") + 0.025*max(evicts("s3fifo"), evicts("arc")) + 0.002*evicts("slru")
	}
	if l.isTrace() && l.recordedLength() > mostRecorded {
		likely += 0.01
	}
	return likely
}
