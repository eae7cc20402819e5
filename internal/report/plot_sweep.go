package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/palette"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

var meanLatency = metric{name: "mean latency (ms)", value: func(run *result.Run) float64 { return run.Latency.Mean }}

// A sweepAxis is the swept key along which curves run.
type sweepAxis struct {
	// key is its index in a point.
	key  int
	axis figure.Axis
	// places maps each value's text to its place on the axis.
	places map[string]float64
	// ordered is false for words, between which a line would mean nothing.
	ordered bool
}

// sweepAxis picks the key with the most values, numbers before words. It is nil without a sweep.
func (s *study) sweepAxis() *sweepAxis {
	var best *sweepAxis
	for key := range s.sweptKeys() {
		var values []experiment.Setting
		for _, trials := range s.points {
			values = append(values, trials[0].point[key])
		}
		a := newSweepAxis(key, values)
		if len(a.places) > 1 && (best == nil || a.ordered && !best.ordered || a.ordered == best.ordered && len(a.places) > len(best.places)) {
			best = a
		}
	}
	return best
}

// wideRange is the ratio of the largest value to the least from which an axis is logarithmic.
const wideRange = 10

func newSweepAxis(key int, values []experiment.Setting) *sweepAxis {
	a := &sweepAxis{key: key, axis: figure.Axis{Label: values[0].Key, Tight: true}, places: map[string]float64{}}
	a.ordered = !slices.ContainsFunc(values, func(v experiment.Setting) bool { return !v.Numeric || v.Unit != values[0].Unit })
	for _, value := range values {
		if _, seen := a.places[value.Text]; !seen {
			if !a.ordered {
				value.Number = float64(len(a.places))
			}
			a.places[value.Text] = value.Number
			a.axis.Ticks = append(a.axis.Ticks, figure.Tick{Value: value.Number, Label: value.Text})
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

// others is what stays fixed along a trial's curve.
func (a *sweepAxis) others(t *trial) experiment.Point {
	return slices.Delete(slices.Clone(t.point), a.key, a.key+1)
}

func (a *sweepAxis) place(t *trial) float64 { return a.places[t.point[a.key].Text] }

// dodge sets the policies side by side above a word.
func (a *sweepAxis) dodge(policy, policies int) float64 {
	if a.ordered {
		return 0
	}
	return 0.6 * ((float64(policy)+0.5)/float64(policies) - 0.5)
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

// sweepExhibits draws each metric along the axis, for trials in which nothing else varies.
func (s *study) sweepExhibits(a *sweepAxis, trials []*trial) []exhibit {
	exhibits := []exhibit{s.sweepExhibit(a, trials, hitRatio), s.sweepExhibit(a, trials, meanHops)}
	if slices.ContainsFunc(trials, func(t *trial) bool { return t.run(result.Sim) != nil && t.run(result.Sim).Latency.Mean > 0 }) {
		exhibits = append(exhibits, s.sweepExhibit(a, trials, meanLatency))
	}
	return exhibits
}

func (s *study) sweepExhibit(a *sweepAxis, trials []*trial, m metric) exhibit {
	data := newDataset("policy", "source", a.axis.Label, m.name, "interval_95")
	panel := figure.Panel{Y: figure.Axis{Label: m.name}, Height: 170}
	var policyKeys, runKeys []figure.Key
	least, most := math.Inf(1), 0.0
	for i, policy := range s.policies {
		own := slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t.policy != policy })
		modelled := slices.ContainsFunc(own, func(t *trial) bool { return t.run(result.Model) != nil })
		for _, name := range s.sources() {
			series := figure.Series{Style: figure.Style{Color: s.policyColor(policy)}}
			for _, t := range own {
				run := t.runFrom(name)
				if run == nil {
					continue
				}
				point := figure.Point{X: a.place(t) + a.dodge(i, len(s.policies)), Y: m.value(run), Error: intervalOf(m, run)}
				series.Mark, series.Points = s.mark(run), append(series.Points, point)
				if run.Engine == result.Model && !a.ordered {
					series.Mark = figure.Cross
				}
				least, most = min(least, point.Y), max(most, point.Y)
				policyKeys = withKey(policyKeys, policy, figure.Bar, series.Color)
				runKeys = withKey(runKeys, runLabel(run), series.Mark, palette.Ink)
				data.add([]string{policy, name, t.point[a.key].Text}, point.Y, point.Error)
			}
			if a.ordered && !modelled && len(series.Points) > 1 {
				panel.Series = append(panel.Series, figure.Series{Style: figure.Style{Mark: figure.Guide, Color: series.Color}, Points: series.Points})
			}
			panel.Series = append(panel.Series, series)
		}
	}
	// Garetto et al. plot the hit ratio against the capacity with both axes logarithmic.
	panel.Y.Log = a.axis.Log && m.name == hitRatio.name && least > 0 && most >= wideRange*least
	fixed := a.others(trials[0])
	return exhibit{
		name: fileName("sweep", fixed, m.name), title: capitalised(m.name) + " against " + a.axis.Label, data: data,
		figure: figure.Chart{Legend: figure.Legend{policyKeys, runKeys}, X: a.axis, Panels: []figure.Panel{panel}},
	}
}
