package node

import (
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// Whoever can send a node its deployment, as over an outside bus, cannot thereby have it run a program.
func TestANodeRunsNoCommandUnlessItWasStartedToAllowThat(t *testing.T) {
	deployment := deploymentsOf(t, roletest.Experiment(t, `
topology: {layers: 1, capacity: 5}
policies: [{server: {command: "false {{listen}} {{upstream}}"}}]`))[0]
	n := unjoinedNode("l1-0")
	if err := n.Deploy(deployment); err == nil || !strings.Contains(err.Error(), "--allow-command") {
		t.Errorf("got %v", err)
	}
	deployment.Cache.Policy.Server.Config, deployment.Cache.Policy.Server.Command = "a config can load code too", nil
	deployment.Cache.Policy.Server.Name = "nginx"
	if err := n.Deploy(deployment); err == nil || !strings.Contains(err.Error(), "generated config") {
		t.Errorf("got %v", err)
	}
}
