package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// It leaves it to the owner of the engine to make that a Swarm.
func TestLongAStackOnAOneNodeSwarm(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Docker)
	if strings.TrimSpace(u.tool("docker", "info", "--format", "{{.Swarm.Nodes}}")) != "1" {
		testenv.Missing(t, "swarm", "run `docker swarm init --listen-addr 127.0.0.1 --advertise-addr 127.0.0.1`")
	}
	name := fmt.Sprintf("cachenet-test-%d", os.Getpid())
	u.withPrebuilt()
	u.tool("docker", "build", "--target", "prebuilt", "--tag", name, ".")
	defer u.tool("docker", "rmi", "--force", name)
	u.tool("docker", "secret", "create", name, u.write("secret", string(wire.NewSecret())))
	defer u.tool("docker", "secret", "rm", name)
	stack := u.do("compose", u.write("lab.yaml", "name: \"{{x}} $y\"\n"+smallTree), "--swarm", "--clients", "3", "--image", name)
	u.tool("docker", "stack", "deploy", "--resolve-image", "never", "--compose-file", u.write("stack.yml", strings.ReplaceAll(stack, "cachenet-secret", name)), name)
	defer func() {
		u.tool("docker", "stack", "rm", name)
		u.until("the volume is free", func() bool { return u.startTool("docker", "volume", "rm", "--force", name+"_results").wait() == 0 })
	}()

	var states string
	u.until("every task has ended", func() bool {
		states = u.tool("docker", "stack", "ps", name, "--no-trunc", "--format", "{{.CurrentState}} {{.Name}} {{.Error}}")
		return strings.Contains(states, "Failed") || strings.Contains(states, "Rejected") || strings.Count(states, "Complete") == 13
	})
	if strings.Count(states, "Complete") != 13 {
		t.Fatalf("%s\n%s", states, u.tool("docker", "service", "logs", "--raw", name+"_controller"))
	}
	controller := u.tool("docker", "ps", "--all", "--quiet", "--filter", "label=com.docker.swarm.service.name="+name+"_controller")
	u.tool("docker", "cp", strings.TrimSpace(controller)+":/results/.", "results")
	r := decode[result.Result](u, u.read(u.onlyResults(), "result.json"))
	u.flawless(u.live(r, 1)[0], 3000)
	if r.Name != "{{x}} $y" {
		t.Errorf("the name became %q", r.Name)
	}
}
