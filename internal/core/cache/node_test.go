package cache

import (
	"bytes"
	"encoding/gob"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
)

func TestAnObjectLargerThanACacheEvictsNothing(t *testing.T) {
	for _, eviction := range Evictions() {
		l := newLab(t, inBytes(line(10)), policy(eviction, "lce"), 4, 6, 11)
		l.getAll(0, 1, 2, 2)
		l.expect(of(0, 1))
	}
}

func TestAnObjectDoesNotMoveToACacheTooSmallForIt(t *testing.T) {
	l := newLab(t, inBytes(line(5, 10)), policy("lru", "pull-push"), 8)
	l.getAll(0, 0, 0)
	l.expect(nil, of(0))
}

func TestAPushPassesRoutersAndCachesTooSmallForIt(t *testing.T) {
	l := newLab(t, inBytes(line(8, 0, 4, 8, 0)), policy("lru", "mtf-push"), 8, 8, 8)
	l.getAll(0, 1, 2)
	l.expect(of(2), nil, nil, of(1), nil)
	if l.pushes != 6 {
		t.Errorf("%d pushes crossed a link, want 6", l.pushes)
	}
}

func TestAnExpiredObjectMovesUp(t *testing.T) {
	l := newLab(t, line(1, 1), policy("ttl", "mtf-push"))
	l.get(0, 7)
	l.wait(9)
	l.get(0, 7)
	l.wait(9)
	l.expect(of(7), nil)
	l.wait(1)
	l.expect(nil, of(7))
	l.wait(10)
	l.expect(nil, nil)
}

func TestPlacementsGoOnRoundADeadHop(t *testing.T) {
	for _, placement := range []string{"lcd", "mcd"} {
		l := newLab(t, line(2, 2, 2), policy("lru", placement))
		l.dead = []int{1}
		l.getAll(7, 7)
		if l.get(0, 7) != 0 {
			t.Errorf("%s did not bring the object to the edge", placement)
		}
	}
}

func TestTheFirstLiveCacheStandsInForADeadEdge(t *testing.T) {
	for _, placement := range []string{"mtf", "mcd", "mtf-push", "pull-push", "big", "random-one", "cl4m"} {
		l := newLab(t, line(2, 2), policy("lru", placement))
		l.dead = []int{0}
		l.getAll(7, 7)
		l.expect(nil, of(7))
	}
}

func TestVirtualCachesDoNotHoldUpAMove(t *testing.T) {
	network := line(1, 1)
	policies := everywhere(network, policy("lru", "mcd"))
	policies[0].K = 9
	l := newMixedLab(t, network, policies, demand{})
	l.getAll(7, 7)
	l.expect(of(7), nil)
}

func TestLayersKeepTheirOwnPolicies(t *testing.T) {
	l := newMixedLab(t, line(2, 2, 3), []Policy{policy("fifo", "lce"), policy("lru", "lcd"), policy("lru", "static")}, demand{})
	l.getAll(9, 0, 9, 8)
	l.expect(of(0, 8), nil, of(0))
}

// storedAt returns the share of new objects that each cache of a line stores.
func storedAt(t *testing.T, network *topology.Network, p Policy) []float64 {
	const objects = 20_000
	l, shares := newLab(t, network, p), make([]float64, len(network.Nodes))
	for object := range uint32(objects) {
		l.get(0, object)
		for i, mirror := range l.mirrors {
			if _, held := mirror.sizes[object]; held {
				shares[i] += 1.0 / objects
			}
		}
	}
	return shares
}

func TestRandomPlacementsStoreWithTheirProbabilities(t *testing.T) {
	coin := func(placement string, q float64) Policy { return Policy{Eviction: "lru", Placement: placement, Q: q} }
	for _, c := range []struct {
		policy Policy
		want   []float64
	}{
		{coin("lce", 0.25), []float64{.25, 0, .25, .25}},
		{coin("lce", 0), []float64{0, 0, 0, 0}},
		{coin("lcd", 0.25), []float64{0, 0, 0, .25}},
		{coin("random-one", 1), []float64{1. / 3, 0, 1. / 3, 1. / 3}},
		{coin("random-one", 0.6), []float64{.2, 0, .2, .2}},
		// S / (10 C) · (x/3)^3. The edge's upstream neighbour is the router, which adds nothing to S.
		{coin("prob-cache", 1), []float64{10. / 100, 0, 16. / 20 * 8 / 27, 16. / 40 / 27}},
	} {
		got := storedAt(t, line(10, 0, 2, 4), c.policy)
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 0.01 }) {
			t.Errorf("%s with q %v stored %.3f, want %.3f", c.policy.Placement, c.policy.Q, got, c.want)
		}
	}
}

func TestStaticPinsByTheDemandThatIsLeft(t *testing.T) {
	static, reversed := policy("lru", "static"), policy("lru", "static")
	reversed.TowardOrigin = true
	tastes := demand{popularities: [][]float64{{.5, .3, .2, 0}, {.1, .05, .25, .6}}}
	for name, c := range map[string]struct {
		network *topology.Network
		policy  Policy
		demand  demand
		want    [][]uint32
	}{
		"line":          {line(1, 0, 2), static, demand{}, [][]uint32{{0}, nil, {1, 2}}},
		"toward origin": {line(1, 2), reversed, demand{}, [][]uint32{{2}, {0, 1}}},
		"bytes":         {inBytes(line(5, 5)), static, demand{sizes: []int64{3, 4, 2, 9, 1}}, [][]uint32{{0, 2}, {1, 4}}},
		"two tastes":    {topology.Tree(2, 2).WithCapacity(1), static, tastes, [][]uint32{{0}, {3}, {2}}},
		"ring":          {topology.Ring(2, 2).WithCapacity(2), static, demand{}, [][]uint32{{0, 1}, {0, 1}}},
	} {
		t.Run(name, func(t *testing.T) {
			l := newMixedLab(t, c.network, everywhere(c.network, c.policy), c.demand)
			for object := range uint32(10) {
				for route := range c.network.Routes {
					l.get(route, 9-object)
				}
			}
			l.expect(c.want...)
		})
	}
}

func TestReconfigureKeepsWhatItCan(t *testing.T) {
	l := newLab(t, line(4, 9), policy("lru", "mtf-push"))
	apply := func(capacity int64, p Policy) {
		network := line(capacity, 9)
		l.nodes[0].Reconfigure(plan(t, network, everywhere(network, p), demand{})[0])
		l.sendPushes(l.nodes[0])
	}
	l.getAll(1, 2, 3, 4, 1)
	apply(3, policy("lru", "mtf-push"))
	l.expect(of(1, 3, 4), nil)
	apply(3, policy("fifo", "lce"))
	l.getAll(3, 5)
	l.expect(of(1, 4, 5), nil)
	apply(5, policy("lru", "static"))
	l.expect(of(1, 4), nil)
	l.wait(100)
	apply(5, policy("ttl", "lce"))
	l.wait(9)
	l.expect(of(1, 4), nil)
	l.wait(1)
	l.expect(nil, nil)
}

func TestTheSameConfigurationKeepsTheEvictionsHistory(t *testing.T) {
	l := newLab(t, line(2), policy("lfu", "lce"))
	l.getAll(1, 1)
	l.nodes[0].Reconfigure(l.configs[0])
	l.getAll(2, 3, 4)
	l.expect(of(1, 4))
}

func TestANodeDrawsFromItsSeedAndName(t *testing.T) {
	draw := func(seed uint64, name string) float64 { d := newRNG(seed, name); return d.uniform() }
	if first := draw(1, "l1-0"); first != draw(1, "l1-0") || first == draw(2, "l1-0") || first == draw(1, "l1-1") {
		t.Error("the draws do not follow from exactly the seed and the name")
	}
}

func TestAConfigSurvivesGob(t *testing.T) {
	network := topology.Ring(4, 3).WithCapacity(6)
	policies := []Policy{policy("ttl", "big"), policy("lru", "static"), policy("arc", "prob-cache"), policy("lru", "mcd")}
	var buffer bytes.Buffer
	var got []Config
	want := plan(t, network, policies, demand{})
	if err := gob.NewEncoder(&buffer).Encode(want); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&buffer).Decode(&got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
}

func TestAFullNodeAllocatesNothing(t *testing.T) {
	for _, eviction := range Evictions() {
		network, random := line(50), newRNG(1, "requests")
		node := New(plan(t, network, everywhere(network, policy(eviction, "lce")), demand{})[0], nil)
		request, reply := new(Request), new(Reply)
		requests := func() {
			for range 5000 {
				*request = Request{Object: uint32(random.below(200)), Now: request.Now + 1, Next: int64(random.below(1e6))}
				node.Expire(request.Now)
				if !node.Lookup(request, reply) {
					node.Deliver(request, reply)
				}
			}
		}
		requests()
		if allocations := testing.AllocsPerRun(3, requests); allocations > 0 {
			t.Errorf("%s allocates %v times in 5,000 requests", eviction, allocations)
		}
	}
}

func TestPoliciesThatMakeNoSenseAreRefused(t *testing.T) {
	for reason, change := range map[string]func(*Policy){
		`no eviction "oldest"`:    func(p *Policy) { p.Eviction = "oldest" },
		`no placement "lcp"`:      func(p *Policy) { p.Placement = "lcp" },
		"not 1.5":                 func(p *Policy) { p.Q = 1.5 },
		"not NaN":                 func(p *Policy) { p.Q = math.NaN() },
		"k counts stages":         func(p *Policy) { p.K = 1000 },
		"number of objects":       func(p *Policy) { p.Filter = -1 },
		"set k to 2":              func(p *Policy) { p.Filter = 5 },
		"has no timers":           func(p *Policy) { p.Timers.Mean = time.Second },
		"ttl has no timer":        func(p *Policy) { p.Eviction = "ttl" },
		"cannot be negative":      func(p *Policy) { p.Eviction, p.Timers.PerObject = "ttl", []time.Duration{-1} },
		"toward orders":           func(p *Policy) { p.TowardOrigin = true },
		"partition divides":       func(p *Policy) { p.Partition = []float64{1, 1} },
		"3 weights for 2 edges":   func(p *Policy) { p.Placement, p.Partition = "big", []float64{1, 1, 1} },
		"finite numbers":          func(p *Policy) { p.Placement, p.Partition = "big", []float64{1, -1} },
		"weight 0 to every edge":  func(p *Policy) { p.Placement, p.Partition = "big", []float64{0, 0} },
		"keeps its objects":       func(p *Policy) { *p = policy("ttl", "static") },
		"q and k have nothing":    func(p *Policy) { p.Placement, p.K = "static", 2 },
		"whether that request ge": func(p *Policy) { p.Eviction = "belady" },
	} {
		network, p := topology.Tree(2, 2).WithCapacity(4), policy("lru", "lce")
		change(&p)
		if _, err := Plan(network, everywhere(network, p), demand{}, 1); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want an error with %q", err, reason)
		}
	}
}

func TestBeladyIsAllowedWhereEveryRequestComesFirst(t *testing.T) {
	network := topology.Tree(2, 2)
	network.Nodes[2].Capacity.Amount = 4
	if err := Check(network, everywhere(network, policy("belady", "lce"))); err != nil {
		t.Error(err)
	}
	network = line(4, 4)
	if Check(network, everywhere(network, policy("belady", "lce"))) == nil {
		t.Error("belady was allowed behind another cache")
	}
}

func TestAliases(t *testing.T) {
	for name, want := range map[string]string{"lcp": "lce", "edge": "mtf", "lcd": "lcd", "lru": ""} {
		if got, ok := new(Registry).Placement(name); got != want || ok != (want != "") {
			t.Errorf("%s is %q, %v", name, got, ok)
		}
	}
}
