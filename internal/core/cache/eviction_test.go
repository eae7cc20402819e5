package cache

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachenet/cachenet/internal/testing/testenv"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

// drawRandom returns a generator for long sequences, which rapid would be slow to draw one by one.
func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

// skewed favours low objects.
func skewed(random *rand.Rand, objects uint32) uint32 {
	return random.Uint32N(1 + random.Uint32N(objects))
}

func drawSizes(t *rapid.T, objects int) []int64 {
	return rapid.SliceOfN(rapid.Int64Range(0, 12), objects, objects).Draw(t, "sizes")
}

// An mcd cache at position 1 stores what the origin sends. It gives up a hit if the request came
// from the cache below, and keeps it if the request entered there.
func TestEvictionsMatchNaiveOnes(t *testing.T) {
	for eviction, second := range twins {
		t.Run(eviction, rapid.MakeCheck(func(t *rapid.T) {
			capacity := rapid.Int64Range(1, 30).Draw(t, "capacity")
			network, sizes, position := line(capacity), []int64(nil), 0
			if !second.textbook && !needsForesight(eviction) {
				network, position = line(1000, capacity), 1
			}
			if !second.textbook && rapid.Bool().Draw(t, "bytes") {
				network, sizes = inBytes(network), drawSizes(t, 60)
			}
			l, twin, random := newLab(t, network, policy(eviction, "mcd"), sizes...), second.build(capacity), drawRandom(t)
			for step := range 300 {
				object, moves := skewed(random, 60), position == 1 && random.IntN(8) == 0
				request := Request{Object: object, Position: int32(position), Entry: int32(position), Next: random.Int64()}
				if moves {
					request.Entry = 0
				}
				reply := Reply{Size: l.demand.Size(object)}
				hit := l.nodes[position].Lookup(&request, &reply)
				if !hit {
					l.nodes[position].Deliver(&request, &reply)
				}
				want := slices.Contains(twin.objects(), object)
				if hit != want {
					t.Fatalf("request %d for object %d: hit is %v, want %v", step, object, hit, want)
				}
				// An object that moves away is removed, and its eviction hears of no hit.
				if hit && moves {
					twin.remove(object)
				} else {
					twin.request(item{object: object, weight: max(1, reply.Size), next: request.Next})
				}
			}
			if got, want := l.held(position), slices.Sorted(slices.Values(twin.objects())); !slices.Equal(got, want) {
				t.Fatalf("holds %v, want %v", got, want)
			}
		}))
	}
}

func TestRandomMatchesANaiveOneWithTheSameDraws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.IntRange(1, 20).Draw(t, "capacity")
		l, random := newLab(t, line(int64(capacity)), policy("random", "lce")), drawRandom(t)
		rng, twin := newRNG(l.configs[0].Seed, l.configs[0].Name), of()
		for range 200 {
			object := skewed(random, 40)
			l.get(0, object)
			if slices.Contains(twin, object) {
				continue
			}
			if len(twin) == capacity {
				twin[rng.below(capacity)] = twin[capacity-1]
				twin = twin[:capacity-1]
			}
			twin = append(twin, object)
		}
		l.expect(twin)
	})
}

func TestRandomEvictsEveryAgeAlike(t *testing.T) {
	const capacity, rounds = 4, 20_000
	l, byAge := newLab(t, line(capacity), policy("random", "lce")), [capacity]float64{}
	l.getAll(0, 1, 2, 3)
	for object := range uint32(rounds) {
		before := l.held(0)
		l.get(0, capacity+object)
		byAge[slices.IndexFunc(before, func(o uint32) bool { _, held := l.mirrors[0].sizes[o]; return !held })] += 1.0 / rounds
	}
	if slices.Max(byAge[:]) > 0.26 || slices.Min(byAge[:]) < 0.24 {
		t.Errorf("the victims' shares by age are %v", byAge)
	}
}

func TestTTLMatchesANaiveOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := policy("ttl", "lce")
		p.Timers = Timers{Exponential: rapid.Bool().Draw(t, "exponential"), Mean: time.Duration(rapid.IntRange(1, 40).Draw(t, "mean"))}
		for _, timer := range rapid.SliceOfN(rapid.IntRange(0, 40), 0, 10).Draw(t, "timers") {
			p.Timers.PerObject = append(p.Timers.PerObject, time.Duration(timer))
		}
		l, random := newLab(t, line(2), p), drawRandom(t)
		rng, deadlines := newRNG(l.configs[0].Seed, l.configs[0].Name), map[uint32]time.Duration{}
		for range 100 {
			l.wait(time.Duration(1 + random.IntN(3)))
			maps.DeleteFunc(deadlines, func(_ uint32, at time.Duration) bool { return at <= l.now })
			l.expect(slices.Collect(maps.Keys(deadlines)))

			object, timer := skewed(random, 20), p.Timers.Mean
			l.get(0, object)
			if int(object) < len(p.Timers.PerObject) {
				timer = p.Timers.PerObject[object]
			}
			if p.Timers.Exponential {
				timer = time.Duration(float64(timer) * rng.exponential())
			}
			deadlines[object] = l.now + timer
			if got, ok := l.nodes[0].NextExpiry(); !ok || got != slices.Min(slices.Collect(maps.Values(deadlines))) {
				t.Fatalf("the next expiry is %v, %v, with the deadlines %v", got, ok, deadlines)
			}
		}
	})
}

func TestTheLongestTimerDoesNotWrapAround(t *testing.T) {
	for _, exponential := range []bool{false, true} {
		p := policy("ttl", "lce")
		p.Timers = Timers{Mean: math.MaxInt64, Exponential: exponential}
		l := newLab(t, line(9), p)
		l.wait(5)
		l.getAll(1, 2, 3, 4, 5, 6)
		l.wait(5)
		l.expect(of(1, 2, 3, 4, 5, 6))
	}
}

func TestVirtualCachesMatchNaiveStages(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := policy(rapid.SampledFrom(slices.DeleteFunc(slices.Sorted(maps.Keys(twins)), needsForesight)).Draw(t, "eviction"), "lce")
		p.K, p.Filter = rapid.IntRange(2, 4).Draw(t, "k"), rapid.Int64Range(0, 12).Draw(t, "filter")
		l, random := newLab(t, line(6), p), drawRandom(t)
		var stages []naive
		for range p.K - 1 {
			stages = append(stages, twins[p.Eviction].build(l.configs[0].Filter))
		}
		stages = append(stages, twins[p.Eviction].build(6))
		for step := range 200 {
			object, hit := skewed(random, 30), true
			for _, stage := range stages {
				if hit || slices.Contains(stage.objects(), object) {
					hit = stage.request(item{object: object, weight: 1})
				}
			}
			if got := l.get(0, object) == 0; got != hit {
				t.Fatalf("request %d: hit is %v, want %v", step, got, hit)
			}
		}
	})
}

// The misses are libCacheSim's, from a cold start. Those of lirs, w-tinylfu and lfu-da, where it departs
// from the papers, are a separate implementation's.
func TestMissesOnWeb07(t *testing.T) {
	var objects []uint32
	for _, request := range tracetest.ReadIDs(t, testenv.Data(t, "traces/web07.txt.gz")) {
		objects = append(objects, uint32(request.ID))
	}
	next, seen := make([]int64, len(objects)), map[uint32]int64{}
	for i, object := range slices.Backward(objects) {
		next[i] = seen[object]
		if next[i] == 0 {
			next[i] = never
		}
		seen[object] = int64(i)
	}
	for _, row := range []struct {
		eviction   string
		parameters map[string]float64
		misses     [3]int
	}{
		{"lru", nil, [3]int{46439, 37750, 28416}}, {"fifo", nil, [3]int{48586, 39818, 30035}},
		{"lfu", nil, [3]int{52848, 41889, 27987}}, {"clock", nil, [3]int{45935, 37307, 28022}},
		{"sieve", nil, [3]int{44132, 35582, 27399}}, {"belady", nil, [3]int{35590, 27720, 20623}},
		{"arc", nil, [3]int{44346, 35745, 27163}}, {"s3fifo", nil, [3]int{42916, 34926, 27597}},
		{"slru", nil, [3]int{43479, 35376, 27843}},
		{"slru", map[string]float64{"segments": 2}, [3]int{44673, 36204, 27573}},
		{"slru", map[string]float64{"segments": 2, "protected": 0.8}, [3]int{44458, 36004, 27796}},
		{"two-queue", nil, [3]int{43175, 35754, 28409}}, {"lirs", nil, [3]int{46814, 36350, 27795}},
		{"gdsf", nil, [3]int{43497, 35708, 27541}}, {"lfu-da", nil, [3]int{43497, 35708, 27541}},
		{"w-tinylfu", nil, [3]int{45880, 36079, 28160}},
	} {
		p := policy(row.eviction, "lce")
		p.Parameters = row.parameters
		for column, capacity := range []int64{200, 1000, 5000} {
			l, got, want := newLab(t, line(capacity), p), 0, row.misses[column]
			for i, object := range objects {
				l.next = next[i]
				got += l.get(0, object)
			}
			if got != want {
				t.Errorf("%s %v with %d objects: %d misses, want %d", row.eviction, row.parameters, capacity, got, want)
			}
		}
	}
}
