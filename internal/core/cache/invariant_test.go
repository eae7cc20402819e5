package cache

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// drawNetwork draws a line, a tree or a ring, in which some nodes may have no cache.
func drawNetwork(t *rapid.T) *topology.Network {
	network := topology.Tree(rapid.IntRange(1, 3).Draw(t, "layers"), rapid.IntRange(1, 3).Draw(t, "arity"))
	if rapid.Bool().Draw(t, "ring") {
		network = topology.Ring(5, network.Layers+1)
	}
	for i := range network.Nodes {
		network.Nodes[i].Capacity.Amount = rapid.Int64Range(0, 12).Draw(t, "capacity")
		network.Nodes[i].Betweenness = float64(rapid.IntRange(0, 2).Draw(t, "betweenness"))
	}
	return network
}

func drawPolicy(t *rapid.T) Policy {
	online := slices.DeleteFunc(Evictions(), needsForesight)
	p := policy(rapid.SampledFrom(online).Draw(t, "eviction"), rapid.SampledFrom(Placements()).Draw(t, "placement"))
	p.Q, p.K = rapid.SampledFrom([]float64{1, 0.5}).Draw(t, "q"), rapid.IntRange(1, 2).Draw(t, "k")
	if p.Check() != nil {
		return policy("lru", p.Placement)
	}
	return p
}

func drawPolicies(t *rapid.T, network *topology.Network) []Policy {
	if rapid.Bool().Draw(t, "alike") {
		return everywhere(network, drawPolicy(t))
	}
	return rapid.SliceOfN(rapid.Custom(drawPolicy), len(network.Nodes), len(network.Nodes)).Draw(t, "policies")
}

func (l *lab) checkCapacities() {
	for i, mirror := range l.mirrors {
		capacity, used := l.configs[i].Capacity, int64(len(mirror.sizes))
		if capacity.InBytes {
			used = 0
			for _, size := range mirror.sizes {
				used += size
			}
		}
		if used > capacity.Amount && (l.configs[i].Policy.Eviction != "ttl" || capacity.Amount == 0) {
			l.t.Fatalf("node %d holds %d, over its %+v", i, used, capacity)
		}
	}
}

// The calls come as on a busy live node: late replies, dead hops, flushes and new policies.
func TestCapacityIsNeverExceeded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network, d := drawNetwork(t), demand{sizes: drawSizes(t, 40)}
		for i := range network.Nodes {
			network.Nodes[i].Capacity.InBytes = rapid.Bool().Draw(t, "bytes")
		}
		l, random := newMixedLab(t, network, drawPolicies(t, network), d), drawRandom(t)
		for round := range 4 {
			for range 150 {
				route, object := random.IntN(len(network.Routes)), skewed(random, 40)
				if random.IntN(10) == 0 {
					object = random.Uint32()
				}
				l.get(route, object)
				position := random.IntN(network.Layers)
				node := l.nodes[network.Routes[route].Hops[position].Node]
				late := Request{Object: skewed(random, 40), Route: int32(route), Position: int32(position), Now: l.now}
				node.Deliver(&late, &Reply{Size: d.Size(late.Object), Flags: random.Uint64() &^ passedMask})
				l.sendPushes(node)
				l.wait(1)
				l.checkCapacities()
			}
			struck := random.IntN(len(l.nodes))
			l.dead = []int{random.IntN(len(l.nodes))}
			l.nodes[struck].Flush()
			if len(l.held(struck)) > 0 {
				t.Fatalf("node %d kept something through a flush", struck)
			}
			network.Nodes[round%len(l.nodes)].Capacity.Amount /= 2
			l.configs = plan(t, network, drawPolicies(t, network), d)
			for i, node := range l.nodes {
				node.Reconfigure(l.configs[i])
				l.held(i)
			}
			l.checkCapacities()
		}
	})
}

func TestALineHoldsOneCopyUnderAMovingPlacement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawPolicy(t)
		p.Placement = rapid.SampledFrom([]string{"mcd", "mtf-push", "pull-push", "big"}).Draw(t, "placement")
		network, sizes := line(rapid.SliceOfN(rapid.Int64Range(0, 12), 1, 5).Draw(t, "capacities")...), drawSizes(t, 40)
		if rapid.Bool().Draw(t, "bytes") {
			inBytes(network)
		}
		l, random := newLab(t, network, p, sizes...), drawRandom(t)
		for range 200 {
			l.get(0, skewed(random, 40))
			l.wait(1)
			var seen [40]bool
			for _, mirror := range l.mirrors {
				for object := range mirror.sizes {
					if seen[object] {
						t.Fatalf("object %d is held twice", object)
					}
					seen[object] = true
				}
			}
		}
	})
}

// Ramadan et al., §IV: qLRU(B) is q-LRU run as one cache. A lone cache of the edge's name tosses the same coins.
func TestBigWithACoinIsOneQLRU(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacities := rapid.SliceOfN(rapid.Int64Range(1, 8), 1, 5).Draw(t, "capacities")
		var total int64
		for _, capacity := range capacities {
			total += capacity
		}
		big, lone := policy("lru", "big"), policy("lru", "lce")
		big.Q = rapid.Float64Range(0.1, 0.9).Draw(t, "q")
		lone.Q = big.Q
		l, whole, random := newLab(t, line(capacities...), big), newLab(t, line(total), lone), drawRandom(t)
		for step := range 300 {
			object := skewed(random, 40)
			hit := l.get(0, object) < len(capacities)
			if want := whole.get(0, object) == 0; hit != want {
				t.Fatalf("request %d hits: %t, want %t", step, hit, want)
			}
			if _, atEdge := l.mirrors[0].sizes[object]; hit && !atEdge {
				t.Fatalf("the hit of request %d did not move to the edge", step)
			}
		}
	})
}

// The depth of an object in one LRU stack says which cache of the line must serve it.
func TestMTFPushOnALineIsOneLRU(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacities := rapid.SliceOfN(rapid.Int64Range(0, 8), 1, 5).Draw(t, "capacities")
		l, random := newLab(t, line(capacities...), policy("lru", "mtf-push")), drawRandom(t)
		var positions []int
		for position, capacity := range capacities {
			positions = append(positions, slices.Repeat([]int{position}, int(capacity))...)
		}
		whole := &naiveQueue{eviction: "lru", capacity: int64(len(positions))}
		for step := range 300 {
			object, want := skewed(random, 40), len(capacities)
			if i := whole.index(object); i >= 0 {
				want = positions[len(whole.queue)-1-i]
			}
			whole.request(item{object: object, weight: 1})
			if got := l.get(0, object); got != want {
				t.Fatalf("request %d was served at position %d, want %d", step, got, want)
			}
		}
	})
}

func TestPlacementsMatchNaiveOnes(t *testing.T) {
	for _, placement := range []string{"lce", "lcd", "mtf", "mcd", "mtf-push", "pull-push", "cl4m"} {
		t.Run(placement, rapid.MakeCheck(func(t *rapid.T) {
			network := drawNetwork(t)
			l, random := newLab(t, network, policy("lru", placement)), drawRandom(t)
			naives := make([]naiveQueue, len(network.Nodes))
			for i, node := range network.Nodes {
				naives[i] = naiveQueue{eviction: "lru", capacity: node.Capacity.Amount}
			}
			for step := range 200 {
				route, object := random.IntN(len(network.Routes)), skewed(random, 40)
				want := placeNaively(placement, network, network.Routes[route].Hops, naives, item{object: object, weight: 1})
				if got := l.get(route, object); got != want {
					t.Fatalf("request %d was served at position %d, want %d", step, got, want)
				}
			}
		}))
	}
}

// placeNaively sees the whole route at once, which no node does.
func placeNaively(placement string, network *topology.Network, hops []topology.Hop, caches []naiveQueue, it item) (source int) {
	var path []int
	for _, hop := range hops {
		if caches[hop.Node].capacity > 0 {
			path = append(path, hop.Node)
		}
	}
	source, server := len(hops), len(path)
	if i := slices.IndexFunc(path, func(node int) bool { return caches[node].index(it.object) >= 0 }); i >= 0 {
		source, server = slices.IndexFunc(hops, func(hop topology.Hop) bool { return hop.Node == path[i] }), i
		caches[path[i]].request(it)
		if i > 0 && (placement == "mcd" || placement == "mtf-push" || placement == "pull-push") {
			caches[path[i]].remove(it.object)
		}
	}
	for i, node := range path[:server] {
		chosen := true
		switch placement {
		case "lcd", "mcd", "pull-push":
			chosen = i == server-1
		case "mtf", "mtf-push":
			chosen = i == 0
		case "cl4m":
			chosen = node == slices.MaxFunc(path[:server], func(a, b int) int {
				return int(network.Nodes[a].Betweenness - network.Nodes[b].Betweenness)
			})
		}
		for carried := it; chosen && i < len(path); i++ {
			before := slices.Clone(caches[path[i]].queue)
			caches[path[i]].request(carried)
			chosen = (placement == "mtf-push" || placement == "pull-push") && len(before) > 0 && caches[path[i]].index(before[0].object) < 0
			if chosen {
				carried = before[0]
			}
		}
	}
	return source
}

func TestBigIsALineOfItsOwnForEachEdge(t *testing.T) {
	p := policy("lru", "big")
	p.Partition = []float64{3, 1, 1, 0}
	tree := newLab(t, topology.Tree(3, 2).WithCapacity(8), p)
	var lines []*lab
	for _, rooms := range [][]int64{{8, 6, 5}, {8, 2, 1}, {8, 8, 2}, {8, 0, 0}} {
		lines = append(lines, newLab(t, line(rooms...), policy("lru", "mtf-push")))
	}
	random := newRNG(1, "requests")
	for step := range 5000 {
		route, object := random.below(4), uint32(random.below(25))
		if got, want := tree.get(route, object), lines[route].get(0, object); got != want {
			t.Fatalf("request %d on route %d was served at position %d, want %d", step, route, got, want)
		}
	}
	if got, want := tree.held(6), slices.Concat(lines[0].held(2), lines[1].held(2), lines[2].held(2)); !slices.Equal(got, slices.Compact(slices.Sorted(slices.Values(want)))) {
		t.Errorf("the root holds %v, and its parts %v", got, want)
	}
}

func TestAPathDoesWhatItsNodesDoOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := drawNetwork(t)
		policies, random := drawPolicies(t, network), drawRandom(t)
		byNode, byPath := newMixedLab(t, network, policies, demand{}), newMixedLab(t, network, policies, demand{})
		Reserve(byPath.nodes, rapid.Int64Range(0, 200).Draw(t, "reserve"))
		for step := range 300 {
			route, object := random.IntN(len(network.Routes)), skewed(random, 40)
			var nodes []*Node
			for _, hop := range network.Routes[route].Hops {
				nodes = append(nodes, byPath.nodes[hop.Node])
			}
			path := NewPath(int32(route), nodes)
			got := path.Serve(&Request{Object: object, Route: int32(route)}, &Reply{Size: 1})
			for _, node := range slices.Backward(nodes) {
				byPath.sendPushes(node)
			}
			if want := byNode.get(route, object); got != want {
				t.Fatalf("request %d was served at position %d, want %d", step, got, want)
			}
		}
	})
}

func TestStaysAddUpToWhatTheWatcherSaw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := drawNetwork(t)
		l, random := newMixedLab(t, network, drawPolicies(t, network), demand{}), drawRandom(t)
		var log Stays
		for i, node := range l.nodes {
			node.LogStays(&log, uint32(i))
		}
		unlogged := map[[2]uint32]int64{}
		for step := range 100 {
			if step == 50 {
				for i, config := range plan(t, network, drawPolicies(t, network), demand{}) {
					l.nodes[i].Reconfigure(config)
				}
			}
			l.get(random.IntN(len(network.Routes)), skewed(random, 40))
			l.wait(1)
			for i, mirror := range l.mirrors {
				for object := range mirror.sizes {
					unlogged[[2]uint32{uint32(i), object}]++
				}
			}
			log.Now++
		}
		for _, node := range l.nodes {
			node.Flush()
		}
		for _, stay := range log.Ended {
			unlogged[[2]uint32{stay.Tag, stay.Object}] -= stay.Length
		}
		for place, ticks := range unlogged {
			if ticks != 0 {
				t.Fatalf("the log of node %d and object %d is %d short", place[0], place[1], ticks)
			}
		}
	})
}

func TestEveryPolicyKeepsTheRules(t *testing.T) {
	var policies []Policy
	for _, name := range Evictions() {
		// The trials have no clock and no future. The other tests give them one.
		if p := (Policy{Eviction: name}); Needs([]Policy{p}) == (Need{}) {
			policies = append(policies, p)
		}
	}
	for _, name := range Placements() {
		if p := (Policy{Placement: name}); !p.rule().pins {
			policies = append(policies, p)
		}
	}
	for _, p := range policies {
		if err := Verify(p); err != nil {
			t.Error(err)
		}
	}
}

func TestAnEvictionCanHaveMoreLists(t *testing.T) {
	tab := newTable()
	lists := []slot{mainList, tab.addList(), tab.addList()}
	for object := range uint32(99) {
		tab.linkBefore(lists[object%3], tab.add(object, 0))
	}
	for object := range uint32(99) {
		s := tab.oldest(lists[object%3])
		if tab.find(object) != s {
			t.Fatalf("object %d is not the oldest of its list", object)
		}
		tab.unlink(s)
	}
}
