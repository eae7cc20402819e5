package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// space is the layouts that a plan chooses from: one capacity for each group of caches.
type space struct {
	network *topology.Network
	// classOf is the same for nodes that are alike, plain routers too. It has classes values.
	classOf []int
	classes int
	index   map[string]int
	groups  []group
	// sites lists the nodes that a spread gives a share.
	sites   []int
	inBytes bool
	// grain is the step of a capacity, in bytes or objects, and whole the grains that hold the catalogue.
	grain, whole int64
}

// group is caches that get the same capacity. traffic is the share of all requests whose way leads past one.
type group struct {
	nodes   []int
	layer   int
	traffic float64
}

// sizes is a layout: the grains of each cache, by group.
type sizes []int64

// mostGroups keeps a search short. Past it, the caches of a layer that have about the same traffic form a group.
const mostGroups = 48

func newSpace(experiments []*experiment.Experiment, sites []bool, inBytes bool) *space {
	e := experiments[0]
	sp := &space{network: e.Network, inBytes: inBytes, grain: grainOf(e, inBytes), index: map[string]int{}}
	sp.whole = int64(math.Ceil(min(catalogueOf(e, inBytes), maxBudget-float64(sp.grain)) / float64(sp.grain)))
	traffic := make([]float64, len(sites))
	for route, path := range e.Network.Routes {
		for _, hop := range path.Hops {
			traffic[hop.Node] += e.Workload.Share(route)
			sp.index[e.Network.Nodes[hop.Node].Name] = hop.Node
		}
	}
	for node, isSite := range sites {
		if isSite {
			sp.sites = append(sp.sites, node)
		}
	}
	sp.classOf = classify(experiments, sites)
	sp.classes = slices.Max(sp.classOf) + 1
	sp.group(traffic, func(node int) [2]int { return [2]int{sp.classOf[node]} })
	for width := 0.05; len(sp.groups) > mostGroups && width < 100; width *= 2 {
		sp.group(traffic, func(node int) [2]int {
			return [2]int{e.Network.Nodes[node].Layer, int(math.Log(traffic[node]+1e-12) / width)}
		})
	}
	return sp
}

// grainOf is one object, since room for part of one is of no use. Where sizes differ it is a round number of bytes.
func grainOf(e *experiment.Experiment, inBytes bool) int64 {
	switch sizer := e.Workload.Sizer(); {
	case !inBytes:
		return 1
	case sizer.Table == nil && sizer.Sizes.Kind == "":
		return sizer.Size(0)
	}
	return int64(math.Pow10(max(0, int(math.Log10(e.Workload.MeanSize()/4)))))
}

// numbering gives each distinct key a number, from 0.
type numbering[Key comparable] map[Key]int

func (n numbering[Key]) of(key Key) int {
	if _, known := n[key]; !known {
		n[key] = len(n)
	}
	return n[key]
}

// classify finds the nodes that are alike, by colour refinement: they have the same settings and links,
// and so has all that their requests meet.
func classify(experiments []*experiment.Experiment, sites []bool) []int {
	network, colours := experiments[0].Network, make([]int, len(sites))
	settings := numbering[string]{}
	for node := range colours {
		text := fmt.Sprint(sites[node], network.Nodes[node].Layer)
		for _, e := range experiments {
			text += fmt.Sprint(e.Policies[node])
		}
		colours[node] = settings.of(text)
	}
	for known := 0; known <= slices.Max(colours); {
		known = slices.Max(colours) + 1
		routes, visits := numbering[string]{}, make([][]int, len(sites))
		for route, path := range network.Routes {
			text := demandAt(experiments[0], route)
			for _, hop := range path.Hops {
				text += fmt.Sprintln(colours[hop.Node], hop.Delay, hop.Bandwidth)
			}
			for position, hop := range path.Hops {
				visits[hop.Node] = append(visits[hop.Node], routes.of(text)*topology.MaxHops+position)
			}
		}
		refined := numbering[string]{}
		for node := range colours {
			slices.Sort(visits[node])
			colours[node] = refined.of(fmt.Sprint(visits[node]))
		}
	}
	return colours
}

// demandAt describes a route's requests, but not which objects they favour. A trace's edges differ by
// chance, so those within a tenth of each other are alike.
func demandAt(e *experiment.Experiment, route int) string {
	if e.Workload.Length() > 0 {
		return fmt.Sprintln(math.Round(math.Log(e.Workload.Share(route)*float64(len(e.Network.Routes)))/0.2) + 0.5)
	}
	d := e.Workload.Spec().Edges[route]
	return fmt.Sprintln(d.Weight, d.Alpha, d.Plateau, d.Arrivals)
}

func (sp *space) group(traffic []float64, key func(node int) [2]int) {
	sp.groups = nil
	keys := numbering[[2]int]{}
	for _, node := range sp.sites {
		at := keys.of(key(node))
		if at == len(sp.groups) {
			sp.groups = append(sp.groups, group{layer: sp.network.Nodes[node].Layer, traffic: traffic[node]})
		}
		sp.groups[at].nodes = append(sp.groups[at].nodes, node)
	}
	slices.SortStableFunc(sp.groups, func(a, b group) int { return a.layer - b.layer })
}

func (sp *space) count(group int) int64 { return int64(len(sp.groups[group].nodes)) }

// grains is what a layout takes in all.
func (sp *space) grains(s sizes) (total int64) {
	for g, size := range s {
		total += size * sp.count(g)
	}
	return total
}

func (sp *space) networkOf(s sizes) *topology.Network {
	network := *sp.network
	network.Nodes = slices.Clone(network.Nodes)
	for node := range network.Nodes {
		network.Nodes[node].Capacity = topology.Capacity{}
	}
	for g, size := range s {
		for _, node := range sp.groups[g].nodes {
			network.Nodes[node].Capacity = topology.Capacity{Amount: size * sp.grain, InBytes: sp.inBytes && size > 0}
		}
	}
	return &network
}

// spread divides a total as a scenario's total_capacity does, which may set caches of one group a grain apart.
func (sp *space) spread(total int64, rule topology.Spread) (*topology.Network, error) {
	network := sp.networkOf(make(sizes, len(sp.groups)))
	err := network.SpreadCapacity(topology.Capacity{Amount: total, InBytes: sp.inBytes}, rule, sp.sites)
	for _, node := range sp.sites {
		capacity := &network.Nodes[node].Capacity
		capacity.Amount -= capacity.Amount % sp.grain
	}
	return network, err
}

// shape is a layout's proportions: a weight for each cache, by group.
type shape []float64

func (s sizes) shape() shape {
	weights := make(shape, len(s))
	for g, size := range s {
		weights[g] = float64(size)
	}
	return weights
}

func (sp *space) shapeBy(weight func(g group) float64) shape {
	weights := make(shape, len(sp.groups))
	for i, g := range sp.groups {
		weights[i] = weight(g)
	}
	return weights
}

// fit gives a shape at most so many grains, and as near to that as whole grains allow.
func (sp *space) fit(weights shape, grains int64) sizes {
	var sum float64
	var open []int
	for g, weight := range weights {
		if weight > 0 {
			sum, open = sum+weight*float64(sp.count(g)), append(open, g)
		}
	}
	s, wanted := make(sizes, len(weights)), make(shape, len(weights))
	for _, g := range open {
		wanted[g] = weights[g] * float64(grains) / sum
		s[g] = int64(wanted[g] * (1 - 1e-15))
	}
	left := grains - sp.grains(s)
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(wanted[b]-float64(s[b]), wanted[a]-float64(s[a])) })
	for _, g := range open {
		if sp.count(g) <= left {
			s[g], left = s[g]+1, left-sp.count(g)
		}
	}
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(sp.count(b), sp.count(a)) })
	for _, g := range open {
		s[g], left = s[g]+left/sp.count(g), left%sp.count(g)
	}
	return s
}

// loads gives the highest utilisation in some runs, by the class of the node below the link.
func (sp *space) loads(runs ...*result.Run) []float64 {
	loads := make([]float64, sp.classes)
	for _, run := range runs {
		for _, link := range run.Links {
			class := sp.classOf[sp.index[link.From]]
			loads[class] = max(loads[class], link.Utilization)
		}
	}
	return loads
}
