package result

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Peak is the most that a network's links have to carry, in bits a second.
type Peak struct {
	// TransitBits comes from the origin. TransitSavedBits is how much more would without caches.
	TransitBits      float64 `json:"transit_bits_per_second"`
	TransitSavedBits float64 `json:"transit_saved_bits_per_second"`
	// Utilization is that of the Fullest link. Both are empty where no link has a bandwidth.
	Utilization float64       `json:"utilization,omitempty"`
	Fullest     topology.Ends `json:"fullest_link,omitzero"`
}

// Disk is what a cache's storage has to sustain at the peak, in bytes a second.
type Disk struct {
	Reads float64 `json:"read_bytes_per_second"`
	// Writes is nil where a model cannot tell.
	Writes *float64 `json:"write_bytes_per_second"`
}

// flows is the bits a second on each declared link, and to all clients.
type flows struct {
	links map[topology.Ends]float64
	// hits is what each node serves itself, and misses what it fetches.
	hits, misses     map[int]float64
	transit, clients float64
}

func newFlows() flows {
	return flows{links: map[topology.Ends]float64{}, hits: map[int]float64{}, misses: map[int]float64{}}
}

// raise keeps the greater of each figure.
func (f *flows) raise(other flows) {
	raise(f.links, other.links)
	raise(f.hits, other.hits)
	raise(f.misses, other.misses)
	f.transit, f.clients = max(f.transit, other.transit), max(f.clients, other.clients)
}

func raise[Key comparable](highest, other map[Key]float64) {
	for key, bits := range other {
		highest[key] = max(highest[key], bits)
	}
}

// A meter turns a measurement's bytes into bits a second.
type meter struct {
	*Measurement
	experiment *experiment.Experiment
	wiring     topology.Wiring
	// onClock is set where the timeline keeps the workload's time. A closed loop has its own.
	onClock bool
	// usual is what the links carry at the peak while nothing is wrong, by the timeline.
	usual flows
}

func (p *Pool) newMeter() meter {
	e := p.experiment
	m := meter{Measurement: p.sum, experiment: e, wiring: e.Network.Wiring(), onClock: e.OpenLoop || p.engine == Sim && !e.Overlap}
	m.usual = m.calm()
	return m
}

// read fills in a run's figures at the peak.
func (m meter) read(run *Run) {
	whole, perByte := m.wholeRun()
	peak := newFlows()
	spells := m.spells()
	for _, spell := range spells {
		peak.raise(spell)
	}
	if spells == nil {
		peak = whole
	}
	for _, link := range m.Links {
		ends := link.Ends()
		peak.links[ends] = max(peak.links[ends], link.PushBytes*perByte)
	}
	run.TrafficBits, run.PeakSeconds, run.Peak = m.experiment.Peak.Bits, m.experiment.Peak.Window.Seconds(), m.peakOf(peak)
	run.Links = m.rated(peak)
	m.addDisks(run, whole, peak, perByte)
	m.addCourse(run)
	run.Notes = AppendNotes(run.Notes, m.traceNotes(spells, peak)...)
}

// wholeRun gives each link its share of the bytes that the clients asked for, at the peak's traffic.
func (m meter) wholeRun() (f flows, perByte float64) {
	var served, bytes float64
	for _, route := range m.Routes {
		served, bytes = served+floats.Sum(route.Served), bytes+floats.Sum(route.Bytes)
	}
	perByte = m.perByte(bytes, m.total()-served)
	f = newFlows()
	f.clients = bytes * perByte
	for node, counts := range m.Nodes {
		f.hits[node], f.misses[node] = counts.HitBytes*perByte, (counts.LookupBytes-counts.HitBytes)*perByte
	}
	for _, link := range m.Links {
		m.send(&f, link.Ends(), link.Bytes*perByte)
	}
	return f, perByte
}

// perByte is the bits a second that one byte stands for. A failed request is taken to be of the mean size.
func (m meter) perByte(bytes, failed float64) float64 {
	return ratio(m.experiment.Peak.Bits, bytes+max(0, failed)*m.experiment.Workload.RequestSize())
}

// send lays traffic on every link between two ends, since a request that skips a node still crosses its links.
func (m meter) send(f *flows, way topology.Ends, bits float64) {
	for _, link := range m.wiring.Crossed(way) {
		f.links[link] += bits
	}
	if way.To == topology.Origin {
		f.transit += bits
	}
}

func (m meter) utilization(f flows, link topology.Ends) float64 {
	return ratio(f.links[link], float64(m.wiring.Bandwidth(link)))
}

func (m meter) peakOf(f flows) *Peak {
	peak := &Peak{TransitBits: f.transit, TransitSavedBits: max(0, f.clients-f.transit)}
	for _, link := range f.sorted() {
		if used := m.utilization(f, link); used > peak.Utilization {
			peak.Utilization, peak.Fullest = used, link
		}
	}
	return peak
}

func (f flows) sorted() []topology.Ends {
	return slices.SortedFunc(maps.Keys(f.links), topology.Ends.Compare)
}

// rated adds the peak to the measured links, and the links that only skipping requests crossed.
func (m meter) rated(peak flows) []Link {
	links := slices.Clone(m.Links)
	for _, ends := range peak.sorted() {
		links = append(links, Link{From: ends.From, To: ends.To})
	}
	links = MergeLinks(links)
	for i := range links {
		link := &links[i]
		ends := link.Ends()
		link.Bits, link.Bandwidth, link.Utilization = peak.links[ends], m.wiring.Bandwidth(ends), m.utilization(peak, ends)
	}
	return links
}

// addDisks has a cache's writes rise with its misses, from the whole run's to the peak's.
func (m meter) addDisks(run *Run, whole, peak flows, perByte float64) {
	for i, node := range m.experiment.Network.Nodes {
		if node.Capacity.Amount == 0 {
			continue
		}
		run.Nodes[i].Disk = &Disk{Reads: peak.hits[i] / 8}
		if m.Written != nil {
			run.Nodes[i].Writes = new(m.Written[i] * perByte * cmp.Or(ratio(peak.misses[i], whole.misses[i]), 1) / 8)
		}
	}
}

// traceNotes says where a trace's peak is not what a reader takes it for.
func (m meter) traceNotes(spells []flows, peak flows) []string {
	switch {
	case m.experiment.Workload.Length() == 0:
	case m.experiment.Peak.Window == 0 && m.experiment.Warmup == 0:
		return []string{"The caches start empty, and their first misses count towards the peak: give workload.warmup to leave them out."}
	case m.experiment.Peak.Window == 0:
	case spells == nil:
		return []string{"For the peak this takes the shares of the whole trace. Those of its busiest minutes may differ, and `cachenet sim` has them."}
	case m.Warmup == 0 && len(spells) > 1 && spells[0].transit == peak.transit:
		return []string{"Transit is highest at the trace's start, while the caches are empty: give workload.warmup to leave that out."}
	}
	return nil
}
