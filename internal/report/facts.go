package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// facts says what a trial's grid cannot.
func (t *trial) facts() []fact {
	lead := t.lead()
	var facts []fact
	if lead.Engine != result.Model {
		facts = append(facts, requestsFact(lead))
	}
	if lead.Latency.Mean > 0 {
		facts = append(facts, latencyFact(lead))
	}
	if lead.Load != nil {
		facts = append(facts, loadFacts(lead)...)
	}
	if lead.Reconciliation != nil {
		facts = append(facts, reconciliationFact(lead.Reconciliation))
	}
	for _, agreement := range t.agreements {
		// With a live run at hand, the simulator's gap to the model would say the same again.
		if agreement.Engine == lead.Engine {
			facts = append(facts, agreementFact(agreement, len(lead.Share)))
		}
	}
	if t.run(result.Model) == nil && !t.noModels {
		facts = append(facts, t.noModelFact())
	}
	for _, run := range t.runs {
		facts = append(facts, runFacts(run)...)
	}
	return append(facts, t.degradedFacts()...)
}

func (t *trial) noModelFact() fact {
	if t.cutShort {
		return fact{"model", "none was solved before the study ended", warn}
	}
	return fact{"model", "no model applies", warn}
}

func runFacts(run *result.Run) []fact {
	var facts []fact
	if run.Partial {
		text := fmt.Sprintf("%s ended early, after %s", sourcePhrase(run.Engine, run.Method), plain.Counted(run.Requests, "request"))
		facts = append(facts, fact{"PARTIAL", text, warn})
	}
	notes := run.Notes
	if run.Exactness != "" {
		notes = append([]string{run.Exactness, errorPhrase(run)}, notes...)
	}
	if run.NoInterval != "" {
		facts = append(facts, fact{sourceOf(run), "no interval: " + run.NoInterval, faint})
	}
	if len(notes) > 0 {
		facts = append(facts, fact{sourceOf(run), strings.Join(notes, "; "), faint})
	}
	return facts
}

func errorPhrase(run *result.Run) string {
	if run.Error == nil {
		return "error unknown"
	}
	return fmt.Sprintf("likely error up to %g", *run.Error)
}

func requestsFact(run *result.Run) fact {
	f := fact{Label: "requests", Text: plain.Count(run.Requests) + " measured"}
	if run.Replications > 1 {
		f.Text += fmt.Sprintf(" in %d replications", run.Replications)
	}
	f.Text += fmt.Sprintf(", %s to warm up, %s failed", plain.Count(run.Warmup), plain.Count(run.Failed))
	if run.Coalesced > 0 {
		f.Text += ", " + plain.Count(run.Coalesced) + " coalesced"
	}
	if run.Failed > 0 {
		f.Tone = warn
	}
	return f
}

func latencyFact(run *result.Run) fact {
	l := run.Latency
	text := fmt.Sprintf("p50 %s, p90 %s, p99 %s, p99.9 %s, max %s, mean %s ms",
		rounded(l.P50), rounded(l.P90), rounded(l.P99), rounded(l.P999), rounded(l.Max), rounded(l.Mean))
	if run.Engine != result.Live {
		text += ", from the links' delays alone"
	}
	return fact{Label: "latency", Text: text}
}

// fellBehind leaves out the requests that failed, which were sent on time all the same.
func fellBehind(run *result.Run) bool {
	const keptPace = 0.95
	return run.Load.Achieved < keptPace*run.Load.Offered*(1-float64(run.Failed)/float64(max(1, run.Requests)))
}

func loadFacts(run *result.Run) []fact {
	load := run.Load
	rate := fact{Label: "rate", Text: fmt.Sprintf("%s/s achieved over %s, closed loop with %d in flight",
		rounded(load.Achieved), seconds(&load.Seconds), load.Concurrency)}
	if load.Offered > 0 {
		rate.Text = fmt.Sprintf("%s/s offered, %s/s achieved over %s",
			rounded(load.Offered), rounded(load.Achieved), seconds(&load.Seconds))
		if fellBehind(run) {
			rate.Text, rate.Tone = rate.Text+": the lab fell behind", warn
		}
	}
	facts := []fact{rate}
	if load.DelayAsked > 0 {
		facts = append(facts, fact{Label: "delay", Text: fmt.Sprintf("%s ms asked, %s ms achieved (a link's mean round trip)",
			rounded(load.DelayAsked), rounded(load.DelayAchieved))})
	}
	if load.Corrupt > 0 {
		facts = append(facts, fact{"CORRUPT", plain.Counted(load.Corrupt, "request") + " got a wrong body", bad})
	}
	if len(load.OutOfFiles) > 0 {
		facts = append(facts, fact{"FILES", fmt.Sprintf("%s ran out of open files at the limit of %d: raise ulimit -n, or lower the concurrency or the rate",
			strings.Join(load.OutOfFiles, ", "), load.FileLimit), bad})
	}
	if load.FalseAlarms > 0 {
		facts = append(facts, fact{"gossip", "declared " + plain.Counted(load.FalseAlarms, "healthy node") + " dead", warn})
	}
	return facts
}

func reconciliationFact(r *result.Reconciliation) fact {
	if r.Exact {
		return fact{"counts", "load generator, nodes and origin reconcile exactly", good}
	}
	explained := fmt.Sprintf("%s died with a node, %s served but never received (%s)",
		plain.Count(r.DiedWithNode), plain.Count(r.LostReplies), plain.Counted(r.AbandonedAttempts, "abandoned attempt"))
	if r.Reconciled {
		return fact{"counts", "reconcile, given the faults: " + explained, good}
	}
	return fact{"counts", fmt.Sprintf("DO NOT RECONCILE: %s unexplained in %s; %s",
		plain.Count(r.Unexplained), plain.Counted(r.CellsDiffering, "cell"), explained), bad}
}

func agreementFact(a result.Agreement, columns int) fact {
	f := fact{Label: "vs " + source(a.Against, a.Method), Tone: good}
	if a.Identical {
		f.Text = fmt.Sprintf("%s equals %s cell for cell", a.Engine, sourcePhrase(a.Against, a.Method))
		return f
	}
	if a.Against == result.Sim {
		f.Text = "not equal cell for cell; "
	}
	f.Text += fmt.Sprintf("largest gap by layer %s (%s), %s; by band %s (%s, %s), %s",
		signed(a.ByLayer.Gap), plain.Column(a.ByLayer.Layer-1, columns), noise(a.ByLayer),
		signed(a.ByBand.Gap), plain.Column(a.ByBand.Layer-1, columns), ranks(a.ByBand), noise(a.ByBand))
	if !a.ByLayer.WithinNoise || !a.ByBand.WithinNoise || a.ByLayer.IsBlurred() {
		f.Tone = warn
	}
	return f
}

func ranks(gap result.Gap) string {
	if gap.FirstObject == gap.LastObject {
		return "rank " + plain.Count(gap.FirstObject)
	}
	return "ranks " + plain.Count(gap.FirstObject) + "-" + plain.Count(gap.LastObject)
}

func noise(gap result.Gap) string {
	if gap.IsBlurred() {
		return "too noisy to tell (" + share(gap.Allowance) + ")"
	}
	if gap.WithinNoise {
		return "within noise"
	}
	if math.Abs(gap.Gap) <= gap.Allowance {
		return "within noise, but a smaller one is not"
	}
	return "beyond noise (" + share(gap.Allowance) + ")"
}

// digest stands in for the facts of many trials: totals, and whatever went wrong.
func (s *study) digest() []fact {
	var facts []fact
	var live, exact, identical int
	var unmodelled []string
	for _, t := range s.trials {
		if run := t.run(result.Live); run != nil {
			live++
			if run.Reconciliation != nil && run.Reconciliation.Exact {
				exact++
			}
			if slices.ContainsFunc(t.agreements, func(a result.Agreement) bool { return a.Identical && a.Against == result.Sim }) {
				identical++
			}
		}
		if t.run(result.Model) == nil && !t.cutShort && !t.noModels {
			unmodelled = append(unmodelled, t.title())
		}
	}
	if live > 0 {
		facts = append(facts,
			fact{Label: "counts", Text: fmt.Sprintf("reconcile exactly in %d of %s", exact, plain.Counted(live, "live run"))},
			fact{Label: "vs sim", Text: fmt.Sprintf("equal cell for cell in %d of %s", identical, plain.Counted(live, "live run"))})
	}
	if len(unmodelled) > 0 {
		facts = append(facts, fact{"model", "no model applies to " + plain.List(unmodelled, 3), warn})
	}
	return slices.Concat(facts, s.troubles(), s.worstGaps(), s.distinctNotes())
}

// troubles lists what makes a run's figures suspect, the gravest first.
func (s *study) troubles() []fact {
	var grave, mild []fact
	for _, t := range s.trials {
		for _, f := range t.facts() {
			f.Text = t.title() + ": " + f.Text
			switch {
			case f.Tone == bad:
				grave = append(grave, f)
			case f.Tone == warn && f.Label != "model" && !strings.HasPrefix(f.Label, "vs "):
				mild = append(mild, f)
			}
		}
	}
	return firstFacts(append(grave, mild...), maxListed)
}

// worstGaps gives the largest gap to each model, by layer.
func (s *study) worstGaps() []fact {
	var facts []fact
	for _, name := range s.sources() {
		gaps := s.gaps(func(a result.Agreement) bool { return source(a.Against, a.Method) == name })
		if gaps.worst != nil && !gaps.agreement.Identical {
			f := agreementFact(gaps.agreement, len(gaps.worst.lead().Share))
			f.Text = "worst is " + gaps.worst.title() + ": " + f.Text
			facts = append(facts, f)
		}
	}
	return facts
}

func (s *study) distinctNotes() []fact {
	var facts []fact
	seen := map[fact]bool{}
	for i := range s.Runs {
		for _, f := range runFacts(&s.Runs[i]) {
			if f.Tone == faint && !seen[f] {
				seen[f] = true
				facts = append(facts, f)
			}
		}
	}
	return firstFacts(facts, maxListed)
}

// maxListed bounds a list of like facts.
const maxListed = 8

func firstFacts(facts []fact, limit int) []fact {
	if len(facts) <= limit {
		return facts
	}
	return append(facts[:limit:limit], fact{Text: omitted(len(facts) - limit), Tone: faint})
}

func omitted(n int) string { return plain.Count(n) + " more in result.json" }
