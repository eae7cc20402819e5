package result

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// latency is the measured one, mixed over the replications, or else follows from the links' delays.
func (p *Pool) latency(network *topology.Network) Latency {
	if len(p.latencies) == 1 {
		return *p.latencies[0]
	}
	weights := map[float64]float64{}
	if len(p.latencies) == 0 {
		for route, counts := range p.sum.Routes {
			millis := 0.0
			for position, hop := range network.Path(route).Hops {
				weights[millis] += counts.Served[position]
				millis = math.Round((millis+roundTripMillis(hop))*1e6) / 1e6
			}
			origin := len(counts.Served) - 1
			weights[math.Round((millis-inMillis(network.Saving(route, origin)))*1e6)/1e6] += counts.Served[origin]
		}
		return latencyOf(weights)
	}
	var sum, total float64
	for i, measured := range p.latencies {
		below := 0.0
		for _, step := range measured.Curve {
			weights[step.Millis] += p.weights[i] * (step.Share - below)
			below = step.Share
		}
		sum, total = sum+p.weights[i]*measured.Mean, total+p.weights[i]
	}
	mixed := latencyOf(weights)
	mixed.Mean = ratio(sum, total)
	return mixed
}

// latencyOf describes a distribution, given as the weight of each latency.
func latencyOf(byMillis map[float64]float64) Latency {
	var millis, weights []float64
	var total float64
	for _, value := range slices.Sorted(maps.Keys(byMillis)) {
		if weight := byMillis[value]; weight > 0 {
			millis, weights, total = append(millis, value), append(weights, weight), total+weight
		}
	}
	if total == 0 {
		return Latency{}
	}
	at := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, millis, weights) }
	latency := Latency{Mean: stat.Mean(millis, weights), P50: at(0.5), P90: at(0.9), P99: at(0.99), P999: at(0.999), Max: millis[len(millis)-1]}
	below := 0.0
	for i, value := range millis {
		below += weights[i]
		latency.Curve = append(latency.Curve, Quantile{Share: below / total, Millis: value})
	}
	return latency
}
