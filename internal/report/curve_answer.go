package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

func percentage(x float64) string { return strconv.FormatFloat(100*x, 'f', 1, 64) + "%" }

// answer names the best eviction, and gives the ends of its curve.
func (c curves) answer() string {
	rivals := slices.DeleteFunc(slices.Clone(c.all()), func(curve result.Curve) bool { return curve.Foresees })
	if len(rivals) == 0 {
		rivals = c.all()
	}
	leads := c.leads(rivals, missRatio)
	var answer string
	if len(rivals) > 1 {
		switch byBytes := c.leads(rivals, byteMissRatio); {
		case len(c.metrics()) == 1:
			answer = describeLeads(rivals, leads, "requests")
		case slices.Equal(leads, byBytes):
			answer = describeLeads(rivals, leads, "requests and bytes")
		default:
			answer = describeLeads(rivals, leads, "requests") + describeLeads(rivals, byBytes, "bytes")
		}
		if len(rivals) < len(c.all()) {
			answer += "That leaves out belady, which knows the future. "
		}
	}
	leader := rivals[slices.Index(leads, slices.Max(leads))]
	first, last := leader.Points[0], leader.Points[len(leader.Points)-1]
	answer += fmt.Sprintf("With %s, %s misses %s of the requests", c.room(first), leader.Eviction, roughly(first))
	if len(leader.Points) > 1 {
		answer += fmt.Sprintf(", and with %s %s", c.room(last), roughly(last))
	}
	return answer + ". A cache without limit misses " + percentage(c.LeastMissRatio) + "."
}

func (c curves) room(p result.CurvePoint) string {
	if c.InBytes {
		return c.capacity(p.Capacity)
	}
	return plain.Counted(p.Capacity, "object")
}

func roughly(p result.CurvePoint) string {
	if p.Rough {
		return "roughly " + percentage(p.MissRatio)
	}
	return percentage(p.MissRatio)
}

// leads counts, for each curve, the sizes at which it misses less than all others. A sample shows no
// lead within its tolerance, nor at a rough point.
func (c curves) leads(rivals []result.Curve, m curveMetric) []int {
	var margin float64
	if c.Sample > 0 && c.Sample < 1 {
		margin = result.SampleTolerance
	}
	leads := make([]int, len(rivals))
	for i, curve := range rivals {
		for size, own := range curve.Points {
			keepsUp := func(rival result.Curve) bool {
				other := rival.Points[size]
				return rival.Eviction != curve.Eviction && (own.Rough || other.Rough || m.value(other) <= m.value(own)+margin)
			}
			if !slices.ContainsFunc(rivals, keepsUp) {
				leads[i]++
			}
		}
	}
	return leads
}

func describeLeads(rivals []result.Curve, leads []int, of string) string {
	best := slices.Index(leads, slices.Max(leads))
	sentence := rivals[best].Eviction + " misses the fewest " + of
	switch sizes := len(rivals[best].Points); {
	case leads[best] == 0:
		return "No eviction clearly misses the fewest " + of + ". "
	case sizes == 1:
	case leads[best] == sizes:
		sentence += " at every size"
	default:
		sentence += fmt.Sprintf(" at %d of the %d sizes", leads[best], sizes)
	}
	for i, count := range leads {
		if i != best && count > 0 {
			sentence += fmt.Sprintf(", %s at %d", rivals[i].Eviction, count)
		}
	}
	return sentence + ". "
}
