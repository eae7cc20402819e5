package timers

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Recording is a trace, object by object.
type Recording struct {
	Classes []Class
	// Objects may be a sample of each class.
	Objects []Recorded
	// The answer is about the time from From until End, after a start with empty caches at 0.
	From, End float64
}

// Recorded is one object's requests.
type Recorded struct {
	Class    int
	Object   uint32
	Size     int64
	Requests []Request
	// Stride, if above 1, asks Add to leave out all but one in so many of a busy stretch's requests.
	Stride int
	// run counts the requests since the object's latest long gap or pause, and skipped those of a pause.
	run, skipped int
}

// Request is a request that stands for Count like it, or else a pause in which nothing is followed, until Resume.
type Request struct {
	At, Resume float64
	Count      float32
	Edge       int32
}

const (
	// burst is how many requests of a very popular object are followed before a pause.
	burst = 32
	// longGap, in mean gaps of a burst, ends its pause: the object may have been evicted.
	longGap = 8
)

// Add appends the object's next request.
func (r *Recorded) Add(at float64, edge int32) {
	if r.Stride > 1 && r.run == burst {
		if r.skipped == 0 {
			r.Requests = append(r.Requests, Request{At: at, Resume: at})
		}
		last := len(r.Requests) - 1
		followed, pause := r.Requests[last-burst:last], &r.Requests[last]
		if at-pause.Resume <= longGap*(pause.At-followed[0].At)/burst && r.skipped < (r.Stride-1)*burst {
			followed[r.skipped%burst].Count++
			pause.Resume = at
			r.skipped++
			return
		}
		r.run, r.skipped = 0, 0
	}
	r.Requests = append(r.Requests, Request{At: at, Count: 1, Edge: edge})
	r.run++
}

const (
	// A trace's timers change with its traffic, and with the cold start. A step needs some requests,
	// and a sample of the objects shows only slow changes.
	fewestSteps, mostSteps, shortestStep = 32, 1024, 32
	// The requests are the same in every round, so the search is short. The last rounds even out the policies' own coins.
	traceSearch, traceRounds = 20, 24
	// A sample's own error is far more than what is left once every queue is within nearlyFull of its room, so its search ends there.
	nearlyFull = 0.005
	// stretch is how much longer and shorter the timers are tried, to see how much hangs on them.
	stretch = 1.05
)

// Replay follows each object through its own requests.
func Replay(ctx context.Context, given *Network, r *Recording) (*Answer, error) {
	sampled := make([]float64, len(r.Classes))
	for _, o := range r.Objects {
		sampled[o.Class]++
	}
	steps, whole := fewestSteps, slices.EqualFunc(sampled, r.Classes, func(objects float64, c Class) bool { return objects == c.Objects })
	if whole {
		steps = max(fewestSteps, min(int(r.End/shortestStep), mostSteps))
	}
	c := &calendar{from: r.From}
	for step := range steps {
		c.ends = append(c.ends, r.End*float64(step+1)/float64(steps))
	}
	f := newNetwork(given, r.Classes, c).newFollower()
	for _, k := range f.kinds {
		if k.quotas != nil {
			k.filling = &filling{taken: make([]float64, steps)}
		}
	}
	var tallies []*tally
	var left Content
	for round := range traceRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if round <= traceSearch {
			tallies = f.newTallies(len(r.Classes))
		}
		left = f.replayAll(r, sampled, tallies)
		f.adjust(round < traceSearch, 0.5)
		if !whole && round > 0 && !slices.ContainsFunc(f.queues, func(q *queue) bool { return q.astray() > nearlyFull }) {
			break
		}
	}
	a := f.answer(tallies)
	a.Left = &left
	for _, k := range f.kinds {
		var overfull float64
		for i, limit := range k.limits(k.room, k.split) {
			if q := k.queues[i]; k.real && q.holds && q.given == nil && (i > 0 || len(k.queues) == 1) && !k.within(i) {
				overfull += q.overfull * limit / k.room
			}
		}
		a.Overfull = max(a.Overfull, overfull)
	}
	usual := f.shares(r.Classes, tallies)
	for _, factor := range []float64{stretch, 1 / (stretch * stretch)} {
		for _, q := range f.queues {
			for step := range q.timers {
				q.timers[step].length *= factor
			}
		}
		tallies := f.newTallies(len(r.Classes))
		f.replayAll(r, sampled, tallies)
		a.Sensitivity = max(a.Sensitivity, floats.Distance(f.shares(r.Classes, tallies), usual, math.Inf(1)))
	}
	return a, nil
}

// astray is the mean share of its room by which a queue was off, when each of its timers was last moved.
func (q *queue) astray() (share float64) {
	for _, t := range q.timers {
		share += math.Abs(t.lacked) / float64(len(q.timers))
	}
	return share
}

// replayAll returns what the caches hold at the end.
func (f *follower) replayAll(r *Recording, sampled []float64, tallies []*tally) (left Content) {
	slots := make([]slot, len(f.stores))
	for i := range r.Objects {
		o := &r.Objects[i]
		class := r.Classes[o.Class]
		f.tally, f.weight, f.size = tallies[o.Class], class.Objects/sampled[o.Class], class.Size
		copies := f.replay(o, slots)
		left.Copies += f.weight * float64(copies)
		left.Distinct += f.weight * float64(min(copies, 1))
	}
	return left
}

// shares gives each column's share of all requests.
func (n *network) shares(classes []Class, tallies []*tally) []float64 {
	shares := make([]float64, n.Topology.Layers+1)
	for class, t := range tallies {
		floats.AddScaled(shares, ratio(classes[class].Share, floats.Sum(t.served)), n.byColumn(&classes[class], t.served))
	}
	return shares
}

// replay takes an object from the cold start to the end, and leaves the slots empty again.
// It returns how many nodes held the object at the end.
func (f *follower) replay(o *Recorded, slots []slot) (copies int) {
	f.slots, f.request.Object, f.reply.Size, f.now = slots, o.Object, o.Size, 0
	for _, r := range o.Requests {
		f.advance(r.At)
		if r.Count > 0 {
			f.ask(int(r.Edge), float64(r.Count))
			continue
		}
		for _, e := range f.expiries.entries {
			slots[e.id].due += r.Resume - r.At
		}
		f.now = r.Resume
	}
	f.advance(f.period())
	var holders []int
	for _, e := range f.expiries.entries {
		if s := &f.stores[e.id]; s.real && f.holds(e.id) && !slices.Contains(holders, s.node) {
			holders = append(holders, s.node)
		}
		f.become(e.id, 0, false)
	}
	f.tally.elapsed += f.measured(0)
	f.expiries.clear()
	return len(holders)
}
