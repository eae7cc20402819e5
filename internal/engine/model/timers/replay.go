package timers

import (
	"context"
	"slices"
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
	Class        int
	Object, Size uint32
	Requests     []Request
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

// A trace's timers change with its traffic, and with the cold start.
const (
	traceSteps = 32
	// The requests are the same in every round, so the search is short. The last rounds even out the policies' own coins.
	traceSearch, traceRounds = 20, 24
)

// Replay follows each object through its own requests.
func Replay(ctx context.Context, given *Network, r *Recording) (*Answer, error) {
	c := &calendar{from: r.From}
	for step := range traceSteps {
		c.ends = append(c.ends, r.End*float64(step+1)/traceSteps)
	}
	f := newNetwork(given, r.Classes, c).newFollower()
	sampled := make([]float64, len(r.Classes))
	for _, o := range r.Objects {
		sampled[o.Class]++
	}
	var tallies []*tally
	var left Content
	slots := make([]slot, len(f.stores))
	for round := range traceRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if round <= traceSearch {
			tallies = f.newTallies(len(r.Classes))
		}
		for i := range r.Objects {
			o := &r.Objects[i]
			class := r.Classes[o.Class]
			f.tally, f.weight, f.size = tallies[o.Class], class.Objects/sampled[o.Class], class.Size
			if copies := f.replay(o, slots); round >= traceSearch {
				left.Copies += f.weight * float64(copies) / (traceRounds - traceSearch)
				left.Distinct += f.weight * float64(min(copies, 1)) / (traceRounds - traceSearch)
			}
		}
		f.adjust(round < traceSearch, 0.5)
	}
	a := f.answer(tallies)
	a.Left = &left
	return a, nil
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
