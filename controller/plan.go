package controller

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/cachenet/cachenet/controller/internal/account"
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// plan is an experiment's routes and policy, for all members.
type plan struct {
	Policy   string
	Seed     uint64
	Network  *topology.Network
	Objects  int
	MeanSize float64
	Clock    bool
	Caches   []cache.Config
	Sizer    workload.Sizer
	Aging    workload.Aging
	// Chaos is set where the experiment has faults.
	Chaos bool
	// Scale is that by which the experiment was fitted to the lab. Metered is set where its traffic is shown in bits a second.
	Scale   experiment.Scale
	Metered bool
}

func planOf(e *experiment.Experiment) (*plan, error) {
	caches, err := cache.Plan(e.Network, e.Policies, e.Workload, e.Seed)
	aging := e.Workload.Aging()
	return &plan{
		Policy: e.Policy, Seed: e.Seed, Network: e.Network, Caches: caches, Clock: cache.Needs(e.Policies).Clock || aging.IsSet(), Aging: aging,
		Objects: e.Workload.Objects(), MeanSize: e.Workload.MeanSize(), Sizer: e.Workload.Sizer(), Chaos: len(e.Faults) > 0,
		Scale: e.Scale, Metered: e.IsMetered() || e.Network.HasBandwidths(),
	}, err
}

type deployRequest struct {
	Plan *plan
	Cold bool
	// Window is that of the load which is to follow, or 0.
	Window uint32
}

// Deployed is the outcome of sending out a policy.
type Deployed struct {
	Version uint64 `json:"version"`
	// Emptied is set where the caches start cold, as they must if the objects' sizes or lifetimes changed.
	Emptied bool `json:"emptied"`
	// Absent lists the members that are down. They get this version when they are back.
	Absent []string `json:"absent"`
	// Now is the time on the workload's clock, at which a load starts.
	Now time.Duration `json:"-"`
}

// deploy returns once every member that is up has acknowledged the plan.
func (s *service) deploy(ctx context.Context, request deployRequest) (Deployed, error) {
	if !s.Lab.AllowCommand && slices.ContainsFunc(request.Plan.Caches, func(c cache.Config) bool { return c.Policy.Server.IsOwn() }) {
		return Deployed{}, refusal("the policy has a command to run, and the lab was not started with --" + lab.AllowCommandFlag)
	}
	s.mu.Lock()
	first := s.plan == nil
	s.mu.Unlock()
	if first || s.Lab.Supervised { // no run starts without the servers that the one before has lost
		if err := s.await(ctx, "to appear on the bus", func(p *presence) bool { return !p.heard.IsZero() }); err != nil {
			return Deployed{}, err
		}
	}
	s.expectLoad(request.Window)
	deployed, err := s.adopt(request)
	if err != nil {
		return Deployed{}, err
	}
	deployed.Absent, err = s.settle(ctx)
	s.mu.Lock()
	deployed.Now = s.now()
	s.mu.Unlock()
	if err != nil || !first {
		return deployed, err
	}
	return deployed, s.await(ctx, "to join the gossip", func(p *presence) bool { return p.member.Role != wire.RoleNode || p.joined })
}

func (s *service) adopt(request deployRequest) (Deployed, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := request.Plan
	cold := request.Cold || s.plan == nil || !reflect.DeepEqual(s.plan.Sizer, next.Sizer) || s.plan.Aging != next.Aging ||
		len(s.Purges) > 0 && next.obstacleToPurges() != ""
	if !cold && reflect.DeepEqual(s.plan, next) {
		return Deployed{Version: s.Generation}, nil
	}
	if s.plan != nil && !sameRoutes(s.plan.Network, next.Network) {
		if s.Lab.Standing {
			return Deployed{}, errOtherTopology
		}
		s.Routing = wire.Routing{}
	}
	if err := s.checkPaths(next.Network, request.Window); err != nil {
		return Deployed{}, err
	}
	// A controller with no disk may have had a predecessor.
	for _, p := range s.roster {
		s.Generation, s.Version = max(s.Generation, p.beat.Generation), max(s.Version, p.beat.Version)
	}
	s.plan, s.peers = next, peersOf(next.Network)
	s.Generation++
	if cold {
		s.Epoch, s.Purges = s.Generation, nil
	}
	if !s.Lab.Standing {
		s.Faults = slices.DeleteFunc(s.Faults, account.Fault.Over)
	}
	s.Failover = s.Lab.Standing || s.Lab.Supervised || next.Chaos || len(s.Faults) > 0
	s.setAddresses(s.addresses())
	s.addressed = time.Now()
	s.Log.Info("deploying", "policy", next.Policy, "version", s.Generation, "cold", cold)
	return Deployed{Version: s.Generation, Emptied: cold}, errors.Join(save(s.Lab, planFile, s.plan), s.commit())
}

var errOtherTopology = refusal("the scenario has other nodes or routes than the running lab: " +
	"a policy, a capacity or a delay can change in place, and anything else takes `down` and `up`")

func sameRoutes(a, b *topology.Network) bool {
	sameHop := func(a, b topology.Hop) bool { return a.Node == b.Node && a.Layer == b.Layer }
	return slices.EqualFunc(a.Nodes, b.Nodes, func(a, b topology.Node) bool { return a.Name == b.Name }) &&
		slices.EqualFunc(a.Routes, b.Routes, func(a, b topology.Route) bool { return slices.EqualFunc(a.Hops, b.Hops, sameHop) })
}

// deployment is one member's part of the plan. The caller holds the lock.
func (s *service) deployment(member lab.Member) *wire.Deployment {
	p := s.plan
	d := &wire.Deployment{
		Generation: s.Generation, Epoch: s.Epoch, Seed: p.Seed, Network: p.Network,
		Objects: p.Objects, MeanSize: p.MeanSize, Clock: p.Clock, Aging: p.Aging, Routing: s.Routing,
	}
	if i, found := p.Network.Index(member.Name); found {
		d.Cache, d.Network = &p.Caches[i], p.Network.Around(i)
	}
	if member.Role == wire.RoleOrigin {
		d.Sizer = &p.Sizer
	}
	return d
}

// openWindow has every member count the requests that carry a tag, or none for 0.
func (s *service) openWindow(ctx context.Context, window uint32) ([]string, error) {
	s.mu.Lock()
	s.Window = window
	err := s.commit()
	s.mu.Unlock()
	if err != nil {
		return nil, err
	}
	return s.settle(ctx)
}
