package report

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// A trial is one policy at one point, as every engine answered it.
type trial struct {
	policy string
	point  experiment.Point
	// runs go from the most real to the most abstract: live, simulated, then the models.
	runs       []*result.Run
	agreements []result.Agreement
	// cutShort is set where the study ended early, so that an engine may not have had its turn.
	cutShort bool
	// noModels is set where the scenario asked for none.
	noModels bool
}

// A study is a result with its runs grouped. Everything keeps the scenario's order.
type study struct {
	*result.Result
	trials   []*trial
	policies []string
	// methods lists the models that answered anything.
	methods []string
	// points holds the trials at each point of the sweep, or all of them where there is none.
	points [][]*trial
	// verdicts holds Dominance by the point's name.
	verdicts map[string][]result.Dominance
}

func newStudy(r *result.Result) *study {
	s := &study{Result: r, verdicts: map[string][]result.Dominance{}}
	for _, d := range r.Dominance {
		name := d.Point.String()
		s.verdicts[name] = append(s.verdicts[name], d)
	}
	type key struct{ policy, point string }
	trials := map[key]*trial{}
	points := map[string]int{}
	for i := range r.Runs {
		run := &r.Runs[i]
		k := key{run.Policy, run.Point.String()}
		if trials[k] == nil {
			trials[k] = &trial{policy: run.Policy, point: run.Point, cutShort: r.Partial, noModels: r.NoModels}
			s.trials = append(s.trials, trials[k])
			if _, seen := points[k.point]; !seen {
				points[k.point] = len(s.points)
				s.points = append(s.points, nil)
			}
			s.points[points[k.point]] = append(s.points[points[k.point]], trials[k])
		}
		trials[k].runs = append(trials[k].runs, run)
		if !slices.Contains(s.policies, run.Policy) {
			s.policies = append(s.policies, run.Policy)
		}
		if run.Engine == result.Model && !slices.Contains(s.methods, run.Method) {
			s.methods = append(s.methods, run.Method)
		}
	}
	for _, t := range s.trials {
		slices.SortStableFunc(t.runs, func(a, b *result.Run) int {
			return cmp.Compare(engineRank(a.Engine), engineRank(b.Engine))
		})
	}
	for _, agreement := range r.Agreement {
		if t := trials[key{agreement.Policy, agreement.Point.String()}]; t != nil {
			t.agreements = append(t.agreements, agreement)
		}
	}
	return s
}

// lead is the run that the others are held against.
func (t *trial) lead() *result.Run { return t.runs[0] }

// run finds an engine's first run, or nil.
func (t *trial) run(engine result.Engine) *result.Run {
	for _, run := range t.runs {
		if run.Engine == engine {
			return run
		}
	}
	return nil
}

func (t *trial) hasSeveralModels() bool { return len(t.runsOf(result.Model)) > 1 }

// runFrom finds the run of a source, or nil.
func (t *trial) runFrom(source string) *result.Run {
	for _, run := range t.runs {
		if sourceOf(run) == source {
			return run
		}
	}
	return nil
}

func (t *trial) title() string { return t.policy + atPoint(t.point) }

func engineRank(engine result.Engine) int {
	return slices.Index([]result.Engine{result.Live, result.Sim, result.Model}, engine)
}

// source names who answered, in a word: live, sim or a model's method.
func source(engine result.Engine, method string) string {
	if engine == result.Model && method != "" {
		return method
	}
	return string(engine)
}

func sourceOf(run *result.Run) string { return source(run.Engine, run.Method) }

func atPoint(point experiment.Point) string {
	if len(point) == 0 {
		return ""
	}
	return " at " + point.String()
}
