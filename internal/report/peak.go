package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

// These are an operator's answers. Each function gives nothing for a scenario without such units.

func hasPeak(run *result.Run) bool      { return run.Peak != nil }
func hasBill(run *result.Run) bool      { return run.Bill != nil }
func hasBandwidth(run *result.Run) bool { return run.Peak != nil && run.Utilization > 0 }

func (s *study) leadsWith(has func(*result.Run) bool) []*trial {
	return slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return !has(t.lead()) })
}

func money(amount float64) string { return rounded(amount) }

func linkName(link topology.Ends) string { return link.From + " to " + link.To }

// peakAnswer opens the answer with the transit saved, the cost and the fullest link.
func (s *study) peakAnswer() string {
	var sentences []string
	saved := func(run *result.Run) float64 { return run.TransitSavedBits }
	if metered := s.leadsWith(hasPeak); len(s.trials) == 1 && len(metered) == 1 {
		run := metered[0].lead()
		sentences = append(sentences, fmt.Sprintf("At the peak%s the caches save %s of transit: the clients draw %s, and the origin sends %s.",
			peakWindow(run), plain.Bits(run.TransitSavedBits), plain.Bits(run.TrafficBits), plain.Bits(run.TransitBits)))
	} else if len(metered) > 0 {
		sentences = append(sentences, "At the peak the caches save "+s.spanOf(metered, saved, plain.Bits)+" of transit.")
	}
	if billed := s.leadsWith(hasBill); len(billed) > 0 {
		text := "A month costs " + s.spanOf(billed, func(run *result.Run) float64 { return run.Cost }, money)
		bare := billed[0].lead().WithoutCaches
		if bare > 0 && !slices.ContainsFunc(billed, func(t *trial) bool { return money(t.lead().WithoutCaches) != money(bare) }) {
			text += ", against " + money(bare) + " without caches"
		}
		sentences = append(sentences, text+".")
	}
	// An overloaded link has an alert of its own.
	if t := s.fullest(); t != nil && t.lead().Utilization <= 1 {
		sentences = append(sentences, fmt.Sprintf("The fullest link, %s, is at %s%s.", linkName(t.lead().Fullest), plain.Percent(t.lead().Utilization), s.whose(t)))
	}
	return strings.Join(append(sentences, ""), " ")
}

// fullest is the trial with the fullest link, or nil.
func (s *study) fullest() *trial {
	limited := s.leadsWith(hasBandwidth)
	if len(limited) == 0 {
		return nil
	}
	return slices.MaxFunc(limited, func(a, b *trial) int { return cmp.Compare(a.lead().Utilization, b.lead().Utilization) })
}

func peakWindow(run *result.Run) string {
	if run.PeakSeconds == 0 {
		return ""
	}
	return " (the trace's busiest " + seconds(&run.PeakSeconds) + ")"
}

// whose names a trial in brackets, if there are several.
func (s *study) whose(t *trial) string {
	switch {
	case len(s.trials) == 1:
		return ""
	case len(s.policies) == 1:
		return " (" + t.point.String() + ")"
	}
	return " (" + t.title() + ")"
}

// spanOf gives "from 5 (LCE) to 7 (LCD)", or one figure where all trials have the same.
func (s *study) spanOf(trials []*trial, value func(*result.Run) float64, spell func(float64) string) string {
	byValue := func(a, b *trial) int { return cmp.Compare(value(a.lead()), value(b.lead())) }
	low, high := slices.MinFunc(trials, byValue), slices.MaxFunc(trials, byValue)
	least, most := spell(value(low.lead())), spell(value(high.lead()))
	if least == most {
		return least
	}
	return "from " + least + s.whose(low) + " to " + most + s.whose(high)
}

func isOverloaded(link result.Link) bool { return link.Utilization > 1 }

// fullestFirst sorts a run's links by their utilisation, and those without a bandwidth by their load.
func fullestFirst(run *result.Run) []result.Link {
	return slices.SortedStableFunc(slices.Values(run.Links), func(a, b result.Link) int {
		return cmp.Or(cmp.Compare(b.Utilization, a.Utilization), cmp.Compare(b.Bits, a.Bits))
	})
}

// overloads names the worst overloaded link of any trial, and some others.
func (s *study) overloads() []fact {
	overloaded := s.leadsWith(func(run *result.Run) bool { return slices.ContainsFunc(run.Links, isOverloaded) })
	if len(overloaded) == 0 {
		return s.foreseenOverload()
	}
	t := s.fullest()
	links := fullestFirst(t.lead())
	worst := links[0]
	text := fmt.Sprintf("the link from %s needs %s, and has %s%s",
		linkName(worst.Ends()), plain.Bits(worst.Bits), plain.Bits(float64(worst.Bandwidth)), s.whose(t))
	var others []string
	for _, link := range links[1:] {
		if isOverloaded(link) {
			others = append(others, linkName(link.Ends())+" ("+plain.Percent(link.Utilization)+")")
		}
	}
	if others != nil {
		text += "; also " + plain.List(others, 2)
	}
	if len(overloaded) > 1 {
		text += fmt.Sprintf("; %d of the %d runs have such a link", len(overloaded), len(s.trials))
	}
	return []fact{{"OVERLOADED", text, bad}}
}

// foreseenOverload is for a model, whose own links are those of the healthy network.
func (s *study) foreseenOverload() []fact {
	for _, t := range s.trials {
		for _, d := range t.lead().Degraded {
			if d.Peak != nil && d.Utilization > 1 {
				return []fact{{"OVERLOADED", ifItLasts(d) + s.whose(t), bad}}
			}
		}
	}
	return nil
}

func ifItLasts(d result.Degraded) string {
	return "if " + degradedName(d) + " lasts into the peak, " + underFault(d.Peak)
}

// underFault says what the links carry while a fault lasts.
func underFault(peak *result.Peak) string {
	text := "transit is " + plain.Bits(peak.TransitBits)
	if peak.Utilization > 0 {
		text += fmt.Sprintf(", and the fullest link, %s, is at %s", linkName(peak.Fullest), plain.Percent(peak.Utilization))
	}
	return text
}

// faultPeakAnswer is for a lone trial with a lone fault, as the lead engine has it.
func (s *study) faultPeakAnswer() string {
	run := s.trials[0].lead()
	switch {
	case len(s.trials) > 1:
	case len(run.Faults) == 1 && run.Faults[0].Peak != nil:
		return " During " + faultName(run.Faults[0]) + ", " + underFault(run.Faults[0].Peak) + "."
	case len(run.Degraded) == 1 && run.Degraded[0].Peak != nil:
		return " " + capitalised(ifItLasts(run.Degraded[0])) + "."
	}
	return ""
}
