package model

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
)

const (
	// A trace of up to mostRecorded requests is followed whole. Of a longer one, the timers method
	// follows about so many: a sample of each class, and up to mostOfOne of one object.
	mostRecorded = 250_000
	mostOfOne    = 2048
)

func (r *routing) isTrace() bool { return r.e.Workload.Length() > 0 }

// recordedLength counts the requests of a trace that a run sends.
func (r *routing) recordedLength() int64 {
	if r.e.Requests == 0 {
		return r.e.Workload.Length()
	}
	return min(r.e.Workload.Length(), max(0, r.e.Warmup)+r.e.Requests)
}

// apartByCount groups a trace's objects by their requests over all edges, and by size, since each
// is followed with its own.
func (l *layout) apartByCount(g grouping) grouping {
	popularity := l.measured.Popularity(-1)
	g.by = byNoEdge
	return g.apart(func(object int) uint64 {
		size := float64(l.measured.Size(workload.Object(object)))
		return mix(math.Float64bits(math.Floor(math.Log(popularity[object])/g.width)), math.Float64bits(math.Floor(math.Log2(size))))
	})
}

// record reads the requests of the objects that are to be followed. Time counts requests or, where
// timers are set in seconds, the mean gaps between them.
func (s *state) record(ctx context.Context) (*timers.Recording, error) {
	w, timed := s.e.Workload, cache.Needs(s.e.Policies).Clock
	r := &timers.Recording{Classes: s.timedClasses()}
	index := s.sample(r)
	stream, err := w.Stream(workload.StreamOptions{Length: s.recordedLength(), Timed: timed})
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	batch, sent, rate := make([]workload.Request, 4096), int64(0), w.Rate()
	for ctx.Err() == nil {
		n, err := stream.Read(batch)
		if errors.Is(err, io.EOF) {
			return r, nil
		} else if err != nil {
			return nil, err
		}
		for _, request := range batch[:n] {
			at := float64(sent)
			if timed {
				at = max(r.End-1, request.Time.Seconds()*rate)
			}
			if sent == s.e.Warmup {
				r.From = at
			}
			if i := index[request.Object]; i != none {
				r.Objects[i].Add(at, request.Route)
			}
			sent, r.End = sent+1, at+1
		}
	}
	return nil, ctx.Err()
}

// sample lists the objects to follow, at even distances in each class, and gives each object's index among them.
func (s *state) sample(r *timers.Recording) (index []int32) {
	length, popularity := float64(s.recordedLength()), s.e.Workload.Popularity(-1)
	var cost float64
	for _, share := range popularity {
		cost += min(share*length, mostOfOne)
	}
	passed := s.constant(0.5)
	index = make([]int32, len(s.classOf))
	for object, class := range s.classOf {
		before := passed[class]
		passed[class] += min(1, max(mostRecorded/cost, 1/s.count[class]))
		index[object] = none
		if math.Floor(passed[class]) == math.Floor(before) {
			continue
		}
		o := timers.Recorded{Class: int(class), Object: uint32(object), Size: int64(s.size[object])}
		if length > mostRecorded {
			o.Stride = int(math.Ceil(popularity[object] * length / mostOfOne))
		}
		index[object], r.Objects = int32(len(r.Objects)), append(r.Objects, o)
	}
	return index
}

// startCold sends at least each object's first request to the origin, so that no model of a trace
// does better than a cache without bounds would.
func (s *state) startCold() {
	firsts, lit := s.vector(), 1-s.darkShare()
	for object, share := range s.measured.FirstRequests() {
		firsts[s.classOf[object]] += share * lit
	}
	all, missed := s.vector(), s.vector()
	for at, p := range s.paths {
		for class, origin := range s.served(at)[len(p.tiers)] {
			share := p.share * float64(p.count) * s.requests[p.demand][class]
			all[class], missed[class] = all[class]+share, missed[class]+share*origin
		}
	}
	for class, first := range firsts {
		// This share of the class's requests passes every cache, besides those that did.
		passing := ratio(first-missed[class], all[class]-missed[class])
		for _, tiers := range s.miss {
			reach := 1.0
			for tier := 0; passing > 0 && tier < len(tiers); tier++ {
				arrives := passing + (1-passing)*reach
				reach *= tiers[tier][class]
				tiers[tier][class] = min(1, (passing+(1-passing)*reach)/arrives)
			}
		}
	}
}
