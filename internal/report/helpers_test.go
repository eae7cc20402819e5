package report_test

import (
	"context"
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/engine/model"
	"github.com/cachenet/cachenet/internal/engine/sim"
	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
)

// TestMain makes the general model rough. These tests are about how figures are shown, and at its full
// precision it would take nine tenths of their time.
func TestMain(m *testing.M) {
	model.Followed = 1e5
	m.Run()
}

const (
	treeScenario = `
name: tree
topology: {kind: tree, layers: 3, capacity: 20, delay: [1ms, 4ms, 20ms]}
workload: {objects: 500, warmup: 5000, requests: 20000}
policies: [{name: LCE}, {name: LCD, placement: lcd}]
`
	sweepScenario = `
name: sweep
topology: {kind: line, layers: 2, capacity: 10}
workload: {objects: 1000, warmup: 3000, requests: 5000}
policies: [{name: LCE}, {name: LCD, placement: lcd}]
sweep: {alpha: [0.6, 1.0], capacity: [2, 5, 20, 100]}
`
	chaosScenario = `
name: chaos
topology: {kind: tree, layers: 3, capacity: 30, delay: [1ms, 4ms, 20ms]}
workload: {objects: 500, warmup: 5000, requests: 40000}
faults:
  - {at: 8000, do: kill, node: l2-0, for: 8000}
  - {at: 22000, do: flush, layer: 1}
  - {at: 30000, do: kill, node: origin, for: 2000}
`
)

// simulatedLab stands in for the live engine; internal/e2e opens the report of a real one.
type simulatedLab struct{}

func (simulatedLab) Run(ctx context.Context, e *experiment.Experiment, progress func(int64)) (*result.Measurement, error) {
	m, err := sim.Run(ctx, e, progress)
	if err != nil {
		return nil, err
	}
	served := make([]int64, m.Matrix.Columns)
	for _, batch := range m.Batches {
		for column, count := range batch {
			served[column] += count
		}
	}
	m.Reconciliation = &result.Reconciliation{Exact: true, Reconciled: true, Client: served, Servers: served}
	m.Load = &result.Load{Seconds: 2, Concurrency: 16, Achieved: 10000}
	m.Latency = &result.Latency{Mean: 2, P50: 1, P90: 4, P99: 9, P999: 9, Max: 9, Curve: []result.Quantile{
		{Share: 0.1, Millis: 0.2}, {Share: 0.5, Millis: 1}, {Share: 0.9, Millis: 4}, {Share: 1, Millis: 9},
	}}
	return m, nil
}

var (
	allEngines = study.Options{Live: simulatedLab{}, Sim: true, Runtime: "local"}
	withSim    = study.Options{Sim: true}
	modelOnly  = study.Options{}
)

// saved is a study's output folder.
type saved struct {
	*result.Result
	t   testing.TB
	dir string
}

func parse(t testing.TB, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func runStudy(t testing.TB, text string, options study.Options) saved {
	t.Helper()
	options.Out = t.TempDir()
	options.Version = "test"
	r, err := study.New(parse(t, text), options).Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return saved{r, t, options.Out}
}

// answerStudy is runStudy without the folder, whose report takes most of a small study's time.
func answerStudy(t testing.TB, text string, options study.Options) *result.Result {
	t.Helper()
	r, _, err := study.New(parse(t, text), options).Answer(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (s saved) path(name string) string { return filepath.Join(s.dir, name) }

func (s saved) read(name string) string {
	s.t.Helper()
	content, err := os.ReadFile(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return string(content)
}

func (s saved) write(name, content string) {
	s.t.Helper()
	if err := os.WriteFile(s.path(name), []byte(content), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// rebuild saves the result as it is now, and writes its report again.
func (s saved) rebuild(options report.Options) {
	s.t.Helper()
	if err := s.Save(s.dir); err != nil {
		s.t.Fatal(err)
	}
	if _, err := report.Rebuild(s.dir, options); err != nil {
		s.t.Fatal(err)
	}
}

// figures lists the files that match a pattern, as paths within the folder.
func (s saved) figures(pattern string) []string {
	s.t.Helper()
	names, err := fs.Glob(os.DirFS(s.dir), "figures/"+pattern)
	if err != nil {
		s.t.Fatal(err)
	}
	return names
}

func (s saved) run(engine result.Engine, policy string) *result.Run {
	s.t.Helper()
	for i, run := range s.Runs {
		if run.Engine == engine && run.Policy == policy {
			return &s.Runs[i]
		}
	}
	s.t.Fatalf("no %s run of %s", engine, policy)
	return nil
}

// A record is a row of a CSV file, by its header.
type record map[string]string

func (r record) number(column string) float64 {
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func (s saved) records(name string) []record {
	s.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.read(name))).ReadAll()
	if err != nil || len(rows) < 2 {
		s.t.Fatalf("%s has %d rows: %v", name, len(rows), err)
	}
	var records []record
	for _, row := range rows[1:] {
		r := record{}
		for i, cell := range row {
			r[rows[0][i]] = cell
		}
		records = append(records, r)
	}
	return records
}

func table(t testing.TB, r *result.Result, options report.TableOptions) string {
	t.Helper()
	var out strings.Builder
	if err := report.Table(&out, r, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// mustSay looks for phrases in a text, however its lines are broken and its columns padded.
func mustSay(t testing.TB, text string, phrases ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if !strings.Contains(flat, phrase) {
			t.Errorf("%q is missing from:\n%.5000s", phrase, text)
		}
	}
}

func near(t testing.TB, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}
