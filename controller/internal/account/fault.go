package account

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// aftermath is how long after its end a fault can still cause a verdict of gossip.
const aftermath = 10 * time.Second

// Fault is the record of a fault that was acted out.
type Fault struct {
	fault.Fault
	Key string
	// Window is that of the load whose schedule has the fault, or 0.
	Window uint32
	// A fault is to start at Planned, is ordered at Start, and is in force at Struck. It is to end at
	// Due, and has ended at End. So it can have an effect from Start to End. Each is zero until known,
	// and Planned stays so for a fault that is given by hand.
	Planned, Start, Struck, Due, End time.Time
	// Cleared is when the last cache acknowledged a purge.
	Cleared time.Time
	// Lifted is set once its end is ordered, and Altered where some or all of it was healed by hand.
	Lifted, Altered bool
	// Unplanned is set for a kill that nobody ordered: its target was lost, and Start is when it was last heard.
	Unplanned bool
	// Reviving is set for a kill that is so near its end that its targets are started again.
	Reviving bool
	// Version is that of the controller's state which has its latest order.
	Version uint64
	// Leeway is how late it may start or end before it counts as overrun.
	Leeway time.Duration
	// StartRequest and EndRequest are set where the load held for the fault.
	StartRequest, EndRequest *int64
}

// Adopt takes over what the controller knows better than the schedule: what really happened, and when.
func (f *Fault) Adopt(record Fault) {
	f.Targets, f.Lifted, f.Altered = record.Targets, record.Lifted, record.Altered
	f.Start, f.Struck, f.End, f.Cleared = record.Start, record.Struck, record.End, record.Cleared
	if record.Altered && !record.Due.IsZero() && (f.Due.IsZero() || record.Due.Before(f.Due)) {
		f.Due, f.EndRequest = record.Due, nil
	}
}

// Over reports whether the fault has ended.
func (f Fault) Over() bool { return !f.End.IsZero() }

// Report gives the fault's times from zero, and how soon the members noticed it.
func (f Fault) Report(zero time.Time, events []wire.Event) result.FaultReport {
	report := result.FaultReport{Do: string(f.Do), Targets: f.Targets, Peers: f.Peers, Start: max(0, f.Start.Sub(zero).Seconds())}
	report.Objects, report.Purge = f.IDs(), f.TimeToPurge()
	if f.Over() {
		report.End = new(max(0, f.End.Sub(zero).Seconds()))
	}
	for _, event := range events {
		if !f.shows(event) {
			continue
		}
		first := &report.Reroute
		if event.Kind == wire.Declared {
			first = &report.Detect
		}
		if delay := event.At.Sub(f.Start).Seconds(); *first == nil || delay < **first {
			*first = &delay
		}
	}
	return report
}

// shows reports whether an event is a member's noticing of this fault.
func (f Fault) shows(event wire.Event) bool {
	if event.At.Before(f.Start) || f.Over() && event.At.After(f.End) {
		return false
	}
	if f.TakesDown() {
		return slices.Contains(f.Targets, event.Subject) && !slices.Contains(f.Targets, event.Observer)
	}
	return f.Between(event.Observer, event.Subject)
}

// excuses reports whether the fault can be the cause of a verdict.
func (f Fault) excuses(event wire.Event) bool {
	if f.Start.IsZero() || event.At.Before(f.Start) || f.Over() && event.At.After(f.End.Add(aftermath)) {
		return false
	}
	involved := slices.Concat(f.Targets, f.Peers)
	return !f.Do.IsInstant() && (slices.Contains(involved, event.Subject) || slices.Contains(involved, event.Observer))
}

// unexcused lists the nodes that gossip declared dead with no fault to explain it: those that did
// die, as their reports show, and the false alarms.
func unexcused(faults []Fault, events []wire.Event, reports []wire.Report) (died, healthy []string) {
	declared := map[string]bool{}
	for _, event := range events {
		if event.Kind == wire.Declared && !slices.ContainsFunc(faults, func(f Fault) bool { return f.excuses(event) }) {
			declared[event.Subject] = true
		}
	}
	for _, node := range slices.Sorted(maps.Keys(declared)) {
		struck := slices.ContainsFunc(faults, func(f Fault) bool { return f.TakesDown() && slices.Contains(f.Targets, node) })
		if struck || slices.ContainsFunc(reports, func(report wire.Report) bool { return report.Name == node && !report.Restarted }) {
			healthy = append(healthy, node)
		} else {
			died = append(died, node)
		}
	}
	return died, healthy
}

// Unplanned lists the servers that were lost since a time, or that requests went round with no fault to explain it.
func (c Collected) Unplanned(since time.Time) []string {
	var names []string
	faults := slices.Concat(c.Scheduled, c.ByHand)
	for _, f := range faults {
		if f.Unplanned && (!f.Over() || f.End.After(since)) {
			names = append(names, f.Targets...)
		}
	}
	for _, report := range c.Reports {
		for _, event := range report.Events {
			if event.Kind == wire.Rerouted && !slices.ContainsFunc(faults, func(f Fault) bool { return f.excuses(event) }) {
				names = append(names, event.Subject)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// lostWitnesses reports whether a node was killed after it could have noticed another's fault. What
// it saw died with it.
func lostWitnesses(faults []Fault) bool {
	return slices.ContainsFunc(faults, func(kill Fault) bool {
		return kill.Do == fault.Kill && slices.ContainsFunc(faults, func(f Fault) bool {
			return (f.TakesDown() || f.Cuts()) && !f.Start.IsZero() && f.Start.Before(kill.Start) &&
				slices.ContainsFunc(kill.Targets, func(target string) bool { return !topology.IsReserved(target) && !slices.Contains(f.Targets, target) })
		})
	})
}

// reportFaults puts the faults on the measurement's timeline.
func reportFaults(m *result.Measurement, c Collected, load wire.LoadReport, events []wire.Event) {
	start := load.Start
	end := start.Add(time.Duration(m.Load.Seconds * float64(time.Second)))
	during := slices.DeleteFunc(slices.Clone(c.ByHand), func(f Fault) bool {
		return f.Start.After(end) || f.Over() && f.End.Before(start)
	})
	byHand := len(during) > 0 || slices.ContainsFunc(c.Scheduled, func(f Fault) bool { return f.Altered })
	for i, f := range slices.Concat(c.Scheduled, during) {
		punctuality := f.punctuality(start, end)
		if f.Start.IsZero() || f.Start.After(end) {
			what := "was due"
			if punctuality.StartLate != nil {
				what = "could start"
			}
			m.Notes = append(m.Notes, fmt.Sprintf("the run ended before its fault %s on %q %s", f.Do, f.Targets, what))
			f.Start, f.End, f.StartRequest = end, time.Time{}, &m.Requests
		}
		if f.Cleared.After(end) && f.Cleared.Sub(f.Start) > f.Leeway { // a cache was cut off until the run was over
			f.Cleared = time.Time{}
		}
		report := f.Report(start, events)
		if i >= len(c.Scheduled) && !f.Unplanned && f.Start.Before(start) && report.Reroute != nil {
			m.Notes = append(m.Notes, fmt.Sprintf("the fault %s on %q was given %.1f s before the first measured request. Its times count from then, "+
				"so the time to reroute includes the wait for a request", f.Do, f.Targets, start.Sub(f.Start).Seconds()))
		}
		report.Punctuality = punctuality
		f.addOutages(&report, load.Outages)
		report.StartRequest = countAt(m.Timeline, report.Start, f.StartRequest)
		if f.End.After(end) {
			report.End = nil
		} else if f.Over() {
			report.EndRequest = new(countAt(m.Timeline, *report.End, f.EndRequest))
		}
		if f.Do.IsInstant() && report.End != nil {
			report.EndRequest = &report.StartRequest
		}
		m.Faults = append(m.Faults, report)
		if f.Altered || i >= len(c.Scheduled) {
			f.At, f.For = spanOf(report)
		}
		if byHand {
			m.Replay = append(m.Replay, f.Fault)
		}
	}
}

// addOutages adds what the load generators counted while the controller steered round the fault.
func (f Fault) addOutages(report *result.FaultReport, outages []wire.Outage) {
	for _, outage := range outages {
		if !slices.Contains(outage.Faults, f.Key) {
			continue
		}
		report.Outage = report.Outage.Plus(&outage.Outage)
		if delay := max(0, outage.Rerouted.Sub(f.Start).Seconds()); !outage.Rerouted.IsZero() && (report.Reroute == nil || delay < *report.Reroute) {
			report.Reroute = &delay
		}
	}
}

// punctuality says how late the fault started and ended, where that was due during the load.
// Nothing is late that the load held for.
func (f Fault) punctuality(start, end time.Time) (p result.Punctuality) {
	late := func(due, done time.Time, held *int64) *float64 {
		if held != nil || f.Unplanned || due.IsZero() || due.Before(start.Add(-f.Leeway)) || due.After(end) {
			return nil
		}
		if done.IsZero() {
			done = end
		}
		p.Overran = p.Overran || done.Sub(due) > f.Leeway
		return new(max(0, done.Sub(due).Seconds()))
	}
	p.StartLate = late(cmp.Or(f.Planned, f.Start), f.Struck, f.StartRequest)
	p.EndLate = late(f.Due, f.End, f.EndRequest)
	return p
}

// spanOf gives a fault's real start and length in requests, which mean the same in the simulator.
func spanOf(report result.FaultReport) (at, length workload.Moment) {
	at.Requests = report.StartRequest
	if report.EndRequest != nil && !fault.Kind(report.Do).IsInstant() {
		length.Requests = max(1, *report.EndRequest-report.StartRequest)
	}
	return at, length
}

// countAt estimates how many requests had ended at a time, unless that is known.
func countAt(timeline []result.Interval, seconds float64, known *int64) int64 {
	if known != nil {
		return *known
	}
	var count float64
	for _, interval := range timeline {
		ended := interval.Failed
		for _, served := range interval.Served {
			ended += served
		}
		count += float64(ended) * min(1, max(0, (seconds-interval.Start)/interval.Seconds))
	}
	return int64(count)
}
