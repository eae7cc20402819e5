package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// facts says what a trial's grid cannot.
func (t *trial) facts() []fact {
	facts := t.measures()
	for _, agreement := range t.agreements {
		// With a live run at hand, the simulator's gap to the model would say the same again.
		if agreement.Engine == t.lead().Engine {
			facts = append(facts, t.agreementFact(agreement))
		}
	}
	if t.lacksModel() {
		facts = append(facts, fact{"model", "no model applies", warn})
	}
	everyModel := func(*result.Run) bool { return true }
	return slices.Concat(facts, t.intervalFacts(), t.remarks(), modelFacts(t.runsOf(result.Model)), t.modelRemarks(everyModel), t.degradedFacts(), t.darkFacts())
}

func (t *trial) lacksModel() bool { return t.run(result.Model) == nil && !t.noModels && !t.cutShort }

func (t *trial) intervalFacts() []fact {
	if t.lead().NoInterval == "" {
		return nil
	}
	return []fact{{intervalTitle, "no interval: " + t.lead().NoInterval, faint}}
}

// measures says how the lead run went.
func (t *trial) measures() (facts []fact) {
	lead := t.lead()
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
	return facts
}

// remarks are what the lab and the simulator say of their own figures.
func (t *trial) remarks() (facts []fact) {
	for _, run := range slices.Concat(t.runsOf(result.Live), t.runsOf(result.Sim)) {
		if run.Partial {
			text := fmt.Sprintf("%s ended early, after %s", run.Engine.Phrase(run.Method), plain.Counted(run.Requests, "request"))
			facts = append(facts, fact{"PARTIAL", text, warn})
		}
		for _, note := range run.Notes {
			if run == t.lead() || !slices.Contains(t.lead().Notes, note) {
				facts = append(facts, fact{string(run.Engine), note, faint})
			}
		}
	}
	return facts
}

// modelRemarks are what the wanted models say that they leave out.
func (t *trial) modelRemarks(wanted func(*result.Run) bool) (facts []fact) {
	models := t.runsOf(result.Model)
	for _, run := range models {
		for _, note := range run.Notes {
			if len(models) > 1 {
				note = run.Method + " model: " + note
			}
			if wanted(run) {
				facts = append(facts, fact{"model", note, faint})
			}
		}
	}
	if len(models) == 0 && !t.noModels && t.cutShort {
		facts = append(facts, fact{"model", "none was solved before the study ended", warn})
	}
	return facts
}

const roughMark = "≈"

// isRough reports whether a run is a model's that may be off by more than one request in a hundred.
func isRough(run *result.Run) bool {
	const fine = 0.01
	return run.Engine == result.Model && (run.Error == nil || *run.Error > fine || isBound(run))
}

func isBound(run *result.Run) bool { return run.Exactness == "upper bound" }

// modelFacts says how far to trust some models' runs, in a line for each degree of trust.
func modelFacts(runs []*result.Run) (facts []fact) {
	type degree struct{ bound, rough bool }
	for _, group := range groupBy(runs, func(run *result.Run) degree { return degree{isBound(run), isRough(run)} }) {
		var methods []string
		var worst float64
		for _, run := range group {
			methods, worst = result.AppendNotes(methods, run.Method), max(worst, *cmp.Or(run.Error, new(0.0)))
		}
		f := fact{"model", "worked out from formulas", faint}
		switch first := group[0]; {
		case isBound(first):
			f.Text, f.Tone = roughMark+" marks an upper bound", warn
		case isRough(first):
			f.Text, f.Tone = roughMark+" marks a rough estimate", warn
		}
		f.Text += " (method: " + strings.Join(methods, ", ") + "), "
		if slices.ContainsFunc(group, func(run *result.Run) bool { return run.Error == nil }) {
			f.Text += "error unknown"
		} else {
			f.Text += fmt.Sprintf("likely within %g", worst)
		}
		facts = append(facts, f)
	}
	return facts
}

func requestsFact(run *result.Run) fact {
	f := fact{Label: "requests", Text: plain.Count(run.Requests) + " measured"}
	if run.Replications > 1 {
		f.Text += fmt.Sprintf(" in %d replications", run.Replications)
	}
	f.Text += fmt.Sprintf(" after %s to warm up; %s failed", plain.Count(run.Warmup), plain.Count(run.Failed))
	if run.Coalesced > 0 {
		f.Text += ", and " + plain.Count(run.Coalesced) + " shared another's fetch"
	}
	if run.Failed > 0 {
		f.Tone = warn
	}
	return f
}

func latencyFact(run *result.Run) fact {
	l := run.Latency
	text := fmt.Sprintf("mean %s ms, median %s, p90 %s, p99 %s, p99.9 %s, max %s",
		rounded(l.Mean), rounded(l.P50), rounded(l.P90), rounded(l.P99), rounded(l.P999), rounded(l.Max))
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
	rate := fact{Label: "rate", Text: fmt.Sprintf("%s requests a second for %s, %d at a time",
		rounded(load.Achieved), seconds(&load.Seconds), load.Concurrency)}
	if load.Offered > 0 {
		rate.Text = fmt.Sprintf("%s requests a second were due and %s served, for %s",
			rounded(load.Offered), rounded(load.Achieved), seconds(&load.Seconds))
		if fellBehind(run) {
			rate.Text, rate.Tone = rate.Text+": the lab fell behind", warn
		}
	}
	facts := []fact{rate}
	if load.DelayAsked > 0 {
		facts = append(facts, fact{Label: "delay", Text: fmt.Sprintf("the links' delays, there and back, should add %s ms to a hop on average, and added %s ms",
			rounded(load.DelayAsked), rounded(load.DelayAchieved))})
	}
	if load.Corrupt > 0 {
		facts = append(facts, fact{"CORRUPT", plain.Counted(load.Corrupt, "request") + " got a wrong body", bad})
	}
	if len(load.OutOfFiles) > 0 {
		facts = append(facts, fact{"FILES", fmt.Sprintf("%s ran out of open files at the limit of %d: raise ulimit -n, or lower the concurrency or the rate",
			strings.Join(load.OutOfFiles, ", "), load.FileLimit), bad})
	}
	if len(load.Unplanned) > 0 {
		facts = append(facts, fact{"LOST", strings.Join(load.Unplanned, ", ") + " stopped answering, as when a host goes down: the figures include that outage", warn})
	}
	if load.FalseAlarms > 0 {
		facts = append(facts, fact{"health", "the nodes' checks on each other took " + plain.Counted(load.FalseAlarms, "running node") +
			" for dead for a while, as happens on a busy machine; with failover on, requests took a detour meanwhile", warn})
	}
	return facts
}

const countsAgree = "the load generator's and the servers' agree"

func reconciliationFact(r *result.Reconciliation) fact {
	if r.Exact {
		return fact{"counts", countsAgree + " exactly", good}
	}
	var parts []string
	if r.DiedWithNode > 0 {
		parts = append(parts, "a server that went down lost its own count of "+plain.Counted(r.DiedWithNode, "request")+" that it had served")
	}
	if r.LostReplies > 0 {
		parts = append(parts, "senders gave up on "+plain.Counted(r.LostReplies, "attempt")+" that a server did answer")
	}
	if r.Reconciled {
		return fact{"counts", strings.TrimSuffix(countsAgree+", given the faults: "+strings.Join(parts, "; "), ": "), good}
	}
	unexplained := fmt.Sprintf("DO NOT RECONCILE: the load generator and the servers differ on %s that no fault explains", plain.Counted(r.Unexplained, "request"))
	return fact{"counts", strings.Join(append([]string{unexplained}, parts...), "; "), bad}
}

func (t *trial) agreementFact(a result.Agreement) fact {
	columns := len(t.lead().Share)
	f := fact{Label: "vs " + string(a.Against), Tone: good}
	if a.Method != "" && t.hasSeveralModels() {
		f.Text = a.Method + " model: "
	}
	if a.Identical {
		f.Text += "equal " + everywhere
		return f
	}
	f.Text += fmt.Sprintf("the largest gap is %s (%s), %s; for a range of popularity it is %s (%s, %s), %s",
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
		return "within noise, which could hide as much as " + share(gap.Allowance)
	}
	if gap.WithinNoise {
		return "within noise"
	}
	if math.Abs(gap.Gap) <= gap.Allowance {
		return "within noise, but a smaller one is not"
	}
	return "beyond noise (which reaches " + share(gap.Allowance) + ")"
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
