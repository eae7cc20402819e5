package expect

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
)

// scope is the part of a run that a metric describes.
type scope string

const (
	ofNetwork scope = "the network"
	ofLayer   scope = "a layer"
	ofNode    scope = "a node"
	ofEdge    scope = "an edge"
	ofFault   scope = "a fault"
)

// subject is a run, with the part of it that an expectation names.
type subject struct {
	*result.Run
	agreements []result.Agreement
	column     int
	traffic    result.Traffic
	journey    result.Journey
	held       float64
	edge       result.Edge
	group      *result.ShardGroup
	fault      result.FaultReport
	loss       *result.Loss
	// uplinks sums the counts of the links that leave the node or the layer, and has the highest of their rates.
	uplinks result.Link
	// disks are those of the node or the layer, and during is the peak under the fault.
	disks  []*result.Disk
	during *result.Peak
}

// metric is one figure. read gives NaN where the run has none, such as a recovery that never came.
type metric struct {
	name   string
	unit   unit
	scopes []scope
	// engines lists those that give it. Nil is all.
	engines []result.Engine
	read    func(*subject) float64
}

func (m metric) comesFrom(engine result.Engine) bool {
	return m.engines == nil || slices.Contains(m.engines, engine)
}

const modelGap = "model_gap"

// margin belongs to a pair of runs, so it is not among the metrics.
var margin = metric{name: "margin", unit: number}

func metrics() []metric {
	var (
		network, layer, edge, fault = []scope{ofNetwork}, []scope{ofLayer}, []scope{ofEdge}, []scope{ofFault}
		caches, parts               = []scope{ofLayer, ofNode}, []scope{ofLayer, ofNode, ofEdge}
		live, model                 = []result.Engine{result.Live}, []result.Engine{result.Model}
		measured                    = []result.Engine{result.Live, result.Sim}
	)
	return []metric{
		{"hit_ratio", share, network, nil, func(s *subject) float64 { return s.HitRatio }},
		{"hit_ratio", share, parts, nil, func(s *subject) float64 { return s.traffic.HitRatio }},
		{"byte_hit_ratio", share, network, nil, func(s *subject) float64 { return s.ByteHitRatio }},
		{"byte_hit_ratio", share, parts, nil, func(s *subject) float64 { return s.traffic.ByteHitRatio }},
		{"lookup_hit_ratio", share, network, nil, func(s *subject) float64 { return s.LookupHitRatio }},
		{"share", share, layer, nil, func(s *subject) float64 { return s.Share[s.column] }},
		{"origin_load", share, network, nil, func(s *subject) float64 { return s.OriginLoad }},
		{"origin_load", share, parts, nil, func(s *subject) float64 { return s.journey.OriginLoad }},
		{"mean_hops", number, network, nil, func(s *subject) float64 { return s.MeanHops }},
		{"mean_hops", number, parts, nil, func(s *subject) float64 { return s.journey.MeanHops }},
		{"distance_reduction", share, network, nil, func(s *subject) float64 { return s.DistanceReduction }},
		{"distance_reduction", share, parts, nil, func(s *subject) float64 { return s.journey.DistanceReduction }},
		{"redundancy", share, network, nil, func(s *subject) float64 { return s.Redundancy }},
		{"availability", share, network, nil, func(s *subject) float64 { return s.Availability }},
		{"copies", number, network, nil, func(s *subject) float64 { return s.Copies }},
		{"held", number, caches, nil, func(s *subject) float64 { return s.held }},
		{"delay", millis, parts, nil, func(s *subject) float64 { return s.journey.DelayMillis }},

		{"path_stretch", number, network, nil, func(s *subject) float64 { return s.PathStretch }},
		{"on_path_hit_ratio", share, network, nil, func(s *subject) float64 { return s.OnPathHits }},
		{"off_path_hit_ratio", share, network, nil, func(s *subject) float64 { return s.OffPathHits }},
		{"stale_detours", number, network, measured, func(s *subject) float64 { return float64(s.StaleDetours) }},
		{"imbalance", number, network, nil, func(s *subject) float64 { return imbalanceOf(s.LeastEven()) }},
		{"imbalance", number, []scope{ofNode}, nil, func(s *subject) float64 { return imbalanceOf(s.group) }},
		{"hot_object_share", share, []scope{ofNode}, measured, (*subject).hotObjectShare},

		{"requests", number, network, measured, func(s *subject) float64 { return float64(s.Requests) }},
		{"requests", number, edge, measured, func(s *subject) float64 { return s.edge.Requests }},
		{"failed", number, network, measured, func(s *subject) float64 { return float64(s.Failed) }},
		{"coalesced", number, network, measured, func(s *subject) float64 { return float64(s.Coalesced) }},
		{"coalesced", number, caches, measured, func(s *subject) float64 { return s.traffic.Coalesced }},
		{"lookups", number, caches, measured, func(s *subject) float64 { return s.traffic.Lookups }},
		{"hits", number, caches, measured, func(s *subject) float64 { return s.traffic.Hits }},
		{"link_requests", number, caches, measured, func(s *subject) float64 { return s.uplinks.Requests }},
		{"link_bytes", bytes, caches, measured, func(s *subject) float64 { return s.uplinks.Bytes }},
		{"pushes", number, caches, measured, func(s *subject) float64 { return s.uplinks.Pushes }},
		{"push_bytes", bytes, caches, measured, func(s *subject) float64 { return s.uplinks.PushBytes }},

		{"stale", share, network, measured, ofFreshness(func(f *result.Freshness) float64 { return f.Stale })},
		{"outdated", share, network, measured, ofFreshness(func(f *result.Freshness) float64 { return f.Outdated })},
		{"revalidated", share, network, measured, ofFreshness(func(f *result.Freshness) float64 { return f.Revalidated })},
		{"refreshes", share, network, measured, ofFreshness(func(f *result.Freshness) float64 { return f.Refreshes })},

		{"transit", bitRate, network, nil, func(s *subject) float64 { return ofPeak(s.Peak, transit) }},
		{"transit_saved", bitRate, network, nil, func(s *subject) float64 { return ofPeak(s.Peak, transitSaved) }},
		{"utilization", load, network, nil, func(s *subject) float64 { return ofPeak(s.Peak, utilization) }},
		{"utilization", load, caches, nil, (*subject).uplinkUtilization},
		{"link_rate", bitRate, caches, nil, (*subject).uplinkRate},
		{"disk_reads", byteRate, caches, nil, ofDisks(func(d *result.Disk) float64 { return d.Reads })},
		{"disk_writes", byteRate, caches, nil, ofDisks(func(d *result.Disk) float64 { return orNaN(d.Writes) })},
		{"cost", money, network, nil, (*subject).cost},

		{"latency_mean", millis, network, nil, func(s *subject) float64 { return s.Latency.Mean }},
		{"latency_p50", millis, network, nil, func(s *subject) float64 { return s.Latency.P50 }},
		{"latency_p90", millis, network, nil, func(s *subject) float64 { return s.Latency.P90 }},
		{"latency_p99", millis, network, nil, func(s *subject) float64 { return s.Latency.P99 }},
		{"latency_p999", millis, network, nil, func(s *subject) float64 { return s.Latency.P999 }},
		{"latency_max", millis, network, nil, func(s *subject) float64 { return s.Latency.Max }},

		{modelGap, share, network, measured, func(s *subject) float64 { return s.gapTo(result.Model) }},
		{"iterations", number, network, model, (*subject).iterations},
		{"sim_gap", share, network, live, func(s *subject) float64 { return s.gapTo(result.Sim) }},
		{"achieved_rate", number, network, live, ofLoad(func(l *result.Load) float64 { return l.Achieved })},
		{"corrupt", number, network, live, ofLoad(func(l *result.Load) float64 { return float64(l.Corrupt) })},
		{"false_alarms", number, network, live, ofLoad(func(l *result.Load) float64 { return float64(l.FalseAlarms) })},
		{"unplanned", number, network, live, ofLoad(func(l *result.Load) float64 { return float64(len(l.Unplanned)) })},
		{"unexplained", number, network, live, (*subject).unexplained},
		{"held_ratio", number, network, live, func(s *subject) float64 { return s.HeldRatio() }},
		{"wrapper_share", share, network, live, func(s *subject) float64 { return s.WrapperShare() }},

		{"failed", number, fault, measured, func(s *subject) float64 { return float64(s.fault.Failed) }},
		{"time_to_detect", seconds, fault, live, func(s *subject) float64 { return orNaN(s.fault.Detect) }},
		{"time_to_reroute", seconds, fault, live, func(s *subject) float64 { return orNaN(s.fault.Reroute) }},
		{"time_to_recover", seconds, fault, measured, func(s *subject) float64 { return orNaN(s.fault.Recover) }},
		{"time_to_purge", seconds, fault, measured, func(s *subject) float64 { return orNaN(s.fault.Purge) }},
		{"extra_origin_requests", number, fault, measured, (*subject).extraOrigin},
		{"transit", bitRate, fault, nil, func(s *subject) float64 { return ofPeak(s.during, transit) }},
		{"utilization", load, fault, nil, func(s *subject) float64 { return ofPeak(s.during, utilization) }},
		{"degraded_hit_ratio", share, fault, model, func(s *subject) float64 { return s.traffic.HitRatio }},
		{"dark_edges", number, fault, nil, ofLoss(func(l *result.Loss) float64 { return float64(len(l.DarkEdges)) })},
		{"subscribers_lost", share, fault, nil, ofLoss(func(l *result.Loss) float64 { return l.Subscribers })},
		{"requests_lost", share, fault, nil, ofLoss(func(l *result.Loss) float64 { return l.Requests })},
		{"bytes_lost", share, fault, nil, ofLoss(func(l *result.Loss) float64 { return l.Bytes })},
		{"traffic_lost", bitRate, fault, nil, (*subject).trafficLost},
	}
}

func (s *subject) trafficLost() float64 {
	if s.loss == nil || s.Peak == nil {
		return math.NaN()
	}
	return s.loss.Bits
}

func ofLoss(read func(*result.Loss) float64) func(*subject) float64 {
	return func(s *subject) float64 {
		if s.loss == nil {
			return math.NaN()
		}
		return read(s.loss)
	}
}

// ofFreshness reads 0 where objects neither go stale nor change.
func ofFreshness(read func(*result.Freshness) float64) func(*subject) float64 {
	return func(s *subject) float64 { return read(cmp.Or(s.Freshness, new(result.Freshness))) }
}

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

func ofLoad(read func(*result.Load) float64) func(*subject) float64 {
	return func(s *subject) float64 {
		if s.Load == nil {
			return math.NaN()
		}
		return read(s.Load)
	}
}

func (s *subject) unexplained() float64 {
	if s.Reconciliation == nil {
		return math.NaN()
	}
	return float64(s.Reconciliation.Unexplained)
}

func (s *subject) iterations() float64 {
	if s.Iterations == 0 {
		return math.NaN()
	}
	return float64(s.Iterations)
}

func (s *subject) extraOrigin() float64 {
	if s.fault.HitRatioBefore == nil {
		return math.NaN()
	}
	return s.fault.ExtraOrigin
}

// gapTo is the largest gap in a layer's share to any run of another engine.
func (s *subject) gapTo(engine result.Engine) float64 {
	largest := math.NaN()
	for _, a := range s.agreements {
		if gap := math.Abs(a.ByLayer.Gap); a.Against == engine && !(largest > gap) {
			largest = gap
		}
	}
	return largest
}

// metric finds the one that fits the expectation's part. A fault's metric with no fault named is of every fault.
func (e Expectation) metric() (metric, error) {
	part, err := e.scope()
	if err != nil {
		return metric{}, err
	}
	name := foldName(e.Metric)
	var names, offered []string
	for _, m := range metrics() {
		if !slices.Contains(names, m.name) {
			names = append(names, m.name)
		}
		if m.name != name {
			continue
		}
		if slices.Contains(m.scopes, part) || part == ofNetwork && m.scopes[0] == ofFault {
			return m, e.checkLayer(m)
		}
		for _, s := range m.scopes {
			offered = append(offered, string(s))
		}
	}
	if offered != nil {
		return metric{}, fmt.Errorf("%s is a metric of %s, not of %s: change the key layer, node, edge or fault", name, strings.Join(offered, " or "), part)
	}
	return metric{}, fmt.Errorf("metric %q is unknown: write %s or %s", e.Metric, strings.Join(names, ", "), margin.name)
}

func (e Expectation) scope() (scope, error) {
	part := ofNetwork
	for s, given := range map[scope]bool{ofLayer: e.Layer != "", ofNode: e.Node != "", ofEdge: e.Edge != "", ofFault: e.Fault != 0} {
		if given && part != ofNetwork {
			return "", errors.New("give only one of layer, node, edge and fault")
		}
		if given {
			part = s
		}
	}
	if e.Fault < 0 {
		return "", errors.New("fault counts from 1")
	}
	return part, nil
}

func (e Expectation) atOrigin() bool { return strings.EqualFold(string(e.Layer), topology.Origin) }

func (e Expectation) checkLayer(m metric) error {
	if e.atOrigin() && m.name != "share" {
		return fmt.Errorf("the origin has a share, but no %s: write a layer's number", m.name)
	}
	if layer, err := strconv.Atoi(string(e.Layer)); e.Layer != "" && !e.atOrigin() && (err != nil || layer < 1) {
		return fmt.Errorf("layer %q is not a number from 1, or origin", e.Layer)
	}
	return nil
}
