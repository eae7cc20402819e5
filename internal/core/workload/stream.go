package workload

import (
	"io"
	"math"
	"time"
)

// StreamOptions picks one realisation of a workload. Only Seed and Warmup alter its requests.
type StreamOptions struct {
	Seed uint64
	// Warmup is the index of the first measured request, from which Changes count.
	Warmup int64
	// Length ends the stream, warm-up included. 0 is the whole of a trace, or no end.
	Length int64
	// Timed asks for Request.Time, and Foresee for Request.Next.
	Timed, Foresee bool
}

// Stream is a sequence of requests, for one goroutine.
type Stream interface {
	// Read fills the batch, or as much of it as there are requests left.
	// With none left it returns 0 and io.EOF.
	Read(batch []Request) (int, error)
	Close() error
}

// source sets the Object and Route of a whole batch, and the Time if it was made to keep one.
type source interface {
	fill(batch []Request) error
}

type stream struct {
	workload     *Workload
	source       source
	profile      *warp
	changes      *changes
	read, length int64
}

// Stream starts the requests from the beginning.
func (w *Workload) Stream(options StreamOptions) (Stream, error) {
	if err := w.CheckStream(); err != nil {
		return nil, err
	}
	s := &stream{workload: w, length: math.MaxInt64, changes: newChanges(w, options)}
	for _, limit := range []int64{w.Length(), options.Length} {
		if limit > 0 {
			s.length = min(s.length, limit)
		}
	}
	timed := options.Timed || s.changes.needClock()
	if timed && w.FollowsProfile() {
		s.profile = newWarp(w.spec.Profile, options.Warmup)
	}
	switch {
	case w.recording != nil:
		s.source = newReplay(w, options.Seed, timed)
	case w.bursty():
		s.source = newRenewals(w, options.Seed, timed)
	default:
		s.source = newIndependent(w, options.Seed, timed)
	}
	if options.Foresee {
		return foresee(s, options)
	}
	return s, nil
}

func (s *stream) Read(batch []Request) (int, error) {
	if s.read == s.length {
		return 0, io.EOF
	}
	batch = batch[:min(int64(len(batch)), s.length-s.read)]
	if err := s.source.fill(batch); err != nil {
		return 0, err
	}
	s.profile.apply(batch, s.read)
	s.changes.apply(batch, s.read)
	if trace := s.workload.spec.Trace; trace == nil || !trace.OwnSizes {
		s.workload.setSizes(batch)
	}
	s.read += int64(len(batch))
	return len(batch), nil
}

func (s *stream) Close() error { return nil }

// duration converts nanoseconds, and stops the clock after 146 years rather than wrap.
func duration(nanoseconds float64) time.Duration {
	const latest = 1 << 62
	if nanoseconds < latest {
		return time.Duration(nanoseconds)
	}
	return latest
}

// poissonClock times requests as a Poisson process. It has its own generator, so that timing a
// stream changes none of its requests.
type poissonClock struct {
	random       random
	now, meanGap float64
}

func newPoissonClock(seed uint64, rate float64) *poissonClock {
	return &poissonClock{random: newRandom(seed, forClock, 0), meanGap: float64(time.Second) / rate}
}

func (c *poissonClock) stamp(batch []Request) {
	for i := range batch {
		batch[i].Time = duration(c.now)
		c.now += c.meanGap * c.random.exponential()
	}
}
