package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// usualEvictions are those that a real server is likely to run, or to seem to.
var usualEvictions = []string{"lru", "fifo", "random", "clock", "slru", "lfu"}

// resemble finds the eviction that each real server of a live run was most like, by simulating the
// same requests with each in its place. Later servers are tried beside the best of the earlier ones.
func (st *Study) resemble(ctx context.Context, t *trial) error {
	settled := t.scaled
	if len(settled.Faults) > 0 && (settled.OpenLoop || settled.Concurrency > 1) {
		return nil // a fault then costs other requests than in the simulator, which would pass for an eviction's doing
	}
	for i := range t.live.Run.Servers {
		s := &t.live.Run.Servers[i]
		if !mayEvict(settled, s) {
			continue
		}
		for _, eviction := range result.AppendNotes([]string{s.Nearest}, usualEvictions...) {
			best := result.Resemblance{Gap: math.Inf(1)}
			for _, size := range sizesToTry(s) {
				tried := result.Resemblance{Eviction: eviction, Size: size}
				var err error
				if tried.Gap, err = st.gapTo(ctx, t, inPlaceOf(settled, s, tried)); err != nil {
					return fmt.Errorf("simulating %s in the place of %s: %w", eviction, s.Name, err)
				}
				if tried.Gap < best.Gap {
					best = tried
				}
			}
			s.Resembles = append(s.Resembles, best)
		}
		slices.SortStableFunc(s.Resembles, func(a, b result.Resemblance) int { return cmp.Compare(a.Gap, b.Gap) })
		settled = inPlaceOf(settled, s, s.Resembles[0])
	}
	return nil
}

// mayEvict is false for a server with room for every object, whose gap is not an eviction's doing.
func mayEvict(e *experiment.Experiment, s *result.Server) bool {
	size := e.Workload.MeanSize()
	return slices.ContainsFunc(s.Nodes, func(name string) bool {
		i, _ := e.Network.Index(name)
		return float64(e.Network.Nodes[i].Capacity.Bytes(size)) < size*float64(e.Workload.Objects())
	})
}

// sizesToTry has what the server was seen to hold too, or an overfull LRU would pass for a cleverer eviction.
func sizesToTry(s *result.Server) []float64 {
	const apart = 0.03
	sizes := []float64{1}
	if held := s.HeldRatio(); held > 0 && math.Abs(held-1) > apart {
		sizes = append(sizes, held)
	}
	if disk := s.DiskRatio(); disk > wellOver*slices.Max(sizes) {
		sizes = append(sizes, disk)
	}
	return sizes
}

// inPlaceOf returns an experiment with a cache of cachenet's own at each of a server's nodes.
func inPlaceOf(e *experiment.Experiment, s *result.Server, cache result.Resemblance) *experiment.Experiment {
	other, network := *e, *e.Network
	other.Network, other.Policies, network.Nodes = &network, slices.Clone(e.Policies), slices.Clone(network.Nodes)
	for _, name := range s.Nodes {
		i, _ := network.Index(name)
		policy, capacity := &other.Policies[i], &network.Nodes[i].Capacity
		policy.Server, capacity.Amount = nil, max(1, int64(math.Round(cache.Size*float64(capacity.Amount))))
		if cache.Eviction != s.Nearest {
			policy.Eviction, policy.Parameters = cache.Eviction, nil
		}
	}
	return &other
}

func (st *Study) gapTo(ctx context.Context, t *trial, e *experiment.Experiment) (float64, error) {
	pool := result.NewPool(result.Sim, e, st.head)
	for index := range t.replications {
		m, err := sim.Run(ctx, replication(e, index), func(int64) {})
		if err != nil {
			return 0, err
		}
		pool.Add(m)
	}
	a := result.Agree(t.live, pool.Outcome())
	return max(math.Abs(a.ByLayer.Gap), math.Abs(a.ByBand.Gap)), nil
}

// serverWarnings tell of a server that did not have the scenario's capacity, or was not there throughout.
func (t *trial) serverWarnings() (warnings []string) {
	const fileHeader = 1024 // at most, in bytes
	if t.live == nil {
		return nil
	}
	for _, s := range t.live.Run.Servers {
		if held := s.HeldRatio(); held > wellOver {
			warnings = append(warnings, fmt.Sprintf("under %s, %s held %.1f times its capacity, so its hit ratio is that of a larger cache", t, s.Name, held))
		} else if s.DiskRatio() > 2*(1+fileHeader/t.scaled.Workload.MeanSize()) {
			warnings = append(warnings, fmt.Sprintf("under %s, the files of %s grew to %.1f times its capacity, so its hit ratio may be that of a larger cache", t, s.Name, s.DiskRatio()))
		}
		if s.Crashes > 0 || s.Bypassed > 0 && len(t.live.Run.Faults) == 0 {
			warnings = append(warnings, fmt.Sprintf("under %s, %s ended %s with no fault to blame, and %s went round it as misses: the nodes' logs have its messages",
				t, s.Name, plain.Counted(s.Crashes, "time"), plain.Counted(s.Bypassed, "request")))
		}
	}
	return warnings
}
