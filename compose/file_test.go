package compose

import (
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
)

const (
	awkwardName = "no: \"${HOME}\" $x\n#"
	awkwardPath = "/data/a: $b,c.log"
)

func awkwardOptions() Options {
	return Options{
		Members: []lab.Member{
			{Name: "bus", Role: wire.RoleBus}, {Name: "origin", Role: wire.RoleOrigin},
			{Name: awkwardName, Role: wire.RoleNode}, {Name: "no", Role: wire.RoleNode},
			{Name: "client", Role: wire.RoleClient}, {Name: "client-2", Role: wire.RoleClient},
		},
		Scenario: "name: \"$5 {{x}}\"\nseed: 1\n", Files: []string{awkwardPath}, Checkout: ".",
	}
}

// load reads a file as `docker compose` does.
func load(t *testing.T, options Options) *types.Project {
	t.Helper()
	file, err := File(options)
	if err != nil {
		t.Fatal(err)
	}
	details := types.ConfigDetails{WorkingDir: t.TempDir(), ConfigFiles: []types.ConfigFile{{Filename: "lab.yml", Content: file}}}
	project, err := loader.LoadWithContext(t.Context(), details, func(o *loader.Options) { o.SetProjectName("lab", true) })
	if err != nil {
		t.Fatalf("%v\n%s", err, file)
	}
	return project
}

func TestUsersTextStaysTextInAComposeFile(t *testing.T) {
	options := awkwardOptions()
	project := load(t, options)
	if command := project.Services[wire.Token(awkwardName)].Command; !slices.Contains(command, "--name="+awkwardName) {
		t.Errorf("the node's command is %q", command)
	}
	if got := project.Services["controller"].Environment[lab.ScenarioVariable]; *got != options.Scenario {
		t.Errorf("the scenario became %q", *got)
	}
	if mount := project.Services["client-2"].Volumes[0]; mount.Source != awkwardPath || mount.Target != awkwardPath || !mount.ReadOnly {
		t.Errorf("the trace is mounted as %+v", mount)
	}
	for _, s := range project.Services {
		if len(s.Ports) > 0 || s.HealthCheck == nil || !s.ReadOnly {
			t.Errorf("%s publishes a port, lacks a health check or can write to its image", s.Name)
		}
	}
	if len(project.Services) != 7 || !project.Networks["default"].Internal {
		t.Errorf("the services %q, on the network %+v", project.ServiceNames(), project.Networks)
	}
}

func TestAStackScalesItsLoadGeneratorsAndUsesADockerSecret(t *testing.T) {
	options := awkwardOptions()
	options.Swarm = true
	project := load(t, options)
	if client := project.Services["client"]; len(project.Services) != 6 || *client.Deploy.Replicas != 2 {
		t.Errorf("the services %q, with %+v", project.ServiceNames(), client.Deploy)
	}
	for _, s := range project.Services {
		if len(s.Secrets) != 1 || !bool(project.Secrets[s.Secrets[0].Source].External) || s.Build != nil {
			t.Errorf("%s has the secrets %+v and the build %+v", s.Name, s.Secrets, s.Build)
		}
	}
	if got := *project.Services["controller"].Environment[lab.ScenarioVariable]; !strings.Contains(got, `$5 {{"{{"}}x}}`) {
		t.Errorf("Swarm would expand %q", got)
	}
}

func TestOnlyServersRestartAndOnlyCachesLeaveTheManagers(t *testing.T) {
	options := awkwardOptions()
	options.Kills = true
	file := load(t, options)
	options.Swarm, options.Kills = true, false
	for name, s := range load(t, options).Services {
		role := wire.Role(s.Command[0])
		if inStack, inFile := s.Deploy.RestartPolicy.Condition, file.Services[name].Restart; (inStack == "on-failure") != role.Serves() || (inFile == "on-failure") != role.Serves() {
			t.Errorf("%s restarts %q in a stack, and %q in a file with kills", name, inStack, inFile)
		}
		if pinned := slices.Contains(s.Deploy.Placement.Constraints, "node.role == manager"); pinned == (role == wire.RoleNode) {
			t.Errorf("%s is placed by %+v", name, s.Deploy.Placement)
		}
	}
}

func TestTheNeighbourTableMustHoldTheLab(t *testing.T) {
	if err := checkNeighbours("1024", 32); err != nil {
		t.Error(err)
	}
	if err := checkNeighbours("1024", 34); err == nil || !strings.Contains(err.Error(), "sysctl") {
		t.Errorf("34 containers: %v", err)
	}
}
