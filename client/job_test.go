package client

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestEachShardSendsItsTurnsOfTheStreamToTheirEdges(t *testing.T) {
	const shards = 3
	for shard := range shards {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			l := newLab(t, network)
			l.order.Warmup, l.order.Requests = 10, 290 // more than one batch
			l.order.Shard, l.order.Shards, l.order.Lockstep, l.order.Foresee = shard, shards, true, true
			l.begin()
			l.finish()
			var want []arrival
			for i, r := range l.stream() {
				tag := wire.Tag{Route: r.Route, Lockstep: true, Next: r.Next}
				if i >= 10 {
					tag.Window = window
				}
				if i%shards == shard {
					want = append(want, arrival{l.e.Network.NameAt(int(r.Route), 0), r.Object, tag, time.Now()})
				}
			}
			roletest.Equal(t, "requests", l.seen(), want)
		})
	}
}

func TestAJobHoldsWithNothingInFlightUntilItIsReleased(t *testing.T) {
	for _, open := range []bool{false, true} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			l := newLab(t, network)
			l.latency = 10 * ms
			l.order.Warmup, l.order.Holds, l.order.Concurrency, l.order.OpenLoop = 5, []int64{8}, 3, open
			l.begin()
			for _, step := range []struct {
				released int64
				want     wire.Progress
			}{
				{0, wire.Progress{Sent: 5, Holding: true}},
				{1, wire.Progress{Sent: 13, Holding: true}},
				{8, wire.Progress{Sent: 13, Holding: true}},
				{9, wire.Progress{Sent: 25, Finished: true}},
			} {
				roletest.Equal(t, "progress", l.mustSteer(wire.Steering{Released: step.released, Await: never}), step.want)
				roletest.Equal(t, "measured replies", served(l.load()), step.want.Sent-5)
				time.Sleep(time.Second)
				roletest.Equal(t, "requests a second later", int64(len(l.seen())), step.want.Sent)
			}
		})
	}
}

func TestALateSteeringTakesNoReleaseBack(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.latency, l.order.Holds = ms, []int64{8}
		l.begin()
		l.mustSteer(wire.Steering{Released: 9, Await: 1})
		roletest.Equal(t, "progress", l.mustSteer(wire.Steering{Released: 1, Await: never}), wire.Progress{Sent: 20, Finished: true})
	})
}

func TestSteeringReturnsAtItsCountOrWhenItsPatienceEnds(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.latency, l.order.Warmup = 30*ms, 1
		l.begin()
		start := time.Now()
		roletest.Equal(t, "progress", l.mustSteer(wire.Steering{Released: 1, Await: 2}), wire.Progress{Sent: 3})
		roletest.Equal(t, "wait for the second measured request", time.Since(start), 60*ms)
		roletest.Equal(t, "progress", l.mustSteer(wire.Steering{Await: never}), wire.Progress{Sent: 6})
		roletest.Equal(t, "wait in vain", time.Since(start), 60*ms+steerPatience)
	})
}

func TestAClosedLoopKeepsItsConcurrencyInFlight(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.latency, l.order.Warmup, l.order.Concurrency = 10*ms, 4, 4
		l.begin()
		load := l.finish()
		roletest.Equal(t, "duration of 20 measured requests", load.Duration, 50*ms)
		for i, request := range l.seen()[4:] {
			roletest.Equal(t, "time of a request", request.at.Sub(load.Start), time.Duration(i/4)*10*ms)
		}
	})
}

func TestAnOpenLoopKeepsTheWorkloadsTimesHoweverSlowTheReplies(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.latency, l.order.Warmup, l.order.OpenLoop = time.Second, 5, true
		l.begin()
		load := l.finish()
		var got, want []time.Duration
		measured := l.stream()[5:]
		for i, request := range l.seen()[5:] {
			got, want = append(got, request.at.Sub(load.Start)), append(want, measured[i].Time-measured[0].Time)
		}
		roletest.Equal(t, "times", got, want)
		roletest.Equal(t, "scheduled", load.Scheduled, want[19])
		roletest.Equal(t, "duration", load.Duration, want[19]+time.Second)
	})
}

func TestTheLatencyOfALateRequestIncludesItsWait(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		// This shard has room for one request at a time, and gets three, about a second apart.
		l.latency, l.order.OpenLoop, l.order.Shards, l.order.Requests = 10*time.Second, true, wire.MaxInFlight, 3*wire.MaxInFlight
		l.begin()
		load := l.finish()
		stream := l.stream()
		want := 30*time.Second - (stream[2*wire.MaxInFlight].Time - stream[0].Time)
		if latency := hdrhistogram.Import(load.Latency); !latency.ValuesAreEquivalent(latency.Max(), want.Microseconds()) {
			t.Errorf("the worst latency is %d µs, want %s", latency.Max(), want)
		}
	})
}

func TestAStopWaitsOnlyForWhatIsInFlight(t *testing.T) {
	for name, test := range map[string]struct {
		open           bool
		released, sent int64
		takes          time.Duration
	}{
		"at a hold":        {},
		"in a closed loop": {released: 1, sent: 1, takes: 10 * ms},
		"in an open loop":  {open: true, released: 1, sent: 1, takes: 10 * ms},
	} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			l := newLab(t, network)
			l.latency, l.order.OpenLoop, l.order.Workload.Rate = 10*ms, test.open, 0.001
			l.begin()
			l.mustSteer(wire.Steering{Released: test.released})
			synctest.Wait()
			start := time.Now()
			roletest.Equal(t, name+": finished", l.mustSteer(wire.Steering{Stop: true, Await: never}).Finished, true)
			roletest.Equal(t, name+": wait", time.Since(start), test.takes)
			roletest.Equal(t, name+": served", served(l.load()), test.sent)
		})
	}
}
