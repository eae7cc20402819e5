package testbed

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Result is the answer to a scenario. Its fields mean what those of result.json do.
type Result struct {
	// Runs has each policy's simulation and then its models, point by point.
	Runs []Run
	// Dominance has a verdict for each pair of policies, by engine and point.
	Dominance []Dominance
	// Expectations has the outcome of the scenario's expect section. A miss is no error.
	Expectations []Expectation
	// Warnings say why the results may not be what they seem, such as a name that contradicts its policy.
	Warnings []string
	// Notes are what a reader has to know, such as skipped trace lines or a missing model.
	Notes []string
}

// Engine names who answered.
type Engine string

// The engines that need no lab.
const (
	Sim   Engine = "sim"
	Model Engine = "model"
)

// Point is one combination of a sweep's values, in the order of its keys. It is empty without a sweep.
type Point []Setting

// Setting is the value of one swept key, such as "100" or "1%".
type Setting struct{ Key, Value string }

// Run is one engine's answer for one policy at one point. Lists by layer go edge first, origin last.
type Run struct {
	Engine Engine
	// Method names a model, and Exactness is "exact", "approximation" or "upper bound".
	Method, Exactness string
	// Error is how far any of a model's shares is likely to be from the simulator's, at most. It is nil
	// where that is not known, and for the simulator.
	Error  *float64
	Policy string
	Point  Point
	Notes  []string

	// Requests includes the Failed ones. A model counts none, so these are all 0.
	Requests, Failed int64
	Served           []int64
	Share            []float64
	// Interval is the half width of each share's 95% confidence interval, or nil if there is none.
	Interval []float64
	// NoInterval says why a simulation has none.
	NoInterval string

	HitRatio, ByteHitRatio, OriginLoad, MeanHops float64
	// These are shares of the requests, and 0 unless the workload has max_age or update_every.
	Stale, Outdated, Revalidated, Refreshes float64
	// PathStretch and OffPathHitRatio say how far requests left their routes. Imbalance is the highest of any
	// group of shards, or 0 where there is none.
	PathStretch, OffPathHitRatio, Imbalance float64
	// Matrix is the hit matrix, most popular object first.
	Matrix []Row
}

// Row is one object of a hit matrix or, in a large study, a band of objects of like popularity.
type Row struct {
	First, Last ID
	// Share has, by layer, the share of all requests that asked for these objects and were served there.
	Share []float64
}

// Verdict says how a policy P stands to a policy Q, by majorization.
type Verdict string

// The verdicts.
const (
	Dominates    Verdict = "dominates"
	Dominated    Verdict = "dominated"
	Equivalent   Verdict = "equivalent"
	Incomparable Verdict = "incomparable"
)

// Dominance is the verdict on the policy P against the policy Q.
type Dominance struct {
	Engine Engine
	// Method names the model, where the scenario lists several.
	Method string
	Point  Point
	P, Q   string
	// Verdict is the best reading, and Decided whether the data bear it out.
	Verdict Verdict
	Decided bool
	// RequestsToDecide is about how many requests would decide it. It is 0 if it is decided, or if no number would do.
	RequestsToDecide int64
	// Margin is how far P is behind Q where it is furthest, as a negative share, or 0.
	Margin   float64
	Warnings []string
}

// Expectation is the outcome of one expectation on one run or verdict.
type Expectation struct {
	Subject, Want, Got string
	Met                bool
	// KnownMiss is the scenario's reason why it is not met.
	KnownMiss string
	// Undecided marks an expectation on a verdict that the data do not bear out.
	Undecided bool
}

func resultOf(r *result.Result, outcomes []*result.Outcome) *Result {
	out := &Result{Warnings: r.Warnings, Notes: r.Notes}
	for i, run := range r.Runs {
		aged := cmp.Or(run.Freshness, new(result.Freshness))
		out.Runs = append(out.Runs, Run{
			Engine: Engine(run.Engine), Method: run.Method, Exactness: run.Exactness, Policy: run.Policy, Point: pointOf(run.Point), Notes: run.Notes,
			Requests: run.Requests, Failed: run.Failed, Served: run.Served, Share: run.Share, Interval: run.Interval, NoInterval: run.NoInterval, Error: run.Error,
			HitRatio: run.HitRatio, ByteHitRatio: run.ByteHitRatio, OriginLoad: run.OriginLoad, MeanHops: run.MeanHops,
			Stale: aged.Stale, Outdated: aged.Outdated, Revalidated: aged.Revalidated, Refreshes: aged.Refreshes,
			PathStretch: run.PathStretch, OffPathHitRatio: run.OffPathHits, Imbalance: cmp.Or(run.LeastEven(), new(result.ShardGroup)).Imbalance,
			Matrix: rowsOf(outcomes[i].Matrix),
		})
	}
	for _, d := range r.Dominance {
		out.Dominance = append(out.Dominance, Dominance{
			Engine: Engine(d.Engine), Method: d.Method, Point: pointOf(d.Point), P: d.P, Q: d.Q,
			Verdict: Verdict(d.Verdict), Decided: d.Decided, RequestsToDecide: d.RequestsToDecide, Margin: d.Margin, Warnings: d.Warnings,
		})
	}
	for _, check := range r.Expect {
		out.Expectations = append(out.Expectations, Expectation{check.Subject, check.Want, check.Got, check.Met, check.Known, check.Undecided})
	}
	return out
}

func pointOf(point experiment.Point) (out Point) {
	for _, setting := range point {
		out = append(out, Setting{setting.Key, setting.Text})
	}
	return out
}

func rowsOf(m *matrix.Matrix) []Row {
	rows := make([]Row, m.Rows())
	for i := range rows {
		rows[i] = Row{ID(m.End(i-1) + 1), ID(m.End(i)), slices.Clip(m.Row(i))}
	}
	return rows
}
