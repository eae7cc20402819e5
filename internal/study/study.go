// Package study runs a scenario's experiments on the engines, compares the answers and saves them.
package study

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Live is the engine of real nodes. It reports how many requests are done, the warm-up included.
// With an error it may return what it had measured until then.
type Live interface {
	Run(ctx context.Context, e *experiment.Experiment, progress func(done int64)) (*result.Measurement, error)
}

// Options says which engines run besides the models, and where the results go.
type Options struct {
	Live Live
	Sim  bool
	// Runtime names where the live nodes run.
	Runtime string
	// Version is the program's, for the result.
	Version string
	// Out is a folder from result.Claim or result.NewFolder. It may wait until the study's needs are known.
	Out string
	// SummaryOnly saves no matrix, and so draws none.
	SummaryOnly bool
	// Progress gets a bar if it is a terminal. Otherwise it gets a line when the live runs begin, or with
	// Verbose one for each. It may be nil.
	Progress io.Writer
	Verbose  bool
	// Cells bounds the cells of all the study's matrices; past it, rows become bands. 0 is no bound.
	Cells int
	// Figures lists the formats of the report's figures, besides SVG.
	Figures []string
	// Amend, if set, adds to the result before that is saved.
	Amend func(*result.Result)
}

// UsualCells keeps a study's matrices to about 200 MB in memory.
const UsualCells = 24_000_000

// InputError is a fault of the scenario that only an engine can find.
type InputError struct{ error }

func (e InputError) Unwrap() error { return e.error }

// Prepare returns a copy of an experiment with its timers, partitions and warm-up worked out.
func Prepare(ctx context.Context, e *experiment.Experiment) (*experiment.Experiment, error) {
	tuned, err := tune(ctx, e)
	if err != nil || tuned.Warmup != experiment.AutoWarmup {
		return tuned, err
	}
	settled := *tuned
	settled.Warmup, err = sim.Settle(ctx, tuned)
	return &settled, err
}

func tune(ctx context.Context, e *experiment.Experiment) (*experiment.Experiment, error) {
	tuned, err := model.Tune(ctx, e)
	if err != nil && ctx.Err() == nil {
		err = InputError{err}
	}
	return tuned, err
}

// Study is a scenario's experiments, planned to run once.
type Study struct {
	Options
	Needs    Needs
	scenario *scenario.Scenario
	trials   []*trial
	// head is the resolution of the matrices, or 0 if they keep every row.
	head  int
	files files
	notes []string
}

// New plans a study. It starts nothing, and touches no file.
func New(s *scenario.Scenario, options Options) *Study {
	st := &Study{Options: options, scenario: s}
	for _, e := range s.Experiments {
		asked := *e
		asked.NoOccupancy = options.SummaryOnly
		st.trials = append(st.trials, &trial{asked: &asked, replications: s.Replications})
	}
	st.head = st.finestHead()
	st.Needs = st.estimate()
	return st
}

// Run answers every experiment, and writes the results and the report. If it ends early, it saves
// what it has, marked as partial, and returns that along with the error.
func (st *Study) Run(ctx context.Context) (*result.Result, error) {
	unlock, err := result.Lock(st.Out)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := st.begin(); err != nil {
		return nil, err
	}
	st.collect()
	r, err := st.answer(ctx)
	if st.Amend != nil {
		st.Amend(r)
	}
	if saveErr := errors.Join(r.Save(st.Out), result.CreateFile(filepath.Join(st.Out, result.RunsFile), r.WriteRuns)); saveErr != nil {
		return r, errors.Join(err, fmt.Errorf("saving the results: %w", saveErr))
	}
	input := st.reportInput(r)
	st.trials, st.files = nil, nil // so that the edges' matrices can be freed while the report is drawn
	if reportErr := report.Write(st.Out, input, report.Options{Formats: st.Figures}); reportErr != nil {
		err = errors.Join(err, fmt.Errorf("writing the report: %w", reportErr))
	}
	return r, err
}

// Answer is Run without a folder. It returns the matrices too, in the order of the runs.
func (st *Study) Answer(ctx context.Context) (*result.Result, []*result.Outcome, error) {
	st.Out = ""
	r, err := st.answer(ctx)
	return r, st.outcomes(), err
}

func (st *Study) outcomes() (all []*result.Outcome) {
	for _, t := range st.trials {
		all = append(all, t.outcomes()...)
	}
	return all
}

// points cuts the trials into those of each point of the sweep.
func (st *Study) points() (points [][]*trial) {
	for _, t := range st.trials {
		if points == nil || !t.asked.Point.Equal(points[len(points)-1][0].asked.Point) {
			points = append(points, nil)
		}
		points[len(points)-1] = append(points[len(points)-1], t)
	}
	return points
}

func (st *Study) answer(ctx context.Context) (*result.Result, error) {
	st.nameFiles()
	// The lab comes last and alone: it is the slowest, and other work would distort its latency.
	err := st.compute(ctx)
	if err == nil && st.Live != nil {
		if slices.ContainsFunc(st.trials, func(t *trial) bool { return t.asked.MaxRequests > 0 }) {
			st.notes = append(st.notes, "A live lab takes requests: auto as the default length. `cachenet sim` goes on until the verdicts are decided.")
		}
		err = st.measure(ctx)
	}
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || err == nil && !st.complete()) {
		err = context.Cause(ctx)
	}
	st.collect()
	return st.conclude(err)
}

// collect lets the next step of a large study reuse the tables of the last, which is quicker than fresh memory.
func (st *Study) collect() {
	const large = 1 << 20
	if st.cells(0) >= large {
		runtime.GC()
	}
}

func (st *Study) newResult() *result.Result {
	s := st.scenario
	return &result.Result{
		Format: result.Format, Name: s.Name, Seed: s.Seed, Version: st.Version, Runtime: st.Runtime, NoModels: s.NoModels, Resolution: &s.Resolution,
		SummaryOnly: st.SummaryOnly, Notes: result.AppendNotes(slices.Clone(st.notes), s.Notes...), Runs: []result.Run{}, Dominance: []result.Dominance{},
	}
}

// begin marks the folder as a study's, in case the process is killed.
func (st *Study) begin() error {
	r := st.newResult()
	r.Partial, r.Error = true, "the study is still running, or was killed"
	if err := r.Save(st.Out); err != nil {
		return err
	}
	return result.CreateFile(filepath.Join(st.Out, result.ScenarioFile), func(w io.Writer) error {
		_, err := w.Write(st.scenario.Resolved())
		return err
	})
}

func (st *Study) engines() []result.Engine {
	engines := []result.Engine{result.Model}
	if st.Sim {
		engines = append(engines, result.Sim)
	}
	if st.Live != nil {
		engines = append(engines, result.Live)
	}
	return engines
}

// complete reports whether every engine has answered every experiment.
func (st *Study) complete() bool {
	for _, t := range st.trials {
		if !t.modelled || st.Sim && !whole(t.sim) || st.Live != nil && !whole(t.live) {
			return false
		}
	}
	return true
}

func whole(o *result.Outcome) bool { return o != nil && !o.Run.Partial }
