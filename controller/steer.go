package controller

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// steers reports whether the controller finds the edges' ways, as a routing protocol would.
// Otherwise each member goes round what it finds to be down.
func (s *service) steers() bool { return s.plan != nil && s.plan.Network.Failover != topology.Skip }

// steer brings the routing up to date with the faults. The caller holds the lock.
func (s *service) steer() {
	s.Routing, s.Absent = wire.Routing{Detours: s.Routing.Detours}, s.absent()
	if !s.steers() {
		return
	}
	for i := range s.Faults {
		if f := &s.Faults[i]; !f.Lifted && f.Severs() {
			s.Routing.Faults = append(s.Routing.Faults, f.Key)
		}
	}
	network := s.plan.Network.WithDetours(s.Routing.Detours)
	s.Routing.Ways = fault.Steer(network, append(s.Faults.active(), fault.Fault{Do: fault.Kill, Targets: s.Absent}))
	s.Routing.Detours = network.Detours
}

// absent lists the members to steer round whatever the faults say: those that died by another hand,
// and those that are not back yet from a fault that was lifted.
func (s *service) absent() []string {
	if !s.steers() {
		return nil
	}
	return s.those(func(p *presence) bool {
		return p.member.Role == wire.RoleNode && (s.excused(p) || p.isStarting())
	})
}
