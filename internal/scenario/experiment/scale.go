package experiment

import (
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Scale fits a network into a lab. Bytes divides its sizes, capacities and bandwidths, and Time runs
// its clock so many times as fast. 0 is the same as 1.
type Scale struct{ Bytes, Time float64 }

// Factors returns both divisors, each 1 or more.
func (s Scale) Factors() (bytes, time float64) { return max(1, s.Bytes), max(1, s.Time) }

// Bandwidths is what the scenario's bandwidths are multiplied by in the lab.
func (s Scale) Bandwidths() float64 {
	bytes, times := s.Factors()
	return times / bytes
}

// Cap fits the bytes a second of a fault to the lab's links. 0 stays no cap.
func (s Scale) Cap(bytesPerSecond int64) int64 {
	if bytesPerSecond == 0 {
		return 0
	}
	bytes, times := s.Factors()
	return max(1, int64(float64(bytesPerSecond)*times/bytes))
}

// Scaled returns the experiment that a lab runs in this one's place. Its Scale and Peak stay the same.
func (e *Experiment) Scaled() (_ *Experiment, err error) {
	bytes, times := e.Scale.Factors()
	if bytes == 1 && times == 1 {
		return e, nil
	}
	lab := *e
	lab.Network, lab.Faults = e.Network.Scaled(1/bytes, e.Scale.Bandwidths()), e.Scale.faults(e.Faults)
	lab.Policies = slices.Clone(e.Policies)
	hastened := map[*time.Duration][]time.Duration{} // nodes share their lists, which can be long
	for i := range lab.Policies {
		if limit := &lab.Policies[i].MaxObjectSize; *limit > 0 && bytes > 1 {
			*limit = max(1, int64(math.Round(float64(*limit)/bytes))) // as the objects' sizes are rounded
		}
		grace := &lab.Policies[i].Grace
		grace.WhileRevalidate, grace.IfError = workload.Hastened(grace.WhileRevalidate, times), workload.Hastened(grace.IfError, times)
		timers := &lab.Policies[i].Timers
		timers.Mean = workload.Hastened(timers.Mean, times)
		if len(timers.PerObject) == 0 {
			continue
		}
		list := &timers.PerObject[0]
		if hastened[list] == nil {
			for _, timer := range timers.PerObject {
				hastened[list] = append(hastened[list], workload.Hastened(timer, times))
			}
		}
		timers.PerObject = hastened[list]
	}
	lab.Workload, err = e.Workload.Scaled(bytes, times)
	return &lab, err
}

// faults divides the faults' schedule, and fits their caps to the lab's links. Delays stay as they are.
func (s Scale) faults(faults []fault.Fault) []fault.Fault {
	_, times := s.Factors()
	faults = slices.Clone(faults)
	for i := range faults {
		f := &faults[i]
		f.At, f.For = f.At.Hastened(times), f.For.Hastened(times)
		f.BytesPerSecond = s.Cap(f.BytesPerSecond)
	}
	return faults
}
