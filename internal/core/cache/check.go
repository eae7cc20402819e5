package cache

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// mostStages bounds K, as every stage costs time on every request.
const mostStages = 64

// Check refuses policies, one for each node, that make no sense on a network, and gives the reason.
// It lets a ttl cache without a timer pass, since a model may still fit one.
func Check(network *topology.Network, policies []Policy) error {
	if len(policies) != len(network.Nodes) {
		return fmt.Errorf("%d policies for %d nodes", len(policies), len(network.Nodes))
	}
	if err := network.CheckPaths(); err != nil {
		return err
	}
	visits, plain := visitsOf(network), network.IsPlain()
	for i, node := range network.Nodes {
		err := policies[i].Check()
		if err == nil && node.Capacity.Amount > 0 && !plain {
			err = policies[i].checkPaths(network)
		}
		if err == nil && node.Capacity.Amount > 0 {
			err = policies[i].checkPlace(network, visits[i])
		}
		if err != nil {
			return fmt.Errorf("node %s: %w", node.Name, err)
		}
	}
	return checkBesideServers(network, policies)
}

// Check refuses a policy that makes no sense on any network, and gives the reason.
func (p *Policy) Check() error {
	kind, rule := p.kind(), p.rule()
	switch {
	case kind == nil:
		return fmt.Errorf("there is no eviction %q: use one of %s", spelt(p.Eviction), strings.Join(p.registry.Evictions(), ", "))
	case rule == nil:
		return fmt.Errorf("there is no placement %q: use one of %s", spelt(p.Placement), strings.Join(p.registry.Placements(), ", "))
	}
	if err := cmp.Or(p.checkRanges(), p.checkParameters(), p.checkServer()); err != nil {
		return err
	}
	timers := p.Timers
	switch {
	case p.Filter > 0 && p.K < 2:
		return errors.New("filter sizes the virtual caches, and there are none: set k to 2 or more")
	case p.Eviction == "slru" && p.value(segmentCount) == 1 && p.Parameters[protectedShare.Name] > 0:
		return errors.New("protected is the share of the segments above the lowest, and there are none: set segments to 2 or more")
	case !kind.needs.Clock && (timers.Exponential || timers.Mean != 0 || len(timers.PerObject) > 0):
		return fmt.Errorf("the eviction %s has no timers: leave them out. For objects that go stale, give workload.max_age. "+
			"The eviction ttl is no such cache with a lifetime: it keeps whatever its timer leaves, past its capacity too", p.Eviction)
	case p.TowardOrigin && !rule.pins:
		return fmt.Errorf("toward orders the objects of the placement static, and means nothing to %s", p.Placement)
	case len(p.Partition) > 0 && !rule.partitions:
		return fmt.Errorf("partition divides the caches of the placement big, and means nothing to %s", p.Placement)
	case rule.pins && (kind.needs.Clock || kind.needs.Foresight):
		return fmt.Errorf("the placement static keeps its objects for good, so the eviction %s has nothing to decide: use another placement", p.Eviction)
	case rule.pins && (p.Q < 1 || p.K > 1):
		return errors.New("the placement static has chosen its objects in advance, so q and k have nothing to decide: leave them out")
	}
	return nil
}

func (p *Policy) checkRanges() error {
	switch {
	case !(p.Q >= 0 && p.Q <= 1):
		return fmt.Errorf("q is a probability, from 0 to 1, not %v", p.Q)
	case p.K < 0 || p.K > mostStages:
		return fmt.Errorf("k counts stages, from 1 to %d, not %d", mostStages, p.K)
	case p.Filter < 0:
		return fmt.Errorf("filter is a number of objects, not %d", p.Filter)
	case p.MaxObjectSize < 0:
		return fmt.Errorf("max_object_size is a number of bytes, not %d", p.MaxObjectSize)
	case p.Timers.Mean < 0 || slices.ContainsFunc(p.Timers.PerObject, func(t time.Duration) bool { return t < 0 }):
		return errors.New("a timer cannot be negative")
	case slices.ContainsFunc(p.Partition, func(weight float64) bool { return !(weight >= 0) || math.IsInf(weight, 1) }):
		return errors.New("a partition's weights are finite numbers from 0 up")
	}
	return nil
}

func (p *Policy) checkPlace(network *topology.Network, visits []visit) error {
	if len(p.Partition) > 0 && len(p.Partition) != len(network.Routes) {
		return fmt.Errorf("partition has %d weights for %d edges: give one for each", len(p.Partition), len(network.Routes))
	}
	if p.rule().partitions && network.Reroutes() {
		return fmt.Errorf("the placement %s divides each cache among the routes, which leaves a detour no room: use failover none or skip, or another placement", p.Placement)
	}
	if len(visits) == 0 {
		return nil
	}
	if len(visits) > 1 && p.totalWeight(visits) == 0 {
		return errors.New("partition gives the weight 0 to every edge that uses the node: set its capacity to 0 instead")
	}
	if !p.kind().needs.Foresight {
		return nil
	}
	seesAll := len(visits) == len(network.Routes) && (len(visits) == 1 || !p.rule().partitions)
	for _, v := range visits {
		for _, hop := range network.Routes[v.route].Hops[:v.position] {
			seesAll = seesAll && network.Nodes[hop.Node].Capacity.Amount == 0
		}
	}
	if !seesAll {
		return fmt.Errorf("the eviction %s knows when an object is next asked for, but not whether that request gets here: "+
			"use it only where every request comes first, such as a single cache or layer 1 of a line", p.Eviction)
	}
	return nil
}

// weightOf is a route's claim on a partitioned cache.
func (p *Policy) weightOf(route int) float64 {
	if route >= len(p.Partition) {
		return 1
	}
	return p.Partition[route]
}

func (p *Policy) totalWeight(visits []visit) (total float64) {
	for _, v := range visits {
		total += p.weightOf(v.route)
	}
	return total
}
