package launch

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// TryServers starts and ends each real server of some scaled experiments once, where a runtime would run it.
func TryServers(ctx context.Context, runtime string, experiments []*experiment.Experiment) error {
	try := server.Try
	if runtime == lab.Docker {
		try = compose.TryServer
	}
	var tried []server.Setup
	for _, e := range experiments {
		for i, node := range e.Network.Nodes {
			own := e.Policies[i].Server
			if own == nil || slices.ContainsFunc(tried, func(s server.Setup) bool { return reflect.DeepEqual(s.Server, *own) }) {
				continue
			}
			setup := server.SetupOf(&e.Policies[i], node.Capacity, e.Workload.MeanSize())
			if err := try(ctx, setup); err != nil {
				return fmt.Errorf("policy %s, node %s: %w", e.Policy, node.Name, err)
			}
			tried = append(tried, setup)
		}
	}
	return nil
}

// host readies the lab for an experiment's servers. A container keeps its image, so another takes a new lab.
func (t *Temporary) host(e *experiment.Experiment) error {
	members := slices.Clone(t.Lab.Members)
	if t.Lab.Runtime != lab.Docker || lab.Host(members, e) == nil && slices.Equal(members, t.Lab.Members) {
		return nil
	}
	if err := t.Close(); err != nil {
		return err
	}
	for i := range members {
		members[i].HasServer, members[i].Image = false, ""
	}
	t.Lab.Members = members
	return lab.Host(members, e)
}
