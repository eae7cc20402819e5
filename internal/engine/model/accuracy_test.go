package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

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

func ownError(e *experiment.Experiment, name string) float64 {
	at := slices.IndexFunc(methods, func(m method) bool { return m.name == name })
	return methods[at].errorOn(newLayout(e))
}

// measureErrors runs those of the methods that apply against the simulator.
func measureErrors(t *testing.T, s shape, p cache.Policy, arrivals workload.Arrivals, methods []string) map[string]worst {
	byMethod := map[string]worst{}
	for _, alpha := range []float64{0.6, 0.9, 1.2} {
		for _, capacity := range []int64{10, 100, 1000} {
			e := tune(t, newExperiment(t, s.build(capacity), p, 10_000, alpha, arriving(arrivals)), experiment.Tuning{FitTimers: true})
			e.Warmup = 200_000 + 3000*capacity
			simulated := simulate(t, e, 1_000_000).Matrix.Shares()
			for _, method := range methods {
				m, err := trySolve(t, e, method)
				if _, refused := errors.AsType[*NotApplicable](err); refused {
					continue
				} else if err != nil {
					t.Fatalf("%s, α %g, %d objects a cache: %v", s.name, alpha, capacity, err)
				}
				w, off := byMethod[method], gap(m.Matrix.Shares(), simulated)
				if stated := ownError(e, method); off > stated {
					t.Errorf("α %g, %d objects a cache: %s is %.4f off, and states an error of %g", alpha, capacity, method, off, stated)
				}
				w.all = max(w.all, off)
				if capacity >= 100 {
					w.large = max(w.large, off)
				}
				byMethod[method] = w
			}
		}
	}
	return byMethod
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
	} {
		for i, p := range []cache.Policy{lce, lcp, lcd} {
			name := []string{"LCE", "LCP", "LCD"}[i]
			stated.measure(s.name, name, func(t *testing.T) string {
				errs := measureErrors(t, s, p, workload.Arrivals{}, append([]string{"refined"}, others...))
				cells := fmt.Sprintf("%.4f | %.4f |", errs["refined"].all, errs["refined"].large)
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
	stated := newTable(t, "policies", "Network", "Policy", "Methods")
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
		{shape: line3, about: "`mtf-push`", policy: placed("mtf-push")},
		{shape: line3, about: "`mtf-push`, q 0.25", policy: with(lcp, func(p *cache.Policy) { p.Placement = "mtf-push" })},
		{shape: line3, about: "`pull-push`", policy: placed("pull-push")},
		{shape: line3, about: "`mcd`", policy: placed("mcd")},
		{shape: line3, about: "FIFO", policy: evicting("fifo")},
		{shape: line3, about: "`ttl`, `pull-push`, exponential", policy: timed("pull-push", exponential)},
		{shape: tree2, about: "`big`", policy: placed("big")},
		{shape: line3, about: "`big`, q 0.25", policy: with(lcp, func(p *cache.Policy) { p.Placement = "big" })},
		{shape: tree2, about: "`static`", policy: placed("static")},
	} {
		stated.measure(c.name, c.about, func(t *testing.T) string {
			closed := slices.DeleteFunc(experiment.Methods(), func(name string) bool { return name == general.name })
			errs := measureErrors(t, c.shape, c.policy, c.arrivals, closed)
			var cells []string
			for _, method := range closed {
				if w, applies := errs[method]; applies {
					cells = append(cells, fmt.Sprintf("`%s` %.4f", method, w.all))
				}
			}
			return strings.Join(cells, ", ") + " |"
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
