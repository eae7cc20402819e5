package lab

import (
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// AllowCommandFlag lets a command, and the nodes that it starts, run a scenario's own command.
const AllowCommandFlag = "allow-command"

// Host readies some members for an experiment's real servers. It returns an error, and changes nothing,
// where a member already has another image than its server needs.
func Host(members []Member, e *experiment.Experiment) error {
	hosts := slices.Clone(members)
	for i := range hosts {
		m := &hosts[i]
		node, found := e.Network.Index(m.Name)
		if !found || e.Policies[node].Server == nil {
			continue
		}
		s := e.Policies[node].Server
		if m.HasServer && m.Image != s.Image {
			return fmt.Errorf("%s would need the image %q, and has %q", m.Name, s.Image, m.Image)
		}
		m.HasServer, m.Image = true, s.Image
	}
	copy(members, hosts)
	return nil
}
