package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// policyAnswer opens the answer with how the policies fared.
func (s *study) policyAnswer() string {
	switch {
	case len(s.trials) == 1:
		lead, bytes := s.trials[0].lead(), ""
		if s.hasSizes() && hasFailures(lead) {
			bytes = " (" + share(lead.ByteHitRatio) + " of the bytes served)"
		} else if s.hasSizes() {
			bytes = " (" + share(lead.ByteHitRatio) + " by bytes)"
		}
		return fmt.Sprintf("%s has a hit ratio of %s%s and %.2f mean hops in %s.",
			s.trials[0].title(), hitRatio.cell(lead).Text, bytes, lead.MeanHops, lead.Engine.Phrase(""))
	case len(s.policies) == 1:
		return fmt.Sprintf("The hit ratio of %s %s.", s.policies[0], hitRatioSpan(s.trials))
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
		return fmt.Sprintf("It is a tie: %s are equivalent%s.", plain.List(winners, 4), s.toWithin())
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

// openAnswer is for policies of which none is shown to dominate the rest. It starts with what is known.
func (s *study) openAnswer(trials []*trial) string {
	ranked := slices.SortedStableFunc(slices.Values(trials), func(a, b *trial) int { return byHitRatio(b, a) })
	first := ranked[0].lead()
	// The rival is the best of those that the first is not shown to beat, or else the second best.
	unbeaten := slices.IndexFunc(ranked, func(t *trial) bool { return !s.isAhead(ranked[0], []*trial{t}) })
	rival := ranked[max(1, unbeaten)].lead()
	figures := fmt.Sprintf("%s has a hit ratio of %s, and %s of %s.", first.Policy, share(first.HitRatio), rival.Policy, share(rival.HitRatio))
	var answer string
	switch {
	case len(leadVerdicts(s.verdictsAt(trials))) < len(trials)*(len(trials)-1)/2:
		return "Not every pair of policies was compared: " + figures
	case s.Resolution == nil:
		return figures
	case unbeaten < 0:
		answer = fmt.Sprintf("%s has the highest hit ratio, %s against %s for %s.", first.Policy, share(first.HitRatio), share(rival.HitRatio), rival.Policy)
	case first.Engine == result.Model:
		answer = "Too close to call, given the models' error: " + figures
	default:
		answer = "Too close to call: " + figures
	}
	nearest := slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.lead().MeanHops, b.lead().MeanHops) }).lead()
	if first.MeanHops-nearest.MeanHops >= visibleHops {
		answer += fmt.Sprintf(" %s has %.2f mean hops, against %.2f for %s.", nearest.Policy, nearest.MeanHops, first.MeanHops, first.Policy)
	}
	if !slices.ContainsFunc(trials, s.mayDominate) {
		answer += " No policy dominates all the others."
	}
	return answer
}

// visibleHops is the least difference that the two decimals of mean hops are sure to show.
const visibleHops = 0.01

// mayDominate reports whether no decided verdict has a trial's policy behind another.
func (s *study) mayDominate(t *trial) bool {
	return !slices.ContainsFunc(leadVerdicts(s.verdictsAt([]*trial{t})), func(d result.Dominance) bool {
		behind := d.P == t.policy && d.Verdict != matrix.Dominates || d.Q == t.policy && d.Verdict != matrix.Dominated
		return d.Decided && d.Verdict != matrix.Equivalent && behind
	})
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

// sweepAnswer says who has the highest hit ratio, and who dominates, at how many points.
func (s *study) sweepAnswer() string {
	wins, highest := map[string]int{}, map[string]int{}
	var best []*trial
	for _, trials := range s.points {
		if winners := s.winners(trials); len(winners) == 1 {
			wins[winners[0]]++
		}
		top := slices.MaxFunc(trials, byHitRatio)
		if len(trials) > 1 && s.isAhead(top, trials) {
			highest[top.policy]++
		}
		best = append(best, top)
	}
	if top := best[0].policy; wins[top] == len(s.points) && highest[top] == len(s.points) {
		return fmt.Sprintf("%s wins: it dominates every other policy at each of the %d points.", top, len(s.points))
	}
	answer := s.pointsLed(highest, "has the highest hit ratio")
	if answer == "" {
		answer = "The best hit ratio " + hitRatioSpan(best) + ", with no clear leader at any point."
	}
	if len(wins) > 0 {
		answer += " " + s.pointsLed(wins, "dominates all the others")
	}
	return answer
}

// pointsLed gives "A leads at 3 of the 5 points and B at 1.", or nothing if no policy leads anywhere.
func (s *study) pointsLed(points map[string]int, leads string) string {
	leaders := slices.DeleteFunc(slices.Clone(s.policies), func(policy string) bool { return points[policy] == 0 })
	slices.SortStableFunc(leaders, func(a, b string) int { return cmp.Compare(points[b], points[a]) })
	if len(leaders) == 0 {
		return ""
	}
	parts := []string{fmt.Sprintf("%s %s at %d of the %d points", leaders[0], leads, points[leaders[0]], len(s.points))}
	if points[leaders[0]] == len(s.points) {
		parts[0] = fmt.Sprintf("%s %s at all %d points", leaders[0], leads, len(s.points))
	}
	for _, policy := range leaders[1:] {
		parts = append(parts, fmt.Sprintf("%s at %d", policy, points[policy]))
	}
	return plain.List(parts, 3) + "."
}

// hitRatioSpan gives "goes from 0.1 at capacity=5 to 0.4 at capacity=50".
func hitRatioSpan(trials []*trial) string {
	low, high := slices.MinFunc(trials, byHitRatio), slices.MaxFunc(trials, byHitRatio)
	return fmt.Sprintf("goes from %s%s to %s%s", share(low.lead().HitRatio), atPoint(low.point), share(high.lead().HitRatio), atPoint(high.point))
}
