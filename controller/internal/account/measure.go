// Package account turns the members' reports on a live run into a measurement, and checks that their
// counts agree. It does no I/O.
package account

import (
	"fmt"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Collected is all that is known of a live run when it ends.
type Collected struct {
	Reports []wire.Report
	// Caches is each node's configuration, or nil if that changed during the run.
	Caches []cache.Config
	// Scheduled has an entry for each of the experiment's faults, and ByHand for each other one.
	Scheduled, ByHand []Fault
}

// Measure builds the measurement of an experiment.
func Measure(e *experiment.Experiment, c Collected) *result.Measurement {
	load := mergeLoads(e, c.Reports)
	detoured := *e
	detoured.Network = e.Network.WithDetours(load.Detours)
	e = &detoured
	faults := slices.Concat(c.Scheduled, c.ByHand)
	m := &result.Measurement{
		Warmup:         e.Warmup,
		Failed:         load.Failed,
		Moved:          load.Moved,
		Batches:        load.Batches,
		Latency:        result.SummarizeLatency(load.latency),
		Timeline:       load.Timeline.Intervals(load.Duration),
		Reconciliation: reconcile(e, c),
	}
	countTraffic(m, e, load.Replies, c.Reports)
	countFreshness(m, e, c.Reports)
	countContent(m, e, c.Reports)
	countServers(m, e, c.Reports, len(faults) > 0)

	var events, earlier []wire.Event
	for _, report := range c.Reports {
		events, earlier = append(events, report.Events...), append(earlier, report.Earlier...)
	}
	m.Load = loadOf(e, load, m.Requests, c.Reports)
	died, healthy := unexcused(faults, events, c.Reports)
	m.Load.FalseAlarms = len(healthy)
	if died != nil {
		m.Notes = append(m.Notes, fmt.Sprintf("%q stopped answering, and no fault of cachenet's did that: the logs may say why", died))
	}
	if lostWitnesses(faults) {
		m.Notes = append(m.Notes, "a killed node forgets what it noticed of earlier faults, so their times to detect and reroute may be too long, or missing")
	}
	reportFaults(m, c, load.LoadReport, append(events, earlier...))
	if load.FirstFailure != "" {
		m.Notes = append(m.Notes, "the first request that failed was for "+load.FirstFailure)
	}
	return m
}

// mergedLoad is the sum of the load generators' reports.
type mergedLoad struct {
	wire.LoadReport
	latency *hdrhistogram.Histogram
}

func mergeLoads(e *experiment.Experiment, reports []wire.Report) mergedLoad {
	var sum mergedLoad
	sum.Timeline = result.NewTimeline(e.Network.Layers + 1)
	for range result.Batches {
		sum.Batches = append(sum.Batches, make([]int64, e.Network.Layers+1))
	}
	// The first load generator to start sets the clock. One that never started has nothing on it.
	for _, report := range reports {
		if load := report.Load; load != nil && !load.Start.IsZero() && (sum.Start.IsZero() || load.Start.Before(sum.Start)) {
			sum.Start = load.Start
		}
	}
	for _, report := range reports {
		load := report.Load
		if load == nil {
			continue
		}
		if sum.latency == nil {
			sum.latency = hdrhistogram.Import(load.Latency)
		} else {
			sum.latency.Merge(hdrhistogram.Import(load.Latency))
		}
		late := max(0, load.Start.Sub(sum.Start))
		sum.Duration, sum.Scheduled = max(sum.Duration, late+load.Duration), max(sum.Scheduled, load.Scheduled)
		sum.Replies = append(sum.Replies, load.Replies...)
		sum.Moved, sum.Outages = sum.Moved || load.Moved, append(sum.Outages, load.Outages...)
		if len(load.Detours) > len(sum.Detours) {
			sum.Detours = load.Detours
		}
		sum.Failed += load.Failed
		sum.Corrupt += load.Corrupt
		if sum.FirstFailure == "" {
			sum.FirstFailure = load.FirstFailure
		}
		sum.Timeline.AddLater(load.Timeline, late)
		for i, batch := range load.Batches {
			for column, count := range batch {
				sum.Batches[i][column] += count
			}
		}
	}
	return sum
}

func loadOf(e *experiment.Experiment, load mergedLoad, requests int64, reports []wire.Report) *result.Load {
	l := &result.Load{Seconds: load.Duration.Seconds(), Corrupt: load.Corrupt}
	if !e.OpenLoop {
		l.Concurrency = e.Concurrency
	} else if load.Scheduled > 0 {
		l.Offered = float64(requests) / load.Scheduled.Seconds()
	}
	if l.Seconds > 0 {
		l.Achieved = float64(requests-load.Failed) / l.Seconds
	}
	var delays wire.LinkCounts
	for _, report := range reports {
		if report.FileLimit > 0 {
			l.OutOfFiles, l.FileLimit = append(l.OutOfFiles, report.Name), report.FileLimit
		}
		for _, link := range report.Links {
			delays.Delayed += link.Delayed
			delays.DelayAsked += link.DelayAsked
			delays.DelayAchieved += link.DelayAchieved
		}
	}
	slices.Sort(l.OutOfFiles)
	if delays.Delayed > 0 {
		l.DelayAsked = millis(delays.DelayAsked) / float64(delays.Delayed)
		l.DelayAchieved = millis(delays.DelayAchieved) / float64(delays.Delayed)
	}
	return l
}

func millis(d time.Duration) float64 { return d.Seconds() * 1000 }
