package testbed_test

import (
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cachenet/cachenet/testbed"
)

// recency is LRU, oldest first.
type recency struct{ largest }

func newRecency(testbed.Cache) testbed.Eviction { return new(recency) }

func (r *recency) Hit(object testbed.Object) {
	r.Remove(object)
	r.Insert(object)
}

func (r *recency) Evict() testbed.ID {
	victim := r.held[0]
	r.held = r.held[1:]
	return victim.ID
}

func simulate(t *testing.T, text string, options ...testbed.Option) *testbed.Result {
	t.Helper()
	s, err := testbed.Parse(text, options...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Simulate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func mustFail(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want an error with %q", err, words)
	}
}

const sized = `
workload: {objects: 300, size: {distribution: uniform, min: 1B, max: 200B}, warmup: 500, requests: 3000}
models: none
`

func TestOwnPoliciesEqualTheBuiltInOnesThatTheyRepeat(t *testing.T) {
	options := []testbed.Option{
		testbed.WithEviction("recency", newRecency),
		testbed.WithPlacement("next", func(_ testbed.Cache, d testbed.Delivery) bool { return d.Passed == 0 }),
		testbed.WithPlacement("first-free", func(_ testbed.Cache, d testbed.Delivery) bool { return !d.Taken }),
		testbed.WithPlacement("lowest", func(_ testbed.Cache, d testbed.Delivery) bool { return d.Below == 0 }),
	}
	for _, setting := range []string{
		"topology: {layers: 3, arity: 2, capacity: 20}",
		"topology: {nodes: 5, layers: 3, capacity: 2KiB}",
		"topology: {layers: 3, arity: 2, capacity: [20, 0, 20]}",
		"topology: {layers: 3, arity: 2, capacity: 20}\nfaults: [{at: 1000, do: kill, node: l1-0, for: 1000}]",
	} {
		r := simulate(t, setting+sized+`policies: [
  lru, recency, {placement: big}, {placement: big, eviction: recency}, {k: 2}, {k: 2, eviction: recency},
  {name: a, placement: lcd, q: 0.5}, {placement: next, q: 0.5}, lcd, first-free, mtf, lowest]`, options...)
		for pair := range slices.Chunk(r.Runs, 2) {
			if !reflect.DeepEqual(pair[0].Matrix, pair[1].Matrix) {
				t.Errorf("%s: %s differs from %s", setting, pair[1].Policy, pair[0].Policy)
			}
		}
	}
}

func TestParametersComeFromTheScenario(t *testing.T) {
	var mu sync.Mutex
	seen := map[string]float64{}
	option := testbed.WithEviction("tuned", func(c testbed.Cache) testbed.Eviction {
		mu.Lock()
		defer mu.Unlock()
		seen[c.Name] = c.Parameter("width")
		return new(recency)
	}, testbed.Parameter{Name: "width", Default: 4, Min: 0.5, Max: 1000})
	const network = "topology: {layers: 2, arity: 2, capacity: 20}" + sized
	for policies, want := range map[string]map[string]float64{
		"[tuned]":                                                  {"l1-0": 4, "l1-1": 4, "l2-0": 4},
		"[{eviction: tuned, width: [75%, 1k]}]":                    {"l1-0": 0.75, "l1-1": 0.75, "l2-0": 1000},
		"[{eviction: [lru, tuned], width: 2}]":                     {"l2-0": 2},
		"[lru, tuned]\nsweep: {width: [7]}":                        {"l1-0": 7, "l1-1": 7, "l2-0": 7},
		"[{eviction: tuned, overrides: [{node: l1-1, width: 9}]}]": {"l1-0": 4, "l1-1": 9, "l2-0": 4},
	} {
		clear(seen)
		simulate(t, network+"policies: "+policies, option)
		if !reflect.DeepEqual(seen, want) {
			t.Errorf("%s: the caches got %v, want %v", policies, seen, want)
		}
	}
	for policy, words := range map[string]string{
		"{eviction: tuned, width: 0}":    "width must be from 0.5 to 1000, not 0",
		"{eviction: tuned, width: wide}": `"wide" is not a number`,
		"{eviction: tuned, widht: 2}":    "did you mean width?",
		"{eviction: lru, width: 2}":      "width means nothing to the eviction lru",
		"{eviction: tunde}":              "did you mean tuned?",
	} {
		_, err := testbed.Parse(network+"policies: ["+policy+"]", option)
		mustFail(t, err, words)
	}
	_, err := testbed.Parse(network + "policies: [{eviction: tuned, width: 2}]")
	mustFail(t, err, `"tuned" is unknown`)
	r := simulate(t, network+"policies: [{name: TUNED width=2, eviction: tuned, width: 8}]", option)
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "runs with width: 8") {
		t.Errorf("a stale name gets the warnings %q", r.Warnings)
	}
}

func TestAnOwnPolicyHidesABuiltInOneAndGetsNoModel(t *testing.T) {
	const text = "{topology: {layers: 1, capacity: 20}, workload: {objects: 300, warmup: 500, requests: 3000}, policies: [lru, fifo]}"
	r := simulate(t, text, testbed.WithEviction("fifo", newRecency))
	if len(r.Runs) != 3 || !reflect.DeepEqual(r.Runs[0].Matrix, r.Runs[2].Matrix) || !strings.Contains(strings.Join(r.Notes, ""), "fifo (custom)") {
		t.Errorf("got %d runs, and the notes %q", len(r.Runs), r.Notes)
	}
}

func TestBadDeclarationsAreRefused(t *testing.T) {
	with := func(name string, parameters ...testbed.Parameter) testbed.Option {
		return testbed.WithEviction(name, newRecency, parameters...)
	}
	for words, options := range map[string][]testbed.Option{
		`"My LRU" will not do`:       {with("My LRU")},
		"that of a default":          {with("lru")},
		"given to two policies":      {with("a-b"), with("ab")},
		"has no function":            {testbed.WithPlacement("none", nil)},
		"one of a policy's own keys": {with("a", testbed.Parameter{Name: "q"})},
		`"P" will not do`:            {with("a", testbed.Parameter{Name: "P"})},
		"declared twice":             {with("a", testbed.Parameter{Name: "p"}, testbed.Parameter{Name: "p"})},
		"p must be at least 1":       {with("a", testbed.Parameter{Name: "p", Min: 1})},
		"p must be a whole number":   {with("a", testbed.Parameter{Name: "p", Default: 0.5, Whole: true})},
	} {
		_, err := testbed.Parse("{}", options...)
		mustFail(t, err, words)
	}
}

type deaf struct{ recency }

func (*deaf) Remove(testbed.Object) {}

type drawing struct {
	recency
	below func(n int) int
}

func (d *drawing) Evict() testbed.ID {
	victim := d.held[d.below(len(d.held))]
	d.Remove(victim)
	return victim.ID
}

func TestCheckFindsEachBreach(t *testing.T) {
	const unsteady = "other decisions the second time"
	shared, calls := rand.New(rand.NewPCG(1, 1)), 0
	for name, c := range map[string]struct {
		option testbed.Option
		words  string
	}{
		"no Remove": {testbed.WithEviction("p", func(testbed.Cache) testbed.Eviction { return new(deaf) }), "does not hold"},
		"a shared generator": {
			testbed.WithEviction("p", func(testbed.Cache) testbed.Eviction { return &drawing{below: shared.IntN} }), unsteady},
		"a counter": {testbed.WithPlacement("p", func(testbed.Cache, testbed.Delivery) bool { calls++; return calls%2 == 0 }), unsteady},
		"a bad bound": {testbed.WithPlacement("p", func(c testbed.Cache, d testbed.Delivery) bool {
			return d.Passed%int(c.Parameter("every")) == 0
		}, testbed.Parameter{Name: "every", Default: 2}), "every: 0}: the policy p panics"},
		"a deep network": {testbed.WithPlacement("p", func(_ testbed.Cache, d testbed.Delivery) bool {
			return []bool{true, false, true}[d.Below]
		}), "testbed_test.go:"},
		"nothing built":  {testbed.WithEviction("p", func(testbed.Cache) testbed.Eviction { return nil }), "returns no eviction"},
		"no declaration": {testbed.WithPlacement("p", func(c testbed.Cache, _ testbed.Delivery) bool { return c.Parameter("x") > 0 }), "not declared"},
	} {
		t.Run(name, func(t *testing.T) { mustFail(t, testbed.Check(c.option), c.words) })
	}
	if err := testbed.Check(testbed.WithEviction("p", func(c testbed.Cache) testbed.Eviction { return &drawing{below: c.Rand.IntN} })); err != nil {
		t.Errorf("the cache's own generator gives %v", err)
	}
}

// expecting panics unless each insertion was announced.
type expecting struct {
	recency
	coming testbed.Object
}

func (e *expecting) Expect(object testbed.Object) { e.coming = object }

func (e *expecting) Insert(object testbed.Object) {
	if object != e.coming {
		panic("an object came unannounced")
	}
	e.recency.Insert(object)
}

func TestAnAnticipatorHearsWhatIsComing(t *testing.T) {
	if err := testbed.Check(testbed.WithEviction("p", func(testbed.Cache) testbed.Eviction { return new(expecting) })); err != nil {
		t.Error(err)
	}
}

func TestABreachInTheSimulatorIsAnError(t *testing.T) {
	for _, warmup := range []string{"0", "auto"} {
		s, err := testbed.Parse("{topology: {layers: 2, capacity: 5}, workload: {objects: 50, warmup: "+warmup+"}, policies: [{eviction: deaf, placement: mcd}]}",
			testbed.WithEviction("deaf", func(testbed.Cache) testbed.Eviction { return new(deaf) }))
		if err != nil {
			t.Fatal(err)
		}
		_, err = s.Simulate(t.Context())
		mustFail(t, err, "the eviction deaf chose object")
	}
}

func TestAPanicInTheSimulatorIsAnError(t *testing.T) {
	s, err := testbed.Parse("{topology: {layers: 2, capacity: 5}, policies: [coin]}",
		testbed.WithPlacement("coin", func(c testbed.Cache, _ testbed.Delivery) bool { return c.Parameter("bais") > 0 }, testbed.Parameter{Name: "bias"}))
	if err != nil {
		t.Fatal(err)
	}
	_, err = s.Simulate(t.Context())
	mustFail(t, err, `the policy coin panics: the parameter "bais" is not declared, only ["bias"]`)
}

func TestResultsAreWholeAndNeedNoFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	r := simulate(t, `
topology: {layers: 2, capacity: 10}
workload: {objects: 100, warmup: 500, requests: 2000}
sweep: {capacity: [10, 20%]}
expect: [{engine: sim, point: {capacity: 10}, metric: hit_ratio, min: 0.99}]`)
	run := r.Runs[2]
	if len(r.Runs) != 4 || run.Engine != testbed.Sim || !slices.Equal(run.Point, testbed.Point{{Key: "capacity", Value: "20%"}}) {
		t.Fatalf("of %d runs, the third is %s at %v", len(r.Runs), run.Engine, run.Point)
	}
	var fromOrigin float64
	for i, row := range run.Matrix {
		fromOrigin += row.Share[2] * float64(run.Requests)
		if row.First != testbed.ID(i+1) || row.Last != row.First {
			t.Fatalf("row %d is %+v", i, row)
		}
	}
	if int64(fromOrigin+0.5) != run.Served[2] {
		t.Errorf("the matrix has %v requests at the origin, and the run %d", fromOrigin, run.Served[2])
	}
	if len(r.Expectations) != 1 || r.Expectations[0].Met {
		t.Errorf("the expectations are %+v", r.Expectations)
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("the folder has %v, %v", files, err)
	}
}
