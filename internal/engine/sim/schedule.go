package sim

import (
	"fmt"
	"math"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// schedule starts and ends an experiment's faults. Its times count from the first measured request.
type schedule struct {
	episodes []episode
	// now is the latest time, and sent the number of measured requests that have been sent.
	now  time.Duration
	sent int64
	// nextTime and nextCount are where the next fault starts or ends.
	nextTime  time.Duration
	nextCount int64
}

// episode is the course of one fault.
type episode struct {
	fault.Fault
	// targets and peers mark members, by index.
	targets, peers []bool
	start, end     *instant
	// reroute is when a request first went round the fault.
	reroute *time.Duration
	// cleared is when the last cache heard of a purge.
	cleared *time.Duration
	// outages has a count for each state of the network that the fault was part of.
	outages []*result.Outage
}

type instant struct {
	time  time.Duration
	count int64
}

func (e *episode) isActive() bool { return e.start != nil && e.end == nil }

func (e *episode) joins(a, b int) bool {
	return e.targets[a] && e.peers[b] || e.targets[b] && e.peers[a]
}

// due returns when the episode next starts or ends, if it does.
func (e *episode) due() (workload.Moment, bool) {
	if e.start == nil {
		return e.At, true
	}
	end := workload.Moment{Timed: e.For.Timed, Time: e.start.time + e.For.Time, Requests: e.start.count + e.For.Requests}
	return end, e.end == nil && !e.For.IsZero()
}

// turn starts and ends whatever is due.
func (s *schedule) turn(started func(*episode)) {
	s.nextTime, s.nextCount = forever, math.MaxInt64
	for i := range s.episodes {
		e := &s.episodes[i]
		for due, ok := e.due(); ok; due, ok = e.due() {
			if due.Timed && due.Time > s.now {
				s.nextTime = min(s.nextTime, due.Time)
				break
			} else if !due.Timed && due.Requests > s.sent {
				s.nextCount = min(s.nextCount, due.Requests)
				break
			}
			here := &instant{s.now, s.sent}
			if e.start != nil || e.Do.IsInstant() {
				e.end = here
			}
			if e.start == nil {
				e.start = here
				started(e)
			}
		}
	}
}

// report lists the faults. None has a time to detect, since the simulator has no gossip.
func (s *schedule) report(m *result.Measurement, duration time.Duration) {
	for _, e := range s.episodes {
		if e.start == nil {
			m.Notes = append(m.Notes, fmt.Sprintf("the run ended before its fault %s on %q was due", e.Do, e.Targets))
			e.start = &instant{duration, m.Requests}
		} else if e.Do == fault.Bandwidth || e.Do == fault.Loss && !e.Cuts() {
			m.Notes = result.AppendNotes(m.Notes, fmt.Sprintf("the simulator has no TCP, so it leaves out the fault %s: run it live", e.Do))
		}
		report := result.FaultReport{
			Do: string(e.Do), Targets: e.Targets, Peers: e.Peers, Objects: e.IDs(), Start: e.start.time.Seconds(), StartRequest: e.start.count,
		}
		if e.end != nil {
			report.End, report.EndRequest = new(e.end.time.Seconds()), &e.end.count
		}
		if e.cleared != nil {
			report.Purge = new((*e.cleared - e.start.time).Seconds())
		}
		if e.reroute != nil {
			report.Reroute = new((*e.reroute - e.start.time).Seconds())
		}
		for _, outage := range e.outages {
			report.Outage = report.Outage.Plus(outage)
		}
		m.Faults = append(m.Faults, report)
	}
}
