package controller

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// status is the controller's part of a lab.Status. The runtime knows the pids.
func (s *service) status() lab.Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := lab.Status{Version: s.Generation, Traffic: s.traffic()}
	if s.plan != nil {
		status.Policy = s.plan.Policy
	}
	active := s.Faults.active()
	for _, member := range s.Lab.Members {
		line := lab.MemberStatus{Name: member.Name, Role: member.Role, Layer: member.Layer, State: s.stateOf(member, active)}
		if p := s.roster[member.Name]; p != nil && p.beat.HTTP != "" {
			vitals := p.beat.Vitals
			line.URL, line.Version, line.Sees = "http://"+p.beat.HTTP, p.beat.Generation, p.beat.Alive
			line.Requests, line.Hits, line.Objects = vitals.Requests, vitals.Hits, vitals.Objects
		}
		status.Add(line)
	}
	for _, f := range s.Faults {
		if !f.Lifted {
			status.Faults = append(status.Faults, f.Report(s.started, s.history.events))
		}
	}
	return status
}

func (s *service) stateOf(member lab.Member, active []fault.Fault) lab.State {
	condition, p := lab.ConditionUnder(active, member.Name), s.roster[member.Name]
	switch {
	case condition.Killed:
		return lab.Dead
	case condition.Paused:
		return lab.Paused
	case condition.Disconnected:
		return lab.Isolated
	case s.busIsOut() || !s.members.connected():
		return lab.Unknown
	case p == nil:
		return lab.Up
	case s.silent(p):
		return lab.Dead
	case p.heard.IsZero() || s.plan == nil || p.beat.Generation != s.Generation:
		return lab.Starting
	}
	return lab.Up
}

func (s *service) sample(sampler httpd.Sampler) {
	status := s.status()
	sampler.Gauge("info", "The role and name of this process.", 1,
		prometheus.Labels{"role": string(wire.RoleController), "name": fault.Controller})
	sampler.Gauge("policy_version", "The version of the routes and policy in force.", float64(status.Version), nil)
	sampler.Gauge("active_faults", "Faults that have not been healed.", float64(len(status.Faults)), nil)
	for _, member := range slices.Concat(status.Nodes, status.Roles) {
		up := 0.0
		if member.State == lab.Up {
			up = 1
		}
		sampler.Gauge("member_up", "Whether a member is up and has the current policy.", up, prometheus.Labels{"member": member.Name})
	}
}
