package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// loop describes a flow in a ring so tight that requests go on from its cache to the caches that
// it has passed. One request then fills both, so the flow's misses make a further miss likelier.
type loop struct {
	// returning lists those requests' flows where they reach the passed caches.
	returning []passage
	// entering lists all that other caches send into the passed ones.
	entering []passage
}

// passage is a flow that reaches the first of the passed caches, and can cross so many of them.
type passage struct {
	flow
	crosses int
	// through is its tier at the loop's own cache, if it has one.
	through int
}

// findLoops returns the loops by path and tier. Only a ring's routes can form any.
func (l *layout) findLoops() map[flow]loop {
	network := l.e.Network
	if network.Kind != topology.KindRing || len(network.Nodes) > 2*network.Layers-2 {
		return nil
	}
	loops, visits := map[flow]loop{}, l.listVisits()
	nodesOf := make([][]int, len(network.Routes))
	for route := range nodesOf {
		for _, position := range l.caches(route) {
			nodesOf[route] = append(nodesOf[route], network.Routes[route].Hops[position].Node)
		}
	}
	for path, p := range l.paths {
		own := nodesOf[p.route]
		for tier := 1; tier < len(own); tier++ {
			var found loop
			for _, v := range visits[own[0]] {
				other := nodesOf[v.route]
				if v.tier == 0 || slices.Contains(own[:tier], other[0]) {
					continue
				}
				way := passage{flow{l.pathOf[v.route], v.tier, 1}, min(tier, len(other)-v.tier), slices.Index(other[:v.tier], own[tier])}
				found.entering = append(found.entering, way)
				if way.through >= 0 {
					found.returning = append(found.returning, way)
				}
			}
			loops[flow{path: path, tier: tier}] = found
		}
	}
	return loops
}

// overlap gives, by class, the chance that something which entered a flow's passed caches has
// filled one within the last time, and the part of it that has filled the flow's own cache too.
func (r *refinement) overlap(f flow) (filled, common []float64) {
	found, tiers := r.loops[flow{path: f.path, tier: f.tier}], r.paths[f.path].tiers
	first := r.relays[tiers[0].site].time
	filled, common = r.vector(), r.vector()
	for _, way := range found.entering {
		floats.AddScaled(filled, first, r.fillings(way))
	}
	for _, way := range found.returning {
		fillings := r.fillings(way)
		floats.Mul(fillings, r.storeChanceBeyond(flow{path: way.path, tier: way.through}, way.tier+1))
		floats.AddScaled(common, min(first, r.relays[tiers[f.tier].site].time), fillings)
	}
	return filled, common
}

// unfilled is the chance that nothing has filled some caches. The estimate is linear, which is
// exact under LCE but could otherwise fall below 0.
func unfilled(filled float64) float64 { return max(1-filled, 0.1) }

// loopEffect holds, by class, what loops do to one site.
type loopEffect struct {
	// surge is the share by which more enters a cache during a time in which it gets no request:
	// the caches before it, which it feeds, are then emptier for half of that time on average.
	surge []float64
	// absence is the factor on the chance that the cache lacks the object.
	absence []float64
}

func (r *refinement) loopEffect(at int) loopEffect {
	effect := loopEffect{surge: r.vector(), absence: r.constant(1)}
	if r.loops == nil || r.relays[at].time == forever {
		return effect
	}
	filled, more := r.vector(), r.vector()
	for _, f := range r.sites[at].flows() {
		if f.tier == 0 {
			continue
		}
		passed, common := r.overlap(f)
		for class, rate := range r.fillings(passage{flow: f, crosses: 1}) {
			filled[class] += rate * r.relays[at].time
			more[class] += rate * r.relays[at].time * common[class] / unfilled(passed[class]) / 2
		}
	}
	for class := range filled {
		effect.surge[class] = ratio(more[class], filled[class])
		effect.absence[class] = unfilled(filled[class]+more[class]) / unfilled(filled[class])
	}
	return effect
}

// looped corrects a flow's miss probabilities. Its passed caches all lack an object only if nothing
// has filled one. Given that its own cache lacks it too, the returning requests are already known
// not to have come. Each silent cache adds its surge.
func (r *refinement) looped(f flow, miss []float64, effect loopEffect) []float64 {
	if r.loops == nil {
		return miss
	}
	if f.tier == 0 {
		return floats.MulTo(r.vector(), miss, effect.absence)
	}
	filled, common := r.overlap(f)
	corrected := r.vector()
	for class := range corrected {
		before, after := 1+effect.surge[class]*float64(f.tier), 1+effect.surge[class]*float64(f.tier+1)
		corrected[class] = min(1, miss[class]*unfilled(after*(filled[class]-common[class]))/unfilled(before*filled[class]))
	}
	return corrected
}

// fillings gives the rate of a passage's requests that leave a copy in a passed cache.
func (r *refinement) fillings(way passage) []float64 {
	unstored := r.constant(1)
	for tier := way.tier; tier < way.tier+way.crosses; tier++ {
		for class, chance := range r.storeChanceBeyond(flow{path: way.path, tier: tier}, tier+1) {
			unstored[class] *= 1 - chance
		}
	}
	rates := r.rates(way.flow)
	for class := range rates {
		rates[class] *= 1 - unstored[class]
	}
	return rates
}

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
	if r.sites[from].policy.Placement != "lce" || isTTL(r.sites[at]) || max(time, r.relays[from].time) == forever {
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
