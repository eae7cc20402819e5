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
	return strings.TrimSpace(s.policyAnswer() + s.dissent() + s.faultAnswer() + " " + s.agreementAnswer())
}

// dissent warns that the answer, which is the most real engine's, is not every engine's.
func (s *study) dissent() string {
	verdicts := map[matchup]matrix.Verdict{}
	disputed := map[matchup]bool{}
	for _, d := range s.Dominance {
		if earlier, seen := verdicts[matchupOf(d)]; seen && earlier != d.Verdict {
			disputed[matchupOf(d)] = true
		}
		verdicts[matchupOf(d)] = d.Verdict
	}
	if len(disputed) == 0 {
		return ""
	}
	return fmt.Sprintf(" Another engine gives another verdict on %d of %s.", len(disputed), plain.Counted(len(verdicts), "pair"))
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
	return fmt.Sprintf(" Under %s, %s.", plain.Counted(faults, "fault"), outcome)
}

func (s *study) policyAnswer() string {
	switch {
	case len(s.trials) == 1:
		t := s.trials[0]
		return fmt.Sprintf("%s has a hit ratio of %s and %.2f mean hops in %s.",
			t.title(), share(t.lead().HitRatio), t.lead().MeanHops, sourcePhrase(t.lead().Engine, t.lead().Method))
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

// winners lists the policies that dominate or equal every other one at a point.
func (s *study) winners(trials []*trial) []string {
	holds := map[string]int{}
	for _, d := range leadVerdicts(s.verdictsAt(trials)) {
		if d.Verdict == matrix.Dominates || d.Verdict == matrix.Equivalent {
			holds[d.P]++
		}
		if d.Verdict == matrix.Dominated || d.Verdict == matrix.Equivalent {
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
		return fmt.Sprintf("No policy wins: %s are equivalent.", plain.List(winners, 4))
	}
	subject := winners[0] + " wins: it dominates"
	if len(winners) > 1 {
		subject = plain.List(winners, 4) + " are equivalent, and win: they dominate"
	}
	runnerUp := share(slices.MaxFunc(rest, byHitRatio).lead().HitRatio)
	if len(rest) > 1 {
		runnerUp = "at most " + runnerUp
	}
	return fmt.Sprintf("%s %s, with a hit ratio of %s against %s.",
		subject, plain.List(others, 4), share(best[0].lead().HitRatio), runnerUp)
}

// openAnswer is for policies of which none dominates the rest.
func (s *study) openAnswer(trials []*trial) string {
	opening := "No policy dominates all the others"
	if len(leadVerdicts(s.verdictsAt(trials))) < len(trials)*(len(trials)-1)/2 {
		opening = "Not every pair of policies was compared"
	}
	ranked := slices.SortedStableFunc(slices.Values(trials), func(a, b *trial) int { return byHitRatio(b, a) })
	first, second := ranked[0].lead(), ranked[1].lead()
	figure := share(first.HitRatio)
	if !clearlyAhead(first, second) {
		figure += ", too close to " + second.Policy + "'s to call"
	}
	nearest := slices.MinFunc(trials, func(a, b *trial) int { return cmp.Compare(a.lead().MeanHops, b.lead().MeanHops) })
	who := nearest.policy + " "
	if nearest == ranked[0] {
		who = ""
	}
	return fmt.Sprintf("%s; %s has the highest hit ratio (%s) and %sthe fewest hops (%.2f).",
		opening, first.Policy, figure, who, nearest.lead().MeanHops)
}

// clearlyAhead reports whether a lead in hit ratio is past both the noise and the digits shown.
func clearlyAhead(first, second *result.Run) bool {
	return first.HitRatio-second.HitRatio > max(math.Hypot(first.HitRatioInterval, second.HitRatioInterval), 0.00005)
}

func (s *study) sweepAnswer() string {
	wins, highest := map[string]int{}, map[string]int{}
	for _, trials := range s.points {
		if winners := s.winners(trials); len(winners) == 1 {
			wins[winners[0]]++
		}
		top := slices.MaxFunc(trials, byHitRatio)
		if len(trials) > 1 && !slices.ContainsFunc(trials, func(t *trial) bool { return t != top && !clearlyAhead(top.lead(), t.lead()) }) {
			highest[top.policy]++
		}
	}
	if len(wins) == 1 && s.tally(wins)[0].points == len(s.points) {
		return fmt.Sprintf("%s wins: it dominates every other policy at all %d points.", s.tally(wins)[0].policy, len(s.points))
	}
	dominance := "no policy dominates all the others at any"
	if len(wins) > 0 {
		dominance = "every other policy is dominated by " + s.tally(wins).String()
	}
	ratio := "no hit ratio is clearly the highest"
	if len(highest) > 0 {
		ratio = "the clearly highest hit ratio goes to " + s.tally(highest).String()
	}
	return fmt.Sprintf("Of %d points, %s; %s.", len(s.points), dominance, ratio)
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

func (ranked scores) String() string {
	parts := make([]string, len(ranked))
	for i, entry := range ranked {
		parts[i] = fmt.Sprintf("%s at %d", entry.policy, entry.points)
	}
	return plain.List(parts, 3)
}

// gapSummary sums up some agreements of the trials' lead runs.
type gapSummary struct {
	worst     *trial
	agreement result.Agreement

	count, identical, beyondNoise, bandsBeyondNoise int
	methods                                         []string
}

func (s *study) gaps(keep func(result.Agreement) bool) gapSummary {
	var sum gapSummary
	for _, t := range s.trials {
		for _, a := range t.agreements {
			if a.Engine == t.lead().Engine && keep(a) {
				sum.add(t, a)
			}
		}
	}
	return sum
}

func (sum *gapSummary) add(t *trial, a result.Agreement) {
	sum.count++
	switch {
	case a.Identical:
		sum.identical++
	case !a.ByLayer.WithinNoise:
		sum.beyondNoise++
	case !a.ByBand.WithinNoise:
		sum.bandsBeyondNoise++
	}
	if !slices.Contains(sum.methods, a.Method) {
		sum.methods = append(sum.methods, a.Method)
	}
	if sum.worst == nil || math.Abs(a.ByLayer.Gap) > math.Abs(sum.agreement.ByLayer.Gap) {
		sum.worst, sum.agreement = t, a
	}
}

func (s *study) agreementAnswer() string {
	engine := s.trials[0].lead().Engine
	if engine == result.Model {
		return ""
	}
	var clauses []string
	for _, against := range []result.Engine{result.Sim, result.Model} {
		gaps := s.gaps(func(a result.Agreement) bool { return a.Engine == engine && a.Against == against })
		if gaps.count > 0 {
			clauses = append(clauses, gaps.clause())
		}
	}
	sentence := ""
	if len(clauses) > 0 {
		sentence = capitalised(sourcePhrase(engine, "")) + " " + strings.Join(clauses, ", and ") + "."
	}
	switch {
	case s.Partial || s.NoModels:
	case len(s.methods) == 0:
		sentence += " No model applies."
	case !slices.ContainsFunc(s.Agreement, func(a result.Agreement) bool { return a.Against == result.Model }):
		sentence += " The model is of the undisturbed network, so it is not compared."
	}
	return strings.TrimSpace(sentence)
}

func (sum gapSummary) clause() string {
	other := sourcePhrase(sum.agreement.Against, sum.agreement.Method)
	if len(sum.methods) > 1 {
		other = "the " + plain.List(sum.methods, 4) + " models"
	}
	gap := share(math.Abs(sum.agreement.ByLayer.Gap))
	switch {
	case sum.identical == sum.count:
		return "equals " + other + " cell for cell"
	case sum.beyondNoise > 0:
		return fmt.Sprintf("differs from %s by up to %s in a layer's share, %s", other, gap, sum.excess())
	case sum.bandsBeyondNoise > 0:
		return fmt.Sprintf("agrees with %s within noise in every layer (largest gap %s), though not in every band of popularity", other, gap)
	}
	return fmt.Sprintf("agrees with %s within noise (largest gap %s)", other, gap)
}

func (sum gapSummary) excess() string {
	if sum.beyondNoise == sum.count {
		return "more than noise explains"
	}
	return fmt.Sprintf("more than noise explains in %d of %d comparisons", sum.beyondNoise, sum.count)
}
