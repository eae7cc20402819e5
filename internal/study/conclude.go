package study

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/expect"
)

// conclude gathers the runs, compares them and checks the expectations. It adds the models' errors to err.
func (st *Study) conclude(err error) (*result.Result, error) {
	r := st.newResult()
	var refusals []string
	var modelErr error
	banded := false
	for _, t := range st.trials {
		for _, o := range t.outcomes() {
			o.Run.Network = networkIndex(r, t.asked.Network)
			r.Runs = append(r.Runs, o.Run)
			banded = banded || o.Matrix.Ends != nil
		}
		refusals = result.AppendNotes(refusals, t.refusals...)
		if modelErr == nil {
			modelErr = t.modelErr
		}
	}
	r.Notes, r.Warnings = append(r.Notes, refusals...), st.warnings()
	if banded && st.head > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("To bound the folder's size, the matrices have a row for each of the top %d objects, "+
			"and bands after them.", 2*st.head))
	}
	st.compare(r)
	if err = errors.Join(err, modelErr); err == nil && len(r.Runs) == 0 {
		err = InputError{fmt.Errorf("%s\n`cachenet sim` runs any policy", strings.Join(refusals, "\n"))}
	}
	if err != nil {
		r.Partial, r.Error = true, err.Error()
		if len(st.scenario.Expect) > 0 {
			r.Notes = append(r.Notes, "The expectations were not checked, since the study is not complete.")
		}
		return r, err
	}
	checks, notes := expect.Evaluate(st.scenario.Expect, r, st.engines())
	r.Expect, r.Notes = checks, append(r.Notes, notes...)
	return r, nil
}

// reportInput holds on to the runs' hit matrices alone.
func (st *Study) reportInput(r *result.Result) report.Input {
	matrices := make(map[*result.Run]*matrix.Matrix, len(r.Runs))
	for i, o := range st.outcomes() {
		matrices[&r.Runs[i]] = o.Matrix
	}
	matrixOf := func(run *result.Run) (*matrix.Matrix, error) { return matrices[run], nil }
	return report.Input{Result: r, Scenario: string(st.scenario.Resolved()), Matrix: matrixOf}
}

func networkIndex(r *result.Result, network *topology.Network) int {
	at := slices.Index(r.Networks, network)
	if at < 0 {
		at = slices.IndexFunc(r.Networks, func(known *topology.Network) bool { return reflect.DeepEqual(known, network) })
	}
	if at < 0 {
		at, r.Networks = len(r.Networks), append(r.Networks, network)
	}
	return at
}

type pair struct{ p, q *result.Outcome }

// compare fills in the verdicts between policies, and the gaps between engines.
func (st *Study) compare(r *result.Result) {
	var policies, engines []pair
	for _, point := range st.points() {
		for _, rivals := range st.rivals(point) {
			policies = append(policies, pairsOf(rivals)...)
		}
	}
	for _, t := range st.trials {
		for _, both := range pairsOf(t.outcomes()) {
			// A model of the steady state is not expected to match a run with faults or changes of popularity.
			steady := t.asked.IsSteady() && len(both.p.Run.Faults) == 0 // some may have been given by hand
			if both.p.Run.Engine != result.Model && (both.q.Run.Engine != result.Model || steady) {
				engines = append(engines, both)
			}
		}
	}

	r.Dominance, r.Agreement = make([]result.Dominance, len(policies)), make([]result.Agreement, len(engines))
	var jobs errgroup.Group
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for i, both := range policies {
		jobs.Go(func() error { r.Dominance[i] = st.judge(both); return nil })
	}
	for i, both := range engines {
		jobs.Go(func() error { r.Agreement[i] = result.Agree(both.p, both.q); return nil })
	}
	_ = jobs.Wait() // no job fails
}

func (st *Study) judge(both pair) result.Dominance {
	d, _ := result.Compare(both.p, both.q, matrix.Terms{Resolution: st.scenario.Resolution})
	return d
}

// rivals groups one point's runs by engine. Models that the scenario names form a group each,
// and the default ones, which differ by policy, one together.
func (st *Study) rivals(trials []*trial) [][]*result.Outcome {
	groups := make([][]*result.Outcome, 2+max(1, len(st.scenario.Models)))
	for _, t := range trials {
		for _, o := range t.outcomes() {
			at := slices.Index([]result.Engine{result.Live, result.Sim, result.Model}, o.Run.Engine)
			at += max(0, slices.Index(st.scenario.Models, o.Run.Method))
			groups[at] = append(groups[at], o)
		}
	}
	return groups
}

// pairsOf lists each pair of the runs that were not cut short, in order.
func pairsOf(outcomes []*result.Outcome) (pairs []pair) {
	for i, p := range outcomes {
		for _, q := range outcomes[i+1:] {
			if whole(p) && whole(q) {
				pairs = append(pairs, pair{p, q})
			}
		}
	}
	return pairs
}
