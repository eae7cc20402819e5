package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
)

// everywhere is how two matrices are equal cell for cell.
const everywhere = "for every object and layer"

// gapSummary sums up some agreements of the trials' lead runs.
type gapSummary struct {
	// agreement has the largest gap.
	agreement result.Agreement
	// several is set where a trial was held against more than one model.
	several bool
	// blur is the widest gap that noise could hide, where that is too wide to show agreement.
	blur float64

	count, identical, beyondNoise, bandsBeyondNoise int
}

func (s *study) gaps(keep func(result.Agreement) bool) gapSummary {
	var sum gapSummary
	for _, t := range s.trials {
		for _, a := range t.agreements {
			if a.Engine == t.lead().Engine && keep(a) {
				sum.add(a)
				sum.several = sum.several || len(t.runsOf(a.Against)) > 1
			}
		}
	}
	return sum
}

func (sum *gapSummary) add(a result.Agreement) {
	sum.count++
	switch {
	case a.Identical:
		sum.identical++
	case !a.ByLayer.WithinNoise:
		sum.beyondNoise++
	case a.ByLayer.IsBlurred():
		sum.blur = max(sum.blur, a.ByLayer.Allowance)
	case !a.ByBand.WithinNoise:
		sum.bandsBeyondNoise++
	}
	if math.Abs(a.ByLayer.Gap) >= math.Abs(sum.agreement.ByLayer.Gap) {
		sum.agreement = a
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
		sentence = capitalised(engine.Phrase("")) + " " + strings.Join(clauses, ", and ") + "."
	}
	switch {
	case s.Partial || s.NoModels:
	case len(s.methods) == 0:
		sentence += " No model applies."
	case !slices.ContainsFunc(s.Agreement, func(a result.Agreement) bool { return a.Against == result.Model }):
		sentence += " The model's shares leave out faults and changes of popularity, so they are not compared."
	}
	return strings.TrimSpace(sentence)
}

func (sum gapSummary) clause() string {
	other := sum.agreement.Against.Phrase("")
	if sum.several {
		other += "s"
	}
	gap := share(math.Abs(sum.agreement.ByLayer.Gap))
	switch {
	case sum.identical == sum.count:
		return "equals " + other + " " + everywhere
	case sum.beyondNoise > 0:
		return fmt.Sprintf("differs from %s by up to %s in a layer's share, %s", other, gap, sum.excess())
	case sum.blur > 0:
		return fmt.Sprintf("is within %s of %s, though noise could hide a gap of %s", gap, other, share(sum.blur))
	case sum.bandsBeyondNoise > 0:
		return fmt.Sprintf("agrees with %s within noise in every layer (largest gap %s), though not for every range of popularity", other, gap)
	}
	return fmt.Sprintf("agrees with %s within noise (largest gap %s)", other, gap)
}

func (sum gapSummary) excess() string {
	if sum.beyondNoise == sum.count {
		return "more than noise explains"
	}
	return fmt.Sprintf("more than noise explains in %d of %d comparisons", sum.beyondNoise, sum.count)
}
