package plan

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
)

// An entry is some capacities under a policy, as its judge and then the simulator score them.
type entry struct {
	*policy
	network *topology.Network
	// sizes is nil for capacities that no search found.
	sizes sizes
	// down lists the caches whose loss it is scored under, and outages has the simulator's run for each.
	down              []int
	judged, simulated score
	run               *result.Run
	outages           []*result.Run
}

func (p *policy) enter(ctx context.Context, network *topology.Network) *entry {
	e := &entry{policy: p, network: network}
	if node := p.worstOutage(ctx, network); node != allUp {
		e.down = []int{node}
	}
	e.judged = p.rate(ctx, network, e.down)
	return e
}

func (p *policy) enterAt(ctx context.Context, at point) *entry {
	network := p.networkOf(at.sizes)
	return &entry{policy: p, network: network, sizes: at.sizes, down: p.fallible(p.watched, network), judged: p.rate(ctx, network, p.watched)}
}

func byJudge(a, b *entry) int { return a.judged.compare(b.judged) }

// contends reports whether the judges put an entry so near to another that the simulator might not.
func (e *entry) contends(leader *entry) bool {
	const near = 0.02
	return e.judged.violation() <= leader.judged.violation()+near && leader.judged.lead(e.judged) <= near
}

// beats weighs the simulator's word, which is noisy, against the judges', which is approximate.
func (e *entry) beats(leader *entry) bool {
	const sure = 0.01
	if e.simulated.compare(leader.simulated) >= 0 {
		return false
	}
	return !leader.simulated.met() || !e.judged.met() || e.simulated.lead(leader.simulated) > min(sure, leader.judged.lead(e.judged))
}

// confirm simulates the best of what was found, and its rivals. It returns the winner, which may be one of those.
func (p *Planner) confirm(ctx context.Context, found []*entry) (chosen, today, even *entry, err error) {
	const mostFinalists = 3
	slices.SortStableFunc(found, byJudge)
	for i, e := range found[:min(len(found), mostFinalists)] {
		if i > 0 && chosen.simulated.met() && !e.contends(chosen) {
			break
		}
		if e, err = p.correct(ctx, e); err != nil {
			return nil, nil, nil, err
		}
		if i == 0 || e.beats(chosen) {
			chosen = e
		}
	}
	today = p.bestOn(ctx, chosen.policy, func(policy *policy) *topology.Network { return policy.today.Network })
	everywhere := p.space.networkOf(slices.Repeat(sizes{1}, len(p.space.groups)))
	if cache.Check(everywhere, chosen.today.Policies) != nil && chosen.totalOf(chosen.network) > 0 {
		p.space.sites = cachesAmong(p.space.sites, chosen.network)
		p.note("%s cannot run on every cache at once, so the even split is among those of the plan.", chosen.today.Policy)
	}
	var rivals []*entry
	for _, rule := range []topology.Spread{topology.Evenly, topology.ByDegree, topology.ByBetweenness} {
		network, err := p.space.spread(chosen.scale(), rule)
		if err != nil { // no cache has any weight by that rule
			continue
		}
		if e := p.bestOn(ctx, chosen.policy, func(*policy) *topology.Network { return network }); rule == topology.Evenly || e.contends(chosen) && e.judged.met() {
			rivals = append(rivals, e)
		}
	}
	even, rivals = rivals[0], append(rivals, today)
	if err := errors.Join(each(rivals, func(e *entry) error { return p.simulate(ctx, e) })...); err != nil {
		return nil, nil, nil, cmp.Or(context.Cause(ctx), err)
	}
	for _, e := range rivals {
		if p.allows(e.network) && e.beats(chosen) {
			chosen = e
		}
	}
	return chosen, today, even, nil
}

// scale is the total that an entry is compared at: the budget, or else what it takes. A plan with no
// cache is compared at the budget, or today's total.
func (e *entry) scale() int64 {
	if e.spend {
		return e.budget
	}
	return cmp.Or(e.totalOf(e.network), e.budget, e.totalOf(e.today.Network), e.grain)
}

// bestOn enters some capacities under the policy that suits them best, or else under a given one.
func (p *Planner) bestOn(ctx context.Context, preferred *policy, networkOf func(*policy) *topology.Network) *entry {
	entries := []*entry{preferred.enter(ctx, networkOf(preferred))}
	for _, policy := range p.policies {
		entries = append(entries, policy.enter(ctx, networkOf(policy)))
	}
	return slices.MinFunc(entries, byJudge)
}

// allows reports whether some capacities could be the plan.
func (p *Planner) allows(network *topology.Network) bool {
	var total int64
	for _, node := range network.Nodes {
		total += node.Capacity.Amount
		if node.Capacity.Amount > 0 && node.Capacity.InBytes != p.goal.inBytes {
			return false
		}
	}
	return p.goal.budget == 0 || total <= p.goal.budget
}

// correct simulates a layout. Where a bound decides it and the simulator sees that elsewhere, it tells
// the search by how much, and lets it go on.
func (p *Planner) correct(ctx context.Context, e *entry) (*entry, error) {
	const mostRounds, nearBound, spare, leastMargin = 6, -0.01, -0.005, 3e-4
	var kept *entry
	margins := make([]float64, len(e.judged.excess))
	links := len(margins) - len(e.overloads(p.space, nil, nil))
	for round := 0; ; round++ {
		if err := p.simulate(ctx, e); err != nil {
			return nil, cmp.Or(context.Cause(ctx), err)
		}
		if kept == nil || e.simulated.compare(kept.simulated) < 0 {
			kept = e
		}
		// A first layout may hold to a bound that the simulator finds well met, and so have capacity to spare.
		wasteful := false
		e.correction = make([]float64, len(margins))
		for i, excess := range e.simulated.excess {
			if excess > roundOff { // another layout has other noise, so just enough would miss every other time
				margins[i] += leastMargin + min(excess, -nearBound)*float64(1+round)/4
			}
			off := excess - e.judged.excess[i]
			if i >= links { // where the room that one simulation leaves may be luck
				off = max(0, off)
			}
			e.correction[i] = off + margins[i]
			wasteful = wasteful || round == 0 && e.judged.excess[i] > nearBound && off < spare
		}
		if round == mostRounds || e.simulated.met() && !wasteful || !e.simulated.usable() {
			return kept, nil
		}
		e.allow(allowance / 8)
		at := e.improve(ctx, e.try(ctx, e.sizes))
		if slices.Equal(at.sizes, e.sizes) || !at.met() && round > 0 {
			return kept, nil
		}
		e = e.enterAt(ctx, at)
	}
}

// simulate runs an entry as `cachenet sim` would, and then with each of its caches down.
func (p *Planner) simulate(ctx context.Context, e *entry) error {
	s := p.studyOf(withLayout(e.today, e.network, allUp))
	s.NoModels, s.Models = true, nil
	r, _, err := study.New(s, study.Options{Sim: true, Cells: study.UsualCells}).Answer(ctx)
	if err != nil {
		return err
	}
	e.run = &r.Runs[0]
	for _, node := range e.down {
		run, _, err := newJudge(nil, bySim, nil).answer(ctx, withLayout(e.named(e.today.Policy), e.network, node))
		if err != nil {
			return err
		}
		e.outages = append(e.outages, run)
	}
	e.simulated = e.score(p.space, e.totalOf(e.network), e.run, e.outages)
	return nil
}

// named is a simulated entry's experiment, with the warm-up that was found for it.
func (e *entry) named(name string) *experiment.Experiment {
	own := withLayout(e.today, e.network, allUp)
	own.Policy, own.Warmup = name, e.run.Warmup
	return own
}

func (e *entry) layout(name string) result.Layout {
	l := result.Layout{Name: name, Policy: e.today.Policy, Total: e.totalOf(e.network), Value: e.headline().Of(e.run), Met: e.simulated.met()}
	for i, run := range e.outages {
		if load := slices.Max(e.loads(run)); i == 0 || load > l.DownUtilization {
			l.Down, l.DownUtilization = e.network.Nodes[e.down[i]].Name, load
		}
	}
	return l
}
