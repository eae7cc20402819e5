package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// misses lists the targets that a run misses and its most overloaded link, where that is by over some share.
func (g *goal) misses(run *result.Run, tolerance float64) (misses []string) {
	for _, t := range g.targets {
		if t.Name() != utilization && t.excess(run) > tolerance {
			misses = append(misses, fmt.Sprintf("%s is %s, and the target %s", t.Name(), t.Format(t.Of(run)), t.Format(t.limit)))
		}
	}
	return append(misses, g.overload(run, tolerance)...)
}

func (g *goal) overload(run *result.Run, tolerance float64) []string {
	if g.ceiling == 0 || len(run.Links) == 0 {
		return nil
	}
	link := slices.MaxFunc(run.Links, func(a, b result.Link) int { return cmp.Compare(a.Utilization, b.Utilization) })
	if link.Utilization/g.ceiling-1 <= tolerance {
		return nil
	}
	return []string{fmt.Sprintf("the link from %s to %s is at %s of its bandwidth", link.From, link.To, plain.Percent(link.Utilization))}
}

// whyMissed says what the best layout falls short of, and then what stands in the way.
func (e *entry) whyMissed(ctx context.Context) []string {
	misses := e.misses(e.run, roundOff)
	for i, run := range e.outages {
		if over := e.overload(run, roundOff); over != nil {
			misses = append(misses, fmt.Sprintf("with %s down, %s", e.network.Nodes[e.down[i]].Name, over[0]))
			break
		}
	}
	return []string{"at best " + strings.Join(misses, "; ") + ".", e.obstacle(ctx)}
}

func (e *entry) obstacle(ctx context.Context) string {
	free := *e.search
	free.objective, free.budget, free.spend = nil, 0, false
	if e.budget > 0 {
		free.allow(allowance / 4)
		if at := free.run(ctx); at.met() && free.grains(at.sizes) > e.allowed() {
			return fmt.Sprintf("the budget is too small: it would take about %s.", result.Amount(free.grains(at.sizes)*e.grain, e.goal.inBytes))
		}
	}
	full := e.networkOf(slices.Repeat(sizes{e.whole}, len(e.groups)))
	run := e.judge.ask(ctx, full, allUp)
	if run == nil || free.rate(ctx, full, e.watched).met() {
		if e.judged.met() {
			return "the search expected to meet the goal, and the simulator does not bear that out: its caches may need a longer warm-up, or its figures more requests."
		}
		return "no layout was found that meets all of the goal at once."
	}
	why := "no capacity is enough, not even the whole catalogue in every cache: "
	switch {
	case e.overload(run, roundOff) != nil:
		return why + e.overload(run, roundOff)[0] + " with the traffic that no cache below it can take."
	case len(e.misses(run, roundOff)) == 0:
		return why + "the traffic of a cache that is down overloads a link."
	case run.OriginLoad > 1e-6 && e.today.Workload.Length() > 0:
		return why + fmt.Sprintf("%.2f%% of the trace's requests still go to the origin, as an object's first must.", 100*run.OriginLoad)
	}
	return why + "then " + e.misses(run, roundOff)[0] + "."
}

// doubts says where the simulator does not bear the judge out, although the goal may be met.
func (e *entry) doubts(ctx context.Context, today, even *entry) (warnings []string) {
	const far = 0.05
	metric := e.headline()
	if run := e.judge.ask(ctx, e.network, allUp); run != nil {
		judged, simulated := metric.Of(run), metric.Of(e.run)
		if _, stepped := percentiles[metric.Name()]; !stepped && math.Abs(judged-simulated) > far*max(judged, simulated, 0.1) {
			warnings = append(warnings, fmt.Sprintf("the search expected %s to be %s, and the simulator finds %s, so a better plan may exist",
				metric.Name(), metric.Format(judged), metric.Format(simulated)))
		}
	}
	for i, rival := range []*entry{today, even} {
		if rival.simulated.met() && rival.simulated.compare(e.simulated) < 0 && rival.totalOf(rival.network) <= cmp.Or(e.budget, math.MaxInt64) {
			warnings = append(warnings, fmt.Sprintf("the simulator has %s ahead of the plan by %.2g%%, which the search does not: more requests would tell them apart",
				[]string{"today's layout", "the even split"}[i], 100*rival.simulated.lead(e.simulated)))
		}
	}
	return warnings
}

// Amend makes a study of the Scenario the plan's result. A live lab that misses the goal overrules the simulator.
func (p *Plan) Amend(r *result.Result) {
	const liveNoise = 0.02
	r.Plan, r.Notes, r.Warnings = p.summary, append(p.notes, r.Notes...), append(p.warnings, r.Warnings...)
	for i, run := range r.Runs {
		if run.Engine != result.Live || run.Policy != result.Planned || run.Partial || !r.Plan.Met {
			continue
		}
		if misses := p.goal.misses(&r.Runs[i], liveNoise); misses != nil {
			r.Plan.Met, r.Plan.Why = false, []string{"the simulator meets the goal, but in the live lab " + strings.Join(misses, "; ") + "."}
		} else if misses := p.goal.misses(&r.Runs[i], roundOff); misses != nil {
			r.Warnings = append(r.Warnings, "the live lab misses the goal by under 2%: "+strings.Join(misses, "; "))
		}
	}
}

// Met reports whether every engine that has run so far finds the goal met.
func (p *Plan) Met() bool { return p.summary.Met }
