package plan

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/result"
)

const smallTree = `
topology: {layers: 2, arity: 3, capacity: 20, delay: [2ms, 10ms]}
workload: {objects: 500, alpha: 0.9, warmup: 4000, requests: 8000}
`

// wired has the edges' links overloaded unless the edges serve a third of the requests.
const wired = `
topology: {layers: 2, arity: 3, capacity: 20MB, bandwidth: [2Gbit, 100Gbit]}
workload: {objects: 500, size: 1MB, alpha: 0.9, traffic: 9Gbit, warmup: 4000, requests: 8000}
`

func TestPlannedScenarioGivesThePlansFigures(t *testing.T) {
	for name, text := range map[string]string{
		"the better of two policies": smallTree + `policies: [{name: Plain, capacity: 5}, {placement: lcd}]
faults: [{at: 100, do: kill, node: l2-0}]
expect: [{metric: hit_ratio, policy: Plain, min: 0.99}]`,
		"one point of a sweep": smallTree + "sweep: {alpha: [1.2]}",
		"unequal edges, in bytes": `
topology: {layers: 2, arity: 2, total_capacity: 100KiB, overrides: [{node: l2-0, capacity: 10KiB, delay: 1ms}]}
workload: {objects: 300, size: {distribution: uniform, min: 1KiB, max: 3KiB}, warmup: 3000, requests: 5000, overrides: [{node: l1-0, weight: 5}]}`,
		"a graph with a plain router, and a policy by layer": `
topology:
  nodes: [{name: "a: b", capacity: 9}, c, {name: hub, capacity: 0}, top]
  links: [["a: b", hub, 1ms], [c, hub, 3ms], [hub, top, 1ms], [top, origin, 9ms]]
  capacity: 20
workload: {objects: 300, warmup: 3000, requests: 5000}
policies: [{q: [1, 0.5]}]`,
		"a policy with no model": `
topology: {kind: line, layers: 2, capacity: 20}
workload: {objects: 300, warmup: 2000, requests: 3000}
policies: [sieve]`,
		"a policy that cannot run everywhere": `
topology: {kind: line, capacity: [20, 0]}
workload: {objects: 300, warmup: 1000, requests: 2000}
policies: [belady]`,
		"a trace": `
topology: {layers: 2, arity: 2, capacity: 20}
workload: {trace: configs/trace.log.gz}`,
	} {
		t.Run(name, func(t *testing.T) {
			plan := planOf(t, parse(t, text), Request{Minimize: "mean_hops"})
			again, layouts := plan.rerun(t), plan.summary.Layouts
			if len(again.Runs) != 1 || again.Runs[0].Policy != plan.summary.Policy || again.Runs[0].MeanHops != layouts[0].Value {
				t.Errorf("planned %+v, and planned.yaml gives %v hops:\n%s", layouts[0], again.Runs[0].MeanHops, plan.YAML)
			}
			if !reflect.DeepEqual(again.Networks[0], plan.network()) {
				t.Errorf("planned.yaml has another network:\n%s", plan.YAML)
			}
			if layouts[0].Total > plan.summary.Budget || layouts[0].Value > layouts[2].Value*1.003 || !plan.Met() {
				t.Errorf("a budget of %d gives %+v", plan.summary.Budget, layouts)
			}
		})
	}
}

func TestPicksTheBestPolicy(t *testing.T) {
	plan := planOf(t, parse(t, smallTree+"policies: [lce, static, {eviction: ttl, ttl: 1s}]"), Request{Budget: "10%"})
	if got := plan.summary; !strings.EqualFold(got.Policy, "static") || got.Total != 50 || got.Groups[1].Capacity != 50 {
		t.Errorf("the 50 most popular objects belong at the root, but got %+v", got)
	}
	if len(plan.notes) != 1 || !strings.Contains(plan.notes[0], "cannot be planned") {
		t.Errorf("notes: %q", plan.notes)
	}
}

// Without a warm-up the simulator falls far short of the steady state, which the search goes by.
func TestSimulatorCorrectsTheModel(t *testing.T) {
	request := Request{Targets: []string{"hit_ratio=0.6"}}
	steady, cold := planOf(t, parse(t, smallTree), request), planOf(t, parse(t, smallTree, "warmup=0", "requests=1000"), request)
	for _, plan := range []*Plan{steady, cold} {
		if got := plan.rerun(t).Runs[0].HitRatio; got < 0.6 || got > 0.61 || !plan.Met() {
			t.Errorf("%d objects give a hit ratio of %v", plan.summary.Total, got)
		}
	}
	if cold.summary.Total <= steady.summary.Total {
		t.Errorf("a cold start takes %d objects, and the steady state %d", cold.summary.Total, steady.summary.Total)
	}
}

func TestTargetOnAPercentile(t *testing.T) {
	plan := planOf(t, parse(t, smallTree), Request{Targets: []string{"latency_p50=4ms"}})
	if run := plan.rerun(t).Runs[0]; run.Latency.P50 != 4 || run.HitRatio > 0.51 {
		t.Errorf("half of the requests should just be hits, but got %v, and a median of %v ms", run.HitRatio, run.Latency.P50)
	}
}

func TestSparesTheLinks(t *testing.T) {
	fullest := func(r *result.Result) float64 { return r.Runs[0].Utilization }
	healthy := planOf(t, parse(t, wired), Request{Budget: "600MB"})
	if got := fullest(healthy.rerun(t)); got > 1 || got < 0.95 {
		t.Errorf("the edges should get just what their links need, but those are at %v", got)
	}
	robust := planOf(t, parse(t, wired), Request{Budget: "600MB", OneDown: true})
	const kill = "faults=[{at: 0, do: kill, node: l1-0}]"
	if with, without := fullest(robust.rerun(t, kill)), fullest(healthy.rerun(t, kill)); with > 1 || without <= 1 || !robust.Met() {
		t.Errorf("with an edge down the links are at %v, and at %v for the plan that ignores that", with, without)
	}
}

func TestOneDownFollowsTheRuleOfFailover(t *testing.T) {
	// With b down, a's requests go over a thin link, unless they go nowhere.
	const mesh = `
topology: {edges: [a], capacity: 20MB, links: [[a, b, 1ms, 10Gbit], [b, origin, 9ms, 10Gbit], [a, origin, 50ms, 1Gbit]]}
workload: {objects: 500, size: 1MB, alpha: 0.9, traffic: 2Gbit, warmup: 4000, requests: 8000}
policies: [lcd]`
	request := Request{Budget: "100MB", Maximize: "hit_ratio", OneDown: true}
	dark, rerouted := planOf(t, parse(t, mesh, "topology.failover=none"), request), planOf(t, parse(t, mesh, "topology.failover=reroute"), request)
	if down := rerouted.summary.Layouts[0]; !rerouted.Met() || down.Down != "b" || down.DownUtilization < 0.5 || down.DownUtilization > 1 {
		t.Errorf("rerouted: %+v", down)
	}
	if !dark.Met() || dark.summary.Layouts[0].DownUtilization > 0.2 {
		t.Errorf("dark: %+v", dark.summary.Layouts[0])
	}
	// The thin link is overloaded whether or not b has a cache.
	hopeless := planOf(t, parse(t, mesh, "topology.failover=reroute", "caches=[b]"), Request{Minimize: "utilization", Budget: "100MB", OneDown: true})
	bare := planOf(t, parse(t, mesh, "topology.failover=reroute", "caches=[b]", "costs={node: 9}"), Request{Minimize: "cost", OneDown: true})
	for _, plan := range []*Plan{hopeless, bare} {
		if why := strings.Join(plan.summary.Why, " "); plan.Met() || !strings.Contains(why, "with b down") {
			t.Errorf("with no cache below the thin link: %+v", plan.summary)
		}
	}
}

func TestAPlanWithNoCacheIsHeldAgainstItsBudget(t *testing.T) {
	s := planOf(t, parse(t, smallTree, "costs={node: 9}"), Request{Minimize: "cost", Budget: "14"}).summary
	if s.Total != 0 || s.Gain != nil || s.Layouts[2].Total != 14 {
		t.Errorf("where caches only cost money, the plan is %+v", s)
	}
}

func TestSaysWhyAGoalIsMissed(t *testing.T) {
	const trace = "topology: {layers: 1, capacity: 20}\nworkload: {trace: configs/trace.log.gz}"
	for want, c := range map[string]struct {
		text    string
		request Request
	}{
		"the budget is too small: it would take about": {smallTree, Request{Budget: "30", Targets: []string{"hit_ratio=0.6"}}},
		"the link from l1-":                            {wired, Request{Budget: "9MB"}},
		"still go to the origin":                       {trace, Request{Targets: []string{"hit_ratio=99.9%"}}},
		"whole catalogue in every cache: then latency": {strings.Replace(smallTree, "layers:", "caches: core, layers:", 1), Request{Targets: []string{"latency_mean=1ms"}}},
	} {
		plan := planOf(t, parse(t, c.text), c.request)
		if why := strings.Join(plan.summary.Why, " "); plan.Met() || !strings.Contains(why, want) {
			t.Errorf("want %q, got %q", want, why)
		}
	}
}

func TestLiveLabOverrulesTheSimulator(t *testing.T) {
	plan := planOf(t, parse(t, smallTree), Request{Targets: []string{"hit_ratio=0.5"}})
	for _, c := range []struct {
		live     float64
		met      bool
		warnings int
	}{{0.501, true, 0}, {0.495, true, 1}, {0.45, false, 0}} {
		r := &result.Result{Runs: []result.Run{{Engine: result.Live, Policy: result.Planned, HitRatio: c.live}}}
		plan.Amend(r)
		if plan.Met() != c.met || len(r.Warnings) != c.warnings {
			t.Errorf("at %v live: met is %v, with the warnings %q", c.live, plan.Met(), r.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		more    string
		request Request
	}{
		"has a sweep":             {"sweep: {alpha: [0.8, 1]}", Request{}},
		"whatever its capacity":   {"policies: [{eviction: ttl, ttl: 1s}]", Request{}},
		"a budget is objects":     {"", Request{Budget: "lots"}},
		"out of range":            {"", Request{Budget: "0"}},
		"holds no object":         {"", Request{Budget: "100B"}},
		`"speed" is unknown`:      {"", Request{Maximize: "speed"}},
		"every engine gives":      {"", Request{Minimize: "failed"}},
		"has no prices":           {"", Request{Minimize: "cost"}},
		"has no maximum":          {"costs: {node: 1}", Request{Maximize: "cost"}},
		"give the scenario workl": {"", Request{Minimize: "transit"}},
		"is not a target":         {"", Request{Targets: []string{"0.6"}}},
		"60 is not a share":       {"", Request{Targets: []string{"hit_ratio=60"}}},
		"takes their bandwidths":  {"", Request{OneDown: true}},
	} {
		if _, err := New(parse(t, smallTree+c.more), c.request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := plannerOf(t, parse(t, smallTree), Request{}).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestProgrammeFollowsABound(t *testing.T) {
	// The second axis is the better, but a bound lets the first fall by only a half.
	p := programme{
		low: []float64{-2, -2}, high: []float64{2, 2},
		terms:  []linear{{5, []float64{-1, -3}}},
		bounds: []linear{{-0.5, []float64{-1, 0}}},
		budget: &linear{0, []float64{2, 1}}, spend: true,
	}
	if got := p.solve(); floats.Distance(got, []float64{-0.5, 1}, math.Inf(1)) > 1e-9 {
		t.Errorf("got %v", got)
	}
}
