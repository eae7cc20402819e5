package workload

import (
	"slices"
	"time"
)

// changes redirects the requests of the measured phase, one Change after the other.
type changes struct {
	list   []*change
	warmup int64
	// zero is the time of the first measured request.
	zero time.Duration
}

// instant is a place in the measured phase, on both of the scales that a Moment can use.
type instant struct {
	requests int64
	time     time.Duration
}

func (i instant) since(earlier instant) instant {
	return instant{i.requests - earlier.requests, i.time - earlier.time}
}

func (i instant) reached(m Moment) bool {
	if m.Timed {
		return i.time >= m.Time
	}
	return i.requests >= m.Requests
}

// multipleOf measures a span in units of another.
func (i instant) multipleOf(m Moment) float64 {
	if m.Timed {
		return float64(i.time) / float64(m.Time)
	}
	return float64(i.requests) / float64(m.Requests)
}

type change struct {
	Change
	redirect     func(object Object, elapsed instant) Object
	began        instant
	begun, ended bool
}

func newChanges(w *Workload, options StreamOptions) *changes {
	c := &changes{warmup: options.Warmup}
	for i, spec := range w.spec.Changes {
		next := &change{Change: spec}
		r := newRandom(options.Seed, forChangedRequests, i)
		switch spec.Kind {
		case FlashCrowd:
			next.redirect = flashCrowd(spec, w.objects, r)
		case Reshuffle:
			next.redirect = reshuffle(spec, w.objects, newRandom(w.spec.Seed, forChange, i))
		case ShotNoise:
			next.redirect = newShots(spec, w.objects, r).redirect
		}
		c.list = append(c.list, next)
	}
	return c
}

func (c *changes) needClock() bool {
	return slices.ContainsFunc(c.list, func(c *change) bool { return c.At.Timed || c.For.Timed || c.Lifetime.Timed })
}

// apply alters a batch that starts at the given index of the stream.
func (c *changes) apply(batch []Request, index int64) {
	if skip := c.warmup - index; skip >= int64(len(batch)) {
		return
	} else if skip >= 0 {
		batch, index = batch[skip:], c.warmup
		c.zero = batch[0].Time
	}
	for _, change := range c.list {
		for i := 0; i < len(batch) && !change.ended; i++ {
			change.apply(&batch[i], instant{index + int64(i) - c.warmup, batch[i].Time - c.zero})
		}
	}
}

func (c *change) apply(request *Request, now instant) {
	if !c.begun {
		if !now.reached(c.At) {
			return
		}
		c.begun, c.began = true, now
		if c.At.Timed {
			c.began.time = c.At.Time
		}
	}
	elapsed := now.since(c.began)
	c.ended = !c.For.IsZero() && elapsed.reached(c.For)
	if !c.ended {
		request.Object = c.redirect(request.Object, elapsed)
	}
}

func flashCrowd(c Change, objects int, r random) func(Object, instant) Object {
	return func(object Object, _ instant) Object {
		if r.uniform() >= c.Share {
			return object
		}
		return Object(objects - 1 - r.below(c.Objects))
	}
}

func reshuffle(c Change, objects int, key random) func(Object, instant) Object {
	if c.Objects > 0 {
		objects = c.Objects
	}
	shuffle := newPermutation(key, objects).tabulated(maxTabulated)
	return func(object Object, _ instant) Object {
		if int(object) >= objects {
			return object
		}
		return shuffle(object)
	}
}

// shotPool is how many objects, from the end of the catalogue, take turns at being short-lived.
func shotPool(objects int) int { return (objects + 1) / 2 }

// shots is the shot noise model of Traverso et al. (CCR 43, 2013) with rectangular shots of equal
// height: objects are born as a Poisson process, and each is asked for during one lifetime.
type shots struct {
	Change
	catalogue int
	random    random
	// dead trails born by one lifetime along the same births, so that none has to be stored.
	born, dead births
}

// births is a place in the sequence of births: how many there were, and when the next is, in lifetimes.
type births struct {
	random random
	count  int
	next   float64
}

func (b *births) advance(until float64, perLifetime int) {
	for ; b.next <= until; b.count++ {
		b.next += b.random.exponential() / float64(perLifetime)
	}
}

func newShots(c Change, objects int, r random) *shots {
	s := &shots{Change: c, catalogue: objects, born: births{random: random(r.draw())}, random: r}
	s.restart(0)
	return s
}

// restart begins the births a lifetime before now, so that the usual number are alive at once.
func (s *shots) restart(now float64) {
	s.born.next = now - 1 + s.born.random.exponential()/float64(s.Objects)
	s.dead = s.born
}

func (s *shots) redirect(object Object, elapsed instant) Object {
	if s.random.uniform() >= s.Share {
		return object
	}
	now := elapsed.multipleOf(s.Lifetime)
	if s.born.next < now-1 { // after a silence, skip those that lived and died unseen
		s.restart(now)
	}
	s.born.advance(now, s.Objects)
	s.dead.advance(now-1, s.Objects)
	if s.born.count == s.dead.count {
		return object
	}
	shot := s.dead.count + s.random.below(s.born.count-s.dead.count)
	return Object(s.catalogue - 1 - shot%shotPool(s.catalogue))
}
