package client

import (
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const (
	window = 9
	// never is a count that no job here reaches.
	never = 1 << 30
	ms    = time.Millisecond
)

// lab is a load generator before stubs of two edges, their parent and the origin.
type lab struct {
	*client
	t *testing.T
	e *experiment.Experiment
	// order is the job that begin starts, and latency what each reply takes.
	order   wire.Job
	latency time.Duration

	arriving sync.Mutex
	arrivals []arrival
}

// arrival is a request as a stub saw it.
type arrival struct {
	server string
	object uint32
	tag    wire.Tag
	at     time.Time
}

func newLab(t *testing.T, network *roletest.Network) *lab {
	e := roletest.Experiment(t, "topology: {kind: tree, layers: 2, arity: 2, capacity: 1}\nworkload: {objects: 50, rate: 1000}")
	l := &lab{
		client: &client{member: member.New(wire.RoleClient, member.Options{Name: "client", Log: slog.New(slog.DiscardHandler)})},
		t:      t, e: e,
		order: wire.Job{Window: window, Workload: e.Workload.Spec(), Objects: 50, Seed: 1, Requests: 20, Concurrency: 1, Shards: 1},
	}
	for _, address := range roletest.Addresses(e.Network) {
		network.Stub(address.Name, func(ctx *fasthttp.RequestCtx) {
			if object, tag, isObject := roletest.Asked(ctx); isObject {
				l.arriving.Lock()
				l.arrivals = append(l.arrivals, arrival{address.Name, object, tag, time.Now()})
				l.arriving.Unlock()
				time.Sleep(l.latency)
				roletest.Answer(ctx, 7)
			}
		})
	}
	l.member.Links.Dial = network.Dial
	l.setFailover(true)
	if err := l.Deploy(&wire.Deployment{Network: e.Network}); err != nil {
		t.Fatal(err)
	}
	return l
}

func (l *lab) setFailover(on bool) {
	l.member.Links.Update(wire.Conditions{Window: window, Addresses: roletest.Addresses(l.e.Network), Failover: on})
}

func (l *lab) seen() []arrival {
	l.arriving.Lock()
	defer l.arriving.Unlock()
	return slices.Clone(l.arrivals)
}

func (l *lab) begin() {
	l.t.Helper()
	if _, err := l.start(l.t.Context(), l.order); err != nil {
		l.t.Fatal(err)
	}
}

func (l *lab) mustSteer(steering wire.Steering) wire.Progress {
	l.t.Helper()
	steering.Window = l.order.Window
	progress, err := l.steer(steering)
	if err != nil {
		l.t.Fatal(err)
	}
	return progress
}

// finish lifts every hold, and returns the report once the job is over.
func (l *lab) finish() *wire.LoadReport {
	l.t.Helper()
	for range 1000 {
		if l.mustSteer(wire.Steering{Released: never, Await: never}).Finished {
			return l.load()
		}
	}
	l.t.Fatal("the job does not end")
	return nil
}

func (l *lab) load() *wire.LoadReport {
	var report wire.Report
	l.Account(&report)
	return report.Load
}

// stream returns the requests that the simulator would get for the job.
func (l *lab) stream() []workload.Request {
	l.t.Helper()
	requests := make([]workload.Request, l.order.Warmup+l.order.Requests)
	stream, err := l.e.Workload.Stream(workload.StreamOptions{
		Seed: l.order.Seed, Warmup: l.order.Warmup, Length: int64(len(requests)), Timed: l.order.OpenLoop, Foresee: l.order.Foresee,
	})
	if err != nil {
		l.t.Fatal(err)
	}
	defer stream.Close()
	if count, err := stream.Read(requests); count != len(requests) {
		l.t.Fatalf("%d requests: %v", count, err)
	}
	return requests
}

func served(load *wire.LoadReport) (count int64) {
	for _, cell := range load.Replies {
		count += cell.Count
	}
	return count
}

func TestARepeatedStartSendsNothingTwice(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.order.Warmup = 5
		l.begin()
		synctest.Wait()
		l.begin()
		l.finish()
		roletest.Equal(t, "requests", len(l.seen()), 25)
	})
}

func TestANewJobEndsTheOldOne(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.latency = 10 * ms
		l.begin()
		l.mustSteer(wire.Steering{Released: 1, Await: 3})
		l.order.Window++
		l.begin()
		if _, err := l.steer(wire.Steering{Window: window, Stop: true}); err == nil {
			t.Error("the old job's conductor can steer the new job")
		}
		roletest.Equal(t, "served in the new job", served(l.finish()), 20)
		roletest.Equal(t, "requests of both jobs", len(l.seen()), 3+20)
	})
}

func TestARestartedLoadGeneratorSaysWhatItLacks(t *testing.T) {
	var c client
	if _, err := c.start(t.Context(), wire.Job{}); err == nil || !strings.Contains(err.Error(), "no routes") {
		t.Errorf("start: %v", err)
	}
	if _, err := c.steer(wire.Steering{}); err == nil || !strings.Contains(err.Error(), "lost its job") {
		t.Errorf("steer: %v", err)
	}
}

func TestAJobRefusesAnotherCatalogueThanItsConductorRead(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := newLab(t, network)
		l.order.Objects = 51
		l.begin()
		roletest.Equal(t, "progress", l.mustSteer(wire.Steering{Await: never}),
			wire.Progress{Finished: true, Error: "the trace has 50 objects here, and 51 where the scenario was read"})
	})
}
