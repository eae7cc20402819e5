package workload

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cachenet/cachenet/internal/core/splitmix"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// recording is a trace and the way its requests reach the edges.
type recording struct {
	*Trace
	// routeOf maps each value of the edge column to a route.
	routeOf []int32
	// spread serves where there is no such column. It depends on the spec's seed alone, so that
	// the models see the popularity at each edge that the other engines replay.
	spread spread
	salt   uint64
	// sizer serves the requests that were logged without a size of their own.
	sizer Sizer
	// The requests from first up to end are those that count: counts has each object's, and warm marks
	// the objects that were asked for before.
	first, end int64
	counts     []int64
	warm       []bool
	// byRoute has each object's requests at each edge, if that is small enough to keep.
	byRoute func() []int64
}

// maxRouteCounts bounds the cells of recording.byRoute.
const maxRouteCounts = 1 << 25

func (w *Workload) openTrace() error {
	loaded, err := w.files.Trace(*w.spec.Trace)
	if err != nil {
		return err
	}
	r := &recording{Trace: loaded, end: loaded.Requests, counts: loaded.Counts, spread: newSpread(w.shares, w.spec.Seed), salt: uint64(newRandom(w.spec.Seed, forClients, 0))}
	r.byRoute = sync.OnceValue(func() []int64 { return r.count(0, len(w.shares)) })
	w.recording, w.objects = r, len(r.Counts)
	if r.Sizes != nil {
		w.sizer = sizerOf(r.Sizes)
	}
	r.sizer = w.sizer
	w.notes, w.warnings = slices.Clone(r.Notes), slices.Clone(r.Warnings)
	if len(w.shares) > 1 {
		if err := w.dealRequests(); err != nil {
			return fmt.Errorf("%s: %w", w.spec.Trace.Name(), err)
		}
	}
	if r.Span == 0 && w.spec.Traffic == 0 && w.spec.Speed != 0 && w.spec.Speed != 1 {
		w.notes = append(w.notes, fmt.Sprintf("it has no times to scale, so its pace is %g requests a second", w.Rate()))
	}
	for _, list := range [][]string{w.notes, w.warnings} {
		for i, text := range list {
			list[i] = w.spec.Trace.Name() + ": " + text
		}
	}
	return nil
}

// dealRequests settles which edge gets which request, and replaces the shares by those that result.
func (w *Workload) dealRequests() error {
	r := w.recording
	if r.Edges != nil {
		if err := w.matchEdges(); err != nil {
			return err
		}
	}
	requests := make([]int64, len(w.shares))
	if err := r.each(func(_ int64, request Request) { requests[request.Route]++ }); err != nil {
		return err
	}
	idle := 0
	for route, count := range requests {
		if count == 0 && w.shares[route] > 0 {
			idle++
		}
		w.shares[route] = float64(count) / float64(r.Requests)
	}
	if idle > 0 {
		note := fmt.Sprintf("no request reaches %d of the %d edges", idle, len(requests))
		if r.HasClients {
			note += ", as each client keeps to one: give the client column as none to spread the requests"
		}
		w.notes = append(w.notes, note)
	}
	return nil
}

// matchEdges reads the edge column's values as the edges' names, or as their numbers from 0.
// Values of any other kind are sorted and dealt out in turn.
func (w *Workload) matchEdges() error {
	r, routes := w.recording, len(w.spec.Edges)
	r.routeOf = make([]int32, len(r.Edges))
	byName := map[string]int{}
	for route, demand := range w.spec.Edges {
		byName[strings.ToLower(demand.Name)] = route
	}
	var unnamed []string
	numbered := 0
	for i, value := range r.Edges {
		route, named := byName[strings.ToLower(value)]
		if !named {
			unnamed = append(unnamed, value)
			if number, err := strconv.Atoi(value); err == nil && number >= 0 && number < routes {
				route = number
				numbered++
			}
		}
		r.routeOf[i] = int32(route)
	}
	if unnamed == nil || numbered == len(r.Edges) {
		return nil
	}
	if len(unnamed) < len(r.Edges) {
		return fmt.Errorf("its edge column names edges, but %.40q is not one: the edges are %s to %s", unnamed[0], w.spec.Edges[0].Name, w.spec.Edges[routes-1].Name)
	}
	slices.SortFunc(unnamed, words.Compare)
	for i, value := range r.Edges {
		place, _ := slices.BinarySearchFunc(unnamed, value, words.Compare)
		r.routeOf[i] = int32(place % routes)
	}
	w.notes = append(w.notes, fmt.Sprintf("the edge column's %d values name no edge, so they are sorted and dealt out to the %d edges in turn", len(r.Edges), routes))
	return nil
}

// each visits the Object and Route of every request up to the end.
func (r *recording) each(visit func(index int64, request Request)) error {
	source, buffer := r.replay(), make([]Request, 1024)
	for done := int64(0); done < r.end; done += int64(len(buffer)) {
		batch := buffer[:min(r.end-done, int64(len(buffer)))]
		if err := source.fill(batch); err != nil {
			return err
		}
		for i, request := range batch {
			visit(done+int64(i), request)
		}
	}
	return nil
}

func (r *recording) mustVisit(visit func(index int64, request Request)) {
	if err := r.each(visit); err != nil { // Open has read the same spool to its end, and nothing else can reach it
		panic(err)
	}
}

// count returns the requests for each object at the routes from first up to end, route by route.
func (r *recording) count(first, end int) []int64 {
	objects := len(r.Counts)
	counts := hugepage.Make[int64]((end - first) * objects)
	r.mustVisit(func(index int64, request Request) {
		if route := int(request.Route); index >= r.first && route >= first && route < end {
			counts[(route-first)*objects+int(request.Object)]++
		}
	})
	return counts
}

// popularity is Workload.Popularity. An edge that gets no request has that of the whole trace.
func (r *recording) popularity(route int, shares []float64) []float64 {
	counts, objects := r.counts, len(r.Counts)
	switch {
	case route < 0 || shares[route] == 0 || shares[route] == 1:
	case len(shares)*objects <= maxRouteCounts:
		counts = r.byRoute()[route*objects:][:objects]
	default:
		counts = r.count(route, route+1)
	}
	var total int64
	for _, count := range counts {
		total += count
	}
	popularity := hugepage.Make[float64](objects)
	for object, count := range counts {
		popularity[object] = float64(count) / float64(total)
	}
	return popularity
}

// replay is the source of a trace's requests.
type replay struct {
	recording *recording
	requests  Replay
	spread    spread
	// At most one of the clocks is set.
	own     Clock
	speed   float64
	poisson *poissonClock
}

func (r *recording) replay() *replay {
	return &replay{recording: r, requests: r.Replay(), spread: r.spread}
}

func newReplay(w *Workload, seed uint64, timed bool) *replay {
	s := w.recording.replay()
	if timed && w.KeepsOwnPace() {
		s.own, s.speed = w.recording.Clock(), cmp.Or(w.spec.Speed, 1)
	} else if timed {
		s.poisson = newPoissonClock(seed, w.Rate())
	}
	return s
}

// KeepsOwnPace reports whether the requests come at a trace's own times.
func (w *Workload) KeepsOwnPace() bool {
	return w.recording != nil && w.recording.Span > 0 && w.spec.Rate == 0 && w.spec.Traffic == 0
}

func (s *replay) fill(batch []Request) error {
	for rest := batch; len(rest) > 0; {
		block, err := s.requests.Next(len(rest))
		if errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		filled := rest[:len(block.Objects)]
		for i, object := range block.Objects {
			filled[i].Object, filled[i].Route = object, 0
		}
		for i, size := range block.Sizes {
			rest[i].Size = cmp.Or(size, s.recording.sizer.Size(rest[i].Object))
		}
		if s.spread.routes > 1 {
			s.spread.fill(filled)
			s.route(filled, block.Senders)
		}
		rest = rest[len(block.Objects):]
	}
	return s.stamp(batch)
}

// route overrides the random spread for the requests whose edge or client is known.
func (s *replay) route(batch []Request, senders []uint32) {
	for i, sender := range senders {
		if routeOf := s.recording.routeOf; routeOf != nil {
			batch[i].Route = routeOf[sender]
		} else if sender != 0 {
			batch[i].Route = s.spread.route(splitmix.Step(s.recording.salt + uint64(sender)))
		}
	}
}

func (s *replay) stamp(batch []Request) error {
	if s.poisson != nil {
		s.poisson.stamp(batch)
	}
	for i := 0; s.own != nil && i < len(batch); i++ {
		at, err := s.own.Next()
		if err != nil {
			return err
		}
		batch[i].Time = duration(float64(at) / s.speed)
	}
	return nil
}
