package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
)

// simulate runs `cachenet sim` as a user would, so the cost includes the model, the files and the report.
func (b *bench) simulate(ctx context.Context, text string, environment []string, flags ...string) (cost, error) {
	path, err := b.write("sim.yaml", text)
	if err != nil {
		return cost{}, err
	}
	out := filepath.Join(b.folder, "out")
	defer os.RemoveAll(out)
	return b.execute(ctx, environment, b.self, append([]string{"sim", path, "--out", out, "--json"}, flags...)...)
}

func tree(arity, layers, capacity, objects int, alpha float64, requests int, policy string) string {
	return fmt.Sprintf("topology: {kind: tree, arity: %d, layers: %d, capacity: %d}\n"+
		"workload: {objects: %d, alpha: %g, warmup: 0, requests: %d}\npolicies: [{name: p, placement: %s}]\n",
		arity, layers, capacity, objects, alpha, requests, policy)
}

func (b *bench) trees(ctx context.Context) error {
	const requests = 100_000_000
	var rates []float64
	for range b.Rounds {
		small, err := b.simulate(ctx, tree(2, 5, 200, 20_000, 1, requests, "lcd")+"models: none\n", nil)
		if err != nil {
			return err
		}
		rates = append(rates, requests/small.cpu)
	}
	b.Report(Figure{What: "simulator, 31 caches", Unit: perCPUSecond, Value: median(rates), Against: "bound", Other: 25e6}.atLeast(1))
	large, err := b.simulate(ctx, tree(4, 6, 1000, 1_000_000, 0.8, requests, "lce"), nil)
	if err != nil {
		return err
	}
	const what = "simulator, 1,365 caches"
	b.Report(Figure{What: what, Unit: "s", Value: large.wall, Against: "bound", Other: 60}.atMost(1))
	b.Report(Figure{What: what, Unit: "MiB", Value: large.peakMiB, Against: "bound", Other: 1e9 / mebibyte}.atMost(1))
	return nil
}

// clock holds runs that keep a clock against the same scenario without what needs one.
func (b *bench) clock(ctx context.Context) error {
	const plain = "topology: {layers: 3, capacity: 500, delay: [1ms, 4ms, 20ms]}\n" +
		"workload: {objects: 20000, alpha: 0.8, warmup: 0, requests: 8000000%s}\npolicies: [{name: p%s}]\nmodels: none\n"
	cpu := func(text string) func() (float64, error) {
		return func() (float64, error) {
			took, err := b.simulate(ctx, text, nil, "--keep", "summary")
			return took.cpu, err
		}
	}
	for _, row := range []struct{ what, workload, policy, faults string }{
		{what: "a node dead for half the run", faults: "faults: [{do: kill, node: l2-0, at: 2000s, for: 4000s}]\n"},
		{what: "max_age", workload: ", max_age: 10s"},
		{what: "ttl", policy: ", eviction: ttl, ttl: 2s"},
		{what: "coalescing", workload: ", concurrency: 64", policy: ", coalesce: true"},
	} {
		figure := Figure{What: "simulator, " + row.what, Unit: "CPU s", Against: "plain"}
		if err := b.inTurns(&figure, cpu(fmt.Sprintf(plain, row.workload, row.policy)+row.faults), cpu(fmt.Sprintf(plain, "", ""))); err != nil {
			return err
		}
		b.Report(figure.atMost(2))
	}
	return nil
}

func (b *bench) cores(ctx context.Context) error {
	const runs, requests = 8, 20_000_000
	for _, study := range [][2]string{
		{"sweep", "sweep: {capacity: [100, 150, 200, 250], alpha: [0.9, 1]}\n"},
		{"replications", fmt.Sprintf("replications: %d\n", runs)},
	} {
		on := func(cores int) func() (float64, error) {
			return func() (float64, error) {
				took, err := b.simulate(ctx, tree(2, 5, 200, 20_000, 1, requests, "lcd")+study[1], []string{"GOMAXPROCS=" + strconv.Itoa(cores)})
				return runs * requests / took.wall, err
			}
		}
		figure := Figure{What: study[0] + ", two cores", Unit: "requests/s", Against: "one core"}
		if err := b.inTurns(&figure, on(2), on(1)); err != nil {
			return err
		}
		b.Report(figure.atLeast(1.8))
	}
	return nil
}

// growth makes a job ten times as large, in one way at a time.
func (b *bench) growth(ctx context.Context) error {
	const arity, objects, requests = 30, 100_000, 20_000_000
	base, err := b.simulate(ctx, tree(arity, 2, 200, objects, 0.8, requests, "lce"), nil)
	if err != nil {
		return err
	}
	for _, larger := range [][2]string{
		{"requests", tree(arity, 2, 200, objects, 0.8, 10*requests, "lce")},
		{"objects", tree(arity, 2, 200, 10*objects, 0.8, requests, "lce")},
		{"nodes", tree(10*(arity+1)-1, 2, 200, objects, 0.8, requests, "lce")},
	} {
		took, err := b.simulate(ctx, larger[1], nil)
		if err != nil {
			return err
		}
		what := "10 times the " + larger[0]
		b.Report(Figure{What: what, Unit: "CPU s", Value: took.cpu, Against: "before", Other: base.cpu}.atMost(10))
		b.Report(Figure{What: what, Unit: "MiB", Value: took.peakMiB, Against: "before", Other: base.peakMiB}.atMost(10))
	}
	return nil
}
