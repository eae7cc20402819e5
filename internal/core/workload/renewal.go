package workload

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// maxProcesses bounds the pairs of an edge and an object that bursty traffic keeps a time for.
	maxProcesses = 100_000_000
	// never is a time, in mean gaps between requests, that no run reaches.
	never = 1e30
)

// Bursty reports whether the arrivals are other than Poisson.
func (a Arrivals) Bursty() bool { return a.Kind == Pareto || a.Kind == Hyper && a.Z != 1 }

func (w *Workload) bursty() bool {
	return w.edges != nil && slices.ContainsFunc(w.spec.Edges, func(d Demand) bool { return d.Arrivals.Bursty() })
}

// CheckStream refuses a workload that the models can take but whose requests cannot be generated.
func (w *Workload) CheckStream() error {
	if w.bursty() && len(w.edges)*w.objects > maxProcesses {
		return fmt.Errorf("pareto and hyper arrivals keep a clock for each of %d objects at each of %d edges, past the limit of %d clocks: use fewer objects or edges, or poisson arrivals",
			w.objects, len(w.edges), maxProcesses)
	}
	return nil
}

// gap draws the time between two requests, in units of its mean.
func (a Arrivals) gap(r *random) float64 {
	switch a.Kind {
	case Pareto:
		return (a.Shape - 1) * lomax(r, a.Shape)
	case Hyper: // Garetto et al., §4.8: rates z and 1/z, mixed so that the mean is 1
		return hyper(r, a.Z, a.Z/(a.Z+1))
	}
	return r.exponential()
}

// wait draws the time from an arbitrary instant to the next request. Its density is the gap's
// survival function, so a process that starts with it is stationary (Cox, Renewal Theory, ch. 5).
func (a Arrivals) wait(r *random) float64 {
	switch a.Kind {
	case Pareto:
		return (a.Shape - 1) * lomax(r, a.Shape-1)
	case Hyper:
		return hyper(r, a.Z, 1/(a.Z+1))
	}
	return r.exponential()
}

// Gaps draws the times between one object's requests, in units of their mean, for a caller that
// follows objects one by one.
type Gaps struct {
	random *random
	// quick draws from random too. Its exponential needs no logarithm.
	quick *rand.Rand
}

// NewGaps returns the index-th of many independent sequences.
func NewGaps(index int) Gaps {
	r := newRandom(0, forRequests, index)
	return Gaps{&r, rand.New(&r)}
}

// First is the time from an arbitrary instant to a request.
func (g *Gaps) First(a Arrivals) float64 { return a.wait(g.random) }

// Next is the time from one request to the next.
func (g *Gaps) Next(a *Arrivals) float64 {
	if a.Kind == "" {
		return g.quick.ExpFloat64()
	}
	return a.gap(g.random)
}

// lomax has the survival function (1+t)^−shape.
func lomax(r *random, shape float64) float64 {
	if shape == 2 { // the usual shape, at a quarter of the cost
		return 1/math.Sqrt(r.uniform()) - 1
	}
	return math.Expm1(r.exponential() / shape)
}

func hyper(r *random, z, fastShare float64) float64 {
	if r.uniform() < fastShare {
		return r.exponential() / z
	}
	return r.exponential() * z
}

// renewals merges one renewal process for each object at each edge. A heap would miss the
// processor's cache on every request; instead it sweeps all processes once for a window of time,
// and sorts what falls inside. Times are in mean gaps between requests, from the window's start.
type renewals struct {
	workload *Workload
	random   random
	// due has the time of the next request, by route and rank; earliest is the least of them.
	due      [][]float64
	earliest float64
	window   float64
	// start is the window's, counted from the first request; tick is 0 for an untimed stream.
	start, tick float64

	swept, sorted []arrival
	buckets       []int32
	pending       []arrival
}

type arrival struct {
	at     float64
	object Object
	route  int32
}

func newRenewals(w *Workload, seed uint64, timed bool) *renewals {
	s := &renewals{workload: w, random: newRandom(seed, forRequests, 0), due: make([][]float64, len(w.edges)), earliest: never}
	s.window = float64(max(1<<13, len(w.edges)*w.objects/8))
	if timed {
		s.tick = float64(time.Second) / w.Rate()
	}
	for route, e := range w.edges {
		if w.shares[route] == 0 {
			continue
		}
		s.due[route] = make([]float64, w.objects)
		for rank, chance := range e.zipf.chances() {
			due := min(never, w.spec.Edges[route].Arrivals.wait(&s.random)/(chance*w.shares[route]))
			s.due[route][rank], s.earliest = due, min(s.earliest, due)
		}
	}
	s.start = -s.earliest
	return s
}

func (s *renewals) fill(batch []Request) error {
	for i := range batch {
		if len(s.pending) == 0 {
			s.sweep()
			s.pending = s.sort()
		}
		next := s.pending[0]
		s.pending = s.pending[1:]
		batch[i].Object, batch[i].Route, batch[i].Time = next.object, next.route, duration((s.start+next.at)*s.tick)
	}
	return nil
}

// sweep moves the window to the earliest request, and collects all that fall in it.
func (s *renewals) sweep() {
	shift, earliest := s.earliest, math.Inf(1)
	s.start += shift
	s.swept = s.swept[:0]
	for route, dues := range s.due {
		e, arrivals := s.workload.edges[route], s.workload.spec.Edges[route].Arrivals
		chances, share := e.zipf.chances(), s.workload.shares[route]
		for rank, due := range dues {
			due -= shift
			if due < s.window {
				object, meanGap := e.object(uint32(rank)), min(never, 1/(chances[rank]*share))
				for ; due < s.window; due += meanGap * arrivals.gap(&s.random) {
					s.swept = append(s.swept, arrival{due, object, int32(route)})
				}
			}
			dues[rank] = due
			if due < earliest {
				earliest = due
			}
		}
	}
	s.earliest = earliest
}

// sort orders the window by time. Times are nearly uniform, so it deals them into as many buckets
// as there are requests and then tidies each bucket.
func (s *renewals) sort() []arrival {
	count := len(s.swept)
	s.sorted = slices.Grow(s.sorted[:0], count)[:count]
	s.buckets = slices.Grow(s.buckets[:0], count+2)[:count+2]
	clear(s.buckets)
	scale, fullest := float64(count)/s.window, int32(0)
	for _, a := range s.swept {
		s.buckets[int(a.at*scale)+1]++
	}
	for i := 1; i < len(s.buckets); i++ {
		fullest = max(fullest, s.buckets[i])
		s.buckets[i] += s.buckets[i-1]
	}
	for _, a := range s.swept {
		place := &s.buckets[int(a.at*scale)]
		s.sorted[*place] = a
		*place++
	}
	if fullest > 64 { // a burst so dense that insertion would take quadratic time
		slices.SortStableFunc(s.sorted, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
		return s.sorted
	}
	for i, a := range s.sorted {
		for ; i > 0 && s.sorted[i-1].at > a.at; i-- {
			s.sorted[i] = s.sorted[i-1]
		}
		s.sorted[i] = a
	}
	return s.sorted
}
