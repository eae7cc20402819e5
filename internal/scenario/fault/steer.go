package fault

import (
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Severs reports whether the fault can take a way from requests.
func (f *Fault) Severs() bool {
	return f.Cuts() || f.TakesDown() && slices.ContainsFunc(f.Targets, func(name string) bool { return name != Bus && name != Controller })
}

// Steer gives each edge's way under the active faults, and may add to the network's detours: see
// topology.Network.Steer. An origin that is down moves no path, since every path ends there.
func Steer(network *topology.Network, active []Fault) []topology.Way {
	down := map[string]bool{}
	var cuts []cut
	for _, f := range active {
		if f.TakesDown() {
			maps.Copy(down, setOf(f.Targets))
		} else if f.Cuts() {
			cuts = append(cuts, cut{setOf(f.Targets), setOf(f.Peers)})
		}
	}
	connects := func(from, to string) bool {
		return !down[from] && (!down[to] || to == topology.Origin) && !slices.ContainsFunc(cuts, func(c cut) bool { return c.parts(from, to) })
	}
	ways, servers := network.Steer(connects), network.Servers()
	for edge := range ways {
		if !slices.ContainsFunc(servers(network.NameAt(edge, 0)), func(server string) bool { return connects(Client, server) }) {
			ways[edge] = topology.Way{Path: edge, Dark: true}
		} else if down[topology.Origin] && !ways[edge].Dark {
			ways[edge].Stranded = true
		}
	}
	return ways
}

// cut is a link fault with its sides as sets, since a side may be most of a large network.
type cut struct{ near, far map[string]bool }

func (c cut) parts(a, b string) bool { return c.near[a] && c.far[b] || c.near[b] && c.far[a] }

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
