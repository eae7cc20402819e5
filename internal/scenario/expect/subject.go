package expect

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// reading is a metric's value in one part of a run. The label is empty for the whole network.
type reading struct {
	label string
	value float64
}

// read gives one reading, or one for each fault. A part that the run lacks reads as NaN.
func (e Expectation) read(m metric, r *result.Result, run *result.Run) []reading {
	s := &subject{Run: run}
	for _, a := range r.Agreement {
		if a.Engine == run.Engine && a.Policy == run.Policy && a.Point.Equal(run.Point) && (e.Method == "" || strings.EqualFold(a.Method, e.Method)) {
			s.agreements = append(s.agreements, a)
		}
	}
	label, found := "", true
	switch {
	case m.scopes[0] == ofFault:
		return e.readFaults(m, s)
	case e.Layer != "":
		label, found = "layer "+string(e.Layer), s.narrowToLayer(e)
	case e.Node != "":
		label, found = e.Node, s.narrowToNode(e.Node)
	case e.Edge != "":
		label, found = "edge "+e.Edge, s.narrowToEdge(e.Edge)
	}
	if !found {
		return []reading{{label, math.NaN()}}
	}
	return []reading{{label, m.read(s)}}
}

func (e Expectation) readFaults(m metric, s *subject) []reading {
	var readings []reading
	add := func(number int, do string) {
		if e.Fault == 0 || e.Fault == number {
			readings = append(readings, reading{fmt.Sprintf("fault %d (%s)", number, do), m.read(s)})
		}
	}
	for i, fault := range s.Faults {
		if m.name == "time_to_purge" && e.Fault == 0 && len(fault.Objects) == 0 {
			continue
		}
		s.fault, s.during, s.loss = fault, fault.Peak, fault.Loss
		add(i+1, fault.Do)
	}
	for _, degraded := range s.Degraded {
		s.traffic.HitRatio, s.during, s.loss = degraded.HitRatio, degraded.Peak, degraded.Loss
		add(degraded.Fault, degraded.Do)
	}
	if readings == nil {
		return []reading{{"a fault", math.NaN()}}
	}
	return readings
}

func (s *subject) narrowToLayer(e Expectation) bool {
	if e.atOrigin() {
		s.column = len(s.Share) - 1
		return true
	}
	number, err := strconv.Atoi(string(e.Layer))
	if err != nil || number > len(s.Layers) {
		return false
	}
	layer := s.Layers[number-1]
	s.column, s.traffic, s.journey, s.held = number-1, layer.Traffic, layer.Journey, layer.Held
	inLayer := map[string]bool{}
	for _, node := range s.Nodes {
		inLayer[node.Name] = node.Layer == number
	}
	for _, group := range s.Groups {
		inLayer[group.Name] = group.Layer == number
	}
	s.gather(inLayer)
	return true
}

func (s *subject) narrowToNode(name string) bool {
	at := slices.IndexFunc(s.Nodes, func(node result.Node) bool { return node.Name == name })
	if at >= 0 {
		s.traffic, s.journey, s.held = s.Nodes[at].Traffic, s.Nodes[at].Journey, s.Nodes[at].Held
		s.gather(map[string]bool{name: true})
	}
	return at >= 0 || s.narrowToGroup(name)
}

func (s *subject) narrowToGroup(name string) bool {
	at := slices.IndexFunc(s.Groups, func(group result.ShardGroup) bool { return group.Name == name })
	if at < 0 {
		return false
	}
	s.group = &s.Groups[at]
	s.traffic, s.journey, s.held = s.group.Traffic, s.group.Journey, s.group.Held
	members := map[string]bool{name: true}
	for shard := range s.group.Shards {
		members[topology.ShardName(name, shard)] = true
	}
	s.gather(members)
	return true
}

func imbalanceOf(group *result.ShardGroup) float64 {
	if group == nil {
		return math.NaN()
	}
	return group.Imbalance
}

func (s *subject) hotObjectShare() float64 {
	if s.group == nil || s.group.Hot == nil {
		return math.NaN()
	}
	return s.group.Hot.Share
}

func (s *subject) narrowToEdge(name string) bool {
	at := slices.IndexFunc(s.Edges, func(edge result.Edge) bool { return edge.Name == name })
	if at >= 0 {
		s.edge = s.Edges[at]
		s.traffic, s.journey = result.Traffic{HitRatio: s.edge.HitRatio, ByteHitRatio: s.edge.ByteHitRatio}, s.edge.Journey
	}
	return at >= 0
}

// gather collects the disks and the uplinks of some nodes.
func (s *subject) gather(from map[string]bool) {
	for _, node := range s.Nodes {
		if from[node.Name] && node.Disk != nil {
			s.disks = append(s.disks, node.Disk)
		}
	}
	for _, link := range s.Links {
		if from[link.From] {
			s.uplinks.Requests += link.Requests
			s.uplinks.Bytes += link.Bytes
			s.uplinks.Pushes += link.Pushes
			s.uplinks.PushBytes += link.PushBytes
			s.uplinks.Bits, s.uplinks.Bandwidth = max(s.uplinks.Bits, link.Bits), max(s.uplinks.Bandwidth, link.Bandwidth)
			s.uplinks.Utilization = max(s.uplinks.Utilization, link.Utilization)
		}
	}
}
