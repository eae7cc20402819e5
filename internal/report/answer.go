package report

import (
	"cmp"
	"fmt"
	"math"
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
	return strings.TrimSpace(s.policyAnswer() + s.caveats() + s.doubt() + s.dissent() + s.faultAnswer() + " " + s.agreementAnswer())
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
		return slices.ContainsFunc(trials, func(t *trial) bool { return t.lead().Network != trials[0].lead().Network })
	}) {
		text += " The policies have different capacities."
	}
	if slices.ContainsFunc(s.Runs, func(run result.Run) bool { return run.Certain }) {
		text += " That is on this trace alone."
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
	opening, them := fmt.Sprintf(" %d of the %d verdicts are undecided", len(open), len(all)), "them"
	if len(open) == 1 {
		opening, them = fmt.Sprintf(" %s against %s%s is undecided", open[0].P, open[0].Q, atPoint(open[0].Point)), "it"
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
	if only := s.trials[0].lead().Faults; len(s.trials) == 1 && faults == 1 && only[0].HitRatioBefore != nil && only[0].ExtraOrigin >= 1 {
		outcome += ", and the origin served about " + plain.Counted(int64(math.Round(only[0].ExtraOrigin)), "extra request")
	}
	return fmt.Sprintf(" Under %s, %s.", plain.Counted(faults, "fault"), outcome) + s.overrunAnswer()
}

func (s *study) policyAnswer() string {
	switch {
	case len(s.trials) == 1:
		lead, bytes := s.trials[0].lead(), ""
		if s.hasSizes() {
			bytes = " (" + share(lead.ByteHitRatio) + " by bytes)"
		}
		return fmt.Sprintf("%s has a hit ratio of %s%s and %.2f mean hops in %s.",
			s.trials[0].title(), hitRatio.cell(lead).Text, bytes, lead.MeanHops, lead.Engine.Phrase(""))
	case len(s.policies) == 1:
		low, high := slices.MinFunc(s.trials, byHitRatio), slices.MaxFunc(s.trials, byHitRatio)
		return fmt.Sprintf("The hit ratio of %s goes from %s%s to %s%s.", low.policy,
			share(low.lead().HitRatio), atPoint(low.point), share(high.lead().HitRatio), atPoint(high.point))
	case len(s.points) == 1:
		return s.pointAnswer(s.trials)
	}
	return s.sweepAnswer()
}

func byHitRatio(a, b *trial) int { return cmp.Compare(a.lead().HitRatio, b.lead().HitRatio) }

// winners lists the policies that are shown to dominate or equal every other one at a point.
func (s *study) winners(trials []*trial) []string {
	holds := map[string]int{}
	for _, d := range leadVerdicts(s.verdictsAt(trials)) {
		if d.Decided && (d.Verdict == matrix.Dominates || d.Verdict == matrix.Equivalent) {
			holds[d.P]++
		}
		if d.Decided && (d.Verdict == matrix.Dominated || d.Verdict == matrix.Equivalent) {
			holds[d.Q]++
		}
	}
	var winners []string
	for _, t := range trials {
		if len(trials) > 1 && holds[t.policy] == len(trials)-1 {
			winners = append(winners, t.policy)
		}
	}
	return winners
}

func (s *study) pointAnswer(trials []*trial) string {
	winners := s.winners(trials)
	var others []string
	var best, rest []*trial
	for _, t := range trials {
		if slices.Contains(winners, t.policy) {
			best = append(best, t)
		} else {
			others, rest = append(others, t.policy), append(rest, t)
		}
	}
	switch {
	case len(winners) == 0:
		return s.openAnswer(trials)
	case len(others) == 0:
		return fmt.Sprintf("No policy wins: %s are equivalent%s.", plain.List(winners, 4), s.toWithin())
	}
	runnerUp := share(slices.MaxFunc(rest, byHitRatio).lead().HitRatio)
	if len(rest) > 1 {
		runnerUp = "at most " + runnerUp
	}
	wins, dominates := " wins: it dominates", " dominates"
	if len(winners) > 1 {
		wins, dominates = " are equivalent, and win: they dominate", " are equivalent, and dominate"
	}
	figures := share(best[0].lead().HitRatio) + " against " + runnerUp
	if slices.ContainsFunc(best, func(t *trial) bool { return !s.isAhead(t, rest) }) {
		return fmt.Sprintf("%s%s %s, but with no clear lead in hit ratio: %s.", plain.List(winners, 4), dominates, plain.List(others, 4), figures)
	}
	return fmt.Sprintf("%s%s %s, with a hit ratio of %s.", plain.List(winners, 4), wins, plain.List(others, 4), figures)
}

func (s *study) toWithin() string {
	if s.Resolution == nil {
		return ""
	}
	return fmt.Sprintf(", to within %g of the requests", *s.Resolution)
}

// openAnswer is for policies of which none is shown to dominate the rest.
func (s *study) openAnswer(trials []*trial) string {
	verdicts := leadVerdicts(s.verdictsAt(trials))
	opening := "No policy dominates all the others"
	switch {
	case len(verdicts) < len(trials)*(len(trials)-1)/2:
		opening = "Not every pair of policies was compared"
	case slices.ContainsFunc(verdicts, func(d result.Dominance) bool { return !d.Decided }):
		opening = "No policy is shown to dominate all the others"
	}
	ranked := slices.SortedStableFunc(slices.Values(trials), func(a, b *trial) int { return byHitRatio(b, a) })
	first := ranked[0].lead()
	if !s.isAhead(ranked[0], trials) {
		second := ranked[1].lead()
		return fmt.Sprintf("%s, and no hit ratio is shown to be the highest: %s has %s and %s %s.",
			opening, first.Policy, share(first.HitRatio), second.Policy, share(second.HitRatio))
	}
	answer := fmt.Sprintf("%s; %s has the highest hit ratio (%s, at %.2f mean hops)", opening, first.Policy, share(first.HitRatio), first.MeanHops)
	if nearest := slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.lead().MeanHops, b.lead().MeanHops) }); nearest != ranked[0] {
		answer += fmt.Sprintf(", and %s has %.2f mean hops", nearest.policy, nearest.lead().MeanHops)
	}
	return answer + "."
}

// isAhead reports whether a trial's hit ratio is shown to be above those of all the other ones given.
func (s *study) isAhead(t *trial, others []*trial) bool {
	beaten := map[string]bool{t.policy: true}
	for _, d := range leadVerdicts(s.verdictsAt([]*trial{t})) {
		if d.P == t.policy && d.HitRatioLead > 0 {
			beaten[d.Q] = true
		} else if d.Q == t.policy && d.HitRatioLead < 0 {
			beaten[d.P] = true
		}
	}
	return !slices.ContainsFunc(others, func(other *trial) bool { return !beaten[other.policy] })
}

func (s *study) sweepAnswer() string {
	wins, highest := map[string]int{}, map[string]int{}
	for _, trials := range s.points {
		if winners := s.winners(trials); len(winners) == 1 {
			wins[winners[0]]++
		}
		top := slices.MaxFunc(trials, byHitRatio)
		if len(trials) > 1 && s.isAhead(top, trials) {
			highest[top.policy]++
		}
	}
	if ranked := s.tally(wins); len(ranked) == 1 && ranked[0].points == len(s.points) && highest[ranked[0].policy] == len(s.points) {
		return fmt.Sprintf("%s wins: it dominates every other policy at each of the %d points.", ranked[0].policy, len(s.points))
	}
	dominance := fmt.Sprintf("No policy is shown to dominate all the others at any of the %d points.", len(s.points))
	if len(wins) > 0 {
		dominance = fmt.Sprintf("In a sweep of %d points, %s.", len(s.points), s.tally(wins).sentence("dominates all the others"))
	}
	if len(highest) == 0 {
		return dominance + " No hit ratio is clearly the highest."
	}
	return dominance + " " + s.tally(highest).sentence("has clearly the highest hit ratio") + "."
}

type score struct {
	policy string
	points int
}

// scores ranks policies by the points of a sweep at which they lead.
type scores []score

func (s *study) tally(points map[string]int) scores {
	var ranked scores
	for _, policy := range s.policies {
		if points[policy] > 0 {
			ranked = append(ranked, score{policy, points[policy]})
		}
	}
	slices.SortStableFunc(ranked, func(a, b score) int { return cmp.Compare(b.points, a.points) })
	return ranked
}

// sentence gives "A leads at 3 points and B at 1 point".
func (ranked scores) sentence(leads string) string {
	parts := make([]string, len(ranked))
	for i, entry := range ranked {
		parts[i], leads = strings.TrimSpace(entry.policy+" "+leads)+" at "+plain.Counted(entry.points, "point"), ""
	}
	return plain.List(parts, 3)
}
