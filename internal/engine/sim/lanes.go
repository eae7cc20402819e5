package sim

import (
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// lanes is the part of clocked that spares most requests a journey. While the faults stay as they are and leave
// nothing to chance, an edge's requests all take one way. The first journey that gets to the origin shows it.
// Those after it are each one call, as in direct, and are counted together.
type lanes struct {
	// byEdge is nil where requests overlap, copies age, or the way depends on the object.
	byEdge []*lane
	// followsUp is set where nodes have timers or pushes.
	followsUp bool
	span      span
	// uncounted has the exits that requests have taken in this span.
	uncounted []*exit
	reply     cache.Reply
}

// A span is requests that fall in one batch and one step of the timeline.
type span struct {
	at, until     time.Duration
	index, before int64
	// repeats says that lanes hold.
	repeats bool
}

type lane struct {
	cache.Path
	request cache.Request
	nodes   []int
	// exits is by the number of nodes that missed.
	exits []exit
}

type exit struct {
	outcome
	firstCell uint32
}

func (d *clocked) beginSpan(index int64) {
	d.endSpan()
	d.span = span{at: d.now, until: forever, index: index, before: math.MaxInt64, repeats: true}
	if d.tally == nil {
		return
	}
	elapsed, repeats := d.now-d.zero, d.chaos.repeatsUntil()
	d.timeline.At(elapsed) // which may lengthen the steps
	until := elapsed.Truncate(d.timeline.Step) + d.timeline.Step
	d.span.repeats = elapsed < repeats
	if d.span.repeats {
		until = min(until, repeats)
	}
	d.span.until, d.span.before = d.zero+until, index+d.tally.restOfBatch(index)
}

func (d *clocked) endSpan() {
	for _, e := range d.uncounted {
		d.count(&e.outcome, d.span.index, d.span.at)
		e.volume = volume{}
	}
	d.uncounted, d.span = d.uncounted[:0], span{}
}

func (d *clocked) closeLanes() {
	d.endSpan()
	clear(d.byEdge)
}

// openLane takes the way of a journey that the origin has served.
func (d *clocked) openLane(j *journey) {
	path, reached := j.wanted.Route, slices.Clone(j.reached)
	l := &lane{request: cache.Request{Route: path, Entry: reached[0]}}
	byPosition := make([]*cache.Node, j.reply.Source)
	var latency time.Duration
	for at, position := range reached {
		j.at = at
		latency += 2 * d.crossing(j)
		if member := d.memberOf(j); member == d.chaos.origin {
			latency += d.chaos.originWait()
		} else {
			l.nodes, byPosition[position] = append(l.nodes, member), d.nodes[member]
		}
		e := exit{outcome: outcome{trip: result.Trip{Path: path, Source: position}, reached: reached[:at+1], latency: latency}}
		if d.tally != nil {
			e.firstCell = d.tally.endingAt(int(path), int(position)).firstCell
		}
		l.exits = append(l.exits, e)
	}
	l.Path, d.byEdge[j.edge] = cache.NewPath(path, byPosition), l
}

func (d *clocked) ride(l *lane, wanted *workload.Request) {
	for i := 0; d.lazy && i < len(l.nodes); i++ {
		if d.alarmAt[l.nodes[i]] <= d.now {
			d.catchUp(l.nodes[i])
		}
	}
	l.request.Object, l.request.Now, l.request.Next = wanted.Object, d.clock, wanted.Next
	d.reply.Size, d.reply.Flags = wanted.Size, 0
	missed := l.Serve(&l.request, &d.reply)
	for i := min(missed, len(l.nodes)-1); d.followsUp && i >= 0; i-- {
		d.setAlarm(l.nodes[i])
		if d.nodes[l.nodes[i]].HasPushes() {
			d.sendPushes(l.nodes[i], d.clock)
		}
	}
	if d.tally == nil {
		return
	}
	e := &l.exits[missed]
	if e.count == 0 {
		d.uncounted = append(d.uncounted, e)
	}
	e.add(wanted.Size)
	d.tally.mark(e.firstCell, wanted.Object)
	if d.chaos.outage != nil {
		d.chaos.outage.Count(wanted.Size, false)
	}
}
