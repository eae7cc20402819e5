package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// answer says in a sentence or two which policy wins, and whether the engines agree.
func (s *study) answer() string {
	if len(s.trials) == 0 {
		return "No run finished."
	}
	if s.Plan != nil {
		return s.planAnswer()
	}
	policies := s.policyAnswer() + s.caveats() + s.doubt() + s.dissent()
	// An operator who scheduled a fault asks what it does to the links.
	if links := s.faultPeakAnswer(); links != "" {
		return strings.TrimSpace(s.darkAnswer() + links + s.faultAnswer() + " " + policies + " " + s.agreementAnswer())
	}
	return strings.TrimSpace(s.peakAnswer() + policies + s.faultAnswer() + s.darkAnswer() + " " + s.agreementAnswer())
}

// caveats keeps a ranking from being quoted without what qualifies it.
func (s *study) caveats() (text string) {
	if len(s.policies) < 2 {
		return ""
	}
	var unsettled []string
	for _, run := range s.Runs {
		if run.Unsettled && !slices.Contains(unsettled, run.Policy) {
			unsettled = append(unsettled, run.Policy)
		}
	}
	if unsettled != nil {
		text += fmt.Sprintf(" The caches of %s had not settled, so a longer warm-up may change that.", plain.List(unsettled, 3))
	}
	if slices.ContainsFunc(s.points, func(trials []*trial) bool {
		return slices.ContainsFunc(trials, func(t *trial) bool { return !s.sameCapacities(t, trials[0]) })
	}) {
		text += " The policies have different capacities."
	}
	if slices.ContainsFunc(s.Runs, func(run result.Run) bool { return run.Certain }) {
		text += " That is on this trace alone."
	}
	if slices.ContainsFunc(s.Runs, func(run result.Run) bool { return isAging(&run) && run.Stale > 0 }) {
		text += " Stale replies count as hits."
	}
	if s.hasSizes() {
		text += " It counts requests, not bytes."
	}
	if len(s.Warnings) > 0 {
		text += " See the warning below before you quote that."
	}
	return text
}

// doubt says how many of the most real engine's verdicts are undecided, and what would settle them.
func (s *study) doubt() string {
	all := leadVerdicts(s.Dominance)
	open := slices.DeleteFunc(slices.Clone(all), func(d result.Dominance) bool { return d.Decided })
	if len(open) == 0 {
		return ""
	}
	if s.Resolution == nil {
		return " The version that saved these results did not test its verdicts or correct its intervals: `cachenet compare` tests them."
	}
	opening, them := fmt.Sprintf(" %d of the %d verdicts on dominance are undecided", len(open), len(all)), "them"
	if len(open) == 1 {
		opening, them = fmt.Sprintf(" Which of %s and %s dominates%s is undecided", open[0].P, open[0].Q, atPoint(open[0].Point)), "it"
	}
	var requests int64
	for _, d := range open {
		requests = max(requests, d.RequestsToDecide)
	}
	switch {
	case open[0].Engine == result.Model:
		return fmt.Sprintf("%s, since the models' error is too large or unknown: `cachenet sim` can settle %s.", opening, them)
	case requests == 0:
		return opening + "."
	}
	how := "`--set requests=auto` does that in the simulator"
	if at := slices.IndexFunc(s.Runs, func(run result.Run) bool { return run.NoInterval != "" }); at >= 0 {
		how = s.Runs[at].InReplications(requests)
	}
	return fmt.Sprintf("%s: about %s would settle %s (%s).", opening, plain.Counted(requests, "request"), them, how)
}

// dissent warns that the answer, which is the most real engine's, is not every engine's.
func (s *study) dissent() string {
	verdicts := map[matchup]matrix.Verdict{}
	disputed := map[matchup]bool{}
	for _, d := range s.Dominance {
		if !d.Decided {
			continue
		}
		if earlier, seen := verdicts[matchupOf(d)]; seen && earlier != d.Verdict {
			disputed[matchupOf(d)] = true
		}
		verdicts[matchupOf(d)] = d.Verdict
	}
	if len(disputed) == 0 {
		return ""
	}
	return fmt.Sprintf(" Another engine gives another verdict on %d of %s.", len(disputed), plain.Counted(len(leadVerdicts(s.Dominance)), "pair"))
}

// faultAnswer says whether the clients noticed the faults. Without faults it speaks only of failures.
func (s *study) faultAnswer() string {
	var faults int
	var failed, requests int64
	for _, t := range s.trials {
		faults, failed, requests = max(faults, len(t.lead().Faults)), failed+t.lead().Failed, requests+t.lead().Requests
	}
	outcome := fmt.Sprintf("%s of %s failed", plain.Count(failed), plain.Counted(requests, "request"))
	if len(s.trials) > 1 {
		outcome += fmt.Sprintf(" over %d runs", len(s.trials))
	}
	switch {
	case faults == 0 && failed == 0:
		return ""
	case faults == 0:
		return " " + outcome + "."
	case failed == 0:
		outcome = "no request failed"
	}
	// Several faults may overlap, so that their costs do not add up.
	if len(s.trials) == 1 && faults == 1 {
		outcome += s.trials[0].originAnswer()
	}
	return fmt.Sprintf(" Under %s, %s.", plain.Counted(faults, "fault"), outcome) + s.overrunAnswer()
}
