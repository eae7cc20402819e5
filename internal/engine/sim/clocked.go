package sim

import (
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// tick is the unit of occupancy. In nanoseconds, the stays of a large network would overflow.
const tick = time.Microsecond

// clocked is the driver that keeps time: for timers, ages, faults, a timeline and requests that overlap.
// It also follows those whose path depends on their object.
type clocked struct {
	*caches
	experiment *experiment.Experiment
	feed       *feed
	chaos      *chaos
	// now is the simulated time, and zero that of the first request of the stretch under way.
	now, zero time.Duration
	// clock is the caches' time, which is now unless stamped. A closed loop that overlaps goes at the pace of
	// its links, so there it is the time that the latest request has on the workload's clock.
	clock   time.Duration
	stamped bool
	// sent counts the requests of that stretch so far, and tally is nil unless it is measured.
	sent     int64
	tally    *tally
	timeline result.Timeline
	// latencies is nil where they follow from the links' delays.
	latencies *hdrhistogram.Histogram

	alarms
	lanes

	// With overlap, the journeys that are on a link wait in travelling.
	overlap    bool
	travelling agenda[*journey]
	underWay   int
	fetches    *fetches
	spare      []*journey
}

func newClocked(e *experiment.Experiment, c *caches, f *feed, overlap bool) *clocked {
	d := &clocked{caches: c, experiment: e, feed: f, overlap: overlap, stamped: overlap && !e.OpenLoop}
	d.chaos = newChaos(e, c, func() {
		d.catchUpAll()
		d.closeLanes()
	})
	c.carries = d.chaos.connects
	needs, trace := cache.Needs(e.Policies), e.Workload.Spec().Trace
	oneByOne := !overlap && c.atlas.IsPlain()
	if oneByOne && c.aging == nil && (trace == nil || !trace.OwnSizes) {
		d.byEdge, d.followsUp = make([]*lane, len(c.network.Routes)), needs.Clock || needs.Pushes
	}
	if needs.Clock {
		d.lazy = oneByOne && !needs.Pushes
		c.received = d.setAlarm
		for range c.nodes {
			d.alarmAt = append(d.alarmAt, forever)
		}
	}
	if overlap {
		d.fetches = newFetches(c.atlas, e.Policies)
	}
	if overlap || d.chaos.addsLatency() {
		d.latencies = result.NewHistogram()
	}
	return d
}

func (d *clocked) drive(requests int64, t *tally) error {
	// shift keeps the stream's clock from running behind, after the stretch before has been waited for.
	var shift time.Duration
	for index := int64(0); index < requests; {
		batch, err := d.feed.next(requests - index)
		if err != nil {
			return err
		}
		for i := range batch {
			if index == 0 {
				shift = max(0, d.now-batch[i].Time)
			}
			d.awaitTurn(batch[i].Time + shift)
			if d.stamped {
				d.stamp(batch[i].Time)
			}
			if index == 0 || index == requests-1 {
				d.catchUpAll()
			}
			if index == 0 {
				d.begin(t)
			}
			if t != nil {
				d.chaos.reach(d.now-d.zero, index)
			}
			d.send(&batch[i], index)
			index++
			d.sent = index
		}
		d.content.settle()
	}
	for d.travelling.next() != forever {
		d.advance(d.travelling.next())
	}
	d.closeLanes()
	return nil
}

func (d *clocked) begin(t *tally) {
	d.startCounting() // anew, since timers may have run out after the last request before
	d.zero, d.tally = d.now, t
	d.timeline = result.NewTimeline(d.network.Layers + 1)
}

// awaitTurn lets time pass until a request is due or, in a closed loop that overlaps, has a sender.
func (d *clocked) awaitTurn(due time.Duration) {
	if !d.overlap || d.experiment.OpenLoop {
		d.advance(max(due, d.now))
		return
	}
	for d.underWay >= d.experiment.Concurrency {
		d.advance(d.travelling.next())
	}
}

// advance plays every event up to a time, in order.
func (d *clocked) advance(until time.Duration) {
	for {
		alarm, arrival, turn := d.wakes.next(), d.travelling.next(), forever
		if d.tally != nil && d.chaos.nextTime < forever-d.zero {
			turn = d.zero + d.chaos.nextTime
		}
		if d.stamped {
			alarm = forever
		}
		first := min(alarm, arrival, turn)
		d.setTime(min(first, until))
		switch {
		case first > until:
			return
		case first == turn:
			d.chaos.reach(d.now-d.zero, d.sent)
		case first == alarm:
			d.ring(d.wakes.take())
		default:
			d.travel(d.travelling.take())
		}
	}
}

func (d *clocked) setTime(now time.Duration) {
	d.now = now
	if !d.stamped {
		d.clock = now
	}
	d.timeStays(now)
}

// timeStays sets the time at which stays start and end.
func (d *clocked) timeStays(at time.Duration) {
	if d.tally != nil && d.content != nil {
		d.content.log.Now = int64((at - d.zero) / tick)
	}
}

func (d *clocked) send(wanted *workload.Request, index int64) {
	if d.byEdge != nil && (d.now >= d.span.until || index >= d.span.before) {
		d.beginSpan(index)
	}
	if d.span.repeats && d.byEdge[wanted.Route] != nil {
		d.ride(d.byEdge[wanted.Route], wanted)
		return
	}
	d.underWay++
	d.travel(d.newJourney(wanted, index))
}

func (d *clocked) newJourney(wanted *workload.Request, index int64) *journey {
	if len(d.spare) == 0 {
		d.spare = append(d.spare, &journey{})
	}
	j := d.spare[len(d.spare)-1]
	d.spare = d.spare[:len(d.spare)-1]
	*j = journey{wanted: *wanted, edge: int(wanted.Route), index: index, start: d.now, reached: j.reached[:0], asked: j.asked[:0]}
	if d.aging != nil {
		j.purges = d.aging.purges[wanted.Object]
	}
	return j
}

// end records a journey's outcome. Without overlap no time has passed, but its latency has added up.
func (d *clocked) end(j *journey) {
	d.underWay--
	d.spare = append(d.spare, j)
	if d.span.repeats && !j.failed && memberAt(d.network, int(j.wanted.Route), j.reply.Source) == d.chaos.origin {
		d.openLane(j)
	}
	if d.tally == nil {
		return
	}
	if j.outage != nil {
		j.outage.Count(j.wanted.Size, j.failed)
	}
	if j.failed {
		d.tally.failed++
		d.timeline.At(d.now-d.zero).Failed++
		return
	}
	o := outcome{volume{count: 1, low: uint64(j.wanted.Size)}, j.trip(), j.reached, d.now - j.start + j.owed}
	d.tally.mark(d.count(&o, j.index, d.now), j.wanted.Object)
	for i := 0; d.tally.heat != nil && i < len(j.reached); i++ {
		d.tally.heat.Add(memberAt(d.network, int(j.wanted.Route), j.reached[i]), j.wanted.Object, 1)
	}
	if d.aging != nil {
		d.aging.count(o.trip, j.wanted.Size, j.reply.Stale, j.outdated)
	}
}

// outcome is some requests that were served alike. A path of any length fits reached, but not the trip's own.
type outcome struct {
	volume
	trip    result.Trip
	reached []int32
	latency time.Duration
}

// count counts an outcome in the batch of an index and the step of a time. It returns the cell of object 0.
func (d *clocked) count(o *outcome, index int64, at time.Duration) (firstCell uint32) {
	column, firstCell := d.tally.count(index, int(o.trip.Path), o.reached, o.trip.Source, o.volume)
	step := d.timeline.At(at - d.zero)
	step.ServeAll(column, o.latency, o.count)
	if d.experiment.IsMetered() {
		step.Carried.Follow(d.network, o.trip, o.reached, o.bytes())
	}
	if d.latencies != nil {
		result.RecordLatencies(d.latencies, o.latency, o.count)
	}
	return firstCell
}

func (d *clocked) report(m *result.Measurement, withTimeline bool) {
	if withTimeline {
		m.Timeline = d.timeline.Intervals(d.now - d.zero)
	}
	if d.latencies != nil {
		m.Latency = result.SummarizeLatency(d.latencies)
	}
	m.Moved = d.chaos.moved
	d.chaos.report(m, d.now-d.zero)
}
