package controller

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/controller/internal/dashboard"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// shownSeconds is the length of the live page's timeline.
const shownSeconds = 300

// history is the recent past as the heartbeats tell it. It is for the eye: results come from reports.
type history struct {
	timeline []result.Interval
	events   []wire.Event
	// faults holds those that were handed over to their loads.
	faults []account.Fault
}

// note keeps one of the many sightings of each thing.
func (h *history) note(events []wire.Event) {
	for _, event := range events {
		i := slices.IndexFunc(h.events, func(known wire.Event) bool {
			return known.Kind == event.Kind && known.Subject == event.Subject && known.At.Sub(event.At).Abs() < time.Second
		})
		if i < 0 {
			h.events = append(h.events, event)
		} else if event.At.Before(h.events[i].At) {
			h.events[i] = event
		}
	}
}

// rates returns a member's last two marks and the seconds between them, or 0 if they are stale.
func (p *presence) rates() (now, before wire.Vitals, seconds float64) {
	if time.Since(p.heard) > 2*wire.HeartbeatPeriod {
		return now, before, 0
	}
	return p.mark.Vitals, p.before.Vitals, (p.mark.Uptime - p.before.Uptime).Seconds()
}

// lately is a member's heartbeats of the last steadySpan, the oldest first.
type lately []wire.Heartbeat

// steadySpan is long enough that equal caches get the same shade, which one second's lookups are too few for.
const steadySpan = 10 * time.Second

func (l lately) with(beat wire.Heartbeat) lately {
	for len(l) > 1 && beat.Uptime-l[1].Uptime >= steadySpan {
		l = l[1:]
	}
	return append(l, beat)
}

func (l lately) hitRatio() float64 {
	first, last := l[0].Vitals, l[len(l)-1].Vitals
	return float64(last.Hits-first.Hits) / float64(last.Lookups()-first.Lookups())
}

func (s *service) keepHistory(ctx context.Context) {
	every(ctx, time.Second, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.plan == nil {
			return
		}
		h := &s.history
		h.timeline = append(h.timeline[max(0, len(h.timeline)+1-shownSeconds):], s.lastSecond())
		h.faults = slices.DeleteFunc(h.faults, func(f account.Fault) bool { return time.Since(f.End) > shownSeconds*time.Second })
		h.events = slices.DeleteFunc(h.events, func(e wire.Event) bool { return time.Since(e.At) > shownSeconds*time.Second })
	})
}

func (s *service) lastSecond() result.Interval {
	interval := result.Interval{Start: time.Since(s.started).Seconds() - 1, Seconds: 1, Served: make([]int64, s.plan.Network.Layers+1)}
	var answered int64
	var latency time.Duration
	for _, p := range s.roster {
		now, before, seconds := p.rates()
		if seconds == 0 {
			continue
		}
		for column, served := range now.Served[:min(len(now.Served), len(interval.Served))] {
			if column < len(before.Served) {
				served -= before.Served[column]
			}
			interval.Served[column] += int64(math.Round(float64(served) / seconds))
		}
		if p.member.Role == wire.RoleClient && now.Requests > before.Requests {
			interval.Failed += int64(math.Ceil(float64(now.Failed-before.Failed) / seconds))
			answered += now.Requests - before.Requests - (now.Failed - before.Failed)
			latency += now.Latency - before.Latency
			interval.MaxMillis = max(interval.MaxMillis, now.Slowest.Seconds()*1000)
		}
	}
	if answered > 0 {
		interval.MeanMillis = latency.Seconds() * 1000 / float64(answered)
	}
	return interval
}

// View implements dashboard.Lab.
func (s *service) View() dashboard.View {
	s.mu.Lock()
	defer s.mu.Unlock()
	view := dashboard.View{Name: s.Lab.Name, Version: s.Generation}
	if s.plan == nil {
		return view
	}
	view.Policy, view.Network, view.Traffic = s.plan.Policy, s.plan.Network, s.traffic()
	for _, interval := range s.history.timeline {
		if len(interval.Served) == s.plan.Network.Layers+1 {
			view.Timeline = append(view.Timeline, interval)
		}
	}
	active := s.Faults.active()
	for _, node := range s.plan.Network.Nodes {
		p := s.roster[node.Name]
		shown := dashboard.NodeView{
			Name: node.Name, State: string(s.stateOf(p.member, active)), Lookups: p.beat.Vitals.Lookups(), Hits: p.beat.Vitals.Hits,
		}
		if now, before, seconds := p.rates(); seconds > 0 && now.Requests > before.Requests {
			shown.Rate = float64(now.Lookups()-before.Lookups()) / seconds
			shown.HitRatio = p.lately.hitRatio()
			for _, counts := range link.Since(now.Links, before.Links) {
				view.Links = append(view.Links, result.Link{
					From: node.Name, To: counts.To, Requests: float64(counts.Requests) / seconds, Pushes: float64(counts.Pushes) / seconds,
				})
			}
		}
		view.Nodes = append(view.Nodes, shown)
	}
	view.Links = s.onSites(view.Links)
	for _, f := range slices.Concat(s.history.faults, s.Faults) {
		if !f.Over() || time.Since(f.End) < shownSeconds*time.Second {
			view.Faults = append(view.Faults, f.Report(s.started, s.history.events))
		}
	}
	return view
}

// Act implements dashboard.Lab.
func (s *service) Act(ctx context.Context, action, node string) error {
	if p := s.roster[node]; p == nil || p.member.Role != wire.RoleNode {
		return fmt.Errorf("the lab has no node %q", node)
	}
	var err error
	switch kind := fault.Kind(action); kind {
	case fault.Kill, fault.Pause, fault.Flush:
		_, err = s.inject(ctx, injectRequest{Key: rand.Text(), Fault: fault.Fault{Do: kind, Targets: []string{node}}})
	case "heal":
		_, err = s.heal(ctx, healRequest{Member: node})
	default:
		err = fmt.Errorf("there is no action %q", action)
	}
	return err
}
