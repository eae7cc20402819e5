package model

import (
	"context"
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/sys/hugepage"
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
	last, band := math.NaN(), uint64(0)
	return g.apart(func(object int) uint64 {
		if popularity[object] != last { // most objects have the count of the one before
			last, band = popularity[object], math.Float64bits(math.Floor(math.Log(popularity[object])/g.width))
		}
		return mix(band, uint64(bits.Len64(uint64(l.measured.Size(workload.Object(object))))))
	})
}

// record reads the requests of the objects that are to be followed. Time counts requests or, where
// timers are set in seconds, the mean gaps between them.
func (s *state) record(ctx context.Context) (*timers.Recording, error) {
	w, timed := s.e.Workload, cache.Needs(s.e.Policies).Clock
	r := &timers.Recording{Classes: s.timedClasses()}
	index := s.sample(r)
	// A bit for each object stays in the processor's cache, where index does not.
	followed := make([]uint64, len(index)/64+1)
	for _, o := range r.Objects {
		followed[o.Object/64] |= 1 << (o.Object % 64)
	}
	stream, err := w.Stream(workload.StreamOptions{Length: s.recordedLength(), Timed: timed})
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	batch, sent, warmup, rate := make([]workload.Request, 512), int64(0), s.e.Warmup, w.Rate()
	for ctx.Err() == nil {
		n, err := stream.Read(batch)
		if errors.Is(err, io.EOF) {
			return r, nil
		} else if err != nil {
			return nil, err
		}
		end := r.End
		for i := range batch[:n] {
			request, at := &batch[i], float64(sent)
			if timed {
				at = max(end-1, request.Time.Seconds()*rate)
			}
			if sent == warmup {
				r.From = at
			}
			if followed[request.Object/64]>>(request.Object%64)&1 != 0 {
				r.Objects[index[request.Object]].Add(at, request.Route)
			}
			sent, end = sent+1, at+1
		}
		r.End = end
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
	index = hugepage.Make[int32](len(s.classOf))
	for object, class := range s.classOf {
		before := passed[class]
		passed[class] += min(1, max(mostRecorded/cost, 1/s.count[class]))
		index[object] = none
		if math.Floor(passed[class]) == math.Floor(before) {
			continue
		}
		o := timers.Recorded{Class: int(class), Object: uint32(object), Size: int64(s.size[object])}
		o.Requests = make([]timers.Request, 0, int(min(popularity[object]*length+1, mostOfOne)))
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
