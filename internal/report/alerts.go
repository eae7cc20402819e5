package report

import (
	"fmt"
	"strings"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// alerts lists what a reader has to know before trusting the answer.
func (s *study) alerts() []fact {
	var facts []fact
	switch {
	case s.Partial:
		facts = append(facts, fact{"PARTIAL", strings.TrimSuffix("the study ended early: "+s.Error, ": "), warn})
	case s.Error != "":
		facts = append(facts, fact{"FAILED", s.Error, bad})
	}
	if s.Plan == nil {
		facts = append(facts, s.overloads()...)
	} else { // its table marks the other layouts' overloads
		for _, why := range s.Plan.Why {
			facts = append(facts, fact{"MISSED", why, bad})
		}
	}
	suspect := func(what string, tone tone, applies func(result.Run) bool) {
		if n := count(s.Runs, applies); n > 0 {
			facts = append(facts, fact{"SUSPECT", what + " in " + plain.Counted(n, "live run"), tone})
		}
	}
	suspect("the counts do not reconcile", bad, func(run result.Run) bool {
		return run.Reconciliation != nil && !run.Reconciliation.Exact && !run.Reconciliation.Reconciled
	})
	suspect("bodies were wrong", bad, func(run result.Run) bool { return run.Load != nil && run.Load.Corrupt > 0 })
	suspect("members ran out of open files", bad, func(run result.Run) bool { return run.Load != nil && len(run.Load.OutOfFiles) > 0 })
	suspect("servers were lost that the scenario does not break", warn, func(run result.Run) bool { return run.Load != nil && len(run.Load.Unplanned) > 0 })
	suspect("the lab fell behind the offered rate", warn, func(run result.Run) bool { return run.Load != nil && fellBehind(&run) })
	if n := count(s.Expect, func(check result.Check) bool { return check.Undecided }); n > 0 {
		facts = append(facts, fact{"WARNING", fmt.Sprintf("%d of %s judged on an undecided verdict", n, plain.Counted(len(s.Expect), "expectation")), warn})
	}
	if missed := s.missed(); missed > 0 {
		facts = append(facts, fact{"MISSED", fmt.Sprintf("%d of %s", missed, plain.Counted(len(s.Expect), "expectation")), bad})
	}
	return facts
}

// warningFacts go next to the answer, since they change what every figure below means.
func (s *study) warningFacts() []fact {
	const most = 6
	var facts []fact
	for _, warning := range s.Warnings[:min(most, len(s.Warnings))] {
		facts = append(facts, fact{"WARNING", warning, warn})
	}
	if more := len(s.Warnings) - most; more > 0 {
		facts = append(facts, fact{"WARNING", fmt.Sprintf("result.json has %d more", more), warn})
	}
	return facts
}
