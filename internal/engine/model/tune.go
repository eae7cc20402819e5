package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Tune returns a copy of the experiment with its Tuning worked out into its Policies.
func Tune(ctx context.Context, e *experiment.Experiment) (*experiment.Experiment, error) {
	tuned := *e
	tuned.Policies, tuned.Tuning = slices.Clone(e.Policies), experiment.Tuning{}
	for _, step := range []struct {
		wanted bool
		what   string
		tune   func(context.Context, *layout) error
	}{
		{e.Tuning.OptimalPartition, "partition: optimal", tunePartition},
		{e.Tuning.OptimalTimers, "ttl: optimal", tuneOptimalTimers},
		{e.Tuning.FitTimers, "ttl: fit", fitTimers},
	} {
		if !step.wanted {
			continue
		}
		if err := step.tune(ctx, newLayout(&tuned)); err != nil {
			return nil, fmt.Errorf("%s cannot be worked out: %w", step.what, err)
		}
	}
	return &tuned, nil
}

func tunePartition(ctx context.Context, l *layout) error {
	if reason := cmp.Or(l.refusePlacements("big"), l.refuseSizeLimit(), refuseBig(l)); reason != "" {
		return errors.New(reason + "; give the weights, or use equal")
	}
	// The parts are yet to be found, so the layout must not tell routes apart by their present ones.
	whole := l.routing
	for route, rooms := range whole.rooms {
		for position, hop := range l.e.Network.Routes[route].Hops {
			rooms[position] = l.e.Network.Nodes[hop.Node].Capacity.Amount
		}
	}
	l = whole.layout()
	parts, err := optimalPartition(ctx, l)
	if err != nil {
		return err
	}
	for node, visits := range l.listVisits() {
		weights := make([]float64, len(l.pathOf))
		for _, v := range visits {
			weights[v.route] = parts[l.pathOf[v.route]][v.tier]
		}
		if len(visits) > 1 {
			l.e.Policies[node].Partition = weights
		}
	}
	return nil
}

// endless is the timer of an object that is to stay for good.
const endless = 365 * 24 * time.Hour

// duration turns a time in requests into one on the workload's clock.
func (l *layout) duration(requests float64) time.Duration {
	return time.Duration(max(1, min(requests/l.e.Workload.Rate()*float64(time.Second), float64(endless))))
}

func lacksTimer(p cache.Policy) bool { return p.Eviction == "ttl" && p.Timers.Mean == 0 }

// fitTimers gives each ttl cache that has no timer the one that fills it on average. A policy
// that no model covers is taken for LRU or LCE, so a cache beside it is only about full.
func fitTimers(ctx context.Context, l *layout) error {
	if !slices.ContainsFunc(l.e.Policies, lacksTimer) {
		return nil
	}
	standIn := *l.e
	standIn.Policies = slices.Clone(l.e.Policies)
	for node := range standIn.Policies {
		p := &standIn.Policies[node]
		if !slices.Contains(timers.Evictions(), p.Eviction) {
			p.Eviction, p.Parameters = "lru", nil
		}
		if p.IsCustom() {
			p.Placement, p.Parameters = "lce", nil
		}
	}
	fitted := newLayout(&standIn)
	fitted.ageless = true
	solve := func(ctx context.Context, l *layout) (*state, error) { return l.follow(ctx, Followed/2) }
	if fitted.isExactTTL() && fitted.refuseSizeLimit() == "" && !fitted.isTrace() {
		solve = solveTTL
	}
	s, err := solve(ctx, fitted)
	if err != nil {
		return err
	}
	shortest := endless
	for _, requests := range s.times {
		if requests > 0 {
			shortest = min(shortest, l.duration(requests))
		}
	}
	for node, at := range fitted.siteOf {
		if p := &l.e.Policies[node]; lacksTimer(*p) {
			p.Timers.Mean = endless
			if at != none && s.times[at] > 0 {
				p.Timers.Mean = l.duration(s.times[at])
			} else if at == none && l.e.Network.Reroutes() {
				p.Timers.Mean = shortest // a spare has no traffic to fit, and must not keep all that a detour brings
			}
		}
	}
	return nil
}

// tuneOptimalTimers solves program (1) of the push paper for each line.
func tuneOptimalTimers(_ context.Context, l *layout) error {
	placements := []string{"mtf-push", "pull-push"}
	if !l.tandem() {
		placements = append(placements, "lce")
	}
	reason := cmp.Or(l.refuseEvictions("ttl"), l.refuseChain(placements...), l.refuseCoin(), l.refuseBytes(), l.refuseSizeLimit())
	if reason == "" && l.e.Workload.Objects() > MaxRows {
		reason = fmt.Sprintf("it takes up to %d objects", MaxRows)
	}
	if reason != "" {
		return errors.New(reason + "; use fit, or give a time")
	}
	for node := range l.e.Policies {
		l.e.Policies[node].Timers.Mean = endless
	}
	for route, path := range l.pathOf {
		if err := l.optimalLine(route, &l.paths[path]); err != nil {
			return err
		}
	}
	return nil
}

// optimalLine uses that the program's Lagrangian gives 1/(1 + c) = min(1, k√λ) as an object's
// chance of being at the edge. That is 1 − ρ, and each further cache has ρ times the chance.
func (l *layout) optimalLine(route int, p *path) error {
	capacity := math.Inf(1)
	for _, at := range p.tiers {
		capacity = min(capacity, float64(l.sites[at.site].capacity.Amount))
	}
	popularity := l.e.Workload.Popularity(route)
	atEdge := make([]float64, len(popularity))
	_, err := fillTime(func(k float64) float64 {
		for object, share := range popularity {
			atEdge[object] = min(1, k*math.Sqrt(share))
		}
		return floats.Sum(atEdge)
	}, capacity, 0)
	if err != nil {
		return err
	}
	for tier, at := range p.tiers {
		policy := &l.e.Policies[l.e.Network.Routes[route].Hops[at.position].Node]
		policy.Timers.PerObject = make([]time.Duration, len(popularity))
		for object, share := range popularity {
			// gaps is λ/μ. The origin stands for all the rest of the paper's endless line, which
			// under Pull-Push takes the last cache's timer to be MTF-Push's.
			gaps := atEdge[object] / (1 - atEdge[object])
			if policy.Placement == "pull-push" && tier < len(p.tiers)-1 {
				gaps++
			}
			if !policy.Timers.Exponential { // the fixed timer that runs out as often
				gaps = math.Log1p(gaps)
			}
			policy.Timers.PerObject[object] = l.duration(ratio(gaps, share*p.share))
		}
	}
	return nil
}
