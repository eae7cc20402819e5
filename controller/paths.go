package controller

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// wired keeps the wiring of the last network, which takes a search of the map under a lookup.
type wired struct {
	network *topology.Network
	wiring  topology.Wiring
}

// wiring is the plan's. The caller holds the lock.
func (s *service) wiring() topology.Wiring {
	if network := s.plan.Network; network != s.wired.network {
		s.wired = wired{network, topology.NewAtlas(network).Wiring()}
	}
	return s.wired.wiring
}

// onSites turns what servers sent each other into the load of the links that the live page draws.
func (s *service) onSites(sent []result.Link) (links []result.Link) {
	if s.plan.Network.IsPlain() {
		return sent
	}
	for _, link := range sent {
		crossed := []topology.Ends{s.wiring().BySite(link.Ends())}
		if s.plan.Network.Lookup != topology.OnPath {
			crossed = s.wiring().Crossed(link.Ends())
		}
		for _, ends := range crossed {
			link.From, link.To = ends.From, ends.To
			links = append(links, link)
		}
	}
	return result.MergeLinks(links)
}

// checkReach refuses a fault that the lookup in force would not meet.
func (s *service) checkReach(f fault.Fault) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.plan == nil {
		return nil
	}
	if err := f.CheckOn(s.plan.Network); err != nil {
		return refusal(err.Error())
	}
	return nil
}

// checkPaths refuses a network that would take the meaning from a fault, or from the receipts of a load
// other than the one with this window. The caller holds the lock.
func (s *service) checkPaths(next *topology.Network, window uint32) error {
	if s.plan == nil || !s.Lab.Standing {
		return nil
	}
	for _, f := range s.Faults.active() {
		if err := f.CheckOn(next); err != nil {
			return refusal(err.Error() + ": `cachenet heal` ends it")
		}
	}
	for load := range s.Loads {
		if load != window && !samePaths(s.plan.Network, next) {
			return refusal("a load is under way, and this would change where its requests look: wait for its end, or stop it")
		}
	}
	return nil
}

func samePaths(a, b *topology.Network) bool {
	sameHop := func(a, b topology.Hop) bool { return a.Node == b.Node && a.Layer == b.Layer && a.Passes == b.Passes }
	return a.Lookup == b.Lookup && a.Layers == b.Layers && slices.EqualFunc(topology.NewAtlas(a).Detours, topology.NewAtlas(b).Detours,
		func(a, b topology.Detour) bool { return slices.EqualFunc(a.Hops, b.Hops, sameHop) })
}
