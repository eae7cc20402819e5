// Package expect holds a scenario's expectations against the results of its study.
package expect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

// Scalar is a number or a word as the user wrote it: 0.25, 20%, 2s, origin.
// What it means depends on the metric that it goes with.
type Scalar string

// Expectation is one entry of a scenario's expect list. It is a threshold (Metric with Min, Max or
// Value), an ordering (Metric with Order) or a verdict (P, Q and Verdict).
type Expectation struct {
	// Name says where the expectation comes from, such as "Table I".
	Name string

	// These select runs. One that is left out selects all. A point's value may offer several: "50 or 100".
	Engine string
	Method string
	Policy string
	Point  map[string]Scalar

	Metric string
	// Of divides the metric by that of another policy.
	Of string
	// One of these narrows the metric to a part of the run. Layer is a number from 1 or "origin",
	// and Fault counts from 1.
	Layer Scalar
	Node  string
	Edge  string
	Fault int

	Min   Scalar
	Max   Scalar
	Value Scalar
	// Within is how far the metric may lie from Value, or how far a step of Order may go the wrong way.
	Within Scalar

	// Order lists policies from the highest value of Metric to the lowest.
	Order []string

	P string
	Q string
	// Verdict may offer several, as in "dominates or equivalent".
	Verdict string

	// KnownMiss says why the expectation is not met. A miss is then reported, but does not fail the study.
	KnownMiss string
	// Pin, if it has a Value, holds the known miss to that.
	Pin Pin
}

// Check refuses an expectation that is incomplete, contradicts itself or names an unknown metric.
func (e Expectation) Check() error {
	if err := e.checkClaim(); err != nil {
		return err
	}
	_, err := e.pinned()
	return err
}

func (e Expectation) checkClaim() error {
	engines := []result.Engine{"", result.Live, result.Sim, result.Model}
	if !slices.Contains(engines, e.engine()) {
		return fmt.Errorf("engine %q is unknown: write live, sim or model", e.Engine)
	}
	if e.isMargin() {
		return e.checkMargin()
	}
	if e.isVerdict() {
		return e.checkVerdict()
	}
	if e.Metric == "" {
		return errors.New("it expects nothing: give a metric with min, max, value or order, or else p, q and verdict")
	}
	m, err := e.metric()
	if err != nil {
		return err
	}
	if e.Method != "" && m.name != modelGap && e.Engine != "" && e.engine() != result.Model {
		return fmt.Errorf("method %q names a model, but the engine is %s: remove one", e.Method, e.Engine)
	}
	if e.Engine != "" && !m.comesFrom(e.engine()) {
		return fmt.Errorf("the %s engine does not give %s: remove engine", e.engine(), m.name)
	}
	if e.Order != nil {
		return e.checkOrder(m)
	}
	_, err = e.bounds(m)
	return err
}

func (e Expectation) checkOrder(m metric) error {
	switch {
	case len(e.Order) < 2:
		return errors.New("order needs two policies or more, from the highest value to the lowest")
	case e.Min != "" || e.Max != "" || e.Value != "" || e.Policy != "" || e.Of != "":
		return errors.New("order goes with none of min, max, value, policy and of: make them two entries")
	}
	for i, policy := range e.Order {
		if slices.Contains(e.Order[:i], policy) {
			return fmt.Errorf("order names %q twice", policy)
		}
	}
	_, err := e.slack(m)
	return err
}

func (e Expectation) isVerdict() bool { return e.Verdict != "" || e.P != "" || e.Q != "" }

func (e Expectation) engine() result.Engine { return result.Engine(strings.ToLower(e.Engine)) }

// alternatives splits "a or b".
func alternatives(text string) []string {
	words := strings.Split(strings.ToLower(text), " or ")
	for i := range words {
		words[i] = strings.TrimSpace(words[i])
	}
	return words
}

func (e Expectation) checkVerdict() error {
	if e.P == "" || e.Q == "" || e.Verdict == "" {
		return errors.New("a verdict needs all three of p, q and verdict, as in {p: LCD, q: LCE, verdict: dominates}")
	}
	if e.P == e.Q {
		return fmt.Errorf("p and q are both %q: name two policies", e.P)
	}
	if e.Metric+e.Policy+e.Of+e.Node != "" || e.Min+e.Max+e.Value+e.Within+e.Layer != "" || e.Order != nil || e.Fault != 0 {
		return errors.New("a verdict goes only with engine, method, point and edge: put a metric in an entry of its own")
	}
	known := []matrix.Verdict{matrix.Dominates, matrix.Dominated, matrix.Equivalent, matrix.Incomparable}
	for _, verdict := range alternatives(e.Verdict) {
		if !slices.Contains(known, matrix.Verdict(verdict)) {
			return fmt.Errorf("verdict %q is unknown: write dominates, dominated, equivalent or incomparable", verdict)
		}
	}
	return nil
}

func (e Expectation) isMargin() bool { return strings.EqualFold(e.Metric, margin.name) }

func (e Expectation) checkMargin() error {
	if e.P == "" || e.Q == "" || e.P == e.Q {
		return errors.New("margin needs two policies, as in {metric: margin, p: LCD, q: LCE, min: -0.01}")
	}
	if e.Verdict+e.Policy+e.Of+e.Node != "" || e.Layer != "" || e.Order != nil || e.Fault != 0 {
		return errors.New("margin goes only with p, q, its bounds, engine, method, point and edge")
	}
	_, err := e.bounds(margin)
	return err
}
