package client

import (
	"cmp"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

var (
	hit  = wire.Reply{Path: 0b1, Object: 3}
	miss = wire.Reply{Path: 0b11, Object: 3, Source: 1}
)

// lineTally counts for one cache: a warm-up of 10, and then two requests to a batch.
func lineTally() *tally {
	return newTally(wire.Job{Warmup: 10, Requests: 2 * result.Batches}, topology.Tree(1, 1), new(pulse))
}

// take records a request for object 3 that takes some time from now.
func (t *tally) take(index int64, latency time.Duration, end outcome) {
	o := order{Request: workload.Request{Object: 3}, index: index, due: time.Now()}
	time.Sleep(latency)
	t.record(o, end)
}

func TestAMeasuredRequestCountsOnceInEachFigure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tally := lineTally()
		tally.take(9, ms, outcome{reply: hit})
		tally.begin()
		tally.take(10, 10*ms, outcome{reply: hit, vouched: 5})
		tally.take(11, 20*ms, outcome{reply: hit, vouched: 4})
		tally.take(12, 30*ms, outcome{err: errors.New("first")})
		tally.take(13, 0, outcome{err: errCorrupt})
		tally.take(49, 5*ms, outcome{reply: miss})
		tally.end()
		time.Sleep(time.Second)

		load := tally.report()
		slices.SortFunc(load.Replies, func(a, b wire.ReplyCell) int { return cmp.Compare(a.Source, b.Source) })
		roletest.Equal(t, "replies", load.Replies, []wire.ReplyCell{{Reply: hit, Count: 2, Vouched: 5}, {Reply: miss, Count: 1}})
		roletest.Equal(t, "failed and corrupt", []int64{load.Failed, load.Corrupt}, []int64{2, 1})
		roletest.Equal(t, "first failure", load.FirstFailure, "object 4: first")
		roletest.Equal(t, "first, second and last batch", [][]int64{load.Batches[0], load.Batches[1], load.Batches[19]}, [][]int64{{2, 0}, {0, 0}, {0, 1}})
		roletest.Equal(t, "latencies", hdrhistogram.Import(load.Latency).TotalCount(), 3)
		roletest.Equal(t, "duration", load.Duration, 65*ms)
		roletest.Equal(t, "timeline, by the time of the reply", load.Timeline.Steps, []result.Step{
			{Served: []int64{2, 0}, Latency: 30 * ms, Slowest: 20 * ms},
			{Served: []int64{0, 1}, Failed: 2, Latency: 5 * ms, Slowest: 5 * ms},
		})
		roletest.Equal(t, "vitals, with the warm-up", tally.pulse.vitals(), wire.Vitals{Requests: 6, Failed: 2, Latency: 36 * ms, Slowest: 20 * ms})
	})
}

func TestOnlyAWrongBodyCountsInTheWarmup(t *testing.T) {
	tally := lineTally()
	tally.take(0, 0, outcome{err: errors.New("refused")})
	tally.take(1, 0, outcome{err: errCorrupt})
	load := tally.report()
	roletest.Equal(t, "failed and corrupt", []int64{load.Failed, load.Corrupt}, []int64{0, 1})
	roletest.Equal(t, "first failure", load.FirstFailure, "object 4: the body is wrong")
}

func TestAReportInMidRunIsACopy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tally := lineTally()
		tally.begin()
		tally.take(10, ms, outcome{reply: hit})
		load := tally.report()
		tally.take(11, ms, outcome{reply: hit})
		roletest.Equal(t, "batch and step", [][]int64{load.Batches[0], load.Timeline.Steps[0].Served}, [][]int64{{1, 0}, {1, 0}})
		roletest.Equal(t, "duration so far", load.Duration, ms)
	})
}

func TestThePulseForgetsASlowRequestAfterAHeartbeat(t *testing.T) {
	var p pulse
	start := time.Unix(0, 0)
	p.record(false, 50*ms, start)
	p.record(false, ms, start.Add(wire.HeartbeatPeriod))
	roletest.Equal(t, "slowest within a period", p.vitals().Slowest, 50*ms)
	p.record(false, ms, start.Add(wire.HeartbeatPeriod+50*ms))
	roletest.Equal(t, "slowest after it", p.vitals().Slowest, ms)
}

func TestBytesCountWhenTheyWereAskedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tally := newTally(wire.Job{Requests: 1, Metered: true}, topology.Tree(1, 1), new(pulse))
		tally.begin()
		o := order{Request: workload.Request{Object: 3, Size: 700}, due: time.Now()}
		time.Sleep(time.Second)
		tally.record(o, outcome{reply: miss})
		steps := tally.report().Timeline.Steps
		roletest.Equal(t, "the first step's bytes", steps[0].Carried, result.Carried{{result.Clients, 0}: 700, {0, 1}: 700})
		roletest.Equal(t, "the last step's replies", steps[len(steps)-1].Served, []int64{0, 1})
	})
}
