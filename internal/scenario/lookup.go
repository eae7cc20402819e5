package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const lookupPath = "path"

// lookupKeys are younger than the Go API, so a program's parameter of the same name hides one.
var lookupKeys = []string{"lookup", "local"}

func lookupKey(policy field, key string) field {
	if slices.Contains(policy.registry.Parameters(), key) {
		return policy.child(policy.path+".-", nil)
	}
	return policy.get(key)
}

// cooperates reports whether a policy may leave the routes, at any point of the sweep. All of them
// then get the nodes that lie on no route, so that they are compared on one network.
func (l *loader) cooperates() bool {
	return slices.ContainsFunc(l.root(l.document).get("policies").items(), func(entry field) bool {
		lookup := lookupKey(entry, "lookup")
		return l.isSwept(lookup.path) || lookup.given() && !lookup.says(lookupPath)
	})
}

// readLookup gives a policy that leaves the routes a network of its own.
func (l *loader) readLookup(f field, e *experiment.Experiment) {
	lookup := word(lookupKey(f, "lookup").orQuietly(lookupPath), lookupPath, topology.Hash, topology.HashAsymmetric, topology.HashMulticast, topology.Nearest)
	if lookup == lookupPath {
		lookup = topology.OnPath
	}
	local := lookupKey(f, "local")
	share := local.share()
	switch {
	case share == 1:
		local.fail("leaves the owners no room: give less than 100%%, or use the lookup path")
	case share > 0 && !lookup.Hashes() && !l.isSwept(f.get("lookup").path):
		local.fail("is the part of each cache that hashing leaves alone, and means nothing to the lookup %s: write lookup: hash, or remove it", cmp.Or(lookup, lookupPath))
	}
	if lookup == topology.OnPath {
		return
	}
	e.Network = new(*e.Network)
	e.Network.Lookup = lookup
	if lookup.Hashes() {
		e.Network.Local = share
		noteUnusedRoom(local, e.Network)
	}
	for _, planned := range e.Faults {
		f.get("lookup").check(planned.CheckOn(e.Network))
	}
	if e.Workload != nil && (e.Workload.Aging().IsSet() || e.Purges()) {
		f.get("lookup").fail("%s has no rule for copies that are stale or purged: use the lookup path, with shards to divide the objects", lookup)
	}
}

// noteUnusedRoom tells of the local parts of caches that have no clients, which Icarus sets aside too.
func noteUnusedRoom(local field, network *topology.Network) {
	hasClients := make([]bool, len(network.Nodes))
	for _, route := range network.Routes {
		hasClients[route.Hops[0].Node] = true
	}
	var total, unused float64
	for i, node := range network.Nodes {
		total += float64(node.Capacity.Amount)
		if !hasClients[i] {
			unused += math.Round(network.Local * float64(node.Capacity.Amount))
		}
	}
	if unused > 0 {
		local.note("local: %.3g%% is also set aside in caches that have no clients, so %.3g%% of the network's capacity is never used",
			100*network.Local, 100*unused/total)
	}
}

// alignLayers gives the matrices of one point's policies a column for every cache that any of them tries.
func alignLayers(experiments []*experiment.Experiment) {
	layers := 0
	for _, e := range experiments {
		if e.Network.Lookup != topology.OnPath {
			own, _ := topology.NewAtlas(e.Network).Extent()
			layers = max(layers, own)
		}
	}
	widened := map[*topology.Network]*topology.Network{}
	for _, e := range experiments {
		if layers <= e.Network.Layers {
			continue
		}
		if widened[e.Network] == nil {
			widened[e.Network] = new(*e.Network)
			widened[e.Network].Layers = layers
		}
		e.Network = widened[e.Network]
	}
}
