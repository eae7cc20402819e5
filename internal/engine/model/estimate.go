package model

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// An Estimator solves one network and workload under many capacities, for a search. It groups the
// objects once, in wide classes, and gives neither matrices nor an error. It is safe for concurrent use.
type Estimator struct {
	mu         sync.Mutex
	units      *units
	catalogues map[string]*catalogue
}

// rough is an estimate's grouping. Its error is much the same for all capacities, so a search can bear it.
var rough = grouping{width: 0.25, limit: 1 << 14}

const (
	// roughlyFollowed is how many requests the timers method follows for an estimate.
	roughlyFollowed = 1e6
	// roughSweeps ends an estimate's fixed point, settled or not. Under LCD a few capacities take thousands.
	roughSweeps = 40
)

// Formula names the closed form that is good enough to compare an experiment's capacities by, or is empty.
// Unless faithful is set, the simulator gets something that no model takes in, such as a trace's locality.
func Formula(e *experiment.Experiment) (name string, faithful bool) {
	if e.Workload.Length() > 0 || e.IsCustom() {
		return "", false
	}
	l := newLayout(e)
	if e.Tuning == (experiment.Tuning{}) {
		name = l.formula()
	}
	return name, !l.simplifiesTraffic()
}

func (l *layout) formula() string {
	switch lru := l.refuseEvictions("lru") == ""; {
	case l.refuseFormulas() != "":
	case l.static(), !l.tandem() && !l.partitioned() && cmp.Or(l.refuseEvictions("lru", "fifo", "random"), refuseChe(l)) == "":
		return "che"
	case l.isOneLRU() && refuseBig(l) == "":
		return "big"
	case lru && cmp.Or(l.refusePlacements("mtf-push", "pull-push"), refuseLists(l)) == "":
		return "lru-m"
	case lru && l.refusePlacements("lce", "lcd") == "" && refuseRefined(l) == "":
		return "refined"
	}
	return ""
}

// Estimate gives the steady state while some faults last, by a formula or else by a short run of the
// timers method. The work that it took is in requests that could have been simulated meanwhile.
func (x *Estimator) Estimate(ctx context.Context, e *experiment.Experiment, faults ...fault.Fault) (m *result.Measurement, work float64, err error) {
	solve := func(l *layout) (*result.Measurement, error) {
		l.estimator = x
		s, err := l.estimate(ctx)
		if err != nil {
			work = roughlyFollowed // so that a search which meets only failures comes to an end too
			return nil, err
		}
		work = s.work()
		return s.totals(), nil
	}
	healthy := newLayout(e)
	if len(faults) == 0 {
		m, err = solve(healthy)
	} else if r, reason := outage(faults).reroute(healthy); reason == "" {
		m, err = r.steady(solve)
	} else {
		err = &NotApplicable{Method: "steady-state", Reason: reason}
	}
	return m, work, err
}

func (l *layout) estimate(ctx context.Context) (*state, error) {
	if name := l.formula(); name != "" {
		return l.solve(ctx, name)
	}
	if reason := general.refusal(l); reason != "" {
		return nil, &NotApplicable{Method: general.name, Reason: reason}
	}
	s, err := l.follow(ctx, roughlyFollowed)
	if err != nil {
		return nil, err
	}
	s.method = &general
	return s, s.check()
}

// work is fitted to measured times, so that a search can bound its own without a clock.
func (s *state) work() float64 {
	const perHop, perStream, perPinned = 25, 30, 0.3
	hops, inlets := 0, 0
	for _, tried := range s.tried {
		hops += len(tried)
	}
	for _, site := range s.sites {
		inlets += len(site.inlets)
	}
	switch work := float64(perHop * hops); {
	case s.sampled != nil:
		return work + roughlyFollowed
	case s.static():
		return work + perPinned*float64(len(s.classOf)*len(s.siteOf))
	default:
		return work + float64(perStream*inlets*s.classes()*max(1, s.search.sweeps))
	}
}

// catalogue groups the objects anew only where they fit other caches than before, or a fault mixes the edges' demand.
func (x *Estimator) catalogue(l *layout) (*catalogue, error) {
	if l.healthy != nil && len(l.healthy.demands) > 1 {
		return newUnits(l, nil).group(l, rough)
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.units == nil {
		x.units = newUnits(l, nil)
	}
	const mostKept = 8
	key := fmt.Sprint(slices.DeleteFunc(l.byteCapacities(), func(capacity float64) bool { return capacity >= x.units.greatest }))
	if c := x.catalogues[key]; c != nil {
		return c, nil
	}
	if x.catalogues == nil || len(x.catalogues) == mostKept {
		x.catalogues = map[string]*catalogue{}
	}
	c, err := x.units.group(l, rough)
	x.catalogues[key] = c
	return c, err
}
