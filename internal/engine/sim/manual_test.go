package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const manual = "docs/simulator.md"

func TestTheManualsLatenciesAndClock(t *testing.T) {
	e := zipf(t, topology.Tree(2, 1).WithCapacity(10).WithDelays(time.Millisecond, 4*time.Millisecond), lru("lce"), 50, 0.8)
	e.Warmup, e.Requests = 0, 3000
	e.Faults = []fault.Fault{{Do: fault.Flush, Targets: []string{"l1-0"}, At: workload.Moment{Timed: true, Time: 2 * time.Second}}}
	m, err := Run(t.Context(), e, nil)
	if err != nil {
		t.Fatal(err)
	}
	pool := result.NewPool(result.Sim, e, 0)
	pool.Add(m)
	var latencies []float64
	for _, quantile := range pool.Outcome().Run.Latency.Curve {
		latencies = append(latencies, math.Round(quantile.Millis))
	}
	if latencies = slices.Compact(latencies); len(latencies) != 3 {
		t.Fatalf("the latencies are %v", latencies)
	}
	testenv.PageSays(t, manual, "a hit at the first takes %g ms, a hit at the second %g ms, and a fetch from the origin %g ms", latencies[0], latencies[1], latencies[2])
	testenv.PageSays(t, manual, "`at: 2s` strikes after about %.0f,000 measured requests", float64(m.Faults[0].StartRequest)/1000)
	testenv.PageSays(t, manual, "a time of up to %g s, misses wait", fault.OriginPatience.Seconds())
}

func TestTheManualsPilot(t *testing.T) {
	e := zipf(t, tree(3, 1, 1000), withQ(lru("lce"), 0.01), 10_000, 0.8)
	e.Requests = 200_000
	p := newPilot(e)
	testenv.PageSays(t, manual, "for the default 200,000 requests it is %.4f", p.bias)
	testenv.PageSays(t, manual, "with `q: 0.01`, that is %.0f million", float64(p.patient)/patience/1e6)
	testenv.PageSays(t, manual, "from 64,000 to 128,000 and `requests: 20k`, the warm-up is %s.", plain.Count(centred(64_000, 20_000)))
}
