package client

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
)

// tally counts one job's measured requests. Each is recorded exactly once.
type tally struct {
	warmup, requests int64
	pulse            *pulse
	metered          bool

	mu      sync.Mutex
	network *topology.Network
	outages map[*wire.Routing]*wire.Outage
	load    wire.LoadReport
	replies map[wire.Reply]replyCounts
	latency *hdrhistogram.Histogram
}

type replyCounts struct{ count, vouched int64 }

func newTally(job wire.Job, network *topology.Network, pulse *pulse) *tally {
	t := &tally{
		warmup: job.Warmup, requests: job.Requests, network: network, pulse: pulse, metered: job.Metered,
		replies: map[wire.Reply]replyCounts{},
		outages: map[*wire.Routing]*wire.Outage{},
		latency: result.NewHistogram(),
	}
	t.load.Timeline, t.load.Trips = result.NewTimeline(network.Layers+1), result.Trips{}
	for range result.Batches {
		t.load.Batches = append(t.load.Batches, make([]int64, network.Layers+1))
	}
	return t
}

// follow takes in the paths that replies may come by.
func (t *tally) follow(detours []topology.Detour) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.network = t.network.WithDetours(detours)
}

func (t *tally) begin() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.load.Start = time.Now()
}

func (t *tally) end() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.load.Duration = time.Since(t.load.Start)
}

func (t *tally) record(o order, outcome outcome) {
	latency := time.Since(o.due)
	t.pulse.record(outcome.err != nil, latency, o.due)
	if o.index < t.warmup && !errors.Is(outcome.err, errCorrupt) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	load := &t.load
	if outcome.err != nil && load.FirstFailure == "" {
		load.FirstFailure = fmt.Sprintf("object %d: %v", o.Object+1, outcome.err)
	}
	// A wrong body spoils the run in the warm-up too.
	if errors.Is(outcome.err, errCorrupt) {
		load.Corrupt++
	}
	if o.index < t.warmup {
		return
	}
	if outcome.routing != nil {
		t.countOutage(o, outcome)
	}
	scheduled := o.due.Sub(load.Start)
	load.Scheduled = max(load.Scheduled, scheduled)
	step := load.Timeline.At(scheduled + latency)
	if outcome.err != nil {
		load.Failed++
		step.Failed++
		return
	}
	column := t.network.Column(int(outcome.reply.Route), int(outcome.reply.Source))
	load.Moved = load.Moved || t.network.EdgeOf(int(outcome.reply.Route)) != int(o.Route) || outcome.reply.Path&1 == 0
	before := t.replies[outcome.reply]
	t.replies[outcome.reply] = replyCounts{before.count + 1, max(before.vouched, outcome.vouched)}
	load.Batches[(o.index-t.warmup)*result.Batches/t.requests][column]++
	step.Serve(column, latency)
	result.RecordLatency(t.latency, latency)
	t.countFreshness(&outcome, o.Size)
	if t.metered {
		// The bytes count when they were asked for. A full link delivers them later, and would never seem overloaded.
		load.Timeline.At(scheduled).Carried.Carry(t.network, outcome.trip(), float64(o.Size))
	}
}

func (t *tally) countFreshness(outcome *outcome, size int64) {
	if outcome.freshness.Stale {
		t.load.Stale++
	}
	if outcome.outdated {
		t.load.Outdated++
	}
	if outcome.freshness.Bodiless != 0 {
		t.load.Trips.Add(outcome.trip(), 1, float64(size))
	}
}

// countRefresh may come a moment before the load begins here, or after it has ended.
func (t *tally) countRefresh(r wire.Refresh) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.load.Trips.Add(r.Trip, 1, float64(r.Size))
	if t.metered && int(r.Path) < t.network.Paths() {
		t.load.Timeline.At(t.elapsed()).Carried.Carry(t.network, r.Trip, float64(r.Size))
	}
}

// elapsed is how long the measured load has taken so far.
func (t *tally) elapsed() time.Duration {
	if t.load.Duration == 0 && !t.load.Start.IsZero() {
		return time.Since(t.load.Start)
	}
	return t.load.Duration
}

func (o *outcome) trip() result.Trip {
	return result.Trip{Reached: o.reply.Path, Bodiless: o.freshness.Bodiless, Path: o.reply.Route, Source: o.reply.Source}
}

func (t *tally) countOutage(o order, outcome outcome) {
	outage := t.outages[outcome.routing]
	if outage == nil {
		outage = &wire.Outage{Outage: *result.NewOutage(outcome.routing.Ways), Faults: outcome.routing.Faults}
		t.outages[outcome.routing] = outage
	}
	outage.Count(o.Size, outcome.err != nil)
	if outcome.err != nil || !outcome.detoured {
		return
	}
	if sent := cmp.Or(outcome.resent, o.due); outage.Rerouted.IsZero() || sent.Before(outage.Rerouted) {
		outage.Rerouted = sent
	}
}

// report returns a copy, since requests may still be coming in when a run is cut short.
func (t *tally) report() *wire.LoadReport {
	t.mu.Lock()
	defer t.mu.Unlock()
	load := t.load
	load.Duration, load.Latency, load.Trips = t.elapsed(), t.latency.Export(), maps.Clone(load.Trips)
	load.Timeline = result.NewTimeline(t.load.Timeline.Columns)
	load.Timeline.Add(t.load.Timeline)
	load.Batches = nil
	for _, batch := range t.load.Batches {
		load.Batches = append(load.Batches, slices.Clone(batch))
	}
	load.Detours = t.network.Detours
	for _, outage := range t.outages {
		load.Outages = append(load.Outages, *outage)
	}
	load.Replies = make([]wire.ReplyCell, 0, len(t.replies))
	for reply, counts := range t.replies {
		load.Replies = append(load.Replies, wire.ReplyCell{Reply: reply, Count: counts.count, Vouched: counts.vouched})
	}
	return &load
}

// pulse counts every request since the load generator started, for its heartbeat.
type pulse struct {
	mu     sync.Mutex
	counts wire.Vitals
	// slowestAt is when the request that set counts.Slowest ended.
	slowestAt time.Time
}

func (p *pulse) record(failed bool, latency time.Duration, due time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.counts.Requests++
	if failed {
		p.counts.Failed++
		return
	}
	p.counts.Latency += latency
	if ended := due.Add(latency); latency > p.counts.Slowest || ended.Sub(p.slowestAt) > wire.HeartbeatPeriod {
		p.counts.Slowest, p.slowestAt = latency, ended
	}
}

func (p *pulse) vitals() wire.Vitals {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.counts
}
