package account

import (
	"fmt"
	"slices"
	"time"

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
	// Active lists the targets that are not healed yet.
	Active []string
	// Start is zero if the fault never came, and End while it lasts. Due is when it is to end.
	Start, End, Due time.Time
	// StartRequest and EndRequest are set where the load held for the fault.
	StartRequest, EndRequest *int64
}

// Over reports whether the fault has ended.
func (f Fault) Over() bool { return !f.End.IsZero() }

// Report gives the fault's times from zero, and how soon the members noticed it.
func (f Fault) Report(zero time.Time, events []wire.Event) result.FaultReport {
	report := result.FaultReport{Do: string(f.Do), Targets: f.Targets, Peers: f.Peers, Start: max(0, f.Start.Sub(zero).Seconds())}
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
	return f.Do != fault.Flush && (slices.Contains(involved, event.Subject) || slices.Contains(involved, event.Observer))
}

// falseAlarms counts the nodes that gossip declared dead with no fault to explain it.
func falseAlarms(faults []Fault, events []wire.Event) int {
	wronged := map[string]bool{}
	for _, event := range events {
		if event.Kind == wire.Declared && !slices.ContainsFunc(faults, func(f Fault) bool { return f.excuses(event) }) {
			wronged[event.Subject] = true
		}
	}
	return len(wronged)
}

// reportFaults puts the faults on the measurement's timeline.
func reportFaults(m *result.Measurement, c Collected, start time.Time, events []wire.Event) {
	end := start.Add(time.Duration(m.Load.Seconds * float64(time.Second)))
	during := slices.DeleteFunc(slices.Clone(c.ByHand), func(f Fault) bool {
		return f.Start.After(end) || f.Over() && f.End.Before(start)
	})
	for _, f := range slices.Concat(c.Scheduled, during) {
		if f.Start.IsZero() || f.Start.After(end) {
			m.Notes = append(m.Notes, fmt.Sprintf("the run ended before its fault %s on %q was due", f.Do, f.Targets))
			f.Start, f.End, f.StartRequest = end, time.Time{}, &m.Requests
		}
		report := f.Report(start, events)
		report.StartRequest = countAt(m.Timeline, report.Start, f.StartRequest)
		if f.End.After(end) {
			report.End = nil
		} else if f.Over() {
			report.EndRequest = new(countAt(m.Timeline, *report.End, f.EndRequest))
		}
		if f.Do == fault.Flush && report.End != nil {
			report.EndRequest = &report.StartRequest
		}
		m.Faults = append(m.Faults, report)
	}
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
