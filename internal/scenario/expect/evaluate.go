package expect

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Evaluate holds expectations against a result that the given engines made. One that needs another
// engine is left out, with a note. One that finds nothing to check is missed.
func Evaluate(expectations []Expectation, r *result.Result, engines []result.Engine) (checks []result.Check, notes []string) {
	skipped := 0
	for i, e := range expectations {
		if err := e.Check(); err != nil {
			checks = append(checks, result.Check{Subject: fmt.Sprintf("expectation %d", i+1), Want: "a valid entry", Got: err.Error()})
			continue
		}
		if !slices.ContainsFunc(engines, e.takes) {
			skipped++
			continue
		}
		found := e.evaluate(r)
		if found == nil {
			nothing := result.Check{Subject: fmt.Sprintf("expectation %d", i+1), Want: "a run that it selects", Got: "none"}
			found = []result.Check{e.excuse(nothing, math.NaN())}
		}
		for _, check := range found {
			if e.Name != "" {
				check.Subject, check.Phrase = e.Name+": "+check.Subject, e.Name+": "+cmp.Or(check.Phrase, check.Subject)
			}
			checks = append(checks, check)
		}
	}
	if skipped > 0 {
		notes = append(notes, fmt.Sprintf("Not checked, for want of their engine: %d of the %d expectations.", skipped, len(expectations)))
	}
	return checks, notes
}

func (e Expectation) evaluate(r *result.Result) []result.Check {
	switch {
	case e.isVerdict():
		return e.pairs(r)
	case e.Order != nil:
		return e.orderings(r)
	}
	return e.thresholds(r)
}

// takes reports whether an engine's runs are of interest. A method names the model, unless the
// metric is a gap to that model.
func (e Expectation) takes(engine result.Engine) bool {
	m, _ := e.metric() // a verdict has none, and comes from every engine
	if e.Method != "" && m.name != modelGap && engine != result.Model {
		return false
	}
	return (e.Engine == "" || e.engine() == engine) && m.comesFrom(engine)
}

func (e Expectation) selects(engine result.Engine, method string, point experiment.Point) bool {
	return e.takes(engine) && (e.Method == "" || engine != result.Model || strings.EqualFold(method, e.Method)) && e.isAt(point)
}

func (e Expectation) isAt(point experiment.Point) bool {
	for key, wanted := range e.Point {
		setting, swept := point.Get(key)
		if !swept || !slices.ContainsFunc(alternatives(string(wanted)), func(text string) bool {
			return setting.Matches(experiment.NewSetting(key, text))
		}) {
			return false
		}
	}
	return true
}

// describe names a figure, as in "hit_ratio, LCD, layer 1 (sim, alpha=0.8)".
func describe(engine result.Engine, method string, point experiment.Point, what ...string) string {
	join := func(parts ...string) string {
		return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
	}
	return fmt.Sprintf("%s (%s)", join(what...), join(strings.TrimSpace(method+" "+string(engine)), point.String()))
}

// counts names the metrics whose keys say too little.
var counts = map[string]string{
	"failed": "failed requests", "corrupt": "wrong bodies", "unexplained": "unexplained requests", "coalesced": "coalesced requests",
	"held": "objects held", "sim_gap": "gap to the simulator", modelGap: "gap to the model",
}

// phrase is describe in words, as in "hit ratio for LCD, layer 1, in the simulator at alpha=0.8".
func phrase(engine result.Engine, method string, point experiment.Point, metric, policies, part string) string {
	text := cmp.Or(counts[metric], strings.ReplaceAll(metric, "_", " "))
	if policies != "" {
		text += " for " + policies
	}
	if part != "" {
		text += ", " + part + ","
	}
	text += " in " + engine.Phrase(method)
	if len(point) > 0 {
		text += " at " + point.String()
	}
	return text
}

// peer finds another policy's run by the same engine at the same point: by the same model, if there is one.
func (e Expectation) peer(r *result.Result, run *result.Run, policy string) (found *result.Run) {
	for i := range r.Runs {
		other := &r.Runs[i]
		if other.Policy == policy && other.Engine == run.Engine && other.Point.Equal(run.Point) &&
			e.selects(other.Engine, other.Method, other.Point) && (found == nil || other.Method == run.Method) {
			found = other
		}
	}
	return found
}

func (e Expectation) thresholds(r *result.Result) (checks []result.Check) {
	m, _ := e.metric()     // checked
	want, _ := e.bounds(m) // checked
	for i := range r.Runs {
		run := &r.Runs[i]
		if !e.selects(run.Engine, run.Method, run.Point) || e.Policy != "" && e.Policy != run.Policy || e.Policy == "" && e.Of == run.Policy {
			continue
		}
		for part, got := range e.read(m, r, run) {
			policy := run.Policy
			if e.Of != "" {
				policy, got.value = policy+" / "+e.Of, got.value/e.readPeer(m, r, run, e.Of, part)
			}
			checks = append(checks, e.excuse(result.Check{
				Subject: describe(run.Engine, run.Method, run.Point, m.name, policy, got.label),
				Phrase:  phrase(run.Engine, run.Method, run.Point, m.name, policy, got.label),
				Want:    want.text, Got: e.unit(m).format(got.value), Met: want.holds(got.value),
			}, got.value))
		}
	}
	return checks
}

func (e Expectation) readPeer(m metric, r *result.Result, run *result.Run, policy string, part int) float64 {
	if other := e.peer(r, run, policy); other != nil {
		if readings := e.read(m, r, other); part < len(readings) {
			return readings[part].value
		}
	}
	return math.NaN()
}

func (e Expectation) orderings(r *result.Result) (checks []result.Check) {
	m, _ := e.metric()     // checked
	slack, _ := e.slack(m) // checked
	for i := range r.Runs {
		run := &r.Runs[i]
		if run.Policy != e.Order[0] || !e.selects(run.Engine, run.Method, run.Point) {
			continue
		}
		// A policy may have no model. That is a miss only where a model was asked for.
		lacks := func(policy string) bool { return e.peer(r, run, policy) == nil }
		if run.Engine == result.Model && e.Engine+e.Method == "" && slices.ContainsFunc(e.Order, lacks) {
			continue
		}
		for part, first := range e.read(m, r, run) {
			values, largestRise, previous := []string{m.unit.format(first.value)}, math.Inf(-1), first.value
			for _, policy := range e.Order[1:] {
				value := e.readPeer(m, r, run, policy, part)
				values, largestRise, previous = append(values, m.unit.format(value)), max(largestRise, value-previous), value
			}
			checks = append(checks, e.excuse(result.Check{
				Subject: describe(run.Engine, run.Method, run.Point, m.name, first.label),
				Phrase:  phrase(run.Engine, run.Method, run.Point, m.name, "", first.label),
				Want:    strings.Join(e.Order, " ≥ "), Got: strings.Join(values, ", "), Met: largestRise <= slack+roundOff,
			}, largestRise))
		}
	}
	return checks
}

// pairs checks verdicts and margins.
func (e Expectation) pairs(r *result.Result) (checks []result.Check) {
	for _, d := range r.Dominance {
		reversed := d.P == e.Q && d.Q == e.P
		if !reversed && (d.P != e.P || d.Q != e.Q) || !e.selects(d.Engine, d.Method, d.Point) {
			continue
		}
		got, label := result.EdgeVerdict{Decision: d.Decision, Margin: d.Margin, ReverseMargin: d.ReverseMargin}, ""
		if e.Edge != "" {
			got, label = result.EdgeVerdict{Decision: matrix.Decision{Verdict: "none", Decided: true}, Margin: math.NaN(), ReverseMargin: math.NaN()}, "edge "+e.Edge
			if at := slices.IndexFunc(d.Edges, func(edge result.EdgeVerdict) bool { return edge.Edge == e.Edge }); at >= 0 {
				got = d.Edges[at]
			}
		}
		if reversed {
			got.Verdict, got.Margin = opposite(got.Verdict), got.ReverseMargin
		}
		check := result.Check{Want: e.Verdict, Got: string(got.Verdict), Met: slices.Contains(alternatives(e.Verdict), string(got.Verdict))}
		check.Undecided = !got.Decided
		name := ""
		if e.isMargin() {
			want, _ := e.bounds(margin) // checked
			name, check = margin.name, result.Check{Want: want.text, Got: margin.unit.format(got.Margin), Met: want.holds(got.Margin)}
		}
		check.Subject = describe(d.Engine, d.Method, d.Point, name, e.P+" against "+e.Q, label)
		check.Phrase = phrase(d.Engine, d.Method, d.Point, cmp.Or(name, "verdict"), e.P+" against "+e.Q, label)
		checks = append(checks, e.excuse(check, got.Margin))
	}
	return checks
}

func opposite(verdict matrix.Verdict) matrix.Verdict {
	switch verdict {
	case matrix.Dominates:
		return matrix.Dominated
	case matrix.Dominated:
		return matrix.Dominates
	}
	return verdict
}
