package lab

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Members lists who a lab needs for some experiments: the bus, the origin, every node that any of
// them uses, and the load generators.
func Members(experiments []*experiment.Experiment, clients int) ([]Member, error) {
	members := []Member{{Name: fault.Bus, Role: wire.RoleBus}, {Name: topology.Origin, Role: wire.RoleOrigin}}
	listed := map[string]bool{}
	for _, e := range experiments {
		for _, route := range e.Network.Routes {
			if len(route.Hops) > topology.MaxMaskHops {
				return nil, fmt.Errorf("a route has %d hops, and a live lab takes %d: use fewer layers, or `cachenet sim`",
					len(route.Hops), topology.MaxMaskHops)
			}
		}
		for _, node := range e.Network.Nodes {
			if !listed[node.Name] {
				listed[node.Name] = true
				members = append(members, Member{Name: node.Name, Role: wire.RoleNode, Layer: node.Layer, Group: node.Group})
			}
		}
	}
	for i := range clients {
		name := ClientName(i + 1)
		if listed[name] {
			return nil, fmt.Errorf("a node is named %s, as a load generator is: rename the node", name)
		}
		members = append(members, Member{Name: name, Role: wire.RoleClient})
	}
	return members, nil
}

// ClientName names a load generator by its number, from 1.
func ClientName(number int) string {
	if number == 1 {
		return fault.Client
	}
	return fmt.Sprintf("%s-%d", fault.Client, number)
}

// Traces lists the files that the load generators read for some experiments.
func Traces(experiments []*experiment.Experiment) []string {
	var paths []string
	for _, e := range experiments {
		if trace := e.Workload.Spec().Trace; trace != nil {
			paths = append(paths, trace.Paths...)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Names lists the members that have a role.
func Names(members []Member, role wire.Role) []string {
	var names []string
	for _, member := range members {
		if member.Role == role {
			names = append(names, member.Name)
		}
	}
	return names
}
