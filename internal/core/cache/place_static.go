package cache

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// pinningCache stores the objects that Plan picked for the node, each when it first comes by.
func pinningCache(p *Placer, r *Request, _ arrival) bool { return p.pinned.has(r.Object) }

// objectSet has a bit for each object.
type objectSet []uint64

func newObjectSet(objects []uint32) objectSet {
	if len(objects) == 0 {
		return nil
	}
	set := make(objectSet, slices.Max(objects)/64+1)
	for _, object := range objects {
		set[object/64] |= 1 << (object % 64)
	}
	return set
}

func (s objectSet) has(object uint32) bool {
	return int(object/64) < len(s) && s[object/64]&(1<<(object%64)) != 0
}

// pinner picks the objects of the static caches, a layer at a time. Each cache gets those that its
// routes ask for most, leaving out a route's demand for what an earlier layer holds on that route.
type pinner struct {
	demand Demand
	// flows describes each route, and picks holds each distinct set of objects.
	flows []flow
	picks [][]uint32
	// known finds the pick of a like node. In a regular tree, a whole layer shares one.
	known map[string]int
}

// flow is the demand of one or more routes, less the picks that they have met.
type flow struct {
	// taste is a route that has the same popularity.
	taste int
	met   []int
	share float64
}

func pin(configs []Config, network *topology.Network, demand Demand, visits [][]visit) {
	layers := map[int][]int{}
	for i := range configs {
		if policy := &configs[i].Policy; policy.rule().pins && configs[i].Capacity.Amount > 0 {
			turn := network.Nodes[i].Layer
			if policy.TowardOrigin {
				turn = -turn
			}
			layers[turn] = append(layers[turn], i)
		}
	}
	if len(layers) == 0 {
		return
	}
	p := newPinner(network, demand)
	for _, turn := range slices.Sorted(maps.Keys(layers)) {
		picks := make([]int, len(layers[turn]))
		for i, node := range layers[turn] {
			picks[i] = p.pick(configs[node].Capacity, configs[node].Policy.LargestObject(), visits[node])
			configs[node].Pinned = p.picks[picks[i]]
		}
		for i, node := range layers[turn] {
			for _, v := range visits[node] {
				p.flows[v.route].met = append(p.flows[v.route].met, picks[i])
			}
		}
	}
}

func newPinner(network *topology.Network, demand Demand) *pinner {
	p := &pinner{demand: demand, known: map[string]int{}}
	var previous []float64
	var taste int
	for route := range network.Routes {
		popularity := demand.Popularity(route)
		if route == 0 || &previous[0] != &popularity[0] && !slices.Equal(previous, popularity) {
			taste, previous = route, popularity
		}
		p.flows = append(p.flows, flow{taste: taste, share: demand.Share(route)})
	}
	return p
}

// pick returns an index into picks.
func (p *pinner) pick(capacity topology.Capacity, largest int64, visits []visit) int {
	var flows []flow
	for _, v := range visits {
		own := p.flows[v.route]
		if i := slices.IndexFunc(flows, func(f flow) bool { return f.taste == own.taste && slices.Equal(f.met, own.met) }); i >= 0 {
			flows[i].share += own.share
		} else {
			flows = append(flows, own)
		}
	}
	if len(flows) == 1 {
		flows[0].share = 1
	}
	key := fmt.Sprint(capacity, largest, flows)
	if _, found := p.known[key]; !found {
		p.known[key] = len(p.picks)
		p.picks = append(p.picks, p.mostWanted(capacity, largest, p.rates(flows)))
	}
	return p.known[key]
}

func (p *pinner) rates(flows []flow) []float64 {
	rates := make([]float64, p.demand.Objects())
	for _, f := range flows {
		var held []uint32
		for _, pick := range f.met {
			held = append(held, p.picks[pick]...)
		}
		served := newObjectSet(held)
		for object, popularity := range p.demand.Popularity(f.taste) {
			if !served.has(uint32(object)) {
				rates[object] += f.share * popularity
			}
		}
	}
	return rates
}

// mostWanted fills a capacity in order of rate, and passes over what is too large or does not fit.
func (p *pinner) mostWanted(capacity topology.Capacity, largest int64, rates []float64) []uint32 {
	var wanted, picked []uint32
	for object, rate := range rates {
		if rate > 0 {
			wanted = append(wanted, uint32(object))
		}
	}
	slices.SortFunc(wanted, func(a, b uint32) int { return cmp.Or(cmp.Compare(rates[b], rates[a]), cmp.Compare(a, b)) })
	left := capacity.Amount
	for i := 0; i < len(wanted) && left > 0; i++ {
		size := p.demand.Size(wanted[i])
		if weight := weigh(size, capacity.InBytes); weight <= left && size <= largest {
			picked, left = append(picked, wanted[i]), left-weight
		}
	}
	slices.Sort(picked)
	return picked
}
