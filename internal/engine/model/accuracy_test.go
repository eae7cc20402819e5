package model

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// readmeBound is how far the README says that the default model of LRU networks is from the simulator.
const readmeBound = 0.009

type shape struct {
	name  string
	build func(capacity int64) *topology.Network
}

var (
	oneCache = shape{"one cache", func(c int64) *topology.Network { return line(1, c) }}
	line3    = shape{"line of 3", func(c int64) *topology.Network { return line(3, c) }}
	tree2    = shape{"binary tree, 3 layers", func(c int64) *topology.Network { return tree(3, 2, c) }}
)

// worst is a method's largest error in any layer's share: over the grid, and from 100 objects up.
type worst struct{ all, large float64 }

// measureErrors runs those of the methods that apply against the simulator, and names the default one.
func measureErrors(t *testing.T, s shape, p cache.Policy, arrivals workload.Arrivals, methods []string) (byMethod map[string]worst, chosen string) {
	byMethod = map[string]worst{}
	for _, alpha := range []float64{0.6, 0.9, 1.2} {
		for _, capacity := range []int64{10, 100, 1000} {
			e := tune(t, newExperiment(t, s.build(capacity), p, 10_000, alpha, arriving(arrivals)), experiment.Tuning{FitTimers: true})
			e.Warmup = 200_000 + 3000*capacity
			simulated := simulate(t, e, 1_000_000).Matrix.Shares()
			chosen, _ = Choose(e)
			for _, method := range methods {
				m, err := Solve(t.Context(), e, method)
				if _, refused := errors.AsType[*NotApplicable](err); refused {
					continue
				} else if err != nil {
					t.Fatalf("%s, α %g, %d objects a cache: %v", s.name, alpha, capacity, err)
				}
				w, off := byMethod[method], gap(m.Matrix.Shares(), simulated)
				if m.Error != nil && off > *m.Error {
					t.Errorf("α %g, %d objects a cache: %s is %.4f off, and states an error of %g", alpha, capacity, method, off, *m.Error)
				}
				w.all = max(w.all, off)
				if capacity >= 100 {
					w.large = max(w.large, off)
				}
				byMethod[method] = w
			}
		}
	}
	return byMethod, chosen
}

func TestLongAccuracyOnLRUNetworks(t *testing.T) {
	testenv.Long(t)
	others := []string{"che", "poisson", "macs", "fluid"}
	stated := newTable(t, "networks", "Network", "Policy", "`refined`", "from 100 up", "`che`", "`poisson`", "`macs`", "`fluid`")
	for _, s := range []shape{
		line3, tree2,
		{"4-ary tree, 3 layers", func(c int64) *topology.Network { return tree(3, 4, c) }},
		{"binary tree, sizes × 1, 2, 4", func(c int64) *topology.Network { return sized(tree(3, 2, 0), c, 2*c, 4*c) }},
		{"ring of 9, 4 layers", func(c int64) *topology.Network { return ring(9, 4, c) }},
		{"ring of 4, 4 layers", func(c int64) *topology.Network { return ring(4, 4, c) }},
	} {
		for i, p := range []cache.Policy{lce, lcp, lcd} {
			name := []string{"LCE", "LCP", "LCD"}[i]
			stated.measure(s.name, name, func(t *testing.T) string {
				errs, chosen := measureErrors(t, s, p, workload.Arrivals{}, append([]string{"refined"}, others...))
				if w := errs[chosen]; chosen != "refined" || !(w.all <= readmeBound) {
					t.Errorf("%s is %.4f off", chosen, w.all)
				}
				cells := fmt.Sprintf("%.4f | %.4f |", errs[chosen].all, errs[chosen].large)
				for _, method := range others {
					if w, applies := errs[method]; applies {
						cells += fmt.Sprintf(" %.4f", w.all)
					}
					cells += " |"
				}
				return cells
			})
		}
	}
}

func TestLongAccuracyOfOtherPolicies(t *testing.T) {
	testenv.Long(t)
	exponential := cache.Timers{Exponential: true}
	stated := newTable(t, "policies", "Network", "Policy", "Default", "Error", "from 100 up", "Other methods")
	for _, c := range []struct {
		shape
		about    string
		policy   cache.Policy
		arrivals workload.Arrivals
	}{
		{shape: oneCache, about: "LRU", policy: lce},
		{shape: oneCache, about: "FIFO", policy: evicting("fifo")},
		{shape: oneCache, about: "3-LRU", policy: staged(lce, 3)},
		{shape: oneCache, about: "2-RANDOM", policy: staged(evicting("random"), 2)},
		{oneCache, "2-LRU, hyper-10", staged(lce, 2), hyper10},
		{oneCache, "FIFO, Pareto", evicting("fifo"), pareto2},
		{line3, "LCD, Pareto", lcd, pareto2},
		{shape: line3, about: "`mtf-push`", policy: placed("mtf-push")},
		{shape: line3, about: "`mtf-push`, q 0.25", policy: with(lcp, func(p *cache.Policy) { p.Placement = "mtf-push" })},
		{shape: line3, about: "`pull-push`", policy: placed("pull-push")},
		{shape: line3, about: "`mcd`", policy: placed("mcd")},
		{shape: line3, about: "FIFO", policy: evicting("fifo")},
		{shape: line3, about: "`ttl`, `pull-push`, exponential", policy: timed("pull-push", exponential)},
		{shape: tree2, about: "`ttl`, fixed", policy: timed("lce", cache.Timers{})},
		{shape: tree2, about: "`big`", policy: placed("big")},
		{shape: line3, about: "`big`, q 0.25", policy: with(lcp, func(p *cache.Policy) { p.Placement = "big" })},
		{shape: tree2, about: "`static`", policy: placed("static")},
		{shape: tree2, about: "2-LRU", policy: staged(lce, 2)},
		{shape: tree2, about: "RANDOM", policy: evicting("random")},
		{shape: tree2, about: "`random-one`", policy: placed("random-one")},
		{shape: tree2, about: "`prob-cache`", policy: placed("prob-cache")},
	} {
		stated.measure(c.name, c.about, func(t *testing.T) string {
			errs, chosen := measureErrors(t, c.shape, c.policy, c.arrivals, experiment.Methods())
			if chosen == "" {
				t.Error("no model applies")
			}
			var others []string
			for _, method := range experiment.Methods() {
				if w, applies := errs[method]; applies && method != chosen {
					others = append(others, fmt.Sprintf("`%s` %.4f", method, w.all))
				}
			}
			return fmt.Sprintf("`%s` | %.4f | %.4f | %s |", chosen, errs[chosen].all, errs[chosen].large, strings.Join(others, ", "))
		})
	}
}

// The figures are among the known weak spots in docs/models.md.
func TestLongAccuracyOnALongRing(t *testing.T) {
	testenv.Long(t)
	for name, c := range map[string]struct {
		policy cache.Policy
		stated float64
	}{"LCE": {lce, 0.005}, "LCP": {lcp, 0.022}, "LCD": {lcd, 0.039}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			long := shape{"ring of 12, 12 layers", func(c int64) *topology.Network { return ring(12, 12, c) }}
			errs, _ := measureErrors(t, long, c.policy, workload.Arrivals{}, []string{"refined"})
			wantNear(t, "the largest error", []float64{errs["refined"].all}, []float64{c.stated}, 0.0005)
		})
	}
}

// The figures are among the known weak spots in docs/models.md.
func TestLongAccuracyOfLRUmOnSmallCaches(t *testing.T) {
	testenv.Long(t)
	e := newExperiment(t, line(4, 10), placed("mcd"), 100, 0)
	hops := func(m *result.Measurement) (mean float64) {
		for column, share := range m.Matrix.Shares() {
			mean += float64(column) * share
		}
		return mean
	}
	wantNear(t, "the model's mean hops", []float64{hops(solve(t, e, "lru-m"))}, []float64{3.00}, 0.005)
	wantNear(t, "the simulator's", []float64{hops(simulate(t, e, 4_000_000))}, []float64{3.13}, 0.005)
}
