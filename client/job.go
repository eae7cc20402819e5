package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// job is one experiment's load: a warm-up, and the measured requests in stretches between holds.
type job struct {
	wire.Job
	pace   *pace
	sender *sender
	tally  *tally

	// feeding guards the stream and what has been taken from it.
	feeding sync.Mutex
	stream  workload.Stream
	batch   []workload.Request
	buffer  [256]workload.Request
	taken   int64
	err     error
}

// order is one request, with its place in the stream.
type order struct {
	workload.Request
	index int64
	// due is when it was to be sent. Latency counts from there, so that queueing is not hidden.
	due time.Time
}

func newJob(spec wire.Job, chart *chart, links *link.Links, pulse *pulse) *job {
	j := &job{Job: spec, pace: newPace(), sender: newSender(chart, links), tally: newTally(spec, chart.atlas.Network, pulse)}
	if spec.Rings {
		j.sender.alarms = newAlarms(chart.atlas.Network, links, spec.Start)
	}
	return j
}

func (j *job) run(ctx context.Context, files workload.Files) {
	defer context.AfterFunc(ctx, j.pace.stop)()
	load, err := workload.Open(j.Workload, files)
	if err == nil {
		err = j.send(load)
	}
	j.pace.finish(err)
}

func (j *job) send(load *workload.Workload) (err error) {
	if load.Objects() != j.Objects {
		return fmt.Errorf("the trace has %d objects here, and %d where the scenario was read", load.Objects(), j.Objects)
	}
	j.stream, err = load.Stream(workload.StreamOptions{
		Seed: j.Seed, Warmup: j.Warmup, Length: j.Warmup + j.Requests, Timed: true, Foresee: j.Foresee,
	})
	if err != nil {
		return err
	}
	defer j.stream.Close()
	stretch := j.closedLoop
	if j.OpenLoop {
		stretch = j.openLoop
	}
	stretch(j.Warmup)
	j.holdAt(0)
	j.tally.begin()
	defer j.tally.end()
	for _, hold := range j.Holds {
		stretch(j.Warmup + hold)
		j.holdAt(hold)
	}
	stretch(j.Warmup + j.Requests)
	return j.err
}

// next returns this shard's next request before the index end.
func (j *job) next(end int64) (order, bool) {
	j.feeding.Lock()
	defer j.feeding.Unlock()
	for j.taken < end && j.err == nil && !j.pace.isStopped() {
		if len(j.batch) == 0 {
			j.refill()
			continue
		}
		o := order{Request: j.batch[0], index: j.taken}
		j.batch, j.taken = j.batch[1:], j.taken+1
		j.pace.advance(j.taken)
		if o.index%int64(j.Shards) == int64(j.Shard) {
			return o, true
		}
	}
	return order{}, false
}

func (j *job) refill() {
	count, err := j.stream.Read(j.buffer[:min(int64(len(j.buffer)), j.Warmup+j.Requests-j.taken)])
	j.batch = j.buffer[:count]
	if count == 0 && errors.Is(err, io.EOF) {
		j.err = errors.New("the trace has fewer requests here than where the scenario was read")
	} else if !errors.Is(err, io.EOF) {
		j.err = err
	}
}

// closedLoop keeps Concurrency requests in flight. It returns when the last has been answered.
func (j *job) closedLoop(end int64) {
	var workers sync.WaitGroup
	for range j.Concurrency {
		workers.Go(func() {
			for o, ok := j.next(end); ok; o, ok = j.next(end) {
				j.ring(o.index, j.Start+o.Time)
				o.due = time.Now()
				j.perform(o)
			}
		})
	}
	workers.Wait()
}

// openLoop sends each request at its time. After a sleep that overshoots, all that are due go at once.
func (j *job) openLoop(end int64) {
	var workers sync.WaitGroup
	defer workers.Wait()
	orders := make(chan order)
	defer close(orders)
	timer := time.NewTimer(0)
	defer timer.Stop()
	var zero time.Time
	for started := 0; ; {
		o, ok := j.next(end)
		if !ok {
			return
		}
		if zero.IsZero() {
			zero = time.Now().Add(-o.Time)
		}
		o.due = zero.Add(o.Time)
		if time.Until(o.due) > 0 {
			timer.Reset(time.Until(o.due))
			select {
			case <-timer.C:
			case <-j.pace.stopped:
				return
			}
		}
		select {
		case orders <- o:
			continue
		default:
		}
		// With every worker busy and no room for more, the request is late, and its latency says so.
		if started < wire.MaxInFlight/j.Shards {
			started++
			workers.Go(func() {
				for o := range orders {
					j.perform(o)
				}
			})
		}
		orders <- o
	}
}

func (j *job) perform(o order) {
	tag := wire.Tag{Generation: j.Generation, Lockstep: j.Lockstep, Next: o.Next}
	if o.index >= j.Warmup {
		tag.Window = j.Window
	}
	o.Time += j.Start
	j.tally.record(o, j.sender.send(o.Request, tag))
}
