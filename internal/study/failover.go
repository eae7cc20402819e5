package study

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const (
	strayedWarning = "requests went round a fault over links that the scenario does not declare: " +
		"for a network that lacks them, set topology.failover to none or reroute"
	fixedRoutesWarning = "requests failed at a cut link to the origin, since routes are fixed: " +
		"set topology.failover to reroute, and they take any other path that is declared"
)

// failoverWarnings says where a trial's answer owes more to the rule of failover than to the network.
func (t *trial) failoverWarnings() (warnings []string) {
	network := t.asked.Network
	if network.Lookup != topology.OnPath { // which has only one rule, so the advice would be of no use
		return nil
	}
	for _, o := range t.outcomes() {
		if o.Run.Strayed || slices.ContainsFunc(o.Run.Degraded, func(d result.Degraded) bool { return d.Strayed }) {
			warnings = append(warnings, strayedWarning)
		}
		if network.MayHaveOtherPaths() && !network.Reroutes() && slices.ContainsFunc(o.Run.Faults, failedAtOriginLink) {
			warnings = append(warnings, fixedRoutesWarning)
		}
	}
	return warnings
}

func failedAtOriginLink(f result.FaultReport) bool {
	cuts := f.Do == string(fault.Partition) || f.Do == string(fault.Loss)
	return cuts && f.Failed > 0 && slices.Contains(slices.Concat(f.Targets, f.Peers), topology.Origin)
}
