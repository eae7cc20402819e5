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
	// error is how far off the method is likely to be, where it applies. Nil is always unknown.
	error func(*layout) float64
	solve func(context.Context, *layout) (*state, error)
}

func (m *method) errorOn(l *layout) float64 {
	if m.error == nil {
		return unknown
	}
	return m.error(l)
}

// refusal is refuse, with what holds for every formula.
func (m *method) refusal(l *layout) string {
	if reason := l.refuseFormulas(); reason != "" && m.name != general.name {
		return reason
	}
	return m.refuse(l)
}

// general is the method that covers every network.
var general = method{"timers", "every queue as a timer, with objects followed through the network", refuseTimers, errorOfTimers, solveTimers}

// methods is in Choose's order of preference.
var methods = []method{
	{"exact", "the full Markov chain of a tiny cache", refuseExact, errorOfExact, solveExact},
	{"ttl", "the Markov chain of each object under its timers", refuseTTL, errorOfTTL, solveTTL},
	{"big", "each route's caches as one cache", refuseBig, errorOfBig, solveBig},
	{"lru-m", "the list-based cache LRU(m)", refuseLists, errorOfLists, solveChains},
	{"refined", "Che's approximation, with the whole law of each miss stream", refuseRefined, errorOfRefined, solveRefined},
	{"che", "Che's approximation, as Garetto et al. extend it", refuseChe, errorOfLone, solveChe},
	general,
	{"poisson", "Che's approximation at each cache, with every miss stream taken as Poisson", refusePoisson, errorOfLone, solvePoisson},
	{"macs", "the Markov chain of each object's position in a cache", refuseMACS, nil, solveMACS},
	{"fluid", "the fluid model of Ardelius et al.", refuseFluid, nil, solveFluid((*state).scaledLRU)},
	{"fluid-unscaled", "the same as printed, with caches that are not full", refuseFluid, nil, solveFluid((*state).printedLRU)},
	{"che-small", "the small-cache forms of Garetto et al.", refuseSmall, nil, solveSmall},
}

// Choose names a closed form whose error is no greater than the general method's, or else that one,
// and says what it is. Where none applies, the name is empty and why is the reason.
func Choose(e *experiment.Experiment) (name, why string) { return newLayout(e).choose() }

func (l *layout) choose() (name, why string) {
	if reason := general.refusal(l); reason != "" {
		return "", reason
	}
	if l.refuseFormulas() != "" {
		return general.name, general.about
	}
	bar := general.error(l)
	at := slices.IndexFunc(methods, func(m method) bool { return m.errorOn(l) <= bar && m.refusal(l) == "" })
	return methods[at].name, methods[at].about
}

// Solve gives one method's steady state. It leaves out faults and changes of popularity.
func Solve(ctx context.Context, e *experiment.Experiment, name string) (*result.Measurement, error) {
	s, err := newLayout(e).solve(ctx, name)
	if err != nil {
		return nil, err
	}
	m := s.measure()
	m.Error, err = s.likelyError(ctx)
	return m, err
}

func (l *layout) solve(ctx context.Context, name string) (*state, error) {
	at := slices.IndexFunc(methods, func(m method) bool { return m.name == name })
	if at < 0 {
		return nil, fmt.Errorf("there is no model %q: use one of %s", name, strings.Join(experiment.Methods(), ", "))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if reason := methods[at].refusal(l); reason != "" {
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
	if l.isTrace() {
		s.startCold()
	}
	s.method = &methods[at]
	return s, nil
}
