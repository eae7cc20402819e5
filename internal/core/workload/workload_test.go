package workload

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestRequestsFollowTheLawForAnyAlphaAndPlateau(t *testing.T) {
	for _, law := range []Law{{0, 0}, {0.01, 0}, {0.8, 0}, {1, 0}, {2.5, 0}, {100, 0}, {0.8, 2.5}, {1.5, 115}, {100, 1e6}} {
		for _, objects := range []int{1, 7, 5000} {
			t.Run(fmt.Sprint(law, "/", objects), func(t *testing.T) {
				spec := Spec{Objects: objects, Edges: edges(1, Demand{Alpha: law.Alpha, Plateau: law.Plateau})}
				counts, chances := make([]float64, objects), make([]float64, objects)
				for _, r := range drain(t, mustOpen(t, spec), StreamOptions{Length: int64(5000 + 20*objects)}, 500) {
					counts[r.Object]++
				}
				for i := range chances {
					chances[i] = math.Pow(1+float64(i)/(1+law.Plateau), -law.Alpha)
				}
				floats.Scale(1/floats.Sum(chances), chances)
				wantDistribution(t, counts, chances)
				if !floats.EqualApprox(mustOpen(t, spec).Popularity(-1), chances, 1e-12) {
					t.Error("Popularity is not the law")
				}
			})
		}
	}
}

// The figures are in docs/workloads.md.
func TestAPlateauFlattensTheHead(t *testing.T) {
	wantNear(t, "rank 1 over rank 100", 1/Law{Alpha: 1.5, Plateau: 100}.Weight(100), 2.8, 0.05)
	wantNear(t, "the same without", 1/Law{Alpha: 1.5}.Weight(100), 1000, 1e-9)
}

// No run is long enough to show an error of 1 in 500 within a band, so this adds up the chances
// that the tables and the rejection give each rank.
func TestZipfSamplingIsExact(t *testing.T) {
	checkSampling(t, newZipf(Law{Alpha: 0.8}, 3000))
	checkSampling(t, newZipf(Law{Alpha: 1.5, Plateau: 700.5}, 500))
}

func checkSampling(t *testing.T, z *zipf) {
	t.Helper()
	ofBand := make([]float64, len(z.bands))
	for i, cell := range z.choice {
		ofBand[i] += float64(cell.keep) / (1 << 64)
		ofBand[cell.other] += 1 - float64(cell.keep)/(1<<64)
	}
	var chances []float64
	for i, b := range z.bands {
		for offset := range uint64(b.width) {
			var kept uint64
			for bit := uint64(1) << 63; bit > 0; bit >>= 1 {
				if kept|bit < surelyKept || z.keeps(b, offset, kept|bit) {
					kept |= bit
				}
			}
			chances = append(chances, ofBand[i]/float64(b.width)*float64(kept))
		}
	}
	total := floats.Sum(chances)
	for rank, want := range z.chances() {
		wantNear(t, fmt.Sprint("rank ", rank), chances[rank]/total/want, 1, 1e-9)
	}
}

func TestAHugeCatalogueOpensAndStreamsInLittleMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	const objects = 100_000_000
	requests := take(t, Spec{Objects: objects, Edges: edges(1024, Demand{Alpha: 0.5})}, 50_000)
	mustOpen(t, Spec{Objects: objects, Edges: edges(1024, Demand{Alpha: 0.8, Arrivals: Arrivals{Kind: Hyper, Z: 10}, Order: Order{Kind: Shuffled}})})
	runtime.ReadMemStats(&after)
	if after.TotalAlloc-before.TotalAlloc > 8<<20 {
		t.Errorf("it took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
	// At α = 0.5 a quarter of the ranks have half the requests.
	wantNear(t, "the first quarter's share", shareOf(requests, func(r Request) bool { return r.Object < objects/4 }), 0.5, 0.01)
}

func TestEachEdgeHasItsOwnRateAlphaAndOrder(t *testing.T) {
	const objects = 50
	spec := Spec{Objects: objects, Edges: []Demand{
		{Weight: 4, Alpha: 1.2},
		{Weight: 0, Alpha: 1},
		{Weight: 2, Alpha: 1, Order: Order{Kind: Reversed}},
		{Weight: 1, Alpha: 1, Order: Order{Kind: Shifted, By: -53}},
		{Weight: 1, Alpha: 1, Order: Order{Kind: Shuffled}},
		{Weight: 2, Alpha: 1, Order: Order{Kind: Shuffled}},
	}}
	w := mustOpen(t, spec)
	counts, total := make([]float64, len(spec.Edges)*objects), make([]float64, objects)
	for _, r := range take(t, spec, 100_000) {
		counts[int(r.Route)*objects+int(r.Object)]++
		total[r.Object]++
	}
	var chances []float64
	for route, demand := range spec.Edges {
		wantNear(t, "a share", w.Share(route), demand.Weight/10, 1e-15)
		chances = append(chances, floats.ScaleTo(make([]float64, objects), w.Share(route), w.Popularity(route))...)
	}
	wantDistribution(t, counts, chances)
	wantDistribution(t, total, w.Popularity(-1))
	if idle := floats.Sum(counts[objects:][:objects]); idle > 0 {
		t.Errorf("an edge of weight 0 got %v requests", idle)
	}
	if reversed, shifted := floats.MaxIdx(w.Popularity(2)), floats.MaxIdx(w.Popularity(3)); reversed != 49 || shifted != 47 {
		t.Errorf("the favourites are %d and %d, want 49 and 47", reversed, shifted)
	}
	if _, plain := w.Zipf(); plain || slices.Equal(w.Popularity(4), w.Popularity(5)) {
		t.Error("the edges do not differ")
	}
}

func TestAShuffleIsAFairPermutation(t *testing.T) {
	for _, n := range []int{1, 2, 63, 64, 65, 1000} {
		seen, p := make([]bool, n), newPermutation(newRandom(1, forOrder, 0), n)
		for x := range uint32(n) {
			seen[p.at(x)] = true
		}
		if slices.Contains(seen, false) {
			t.Errorf("a shuffle of %d leaves some out", n)
		}
	}
	const n = 6
	counts, chances := make([]float64, n*n), make([]float64, n*n)
	for key := range 20_000 {
		p := newPermutation(newRandom(1, forOrder, key), n)
		counts[p.at(0)*n+p.at(1)]++
	}
	for i := range chances {
		if i/n != i%n {
			chances[i] = 1.0 / (n * (n - 1))
		}
	}
	wantDistribution(t, counts, chances)
}

func TestSizesFollowTheirDistribution(t *testing.T) {
	const objects = 50_000
	for name, c := range map[string]struct {
		sizes        Sizes
		mean, median float64
	}{
		"default":       {Sizes{}, 1024, 1024},
		"constant":      {Sizes{Mean: 7}, 7, 7},
		"uniform":       {Sizes{Kind: UniformSizes, Min: 100, Max: 300}, 200, 200},
		"uniform, mean": {Sizes{Kind: UniformSizes, Mean: 500}, 500, 500},
		"lognormal":     {Sizes{Kind: LognormalSizes, Mean: 10_000, Sigma: 1}, 10_000, 10_000 / math.Sqrt(math.E)},
		"pareto":        {Sizes{Kind: ParetoSizes, Mean: 3000, Shape: 3}, 3000, 2000 * math.Cbrt(2)},
		"clamped":       {Sizes{Kind: LognormalSizes, Mean: 10, Sigma: 1, Min: 5000, Max: 5000}, 5000, 5000},
	} {
		w := mustOpen(t, Spec{Objects: objects, Sizes: c.sizes, Edges: edges(1, Demand{})})
		sizes := make([]int64, objects)
		for object := range sizes {
			sizes[object] = w.Size(Object(object))
		}
		for _, r := range drain(t, w, StreamOptions{Length: 100}, 30) {
			if r.Size != sizes[r.Object] {
				t.Fatalf("%s: object %d is asked for with size %d, and has %d", name, r.Object, r.Size, sizes[r.Object])
			}
		}
		slices.Sort(sizes)
		wantNear(t, name+" mean", w.MeanSize(), c.mean, 0.02*c.mean)
		wantNear(t, name+" median", float64(sizes[objects/2]), c.median, 0.02*c.median)
	}
}

func TestTheOriginGetsTheSameSizes(t *testing.T) {
	w := mustOpen(t, Spec{Seed: 3, Objects: 10, Sizes: Sizes{Kind: ParetoSizes, Mean: 900, Shape: 2}, Edges: edges(1, Demand{})})
	var wire bytes.Buffer
	var sizer Sizer
	if err := gob.NewEncoder(&wire).Encode(w.Sizer()); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&wire).Decode(&sizer); err != nil {
		t.Fatal(err)
	}
	for _, object := range []Object{0, 9, 10, math.MaxUint32} {
		if got := sizer.Size(object); got != w.Size(object) || got < 450 {
			t.Errorf("object %d has %d bytes at the origin and %d here", object, got, w.Size(object))
		}
	}
}

func TestBadSpecsAreRefused(t *testing.T) {
	change := func(c Change) func(*Spec) { return func(s *Spec) { s.Changes = []Change{c} } }
	for want, spoil := range map[string]func(*Spec){
		"objects is 0":            func(s *Spec) { s.Objects = 0 },
		"objects is 2000000000":   func(s *Spec) { s.Objects = 2e9 },
		"rate is -1":              func(s *Spec) { s.Rate = -1 },
		"speed is +Inf":           func(s *Spec) { s.Speed = math.Inf(1) },
		"no edge has any traffic": func(s *Spec) { s.Edges = nil },
		"edge l1-1: alpha is NaN": func(s *Spec) { s.Edges[1].Alpha = math.NaN() },
		"weight is -1":            func(s *Spec) { s.Edges[0].Weight = -1 },
		`order "random"`:          func(s *Spec) { s.Edges[0].Order.Kind = "random" },
		"arrivals have shape 1":   func(s *Spec) { s.Edges[0].Arrivals = Arrivals{Kind: Pareto, Shape: 1} },
		"z 0":                     func(s *Spec) { s.Edges[0].Arrivals.Kind = Hyper },
		"to 1 TiB":                func(s *Spec) { s.Sizes.Mean = MaxSize + 1 },
		"above the greatest":      func(s *Spec) { s.Sizes = Sizes{Min: 9, Max: 8} },
		"they have no mean":       func(s *Spec) { s.Sizes = Sizes{Kind: ParetoSizes, Shape: 1} },
		"objects is 101":          change(Change{Kind: FlashCrowd, Objects: 101, Share: 1}),
		"share is 1.5":            change(Change{Kind: FlashCrowd, Objects: 1, Share: 1.5}),
		"from 1 to 50":            change(Change{Kind: ShotNoise, Objects: 51, Share: 1}),
		"lifetime of 0":           change(Change{Kind: ShotNoise, Objects: 5, Share: 1}),
	} {
		spec := Spec{Objects: 100, Edges: edges(2, Demand{})}
		spoil(&spec)
		if _, err := Open(spec, NewFiles()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}

func TestDistinctIsWhatTheRequestsAskFor(t *testing.T) {
	for _, demand := range []Demand{{}, {Alpha: 0.8}, {Alpha: 1.3}, {Alpha: 1.3, Plateau: 500}} {
		spec, seen := Spec{Objects: 1_000_000, Edges: edges(2, demand)}, map[Object]bool{}
		for _, r := range take(t, spec, 50_000) {
			seen[r.Object] = true
		}
		wantNear(t, "the estimate over the count", mustOpen(t, spec).Distinct(50_000)/float64(len(seen)), 1, 0.04)
	}
}
