package study

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// races has scenarios of two policies each, at the default length.
var races = map[string]string{
	"LCD, LCE on a tree":     "topology: {layers: 2, capacity: 50}\nworkload: {objects: 2k}\npolicies: [lcd, lce]",
	"LRU, FIFO":              oneCache + "workload: {objects: 2k}\npolicies: [lru, fifo]",
	"SIEVE, LRU":             oneCache + "policies: [sieve, lru]",
	"q = 0.01, LRU":          oneCache + "policies: [{q: 0.01}, lru]",
	"LFU, FIFO":              oneCache + "policies: [lfu, fifo]",
	"LCD, LCE, hyper":        "topology: {kind: line, layers: 2, capacity: 50}\nworkload: {objects: 2k, arrivals: hyper}\npolicies: [lcd, lce]",
	"LRU, FIFO, Pareto":      oneCache + "workload: {objects: 2k, arrivals: pareto}\npolicies: [lru, fifo]",
	"2-LRU, LRU, Pareto 1.3": oneCache + "workload: {objects: 2k, arrivals: pareto, shape: 1.3}\npolicies: [{k: 2}, lru]",
	"LCD, MTF-Push":          falseWin,
	"LFU, S3-FIFO":           falseEquivalent,
	"q = 0.5, q = 0.55":      oneCache + "workload: {objects: 2k, warmup: 20k}\npolicies: [{q: 0.5}, {q: 0.55}]",
	"FIFO, RANDOM":           oneCache + "workload: {objects: 2k, warmup: 10k}\npolicies: [fifo, random]",
	"MTF-Push, BIG":          "topology: {kind: line, layers: 2, capacity: 20}\nworkload: {objects: 500, warmup: 10k}\npolicies: [mtf-push, big]",
}

const (
	seeds = 100
	// seedsAPilot is how many seeds share the warm-ups that the first of them finds: a pilot costs five runs.
	seedsAPilot = 20
	// clearLead is the lead in hit ratio that makes a race clear.
	clearLead = 0.02
)

// score is how a race's seeds fared against its long run.
type score struct {
	decided, contradicted, wrongHeadlines int
	// given and covered count each policy's intervals: for each layer, and then for the hit ratio.
	given, covered [2][]int
}

func (s *score) addIntervals(policy int, run, long result.Run) {
	values, truths := append(run.Share, run.HitRatio), append(long.Share, long.HitRatio)
	if s.given[policy] == nil {
		s.given[policy], s.covered[policy] = make([]int, len(values)), make([]int, len(values))
	}
	if run.Interval == nil {
		return
	}
	for i, width := range append(run.Interval, run.HitRatioInterval) {
		s.given[policy][i]++
		if math.Abs(values[i]-truths[i]) <= width {
			s.covered[policy][i]++
		}
	}
}

// coverage checks a policy's intervals, and describes the one that covers least.
func (s *score) coverage(t *testing.T, policy int) string {
	given, covered := s.given[policy][0], seeds
	for _, n := range s.covered[policy] {
		covered = min(covered, n)
	}
	if 10*covered < 9*given {
		t.Errorf("policy %d: of %d intervals, only %v cover the long run", policy+1, given, s.covered[policy])
	}
	if given == 0 {
		return "none given"
	}
	return fmt.Sprintf("%d of %d", covered, given)
}

func simulated(t *testing.T, text string, warmups []int64, sets ...string) (*result.Result, []*result.Outcome) {
	t.Helper()
	s := parse(t, text, sets...)
	for i, warmup := range warmups {
		s.Experiments[i].Warmup = warmup
	}
	r, outcomes, err := New(s, Options{Sim: true}).Answer(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r, outcomes
}

// longRun gives a race's two runs at 100 times the length, and their verdict taken at face value.
// A model's verdict, if decided, must be the same.
func longRun(t *testing.T, text string) ([]result.Run, matrix.Verdict) {
	_, long := simulated(t, text, nil, "seed=1000", "warmup=2M", "requests=20M", "models=none")
	verdict := matrix.Compare(long[0].Matrix, long[1].Matrix, matrix.Terms{Resolution: matrix.DefaultResolution, Certain: true}).Verdict
	modelled, _ := simulated(t, text, nil, "warmup=0", "requests=1")
	for _, d := range modelled.Dominance {
		if d.Engine == result.Model && d.Decided && d.Verdict != verdict {
			t.Errorf("the models decide on %s, and the long run has %s", d.Verdict, verdict)
		}
	}
	return []result.Run{long[0].Run, long[1].Run}, verdict
}

func runRace(t *testing.T, text string, long []result.Run, verdict matrix.Verdict) (s score) {
	var warmups []int64
	for seed := range seeds {
		if seed%seedsAPilot == 0 {
			warmups = nil
		}
		r, _ := simulated(t, text, warmups, fmt.Sprint("seed=", seed+1), "models=none")
		warmups = []int64{r.Runs[0].Warmup, r.Runs[1].Warmup}
		if d := r.Dominance[0]; d.Decided {
			s.decided++
			if d.Verdict != verdict {
				s.contradicted++
			}
		}
		table := printed(t, r)
		for i, run := range r.Runs {
			s.addIntervals(i, run, long[i])
			named := strings.Contains(table, " "+run.Policy+" wins") || strings.Contains(table, " "+run.Policy+" has the highest")
			if named && long[i].HitRatio < long[1-i].HitRatio {
				s.wrongHeadlines++
			}
		}
	}
	return s
}

func mustBeInTheManual(t *testing.T, text string) {
	t.Helper()
	testenv.PageSays(t, "docs/comparing.md", "%s", text)
}

func TestLongVerdictsAndIntervalsHoldAgainstALongRun(t *testing.T) {
	testenv.Long(t)
	var mu sync.Mutex
	var decided, contradicted int
	t.Run("races", func(t *testing.T) {
		for name, text := range races {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				long, verdict := longRun(t, text)
				s, lead := runRace(t, text, long, verdict), math.Abs(long[0].HitRatio-long[1].HitRatio)
				if lead >= clearLead && s.decided < 90 || s.wrongHeadlines > 0 {
					t.Errorf("with a lead of %.4f, %d seeds decide, and %d name a winner that is behind", lead, s.decided, s.wrongHeadlines)
				}
				mustBeInTheManual(t, fmt.Sprintf("| %s | %s | %.3f | %d | %d | %s; %s |",
					name, verdict, lead, s.decided, s.contradicted, s.coverage(t, 0), s.coverage(t, 1)))
				mu.Lock()
				defer mu.Unlock()
				decided, contradicted = decided+s.decided, contradicted+s.contradicted
			})
		}
	})
	if 20*contradicted > decided {
		t.Errorf("%d of %d decided verdicts contradict the long run", contradicted, decided)
	}
}

func TestLongMoreRequestsSettleCloseRaces(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct{ text, set, want string }{
		{falseWin, "requests=5M", "incomparable"},
		{falseEquivalent, "requests=10M", "undecided"},
		{falseEquivalent, "replications=100", "dominated"},
	} {
		if r, _ := simulated(t, c.text, nil, c.set, "warmup=50k", "models=none"); r.Dominance[0].Finding() != c.want {
			t.Errorf("%s gave %+v, want %s", c.set, r.Dominance[0], c.want)
		}
	}
}

func TestLongTheStatedRequestsMostlyDecide(t *testing.T) {
	testenv.Long(t)
	var undecided, settled int
	for _, name := range []string{"LCD, MTF-Push", "q = 0.5, q = 0.55", "FIFO, RANDOM"} {
		for seed := range 5 {
			sets := []string{fmt.Sprint("seed=", 201+seed), "warmup=50k", "models=none"}
			if r, _ := simulated(t, races[name], nil, sets...); !r.Dominance[0].Decided {
				undecided++
				if r, _ = simulated(t, races[name], nil, append(sets, fmt.Sprint("requests=", r.Dominance[0].RequestsToDecide))...); r.Dominance[0].Decided {
					settled++
				}
			}
		}
	}
	if 4*settled < 3*undecided {
		t.Errorf("only %d of %d were settled", settled, undecided)
	}
	mustBeInTheManual(t, fmt.Sprintf("settled %d of %d", settled, undecided))
}

func TestLongTheManualsExample(t *testing.T) {
	testenv.Long(t)
	mustBeInTheManual(t, strings.Join(strings.Fields(falseWin), " "))
	for _, sets := range [][]string{{"models=none"}, {"models=none", "requests=auto"}} {
		r, outcomes := simulated(t, falseWin, nil, sets...)
		_, shown, _ := strings.Cut(printed(t, r), "seed 1 ")
		if len(sets) == 1 {
			d, lcd, push := r.Dominance[0], r.Runs[0], r.Runs[1]
			mustBeInTheManual(t, shown)
			mustBeInTheManual(t, fmt.Sprintf("it serves %.4f of the requests fewer", -d.Margin))
			mustBeInTheManual(t, fmt.Sprintf("is −%.5f, which chance could explain, so the `verdict` is `%s` but `decided` is `%t`", -d.Margin, d.Verdict, d.Decided))
			testenv.PageSays(t, "docs/simulator.md", "LCD: 200,000 measured after %d,000 to warm up; 0 failed requests MTF-PUSH: 200,000 measured after %d,000",
				lcd.Warmup/1000, push.Warmup/1000)
			continue
		}
		answer, _, _ := strings.Cut(shown, " Share of the requests")
		mustBeInTheManual(t, answer)
		mustBeInTheManual(t, fmt.Sprintf("%d replications of 1,000,000", r.Runs[0].Requests/1_000_000))
		for _, top := range []int{100, 1000, 10_000} {
			row := "|"
			for layers := 1; layers <= 3; layers++ {
				row += fmt.Sprintf(" %.3f, %.3f |", servedWithin(outcomes[0].Matrix, top, layers), servedWithin(outcomes[1].Matrix, top, layers))
			}
			mustBeInTheManual(t, row)
		}
	}
}

func servedWithin(m *matrix.Matrix, top, layers int) (share float64) {
	for row := range top {
		for _, cell := range m.Row(row)[:layers] {
			share += cell
		}
	}
	return share
}
