// Package model answers an experiment with formulas: the steady state of a cache network, as a
// hit matrix in the form of a measured one.
//
// Every method works on a reduced problem. The layout merges the nodes and routes that symmetry
// makes alike, and the catalogue merges objects of like popularity into classes. A method fills a
// state with probabilities by class, and measure spreads them out again.
package model

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// The values of result.Measurement.Exactness.
const (
	exact         = "exact"
	approximation = "approximation"
	upperBound    = "upper bound"
)

// NotApplicable is the error of a method that has no answer for an experiment.
type NotApplicable struct {
	Method, Reason string
}

func (n *NotApplicable) Error() string {
	return fmt.Sprintf("the %s model does not apply: %s", n.Method, n.Reason)
}

type method struct {
	name string
	// about says what the method is, and so why Choose picks it.
	about string
	// refuse gives the reason why the method does not apply, or "".
	refuse func(*layout) string
	// suits reports whether Choose may pick the method where it applies. Nil means never.
	suits func(*layout) bool
	solve func(context.Context, *layout) (*state, error)
}

func always(*layout) bool { return true }

// methods is in Choose's order of preference.
var methods = []method{
	{"exact", "the full Markov chain of a tiny cache", refuseExact, always, solveExact},
	{"ttl", "the Markov chain of each object under its timers", refuseTTL, always, solveTTL},
	{"big", "each route's caches as one cache", refuseBig, suitsBig, solveBig},
	{"lru-m", "the list-based cache LRU(m)", refuseLists, (*layout).tandem, solveChains},
	{"refined", "Che's approximation, with the whole law of each miss stream", refuseRefined,
		func(l *layout) bool { return l.tandem() || l.refuseMixedRenewal() != "" }, solveRefined},
	{"che", "Che's approximation, as Garetto et al. extend it", refuseChe,
		func(l *layout) bool { return l.refuseEvictions("lru", "fifo", "random") == "" || l.static() }, solveChe},
	{"poisson", "Che's approximation at each cache, with every miss stream taken as Poisson", refusePoisson, always, solvePoisson},
	{"macs", "the Markov chain of each object's position in a cache", refuseMACS, nil, solveMACS},
	{"fluid", "the fluid model of Ardelius et al.", refuseFluid, nil, solveFluid((*state).scaledLRU)},
	{"fluid-unscaled", "the same as printed, with caches that are not full", refuseFluid, nil, solveFluid((*state).printedLRU)},
	{"che-small", "the small-cache forms of Garetto et al.", refuseSmall, nil, solveSmall},
}

// Choose names the most accurate method that applies, and says what it is.
// Where none does, the name is empty and why is the reason.
func Choose(e *experiment.Experiment) (name, why string) { return newLayout(e).choose() }

func (l *layout) choose() (name, why string) {
	for _, m := range methods {
		if m.suits != nil && m.refuse(l) == "" && m.suits(l) {
			return m.name, m.about
		}
	}
	return "", l.whyNone()
}

// Solve gives one method's steady state. It leaves out faults and changes of popularity.
func Solve(ctx context.Context, e *experiment.Experiment, name string) (*result.Measurement, error) {
	return newLayout(e).solve(ctx, name)
}

func (l *layout) solve(ctx context.Context, name string) (*result.Measurement, error) {
	at := slices.IndexFunc(methods, func(m method) bool { return m.name == name })
	if at < 0 {
		return nil, fmt.Errorf("there is no model %q: use one of %s", name, strings.Join(experiment.Methods(), ", "))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if reason := methods[at].refuse(l); reason != "" {
		return nil, &NotApplicable{Method: name, Reason: reason}
	}
	s, err := methods[at].solve(ctx, l)
	if err == nil {
		err = s.check()
	}
	if refusal, ok := err.(*NotApplicable); ok { //nolint:errorlint // solvers return it bare, for its name to be filled in
		return nil, &NotApplicable{Method: name, Reason: refusal.Reason}
	}
	if err != nil {
		return nil, fmt.Errorf("the %s model: %w", name, err)
	}
	m := s.measure()
	m.Method, m.Error = name, s.likelyError(name)
	return m, nil
}
