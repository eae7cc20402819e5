package workload

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Workload is a checked Spec with its catalogue. It is safe for concurrent use.
type Workload struct {
	spec    Spec
	files   Files
	objects int
	shares  []float64
	// Either edges or recording is set.
	edges           []edge
	recording       *recording
	sizer           Sizer
	notes, warnings []string

	sizeTable func() []int64
	meanSize  func() float64
	// requestSize is the mean over the requests.
	requestSize func() float64
	aggregate   func() []float64
}

// edge is the synthetic demand at one edge.
type edge struct {
	zipf *zipf
	// order maps a rank to its object, and is nil where they are the same.
	order func(rank uint32) Object
}

// Open checks a spec. It takes no time or memory in proportion to a synthetic catalogue;
// a trace it reads once, to the end. Only traces and foresight need files.
func Open(spec Spec, files Files) (*Workload, error) {
	if err := spec.check(); err != nil {
		return nil, err
	}
	w := &Workload{spec: spec, files: files, objects: spec.Objects, shares: sharesOf(spec.Edges), sizer: newSizer(spec)}
	w.sizeTable = sync.OnceValue(w.tabulateSizes)
	w.meanSize = sync.OnceValue(w.averageSizes)
	w.requestSize = sync.OnceValue(w.averageRequests)
	w.aggregate = sync.OnceValue(w.sumEdges)
	if spec.Trace == nil {
		w.edges = edgesOf(spec)
	} else if err := w.openTrace(); err != nil {
		return nil, err
	}
	w.sizer.Shrink = spec.Shrink
	for i, change := range spec.Changes {
		if err := change.check(w.objects, w.Rate()); err != nil {
			return nil, fmt.Errorf("change %d (%s): %w", i+1, change.Kind, err)
		}
	}
	return w, nil
}

func sharesOf(edges []Demand) []float64 {
	var total float64
	for _, demand := range edges {
		total += demand.Weight
	}
	shares := make([]float64, len(edges))
	for route, demand := range edges {
		shares[route] = demand.Weight / total
	}
	return shares
}

func edgesOf(spec Spec) []edge {
	laws := map[Law]*zipf{}
	edges := make([]edge, len(spec.Edges))
	for route, demand := range spec.Edges {
		law := Law{demand.Alpha, demand.Plateau}
		if laws[law] == nil {
			laws[law] = newZipf(law, spec.Objects)
		}
		edges[route] = edge{laws[law], demand.Order.mapping(spec.Objects, len(spec.Edges), newRandom(spec.Seed, forOrder, route))}
	}
	return edges
}

func (o Order) mapping(objects, edges int, key random) func(rank uint32) Object {
	n := uint32(objects)
	switch o.Kind {
	case Reversed:
		return func(rank uint32) Object { return n - 1 - rank }
	case Shuffled:
		return newPermutation(key, objects).tabulated(maxTabulated / edges)
	case Shifted:
		if by := uint32((o.By%objects + objects) % objects); by != 0 {
			return func(rank uint32) Object { return (rank + by) % n }
		}
	}
	return nil
}

func (e edge) object(rank uint32) Object {
	if e.order == nil {
		return rank
	}
	return e.order(rank)
}

// Spec returns what the workload was opened from.
func (w *Workload) Spec() Spec { return w.spec }

// Objects is the size of the catalogue: for a trace, the number of distinct objects in it.
func (w *Workload) Objects() int { return w.objects }

// Length is the number of requests in a trace, and 0 for synthetic traffic, which has no end.
func (w *Workload) Length() int64 {
	if w.recording == nil {
		return 0
	}
	return w.recording.Requests
}

// Notes says, a line each, what was skipped or mended in a trace.
func (w *Workload) Notes() []string { return slices.Clone(w.notes) }

// Warnings says why a trace may have been misread.
func (w *Workload) Warnings() []string { return slices.Clone(w.warnings) }

// Share is the part of all requests that enter at a route's edge.
func (w *Workload) Share(route int) float64 { return w.shares[route] }

// Rate is the mean number of requests in a second of the workload's clock, over all edges.
func (w *Workload) Rate() float64 {
	if w.KeepsOwnPace() {
		return float64(w.recording.Requests) / w.recording.Span.Seconds() * cmp.Or(w.spec.Speed, 1)
	}
	return w.peakRate() * w.spec.Profile.mean()
}

// Zipf returns the law of popularity if every edge has the same, with the objects in order of rank.
func (w *Workload) Zipf() (law Law, ok bool) {
	if w.edges == nil || slices.ContainsFunc(w.edges, func(e edge) bool { return e.zipf != w.edges[0].zipf || e.order != nil }) {
		return Law{}, false
	}
	return w.edges[0].zipf.Law, true
}

// Distinct estimates how many objects so many requests ask for. It is an upper bound unless all
// edges follow one Zipf law.
func (w *Workload) Distinct(requests float64) float64 {
	law, ok := w.Zipf()
	if !ok {
		return min(requests, float64(w.objects))
	}
	whole := law.sum(1, w.objects, func(weight float64) float64 { return weight })
	return law.sum(1, w.objects, func(weight float64) float64 { return -math.Expm1(-requests * weight / whole) })
}

// Popularity gives each object's share of a route's requests, or of all requests for route −1,
// before any Change. The slice may be shared, and must not be written to.
func (w *Workload) Popularity(route int) []float64 {
	if route < 0 {
		return w.aggregate()
	}
	if w.recording != nil {
		return w.recording.popularity(route, w.shares)
	}
	e := w.edges[route]
	if e.order == nil {
		return e.zipf.chances()
	}
	popularity := make([]float64, w.objects)
	for rank, chance := range e.zipf.chances() {
		popularity[e.order(uint32(rank))] = chance
	}
	return popularity
}

func (w *Workload) sumEdges() []float64 {
	if w.recording != nil {
		return w.recording.popularity(-1, nil)
	}
	if _, ok := w.Zipf(); ok {
		return w.Popularity(0)
	}
	sum := make([]float64, w.objects)
	for route, e := range w.edges {
		for rank, chance := range e.zipf.chances() {
			sum[e.object(uint32(rank))] += w.shares[route] * chance
		}
	}
	return sum
}
