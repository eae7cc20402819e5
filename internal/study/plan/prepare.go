package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
)

// longSimulation is the length past which the timers model is the quicker judge.
const longSimulation = 3_000_000

// prepare picks a policy's judge. Where that is slow, it gives the best shape for LRU as a hint.
func (p *Planner) prepare(ctx context.Context, policy *policy) (hints []shape) {
	e := *policy.today
	policy.search = &search{space: p.space, goal: p.goal, judge: newJudge(&e, bySim, &p.estimator)}
	typical := []sizes{p.space.fit(p.space.evenly(), max(policy.firstTotal(), int64(len(e.Network.Nodes))))}
	formula, faithful := model.Formula(withLayout(&e, p.space.networkOf(typical[0]), allUp))
	faithful = faithful && !p.scenario.NoModels
	if formula != "" && faithful {
		policy.judge.method = formula
		return nil
	}
	if p.Progress != nil {
		fmt.Fprintf(p.Progress, "planning %s, for which there is no quick formula\n", plain.Text(e.Policy))
	}
	standIn := asLRU(withLayout(&e, p.space.networkOf(typical[0]), allUp))
	if formula, _ := model.Formula(standIn); formula != "" {
		rough := &search{space: p.space, goal: p.goal, judge: newJudge(standIn, formula, &p.estimator)}
		rough.allow(allowance / 2)
		if at := rough.run(ctx); p.space.grains(at.sizes) > 0 {
			hints, typical = []shape{at.shape()}, []sizes{at.sizes, p.space.fit(p.space.evenly(), p.space.grains(at.sizes))}
			policy.start = p.space.grains(at.sizes)
		}
	}
	// One warm-up for all layouts has them measure the same requests, so that chance favours none.
	e.Warmup = max(0, e.Warmup)
	for _, layout := range typical {
		trial := withLayout(policy.today, p.space.networkOf(layout), allUp)
		if cache.Check(trial.Network, trial.Policies) != nil {
			trial = asLRU(trial)
		}
		prepared, err := study.Prepare(ctx, trial)
		if err == nil { // or else the search will meet it too, and report it
			e.Warmup = max(e.Warmup, prepared.Warmup)
		}
	}
	if faithful && e.Warmup+e.Requests > longSimulation {
		if name, _ := model.Choose(withLayout(&e, p.space.networkOf(typical[0]), allUp)); name != "" {
			policy.judge.method = byTimers
		}
	}
	return hints
}

// asLRU is the nearest experiment that a formula is likely to cover.
func asLRU(e *experiment.Experiment) *experiment.Experiment {
	lru := cache.Policy{Eviction: "lru", Placement: "lce", Q: 1, K: 1}
	if e.Policies[0].Placement == "lcd" {
		lru.Placement = "lcd"
	}
	own := *e
	own.Policies, own.Tuning = slices.Repeat([]cache.Policy{lru}, len(e.Policies)), experiment.Tuning{}
	return &own
}
