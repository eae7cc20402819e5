// Package result turns an engine's measurement into the figures of result.json, and saves and
// loads the output folder.
package result

import (
	"cmp"
	"fmt"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Format is the version of the output folder's layout.
const Format = 1

// NoModelNote opens the note that says why a policy has no model.
const NoModelNote = "No model applies to "

// Engine names who answered an experiment.
type Engine string

// The three engines.
const (
	Live  Engine = "live"
	Sim   Engine = "sim"
	Model Engine = "model"
)

// Phrase names the engine for a sentence. A model may have its method named too.
func (e Engine) Phrase(method string) string {
	switch {
	case e == Live:
		return "the live lab"
	case e == Sim:
		return "the simulator"
	case method == "":
		return "the model"
	}
	return "the model '" + method + "'"
}

// Result is the content of result.json.
type Result struct {
	Format  int    `json:"format"`
	Name    string `json:"name"`
	Seed    uint64 `json:"seed"`
	Version string `json:"version"`
	Runtime string `json:"runtime,omitempty"`
	// Partial marks a study that ended early, and Error says why.
	Partial bool   `json:"partial,omitempty"`
	Error   string `json:"error,omitempty"`
	// NoModels is set where the scenario left the models out.
	NoModels bool `json:"no_models,omitempty"`
	// SummaryOnly is set where the folder was saved without the runs' matrices.
	SummaryOnly bool `json:"summary_only,omitempty"`
	// Warnings say why the results may not be what a reader takes them for.
	Warnings []string `json:"warnings,omitempty"`
	// Resolution is the largest shortfall that the verdicts take for none. It is nil in the results
	// of a version that did not test whether its verdicts were decided.
	Resolution *float64 `json:"resolution,omitempty"`
	// Notes are what a reader has to know, such as skipped trace lines or a missing model.
	Notes     []string    `json:"notes,omitempty"`
	Runs      []Run       `json:"runs"`
	Dominance []Dominance `json:"dominance"`
	Agreement []Agreement `json:"agreement,omitempty"`
	Expect    []Check     `json:"expect,omitempty"`
	// Plan is set by `cachenet plan`, whose runs are those of the plan's layouts.
	Plan *Plan `json:"plan,omitempty"`
	// Networks lists the distinct networks, for Run.Network to point into.
	Networks []*topology.Network `json:"networks"`
}

// Dominance is the verdict on one pair of policies.
type Dominance struct {
	Engine Engine           `json:"engine"`
	Method string           `json:"method,omitempty"`
	Point  experiment.Point `json:"point"`
	P      string           `json:"p"`
	Q      string           `json:"q"`
	matrix.Decision
	// HitRatioLead is P's hit ratio minus Q's, where the data show which is higher, and else 0.
	HitRatioLead float64 `json:"hit_ratio_lead,omitempty"`
	// Margin is the lowest value of P's partial sums minus Q's, at the top Objects and first Layers.
	Margin  float64 `json:"margin"`
	Objects int     `json:"at_objects"`
	Layers  int     `json:"at_layers"`
	// Allowance is the shortfall there that does not count: the resolution, or what chance explains.
	Allowance float64 `json:"allowance"`
	// ReverseMargin is the Margin of Q against P.
	ReverseMargin float64 `json:"reverse_margin"`
	matrix.Doubts
	Edges    []EdgeVerdict `json:"edges,omitempty"`
	Warnings []string      `json:"warnings,omitempty"`
}

// EdgeVerdict is the verdict on a pair of policies as one edge sees it.
type EdgeVerdict struct {
	Edge string `json:"edge"`
	matrix.Decision
	Margin        float64 `json:"margin"`
	ReverseMargin float64 `json:"reverse_margin"`
}

// Agreement holds one engine's run against another's, for one policy at one point.
type Agreement struct {
	Policy  string           `json:"policy"`
	Point   experiment.Point `json:"point"`
	Engine  Engine           `json:"engine"`
	Against Engine           `json:"against"`
	Method  string           `json:"method,omitempty"`
	// Identical is true where the two matrices are equal cell for cell.
	Identical bool `json:"identical"`
	// ByLayer and ByBand are the largest gaps in a column's share, over all objects and within a
	// band of popularity.
	ByLayer Gap `json:"by_layer"`
	ByBand  Gap `json:"by_band"`
}

// Gap is Engine's share minus Against's, in one layer over a range of ranks.
type Gap = matrix.Gap

// Check is the outcome of one expectation on one run or verdict.
type Check struct {
	Subject string `json:"subject"`
	// Phrase is the subject in words, such as "hit ratio for LCD in the simulator".
	Phrase string `json:"phrase,omitempty"`
	Want   string `json:"want"`
	Got    string `json:"got"`
	Met    bool   `json:"met"`
	// Known is the scenario's reason why a check is not met. Such a miss does not fail the study.
	Known string `json:"known_miss,omitempty"`
	// Undecided marks a check of a verdict that the data do not bear out.
	Undecided bool `json:"undecided,omitempty"`
}

// Fails reports whether the check was missed with no known reason.
func (c Check) Fails() bool { return !c.Met && c.Known == "" }

// String says what was checked, and what came of it.
func (c Check) String() string {
	link := "but"
	if c.Met {
		link = "and"
	}
	return fmt.Sprintf("expected %s to be %s, %s got %s", cmp.Or(c.Phrase, c.Subject), c.Want, link, c.Got)
}
