package result

import (
	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Unscale turns the measurement of a scaled lab back into the scenario's bytes and clock. What belongs to
// the lab's own machinery stays as it was measured: latency, its rates, and the times to detect and reroute.
func (m *Measurement) Unscale(scale experiment.Scale) {
	bytes, times := scale.Factors()
	floats.Scale(bytes, m.Written)
	for _, route := range m.Routes {
		floats.Scale(bytes, route.Bytes)
	}
	for i := range m.Nodes {
		m.Nodes[i].LookupBytes *= bytes
		m.Nodes[i].HitBytes *= bytes
	}
	for i := range m.Servers {
		m.Servers[i].unscale(bytes)
	}
	for i := range m.Links {
		m.Links[i].Bytes *= bytes
		m.Links[i].PushBytes *= bytes
	}
	for i := range m.Timeline {
		step := &m.Timeline[i]
		step.Start, step.Seconds = step.Start*times, step.Seconds*times
		for ends := range step.Carried {
			step.Carried[ends] *= bytes
		}
	}
	for i := range m.Faults {
		f := &m.Faults[i]
		f.Start *= times
		if f.End != nil {
			f.End = new(*f.End * times)
		}
	}
}
