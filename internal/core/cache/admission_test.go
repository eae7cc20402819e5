package cache

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// limited gives each node a policy with its own size limit.
func limited(p Policy, limits ...int64) (policies []Policy) {
	for _, p.MaxObjectSize = range limits {
		policies = append(policies, p)
	}
	return policies
}

func TestNoCacheHoldsAnObjectOverItsLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network, d, random := drawNetwork(t), demand{sizes: drawSizes(t, 40)}, drawRandom(t)
		l := newMixedLab(t, network, drawPolicies(t, network), d)
		for range 3 {
			policies := drawPolicies(t, network)
			for i := range policies {
				policies[i].MaxObjectSize = random.Int64N(12)
			}
			l.configs = plan(t, network, policies, d)
			for i, node := range l.nodes {
				node.Reconfigure(l.configs[i])
				if push, sent := node.NextPush(); sent {
					t.Fatalf("a new limit has node %d push %+v", i, push)
				}
			}
			for range 100 {
				l.get(random.IntN(len(network.Routes)), skewed(random, 40))
				for i, mirror := range l.mirrors {
					for object, size := range mirror.sizes {
						if limit := policies[i].MaxObjectSize; limit > 0 && size > limit {
							t.Fatalf("node %d holds object %d of %d bytes, over its limit of %d", i, object, size, limit)
						}
					}
				}
			}
		}
	})
}

func TestASizeLimitUnderEachKindOfPlacement(t *testing.T) {
	sizes := demand{sizes: []int64{11, 10, 10, 50}}
	for placement, c := range map[string]struct {
		limits   []int64
		requests []uint32
		want     [][]uint32
	}{
		// The limit itself is admitted, and what is refused evicts nothing.
		"lce": {[]int64{10, 11, 0}, of(1, 0, 3), [][]uint32{of(1), of(0), of(3)}},
		// An object stays where it is rather than move to a cache that would refuse it.
		"mcd": {[]int64{10, 11, 0}, of(0, 0, 0, 3, 3), [][]uint32{of(), of(0), of(3)}},
		// A push passes a cache that refuses it.
		"mtf-push": {[]int64{0, 10, 0}, of(0, 1, 2), [][]uint32{of(2), of(1), of(0)}},
		// The most popular object is left to the first layer that admits it.
		"static": {[]int64{10, 10, 11}, of(0, 1, 2, 3), [][]uint32{of(1), of(2), of(0)}},
	} {
		t.Run(placement, func(t *testing.T) {
			l := newMixedLab(t, line(1, 1, 1), limited(policy("lru", placement), c.limits...), sizes)
			l.getAll(c.requests...)
			l.expect(c.want...)
			if l.configs[1].CanHold(3, 50) {
				t.Error("the second cache could hold an object over its limit")
			}
		})
	}
}

func TestAPathKeepsToTheSizeLimit(t *testing.T) {
	l := newMixedLab(t, line(2, 2), limited(policy("lru", "lce"), 10, 0), demand{})
	path := NewPath(0, l.nodes)
	path.Serve(&Request{Object: 7}, &Reply{Size: 11})
	l.expect(of(), of(7))
}

func TestADetourKnowsTheSizeLimitBelow(t *testing.T) {
	network := topology.Ring(3, 2).WithCapacity(1)
	network.Failover = topology.Reroute
	l := newMixedLab(t, network, limited(policy("lru", "mcd"), 10, 0, 0), demand{sizes: []int64{11}})
	l.nodes[1].Follow(network, 0, 1, 1)
	l.getAll(0, 0)
	l.expect(of(), of(0))
}

func TestSegmentsRoundDown(t *testing.T) {
	for _, c := range []struct {
		parameters map[string]float64
		want       []int64
	}{
		{nil, []int64{52, 52, 52, 52}},
		{map[string]float64{"segments": 2, "protected": 0.8}, []int64{42, 168}},
		{map[string]float64{"segments": 3, "protected": 0.5}, []int64{105, 52, 52}},
	} {
		p := Policy{Eviction: "slru", Parameters: c.parameters}
		if got := p.Segments(210); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.parameters, got, c.want)
		}
	}
}

// In bytes too, objects that are asked for again outlast a scan of many times the capacity.
func TestAScanSparesWhatWasReused(t *testing.T) {
	sizes := make([]int64, 500)
	for object := range sizes {
		sizes[object] = 5 + int64(object%7)*10
	}
	for _, eviction := range []string{"slru", "lirs", "w-tinylfu"} {
		l := newLab(t, inBytes(line(2000)), policy(eviction, "lce"), sizes...)
		for object := range uint32(500) {
			l.get(0, object)
			if object >= 100 && object < 105 {
				l.getAll(490, 491, 492, 493, 494)
			}
			if object == 400 && slices.ContainsFunc(of(490, 491, 492, 493, 494), func(hot uint32) bool { return l.get(0, hot) != 0 }) {
				t.Errorf("%s holds only %v", eviction, l.held(0))
			}
		}
	}
}
