package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/topology"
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
	// through is its stop at the loop's own cache, if it has one.
	through int
}

// findLoops returns the loops by path and stop. Only a ring's routes can form any.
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
		for stop := 1; stop < len(own); stop++ {
			var found loop
			for _, v := range visits[own[0]] {
				other := nodesOf[v.route]
				if v.stop == 0 || slices.Contains(own[:stop], other[0]) {
					continue
				}
				way := passage{flow{l.pathOf[v.route], v.stop, 1}, min(stop, len(other)-v.stop), slices.Index(other[:v.stop], own[stop])}
				if found.entering = append(found.entering, way); way.through >= 0 {
					found.returning = append(found.returning, way)
				}
			}
			if found.returning != nil {
				loops[flow{path: path, stop: stop}] = found
			}
		}
	}
	return loops
}

// looped corrects a flow's miss probabilities. The passed caches all lack an object only if nothing
// that enters them has filled one within the last time. Given that this cache lacks it too, the
// returning requests are already known not to have come.
func (r *refinement) looped(f flow, miss []float64) []float64 {
	found, ok := r.loops[flow{path: f.path, stop: f.stop}]
	if !ok {
		return miss
	}
	stops := r.paths[f.path].stops
	first := r.relays[stops[0].site].time
	both := min(first, r.relays[stops[f.stop].site].time)
	filled, common := r.vector(), r.vector()
	for _, way := range found.entering {
		floats.AddScaled(filled, first, r.fillings(way))
	}
	for _, way := range found.returning {
		fillings := r.fillings(way)
		floats.Mul(fillings, r.storeChanceBeyond(flow{path: way.path, stop: way.through}, way.stop+1))
		floats.AddScaled(common, both, fillings)
	}
	corrected := r.vector()
	for class := range corrected {
		corrected[class] = min(1, miss[class]*(1+common[class]/max(1-filled[class], 0.1)))
	}
	return corrected
}

// fillings gives the rate of a passage's requests that leave a copy in a passed cache.
func (r *refinement) fillings(way passage) []float64 {
	none := r.constant(1)
	for stop := way.stop; stop < way.stop+way.crosses; stop++ {
		for class, chance := range r.storeChanceBeyond(flow{path: way.path, stop: stop}, stop+1) {
			none[class] *= 1 - chance
		}
	}
	rates := r.rates(way.flow)
	for class := range rates {
		rates[class] *= 1 - none[class]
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
			for back := 2; back <= min(own.stop, other.stop); back++ {
				unstored *= 1 - r.storeChance(flow{path: other.path, stop: other.stop - back}, len(r.paths[other.path].stops))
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
