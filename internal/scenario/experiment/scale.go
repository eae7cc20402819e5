package experiment

import (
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

// Scaled returns the experiment that a lab runs in this one's place. Its Scale and Peak stay the same.
func (e *Experiment) Scaled() (_ *Experiment, err error) {
	bytes, times := e.Scale.Factors()
	if bytes == 1 && times == 1 {
		return e, nil
	}
	lab := *e
	lab.Network, lab.Faults = e.Network.Scaled(1/bytes, times/bytes), scaleFaults(e.Faults, bytes, times)
	lab.Policies = slices.Clone(e.Policies)
	hastened := map[*time.Duration][]time.Duration{} // nodes share their lists, which can be long
	for i := range lab.Policies {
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

// scaleFaults divides the faults' schedule, and fits their caps to the lab's links. Delays stay as they are.
func scaleFaults(faults []fault.Fault, bytes, times float64) []fault.Fault {
	faults = slices.Clone(faults)
	for i := range faults {
		f := &faults[i]
		f.At, f.For = f.At.Hastened(times), f.For.Hastened(times)
		if f.BytesPerSecond > 0 {
			f.BytesPerSecond = max(1, int64(float64(f.BytesPerSecond)*times/bytes))
		}
	}
	return faults
}
