// Package sim answers an experiment by calling the nodes' own state machines, with no sockets.
package sim

import (
	"context"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// A driver takes requests through the caches.
type driver interface {
	// drive returns when the next so many requests have ended. It counts them in a tally, if given one.
	drive(requests int64, t *tally) error
}

// The tables of manyObjects are well beyond the processor's own caches, and each of manyNodes has
// few enough of them to fit.
const (
	manyObjects = 50_000
	manyNodes   = 16
)

func newDriver(e *experiment.Experiment, c *caches, f *feed, timed, overlap bool) driver {
	// Caches that the run could never fill get their memory as they need it.
	reserved := cache.Reserve(c.nodes, min(f.length, int64(e.Workload.Objects())*int64(len(c.nodes))))
	c.large = reserved >= manyObjects
	if timed {
		return newClocked(e, c, f, overlap)
	}
	if reserved >= manyObjects && len(c.nodes) >= manyNodes && c.aging == nil {
		if l, ok := newLayered(e, c, f); ok {
			return l
		}
	}
	return newDirect(e, c, f)
}

// Run simulates an experiment. It tells progress, which may be nil, how many requests it has sent,
// the warm-up among them.
func Run(ctx context.Context, e *experiment.Experiment, progress func(done int64)) (_ *result.Measurement, err error) {
	defer cache.CatchBreach(&err)
	warmup, err := Settle(ctx, e)
	if err != nil {
		return nil, err
	}
	c, err := newCaches(e, newContent(e))
	if err != nil {
		return nil, err
	}
	overlap, notes := overlaps(e)
	needs := cache.Needs(e.Policies)
	changing := !e.IsSteady()
	// An operator's traffic has a course over the day, though the caches may be steady.
	varies := changing || e.IsMetered() && (e.Workload.FollowsProfile() || e.Workload.KeepsOwnPace())
	timed := varies || overlap || needs.Clock || !c.atlas.IsPlain()
	f, err := openFeed(ctx, e.Workload, progress, workload.StreamOptions{
		Seed: e.Seed, Warmup: warmup, Length: warmup + e.Requests, Timed: timed || c.aging != nil, Foresee: needs.Foresight,
	})
	if err != nil {
		return nil, err
	}
	defer f.stream.Close()

	d := newDriver(e, c, f, timed, overlap)
	if err := d.drive(warmup, nil); err != nil {
		return nil, err
	}
	t := newTally(c.network, e.Requests, newCells(e))
	t.heat = result.NewHeat(e.Network, e.Workload.Objects())
	c.startCounting()
	warmCopies := c.copies()
	if err := d.drive(e.Requests, t); err != nil {
		return nil, err
	}

	m := &result.Measurement{Warmup: warmup, Notes: notes}
	m.Certain = e.Workload.Length() > 0 && len(e.Faults) == 0 && c.aging == nil && !slices.ContainsFunc(c.nodes, (*cache.Node).HasDrawn)
	t.report(m, c.atlas, c.pushed)
	c.aging.report(m, c.network)
	for _, disk := range c.disks {
		m.Written = append(m.Written, disk.written)
	}
	c.content.report(m, c.nodes)
	if clocked, ok := d.(*clocked); ok {
		clocked.report(m, varies)
	}
	if !changing && e.Workload.Length() == 0 {
		var notes []string
		notes, m.Unsettled = unsettled(e, m, warmCopies)
		if warmup > 0 { // without one, a cold start is what was asked for
			m.Notes = append(m.Notes, notes...)
		}
	}
	return m, nil
}

// overlaps decides whether requests take time to cross the links, so that several are under way at
// once. Otherwise each ends before the next begins, as in lockstep and in the models.
func overlaps(e *experiment.Experiment) (overlap bool, notes []string) {
	coalesces := slices.ContainsFunc(e.Policies, func(p cache.Policy) bool { return p.Coalesce })
	delayed := slices.ContainsFunc(e.Network.Routes, func(r topology.Route) bool { return r.Delay(0, len(r.Hops)) > 0 })
	switch {
	case !coalesces && !e.Overlap || !e.OpenLoop && e.Concurrency <= 1:
		return false, nil
	case delayed:
		return true, []string{"requests overlap on the links in this simulation, as coalescing needs"}
	case coalesces:
		return false, []string{"the links have no delay, so no two simulated requests overlap and none is coalesced"}
	}
	return false, nil
}
