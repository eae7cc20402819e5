// Package expect holds a scenario's expectations against the results of its study.
package expect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/matrix"
	"github.com/cachenet/cachenet/internal/result"
)

// Expectation is one entry of a scenario's expect list. It is a threshold (Metric with Min, Max or
// Value), an ordering (Metric with Order) or a verdict (P, Q and Verdict).
type Expectation struct {
	// Name says where the expectation comes from, such as "Table I".
	Name string `mapstructure:"name" yaml:"name,omitempty"`

	// These select runs. One that is left out selects all.
	Engine string            `mapstructure:"engine" yaml:"engine,omitempty"`
	Method string            `mapstructure:"method" yaml:"method,omitempty"`
	Policy string            `mapstructure:"policy" yaml:"policy,omitempty"`
	Point  map[string]Scalar `mapstructure:"point" yaml:"point,omitempty,flow"`

	Metric string `mapstructure:"metric" yaml:"metric,omitempty"`
	// One of these narrows the metric to a part of the run. Layer is a number from 1 or "origin",
	// and Fault counts from 1.
	Layer Scalar `mapstructure:"layer" yaml:"layer,omitempty"`
	Node  string `mapstructure:"node" yaml:"node,omitempty"`
	Edge  string `mapstructure:"edge" yaml:"edge,omitempty"`
	Fault int    `mapstructure:"fault" yaml:"fault,omitempty"`

	Min   Scalar `mapstructure:"min" yaml:"min,omitempty"`
	Max   Scalar `mapstructure:"max" yaml:"max,omitempty"`
	Value Scalar `mapstructure:"value" yaml:"value,omitempty"`
	// Within is how far the metric may lie from Value, or how far a step of Order may go the wrong way.
	Within Scalar `mapstructure:"within" yaml:"within,omitempty"`

	// Order lists policies from the highest value of Metric to the lowest.
	Order []string `mapstructure:"order" yaml:"order,omitempty,flow"`

	P string `mapstructure:"p" yaml:"p,omitempty"`
	Q string `mapstructure:"q" yaml:"q,omitempty"`
	// Verdict may offer several, as in "dominates or equivalent".
	Verdict string `mapstructure:"verdict" yaml:"verdict,omitempty"`
}

// Check refuses an expectation that is incomplete, contradicts itself or names an unknown metric.
func (e Expectation) Check() error {
	engines := []result.Engine{"", result.Live, result.Sim, result.Model}
	if !slices.Contains(engines, e.engine()) {
		return fmt.Errorf("engine %q is unknown: write live, sim or model", e.Engine)
	}
	if e.isVerdict() {
		return e.checkVerdict()
	}
	if e.Metric == "" {
		return errors.New("it expects nothing: give a metric with min, max, value or order, or else p, q and verdict")
	}
	return nil
}

func (e Expectation) isVerdict() bool { return e.Verdict != "" || e.P != "" || e.Q != "" }

func (e Expectation) engine() result.Engine { return result.Engine(strings.ToLower(e.Engine)) }

func (e Expectation) verdicts() []matrix.Verdict {
	var verdicts []matrix.Verdict
	for word := range strings.SplitSeq(strings.ToLower(e.Verdict), " or ") {
		verdicts = append(verdicts, matrix.Verdict(strings.TrimSpace(word)))
	}
	return verdicts
}

func (e Expectation) checkVerdict() error {
	if e.P == "" || e.Q == "" || e.Verdict == "" {
		return errors.New("a verdict needs all three of p, q and verdict, as in {p: LCD, q: LCE, verdict: dominates}")
	}
	known := []matrix.Verdict{matrix.Dominates, matrix.Dominated, matrix.Equivalent, matrix.Incomparable}
	for _, verdict := range e.verdicts() {
		if !slices.Contains(known, verdict) {
			return fmt.Errorf("verdict %q is unknown: write dominates, dominated, equivalent or incomparable", verdict)
		}
	}
	return nil
}
