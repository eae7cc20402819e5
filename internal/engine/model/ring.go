package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// These corrections make refined more accurate than the timers method on a ring that is long for its routes.

// byDistance tells apart the flows that a ring's cache gets from its neighbour. A flow hits on
// what the neighbour forwarded lately only if no cache that both have passed kept a copy, which is
// less likely the further it has come.
func (r *refinement) byDistance(in inlet, f *feed, miss []float64, p place) [][]float64 {
	misses := make([][]float64, len(in.flows))
	rates, weights := make([][]float64, len(in.flows)), table(len(in.flows), r.classes())
	for i, own := range in.flows {
		misses[i], rates[i] = miss, r.rates(own)
	}
	if r.e.Network.Kind != topology.KindRing || len(in.flows) == 1 {
		return misses
	}
	mean := r.vector()
	for i, own := range in.flows {
		for j, other := range in.flows {
			unstored := 1.0
			for back := 2; back <= min(own.tier, other.tier); back++ {
				unstored *= 1 - r.storeChance(flow{path: other.path, tier: other.tier - back}, len(r.paths[other.path].tiers))
			}
			floats.AddScaled(weights[i], unstored, rates[j])
		}
		for class, weight := range weights[i] {
			mean[class] += weight * ratio(rates[i][class], f.rate[class])
		}
	}
	for i := range misses {
		misses[i] = slices.Clone(miss)
		for class, weight := range weights[i] {
			if lost := f.before[class].at(p); lost < 1 && mean[class] > 0 {
				own := min(1, lost*math.Pow(f.alone[class].at(p), weight/mean[class]-1))
				misses[i][class] = max(0, 1-(1-miss[class])*(1-own)/(1-lost))
			}
		}
	}
	return misses
}

// jittered corrects an inlet's miss probabilities for the caches' times not being constant. In a
// ring they are alike on average, so a cache outlasts its neighbour whenever chance makes its time
// the longer. That counts as a time longer by the mean excess.
func (r *refinement) jittered(at int, in *intake, inlet int, miss []float64) []float64 {
	from, f, time := r.sites[at].inlets[inlet].from, in.feeds[inlet], r.relays[at].time
	// Where a request tries the whole ring, it fills neighbours alike whichever way round it goes.
	if network := r.e.Network; network.Kind != topology.KindRing || len(network.Nodes) == network.Layers || from == none {
		return miss
	}
	if r.sites[from].policy.Placement != "lce" || max(time, r.relays[from].time) == forever {
		return miss
	}
	// A request that both caches store delays neither against the other.
	var shared float64
	_, ifMiss := r.senderStores(r.sites[at].inlets[inlet])
	for class, count := range r.count {
		shared += count * f.rate[class] * f.miss[class] * f.offered[class] * ifMiss[class]
	}
	spread := min(time/2, math.Sqrt(r.timeVariance(at, shared)+r.timeVariance(from, shared)))
	if !(spread > 0) {
		return miss
	}
	apart := math.Abs(time-r.relays[from].time) / spread
	excess := spread * (distuv.UnitNormal.Prob(apart) - apart*distuv.UnitNormal.Survival(apart))
	mean, longer := locate(in.knots, time), locate(in.knots, time+excess)
	corrected := r.vector()
	for class, m := range miss {
		outlasts := 1 - min(1, f.alone[class].at(longer)/f.alone[class].at(mean))
		corrected[class] = m * (1 - outlasts*(1-m+m*f.offered[class]))
	}
	return corrected
}

// timeVariance is the variance of a cache's time that the given rate of insertions does not cause:
// that of the number of objects held under a fixed time, over the square of the rate of insertions.
func (r *refinement) timeVariance(at int, shared float64) float64 {
	flows := r.sites[at].flows()
	rates, miss, offered := r.sumRates(flows), r.meanMiss(flows), r.offered(at, flows)
	var variance, insertions float64
	for class, count := range r.count {
		variance += count * r.held[at][class] * (1 - r.held[at][class])
		insertions += count * rates[class] * miss[class] * offered[class]
	}
	return variance * max(0, 1-shared/insertions) / (insertions * insertions)
}
