package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/engine/model/timers"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// A forecast takes about half a second for each fault, and is too noisy for one edge among very many.
const maxForecastFaults, maxForecastEdges = 4, 64

// episode is a fault that changes what the caches hold. Its times count requests.
type episode struct {
	start, end float64
	// dark is the share of the requests that fail while it lasts.
	dark float64
	timers.Course
}

// Forecast predicts the hit ratio over a run with faults, from that of the healthy network.
// Each fault is followed alone, and their effects are added up. It is nil if none has any.
func Forecast(ctx context.Context, e *experiment.Experiment, hitRatio float64) (*result.Forecast, error) {
	if len(e.Faults) == 0 {
		return nil, nil
	}
	l := newLayout(e)
	var reports []result.FaultReport
	var episodes []episode
	var causes []int
	for i, f := range e.Faults {
		start := min(l.requestsIn(f.At), float64(e.Requests))
		end := start + l.requestsIn(f.For)
		if f.For.IsZero() && !f.Do.IsInstant() {
			end = math.Inf(1)
		}
		reports = append(reports, l.reportOf(f, start, end))
		if start < float64(e.Requests) && l.isFelt(f) {
			episodes, causes = append(episodes, episode{start: start, end: end}), append(causes, i)
		}
	}
	if len(episodes) == 0 {
		return nil, nil
	}
	if reason := l.refuseForecast(episodes); reason != "" {
		return nil, &NotApplicable{Method: "timers", Reason: reason}
	}
	for i, cause := range causes {
		if err := l.predict(ctx, e.Faults[cause], &episodes[i]); err != nil {
			return nil, err
		}
	}
	return result.NewForecast(float64(e.Requests), e.Workload.Rate(), reports, func(from, to float64) (misses, failed float64) {
		misses = (1 - hitRatio) * (to - from)
		for _, ep := range episodes {
			misses += ep.extra(to) - ep.extra(from)
			failed += ep.dark * max(0, min(to, ep.end)-max(from, ep.start))
		}
		return misses, failed
	}), nil
}

func (l *layout) requestsIn(m workload.Moment) float64 {
	return float64(m.Requests) + m.Time.Seconds()*l.e.Workload.Rate()
}

func (l *layout) reportOf(f fault.Fault, start, end float64) result.FaultReport {
	rate := l.e.Workload.Rate()
	r := result.FaultReport{Do: string(f.Do), Targets: f.Targets, Peers: f.Peers, Start: start / rate, StartRequest: int64(math.Round(start))}
	if end < float64(l.e.Requests) {
		r.End, r.EndRequest = new(end/rate), new(int64(math.Round(end)))
	}
	return r
}

// isFelt reports whether a fault changes who serves a request.
func (l *layout) isFelt(f fault.Fault) bool {
	return f.Do.IsInstant() || f.Do == fault.Fail || f.Severs()
}

func (l *layout) refuseForecast(episodes []episode) string {
	switch {
	case l.isTrace() || len(l.e.Workload.Spec().Changes) > 0:
		return "it needs traffic whose popularity stays the same"
	case l.e.Purges():
		return "it follows no purge"
	case l.atlas != nil || l.expires():
		return "with shards, a lookup or max_age, only steady states are modelled"
	case l.e.Workload.FollowsProfile():
		return "it needs a rate that stays the same"
	case len(episodes) > maxForecastFaults || len(l.pathOf) > maxForecastEdges:
		return fmt.Sprintf("it takes up to %d faults and %d edges", maxForecastFaults, maxForecastEdges)
	}
	for i, a := range episodes {
		if slices.ContainsFunc(episodes[:i], func(b episode) bool { return a.start == b.start || a.start < b.end && b.start < a.end }) {
			return "some faults overlap"
		}
	}
	return refuseTimers(l)
}

// predict works out the course of one fault.
func (l *layout) predict(ctx context.Context, f fault.Fault, ep *episode) error {
	damaged, reason := outage{f}.reroute(l)
	if f.Do == fault.Fail || slices.Contains(f.Targets, topology.Origin) && f.TakesDown() {
		reason = "the origin fails requests"
	} else if damaged.isDetoured() {
		reason = "requests take a detour, of which only the steady state is modelled"
	}
	if reason != "" {
		return &NotApplicable{Method: "timers", Reason: reason}
	}
	o := timers.Outage{Routing: damaged.ways(), Length: ep.end - ep.start}
	for _, name := range f.Targets {
		if node, isCache := l.e.Network.Index(name); isCache && (f.Do == fault.Kill || f.Do == fault.Flush) {
			o.Cleared = append(o.Cleared, node)
		} else if isCache && f.TakesDown() {
			o.Paused = append(o.Paused, node)
		}
	}
	network, s, err := l.timed()
	if err != nil {
		return err
	}
	damaged.cleared = o.Cleared
	during := damaged.layout()
	ep.dark = damaged.darkShare()
	for node, site := range during.siteOf {
		// A cache that only dark edges use keeps its content untouched, as if it were paused.
		if damaged.steered != nil && site == none && !slices.Contains(o.Cleared, node) {
			o.Paused = append(o.Paused, node)
		}
	}
	network.Sites, network.Paths = alikeInBoth(l.siteOf, during.siteOf), alikeInBoth(l.pathOf, during.pathOf)
	course, err := timers.Refill(ctx, network, s.demand(), o, Followed/2)
	if errors.Is(err, timers.ErrTooSlow) {
		return &NotApplicable{Method: "timers", Reason: err.Error()}
	} else if err != nil {
		return err
	}
	ep.Course = *course
	return nil
}

// alikeInBoth gives one number to the nodes or routes that are alike before a fault and during it.
func alikeInBoth(before, during []int) []int {
	numbers, known := slices.Clone(before), map[[2]int]int{}
	for i := range numbers {
		if pair := [2]int{before[i], during[i]}; before[i] != none {
			if _, found := known[pair]; !found {
				known[pair] = len(known)
			}
			numbers[i] = known[pair]
		}
	}
	return numbers
}

// extra counts the requests that the fault has added to the origin's by a time.
func (ep *episode) extra(by float64) float64 {
	sum := func(stretches []timers.Stretch, left float64) (extra float64) {
		for _, s := range stretches {
			extra, left = extra+s.Extra*max(0, min(left, s.Length)), left-s.Length
		}
		return extra
	}
	return sum(ep.During, min(by, ep.end)-ep.start) + sum(ep.After, by-ep.end)
}
