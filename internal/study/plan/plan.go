// Package plan finds the capacities and the policy that suit a goal best. A search for each policy goes
// by a quick judge, the simulator confirms or corrects what it finds, and a study shows that beside
// today's layout and an even split.
package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// allowance is the work that one policy's search may take, in simulated requests.
const allowance = 80_000_000

// Planner makes one plan.
type Planner struct {
	// Progress gets a line before each search that is slow. It may be nil.
	Progress io.Writer

	scenario  *scenario.Scenario
	goal      goal
	space     *space
	policies  []*policy
	estimator model.Estimator
	notes     []string
}

// policy is one of the scenario's, on today's capacities and without faults.
type policy struct {
	*search
	index int
	today *experiment.Experiment
}

// New checks a request against a scenario. Any error is the fault of one of them.
func New(s *scenario.Scenario, request Request) (*Planner, error) {
	first := s.Experiments[0]
	if slices.ContainsFunc(s.Experiments, func(e *experiment.Experiment) bool { return !e.Point.Equal(first.Point) }) {
		return nil, errors.New("a plan is for one network and workload, and the scenario has a sweep: " +
			"pick a point with a --set for each swept key, or drop the sweep with --set sweep=")
	}
	if slices.ContainsFunc(s.Experiments, func(e *experiment.Experiment) bool { return !e.Network.IsPlain() }) {
		return nil, errors.New("a plan sizes single caches on fixed routes, and the scenario has shards or a lookup: " +
			"leave them out with --set shards= or --set lookup=, or sweep the capacity with `cachenet sim`")
	}
	g, err := newGoal(request, first)
	if err = cmp.Or(err, s.CheckSim()); err != nil {
		return nil, err
	}
	p := &Planner{scenario: s, goal: g, space: newSpace(s.Experiments, s.Sites, g.inBytes)}
	if len(p.space.groups) == 0 {
		return nil, errors.New("every node is a plain router: name those that may have a cache in topology.caches")
	}
	if g.budget > 0 && g.budget < p.space.grain {
		return nil, fmt.Errorf("--budget: %s holds no object: give at least %s", request.Budget, plain.Bytes(float64(p.space.grain)))
	}
	if len(first.Faults) > 0 || len(s.Expect) > 0 {
		p.note("The scenario's faults and expectations are left out of the plan and of %s.", result.PlannedFile)
	}
	if g.oneDown && first.Network.Failover != topology.Skip {
		p.note("--one-down looks at the links alone, and subscribers who go dark load none: a fault in `cachenet sim` counts them.")
	}
	return p, p.choosePolicies()
}

func (p *Planner) note(format string, args ...any) {
	p.notes = result.AppendNotes(p.notes, fmt.Sprintf(format, args...))
}

func (p *Planner) choosePolicies() error {
	var unbounded []string
	for index, asked := range p.scenario.Experiments {
		if slices.ContainsFunc(asked.Policies, func(p cache.Policy) bool { return p.Eviction == "ttl" && p.Timers.Mean > 0 }) {
			unbounded = append(unbounded, asked.Policy)
			continue
		}
		e := *asked
		e.Point, e.Faults, e.MaxRequests = nil, nil, 0
		// As it will be in planned.yaml, where it has no rival.
		e.Overlap = slices.ContainsFunc(e.Policies, func(p cache.Policy) bool { return p.Coalesce })
		p.policies = append(p.policies, &policy{index: index, today: &e})
	}
	const why = "%s cannot be planned: a ttl cache with a given timer keeps what that leaves, whatever its capacity. With ttl: fit it can"
	if p.policies == nil {
		return fmt.Errorf(why, plain.List(unbounded, 3))
	} else if unbounded != nil {
		p.note(why+".", plain.List(unbounded, 3))
	}
	return nil
}

// Plan is what a Planner found.
type Plan struct {
	// Scenario has an experiment for the plan, for today's layout and for an even split, for a study to run.
	Scenario *scenario.Scenario
	// YAML is the user's scenario with the plan in it.
	YAML []byte

	summary         *result.Plan
	notes, warnings []string
	goal            goal
}

// Run searches, and confirms in the simulator. A goal that cannot be met is no error.
func (p *Planner) Run(ctx context.Context) (*Plan, error) {
	found, err := p.searchAll(ctx)
	if err != nil {
		return nil, err
	}
	chosen, today, even, err := p.confirm(ctx, found)
	if err != nil {
		return nil, err
	}
	plan := &Plan{YAML: p.scenario.Planned(chosen.index, chosen.network), summary: p.goal.describe(), goal: p.goal}
	plan.Scenario = p.studyOf(chosen.named(result.Planned), today.named(result.Today), even.named(result.Even))
	s := plan.summary
	s.Policy, s.Total, s.Groups, s.Method = chosen.today.Policy, chosen.totalOf(chosen.network), p.groupsOf(chosen.network), chosen.judge.method
	s.Layouts = []result.Layout{chosen.layout(result.Planned), today.layout(result.Today), even.layout(result.Even)}
	for _, policy := range p.policies {
		s.Tried += policy.judge.tried
	}
	s.Met = chosen.simulated.met()
	if !s.Met {
		s.Why = chosen.whyMissed(ctx)
	}
	s.Gain = chosen.gain(ctx)
	plan.notes, plan.warnings = p.notes, chosen.doubts(ctx, today, even)
	return plan, context.Cause(ctx)
}

// searchAll gives the best layout of each policy that has one.
func (p *Planner) searchAll(ctx context.Context) (found []*entry, err error) {
	var refusals []string
	for _, policy := range p.policies {
		hints := p.prepare(ctx, policy)
		policy.allow(allowance)
		at := policy.run(ctx, hints...)
		switch {
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		case !at.usable():
			refusals = append(refusals, fmt.Sprintf("%s cannot be planned: %v", policy.today.Policy, policy.judge.refusal))
			p.note("%s.", refusals[len(refusals)-1])
			continue
		case policy.judge.refusal != nil:
			p.note("Some layouts of %s were passed over: %v.", policy.today.Policy, policy.judge.refusal)
		}
		if policy.spent(ctx) {
			p.note("The search for %s ended at its limit of work, after %s: a better one may exist.", policy.today.Policy, plain.Counted(policy.judge.tried, "layout"))
		}
		found = append(found, policy.enterAt(ctx, at))
	}
	if found == nil {
		return nil, errors.New(strings.Join(refusals, "\n"))
	}
	return found, nil
}

// studyOf is the scenario with other experiments, and no expectations.
func (p *Planner) studyOf(experiments ...*experiment.Experiment) *scenario.Scenario {
	s := *p.scenario
	s.Experiments, s.Expect = experiments, nil
	return &s
}

// groupsOf names the groups, and parts one whose caches differ, as those of a spread may.
func (p *Planner) groupsOf(network *topology.Network) (groups []result.Group) {
	inLayer := map[int]int{}
	for _, g := range p.space.groups {
		inLayer[g.layer] += len(g.nodes)
	}
	for _, g := range p.space.groups {
		first, capacities := len(groups), numbering[int64]{}
		for _, node := range g.nodes {
			n := network.Nodes[node]
			at := first + capacities.of(n.Capacity.Amount)
			if at == len(groups) {
				groups = append(groups, result.Group{Capacity: n.Capacity.Amount})
			}
			groups[at].Nodes = append(groups[at].Nodes, n.Name)
		}
		for at := first; at < len(groups); at++ {
			part := &groups[at]
			part.Name = plain.List(part.Nodes, 2)
			switch whole := len(part.Nodes) == inLayer[g.layer]; {
			case whole && network.Kind == topology.KindRing:
				part.Name = "the ring's nodes"
			case whole && (network.Kind != topology.KindGraph || len(part.Nodes) > 2):
				part.Name = fmt.Sprintf("layer %d", g.layer)
			}
		}
	}
	return groups
}
