package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// A sweepAxis is the swept key along which curves run, or several keys that change together.
type sweepAxis struct {
	// keys are their indexes in a point, and name their names.
	keys []int
	name string
	axis figure.Axis
	// places maps each value's text to its place on the axis.
	places map[string]float64
	// ordered is false for words and lists, between which a line would mean nothing.
	ordered bool
}

// sweepAxis picks the key with the most values, numbers before words. It is nil without a sweep.
func (s *study) sweepAxis() *sweepAxis {
	var best *sweepAxis
	var varied []int
	for key := range s.sweptKeys() {
		a := s.axisAlong(key)
		if len(a.places) < 2 {
			continue
		}
		varied = append(varied, key)
		if best == nil || a.ordered && !best.ordered || a.ordered == best.ordered && len(a.places) > len(best.places) {
			best = a
		}
	}
	// In a list of points no two may differ in one key alone, which would leave each figure one point.
	if best != nil && len(best.families(s.trials)) == len(s.points) {
		return s.axisAlong(varied...)
	}
	return best
}

// wideRange is the ratio of the largest value to the least from which an axis is logarithmic.
const wideRange = 10

func (s *study) axisAlong(keys ...int) *sweepAxis {
	a := &sweepAxis{keys: keys, places: map[string]float64{}, ordered: len(keys) == 1}
	first := s.trials[0]
	for _, t := range s.trials {
		value := t.point[keys[0]]
		a.ordered = a.ordered && value.Numeric && value.Unit == first.point[keys[0]].Unit
	}
	a.name = a.spell(first, func(setting experiment.Setting) string { return setting.Key })
	a.axis = figure.Axis{Label: a.name + s.unitOf(keys), Tight: true, Named: !a.ordered}
	for _, t := range s.trials {
		if _, seen := a.places[a.value(t)]; !seen {
			tick := figure.Tick{Value: float64(len(a.places)), Label: a.value(t)}
			if a.ordered {
				tick.Value = t.point[keys[0]].Number
			}
			a.places[tick.Label], a.axis.Ticks = tick.Value, append(a.axis.Ticks, tick)
		}
	}
	slices.SortStableFunc(a.axis.Ticks, func(a, b figure.Tick) int { return cmp.Compare(a.Value, b.Value) })
	low, high := a.axis.Ticks[0].Value, a.axis.Ticks[len(a.axis.Ticks)-1].Value
	switch {
	case !a.ordered:
		a.axis.Min, a.axis.Max = low-0.5, high+0.5
	case low > 0 && high >= wideRange*low:
		margin := math.Pow(high/low, 0.03)
		a.axis.Log, a.axis.Min, a.axis.Max = true, low/margin, high*margin
	default:
		a.axis.Min, a.axis.Max = low-0.03*(high-low), high+0.03*(high-low)
	}
	return a
}

// keyUnits says what a key's values count, where they are plain numbers or percentages. Sizes and
// times bring their own units, such as 64MiB and 5ms.
var keyUnits = map[string]struct{ number, percent string }{
	"capacity":       {"objects a cache", "of the catalogue"},
	"total_capacity": {"objects in all caches", "of the catalogue, in all caches"},
	"filter":         {"objects", "of the catalogue"},
	"objects":        {number: "in the catalogue"},
	"alpha":          {number: "Zipf's exponent"},
	"plateau":        {number: "ranks"},
	"size":           {number: "bytes"},
	"rate":           {number: "requests a second"},
	"concurrency":    {number: "requests in flight"},
	"warmup":         {number: "requests"},
	"arity":          {number: "children a node"},
	"q":              {number: "probability"},
	"k":              {number: "stages"},
}

// unitOf gives the unit that all values of a lone key share, in brackets, or nothing.
func (s *study) unitOf(keys []int) string {
	var found []string
	for _, t := range s.trials {
		setting := t.point[keys[0]]
		units := keyUnits[setting.Key[strings.LastIndex(setting.Key, ".")+1:]]
		for item := range strings.SplitSeq(strings.Trim(setting.Text, "[]"), ",") {
			switch value := experiment.NewSetting(setting.Key, strings.TrimSpace(item)); {
			case value.Numeric && value.Unit == "":
				found = append(found, units.number)
			case value.Unit == "%":
				found = append(found, units.percent)
			default:
				return ""
			}
		}
	}
	if found = slices.Compact(found); len(keys) > 1 || len(found) > 1 || found[0] == "" {
		return ""
	}
	if slices.ContainsFunc(s.trials, func(t *trial) bool {
		return t.point[keys[0]].Key == "capacity" && strings.HasPrefix(t.point[keys[0]].Text, "[")
	}) {
		return " (" + found[0] + ", by layer from the edge)"
	}
	return " (" + found[0] + ")"
}

func (a *sweepAxis) spell(t *trial, part func(experiment.Setting) string) string {
	parts := make([]string, len(a.keys))
	for i, key := range a.keys {
		parts[i] = part(t.point[key])
	}
	return strings.Join(parts, " / ")
}

// value names a trial's place on the axis.
func (a *sweepAxis) value(t *trial) string {
	return a.spell(t, func(setting experiment.Setting) string { return setting.Text })
}

func (a *sweepAxis) place(t *trial) float64 { return a.places[a.value(t)] }

// others is what stays fixed along a trial's curve.
func (a *sweepAxis) others(t *trial) (fixed experiment.Point) {
	for key, setting := range t.point {
		if !slices.Contains(a.keys, key) {
			fixed = append(fixed, setting)
		}
	}
	return fixed
}

// dodge sets the policies side by side above a word.
func (a *sweepAxis) dodge(policy, policies int) float64 {
	if a.ordered {
		return 0
	}
	return 0.5 * ((float64(policy)+0.5)/float64(policies) - 0.5)
}

// families groups the trials by the values of the other keys, each group in the axis's order.
func (a *sweepAxis) families(trials []*trial) [][]*trial {
	var groups [][]*trial
	index := map[string]int{}
	for _, t := range trials {
		name := a.others(t).String()
		if _, seen := index[name]; !seen {
			index[name], groups = len(groups), append(groups, nil)
		}
		groups[index[name]] = append(groups[index[name]], t)
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(x, y *trial) int { return cmp.Compare(a.place(x), a.place(y)) })
	}
	return groups
}
